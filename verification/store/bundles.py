"""Copies of many small records in few files, so that the views stay quick through a season.

Each note or decision is a file, and DuckDB opens every file each time that a view names it. So
whole blocks of records are also kept joined, under `bundles/`. That folder is a cache: a bundle is
named by the checksums of its records and of itself, and is made again if it is lost or changed.
"""

import os
import tempfile
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

import duckdb

from aisfuel.verification.sql import connect, literal, parquet
from aisfuel.verification.store.atomic import write_atomically
from aisfuel.verification.store.checksums import read_list, record_list, sha256_of
from aisfuel.verification.store.content import Signature, in_this_process, key_of, signature

BLOCK_SIZES = (4096, 512, 64, 8)


def record_files(folder: Path) -> list[Path]:
    """Files that hold each record of `folder` once. Check the records' checksums first."""
    if not folder.is_dir():
        return []
    listing = record_list(folder)
    names = tuple(os.listdir(folder))  # noqa: PTH208 (thousands of Paths are slow to make)
    blocks, rest = _blocks(listing, signature(listing) if listing.exists() else None, names)
    files = []
    for key, block in blocks:
        bundle = _bundle(folder, key, block)
        files += [bundle] if bundle else [folder / name for name in block]
    return files + [folder / name for name in rest]


@lru_cache(maxsize=16)
def _blocks(
    listing: Path, listed: Signature | None, names: tuple[str, ...]
) -> tuple[list[tuple[str, list[str]]], list[str]]:
    """The largest whole blocks, each with its key, and the records that are left."""
    hashes = {n.partition("/")[2]: h for n, h in read_list(listing).items()} if listed else {}
    records = sorted(n for n in names if n.endswith(".parquet") and not n.startswith("."))
    rest, blocks = [name for name in records if name in hashes], []
    for size in BLOCK_SIZES:
        while len(rest) >= size:
            block, rest = rest[:size], rest[size:]
            blocks.append((key_of([hashes[name] for name in block]), block))
    return blocks, rest + [name for name in records if name not in hashes]


def _bundle(folder: Path, key: str, names: list[str]) -> Path | None:
    """None if it cannot be written, as in a store that we may only read."""
    place = folder.with_name("bundles") / key
    with suppress(OSError, duckdb.IOException):
        for file in place.glob("[!.]*.parquet"):
            if in_this_process.cached(file) == file.stem:
                return file
        place.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as scratch, connect() as con:
            work = Path(scratch, "bundle.parquet")
            records = parquet((folder / name for name in names), by_name=True)
            con.execute(f"COPY (FROM {records}) TO {literal(work)} (FORMAT parquet)")
            return write_atomically(place / f"{sha256_of(work)}.parquet", work.read_bytes())
    return None
