"""Copies of many small records in few files, so that the views stay quick through a season.

Each note or decision is a file, and DuckDB opens every file each time that a view names it. So
whole blocks of records are also kept joined, under `bundles/`. That folder is a cache: a bundle is
named by the checksums of its records and of itself, and is made again if it is lost or changed.
"""

import os
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import TypeAlias

import duckdb

from aisfuel.verification.sql import connect, literal, parquet
from aisfuel.verification.store.atomic import write_atomically
from aisfuel.verification.store.checksums import (
    Damage,
    DamagedListError,
    compare,
    damaged_records,
    read_list,
    record_list,
    sha256_of,
)
from aisfuel.verification.store.content import Signature, in_this_process, key_of, signature

BLOCK_SIZES = (4096, 512, 64, 8)

Block: TypeAlias = Mapping[str, str]
"""The checksum of each record, by its file's name."""


def record_files(folder: Path) -> list[Path]:
    """Files that hold each record of `folder` once, as it was written."""
    listing = record_list(folder)
    listed, blocks = _blocks(listing, signature(listing)) if listing.exists() else ({}, [])
    files = []
    for key, block in blocks:
        bundle = _bundle(folder, key, block) if len(block) > 1 else None
        files += [bundle] if bundle else _checked(folder, block)
    # A killed writer may have left a record unlisted. Thousands of Paths would be slow to make.
    unlisted = set(os.listdir(folder) if folder.is_dir() else ()).difference(listed)  # noqa: PTH208
    return files + [folder / name for name in _records_among(unlisted)]


def _records_among(names: Iterable[str]) -> list[str]:
    return sorted(name for name in names if name.endswith(".parquet") and name[0] != ".")


@lru_cache(maxsize=16)
def _blocks(listing: Path, _: Signature) -> tuple[Block, list[tuple[str, Block]]]:
    """The listed files, and the records in the largest whole blocks, each with its key."""
    try:
        hashes = {name.partition("/")[2]: sha256 for name, sha256 in read_list(listing).items()}
    except DamagedListError:
        raise damaged_records([Damage(listing, "has changed")]) from None
    names = _records_among(hashes)
    records, left = iter(names), len(names)
    blocks: list[Block] = []
    for size in (*BLOCK_SIZES, 1):
        count, left = divmod(left, size)
        blocks += [{name: hashes[name] for name in islice(records, size)} for _ in range(count)]
    return hashes, [(key_of([*block.values()]), block) for block in blocks]


def _checked(folder: Path, block: Block) -> list[Path]:
    found = (compare(folder / name, block[name], in_this_process.cached) for name in block)
    if damage := [each for each in found if each]:
        raise damaged_records(damage)
    return [folder / name for name in block]


def _bundle(folder: Path, key: str, block: Block) -> Path | None:
    """None if it cannot be written, as in a store that we may only read."""
    place = folder.with_name("bundles") / key
    with suppress(OSError, duckdb.IOException):
        for file in place.glob("[!.]*.parquet"):
            if in_this_process.cached(file) == file.stem:
                return file
        records = parquet(_checked(folder, block), by_name=True)
        place.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as scratch, connect() as con:
            work = Path(scratch, "bundle.parquet")
            con.execute(f"COPY (FROM {records}) TO {literal(work)} (FORMAT parquet)")
            return write_atomically(place / f"{sha256_of(work)}.parquet", work.read_bytes())
    return None
