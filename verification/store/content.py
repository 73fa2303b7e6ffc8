"""Names that follow from content: hashes of files, of code and of what a result rests on."""

import hashlib
import json
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from verification.store.layout import Store, write_atomically

# A file changed within the same tick of the file system's clock would keep its signature.
_SETTLED_NS = 2_000_000_000


def key_of(*parts: object) -> str:
    """A folder name for the result of `parts`."""
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:32]


@cache
def code_key(*packages: str) -> str:
    """A hash of these packages' source, so that an upgrade never reuses an outdated result."""
    root = Path(__file__).parents[2]
    digest = hashlib.sha256()
    for package in packages:
        for file in sorted((root / package).rglob("*")):
            if file.is_file() and "__pycache__" not in file.parts:
                digest.update(file.read_bytes())
    return digest.hexdigest()


def signature(file: Path) -> str:
    """Changes whenever the file is written, even if its modification time is put back."""
    stat = file.stat()
    return f"{stat.st_ino}:{stat.st_size}:{stat.st_mtime_ns}:{stat.st_ctime_ns}"


class Hashes:
    """SHA-256 of input files. A file untouched since the last run is not read again."""

    def __init__(self, store: Store) -> None:
        self._file = store.root / "hashes.json"
        self._known: dict[str, str] = {}
        self._used: dict[str, str] = {}
        with suppress(OSError, ValueError):
            self._known = json.loads(self._file.read_bytes())

    def of(self, file: Path) -> str:
        before = signature(file)
        if (sha256 := self._known.get(before)) is None:
            with file.open("rb") as handle:
                sha256 = hashlib.file_digest(handle, "sha256").hexdigest()
        if time.time_ns() - file.stat().st_ctime_ns > _SETTLED_NS and signature(file) == before:
            self._used[before] = sha256
        return sha256

    def save(self) -> None:
        write_atomically(self._file, json.dumps(self._used))
