"""Names that follow from content: hashes of files, of code and of what a result rests on."""

import hashlib
import json
import os
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from aisfuel.verification.store.atomic import write_atomically
from aisfuel.verification.store.checksums import format_list, read_list, sha256_of
from aisfuel.verification.store.layout import Store

# A file changed within the same tick of the file system's clock would keep its signature.
_SETTLED_NS = 2_000_000_000
_ALWAYS_READ_BYTES = 1_000_000
_MOST_CACHED = 100_000


def key_of(*parts: object) -> str:
    """A folder name for the result of `parts`."""
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:32]


@cache
def code_key(*names: str) -> str:
    """A hash of these folders and files of the source, so that no outdated result is reused."""
    root = Path(__file__).parents[2]
    digest = hashlib.sha256()
    for name in names:
        found = (root / name, *sorted((root / name).rglob("*")))
        files = [file for file in found if "__pycache__" not in file.parts and file.is_file()]
        if not files:
            raise FileNotFoundError(f"aisfuel has no source at {root / name}")
        for file in files:
            digest.update(file.read_bytes())
    return digest.hexdigest()


class Signature(NamedTuple):
    """Changes whenever the file is written, even if its modification time is put back."""

    inode: int
    size: int
    modified_ns: int
    changed_ns: int


def signature(file: Path) -> Signature:
    stat = file.stat()
    return Signature(stat.st_ino, stat.st_size, stat.st_mtime_ns, _change_time_ns(file, stat))


def _change_time_ns(file: Path, stat: os.stat_result) -> int:
    if sys.platform == "win32":  # where `st_ctime` is the time of creation
        from aisfuel.verification.windows import change_time_ns

        return change_time_ns(file) or stat.st_mtime_ns
    return stat.st_ctime_ns


class Hashes:
    """SHA-256 of files, remembered for as long as a file's signature stays the same."""

    def __init__(self, known: dict[str, str]) -> None:
        self.known = known

    def cached(self, file: Path) -> str:
        return self.known.get(str([*signature(file)])) or self.fresh(file)

    def cached_if_large(self, file: Path) -> str:
        return sha256_of(file) if file.stat().st_size < _ALWAYS_READ_BYTES else self.cached(file)

    def fresh(self, file: Path) -> str:
        """Read the file whatever its signature says: a failing disk changes no timestamp."""
        before, started_ns = signature(file), time.time_ns()
        sha256 = sha256_of(file)
        if started_ns - before.changed_ns > _SETTLED_NS:
            self.known[str([*before])] = sha256
        return sha256


# For the small files that hold results and records: each process reads them once.
in_this_process = Hashes({})


@contextmanager
def stored_hashes(store: Store) -> Iterator[Hashes]:
    """Hashes that outlast the process, in a cache that may be lost or read-only."""
    file, saved = store.root / "hashes.cache", {}
    with suppress(OSError, ValueError):
        saved = read_list(file)
    hashes = Hashes(dict(saved))
    yield hashes
    if hashes.known != saved:
        with suppress(OSError):
            latest = dict(list(hashes.known.items())[-_MOST_CACHED:])
            write_atomically(file, format_list(latest), wait=False)


def hash_files(store: Store, files: Sequence[Path]) -> dict[Path, str]:
    """SHA-256 of each file. A large one that is untouched since an earlier run is not read."""
    with stored_hashes(store) as hashes, ThreadPoolExecutor(4) as pool:
        return dict(zip(files, pool.map(hashes.cached_if_large, files), strict=True))
