"""Writes that appear whole or not at all, and renames that wait for other programs."""

import errno
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# A virus scanner or a search indexer lets go of a new file within about a second.
RETRY_DELAYS_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)


class FileInUseError(PermissionError):
    """Windows, and shares that it serves, refuse to replace a file that a program has open."""

    def __init__(self, path: Path) -> None:
        super().__init__(errno.EBUSY, "in use", str(path))

    def __reduce__(self) -> tuple[type, tuple[Path]]:
        return type(self), (Path(self.filename),)

    def __str__(self) -> str:
        programs = {".xlsx": "Excel", ".csv": "Excel", ".pdf": "a PDF reader"}
        programs[".duckdb"] = "a DuckDB client"
        program = programs.get(Path(self.filename).suffix, "a virus scanner")
        return f"{self.filename} is read-only, or open in another program such as {program}"


def rename(source: Path, target: Path, *, wait: bool = True) -> None:
    """Move a file or folder in one step, over a file that is there."""
    for delay_s in (*(RETRY_DELAYS_S if wait else ()), 0):
        try:
            source.replace(target)
        except OSError as error:
            in_use = isinstance(error, PermissionError) or error.errno == errno.EBUSY
            if not in_use or target.is_dir():
                raise
            time.sleep(delay_s)
        else:
            return
    raise FileInUseError(target)


def flush(file: Path) -> None:
    with file.open("rb+") as handle:
        os.fsync(handle.fileno())


@contextmanager
def replacing(final: Path, *, wait: bool = True) -> Iterator[Path]:
    """A path to write, which replaces the file `final` in one step if the block succeeds."""
    work = final.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield work
        flush(work)
        rename(work, final, wait=wait)
    finally:
        with suppress(OSError):
            work.unlink()


def write_atomically(final: Path, content: str | bytes, *, wait: bool = True) -> Path:
    """A reader sees the old file or the new one, never a part."""
    final.parent.mkdir(parents=True, exist_ok=True)
    with replacing(final, wait=wait) as work:
        work.write_bytes(content.encode() if isinstance(content, str) else content)
    return final
