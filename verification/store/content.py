"""Names that follow from content: hashes of files, of code and of what a result rests on."""

import hashlib
import json
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path

from aisfuel.verification.store.layout import Store, write_atomically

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


def _signature(file: Path) -> str:
    """Changes whenever the file is written, even if its modification time is put back."""
    stat = file.stat()
    return f"{stat.st_ino}:{stat.st_size}:{stat.st_mtime_ns}:{stat.st_ctime_ns}"


def hash_files(store: Store, files: Sequence[Path]) -> dict[Path, str]:
    """SHA-256 of each file. One that is untouched since an earlier run is not read again."""
    memo = store.root / "hashes.json"
    known: dict[str, str] = {}
    with suppress(OSError, ValueError):
        known = json.loads(memo.read_bytes())

    def hash_of(file: Path) -> str:
        before, started_ns = _signature(file), time.time_ns()
        if before in known:
            return known[before]
        with file.open("rb") as handle:
            sha256 = hashlib.file_digest(handle, "sha256").hexdigest()
        if started_ns - file.stat().st_ctime_ns > _SETTLED_NS:
            known[before] = sha256
        return sha256

    with ThreadPoolExecutor(4) as pool:
        hashes = dict(zip(files, pool.map(hash_of, files), strict=True))
    write_atomically(memo, json.dumps(known))
    return hashes
