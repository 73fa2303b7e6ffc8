"""Writes that appear whole or not at all, and renames that wait for other programs."""

import errno
import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from aisfuel.verification.errors import FileInUseError

# A virus scanner or a search indexer lets go of a new file within about a second.
RETRY_DELAYS_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)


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
    raise FileInUseError(source if source.is_dir() else target)


def remove_folder(folder: Path) -> None:
    """The folder leaves its place in one step, unless the disk is too full even for that."""
    try:
        rename(folder, leaving := folder.with_name(f".{uuid.uuid4().hex[:8]}.leaving"))
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        leaving = folder
    shutil.rmtree(leaving, ignore_errors=True)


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
