"""The store's folders, its format version, its lock and its atomic writes."""

import json
import os
import shutil
import socket
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from aisfuel.verification.errors import InputError

FORMAT = 1
_FORMAT_FILE = "format.json"


@dataclass(frozen=True)
class Store:
    """Every folder under `ais`, `inputs`, `shards` and `runs` appears whole and never changes."""

    root: Path

    @classmethod
    def open(cls, root: Path) -> "Store":
        """An existing store, in a format that this version reads."""
        marker = root / _FORMAT_FILE
        if not marker.is_file():
            raise InputError(f"{root} is not a store. Run `aisfuel run` first, or give --store.")
        try:
            found = int(json.loads(marker.read_bytes())["format"])
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{marker} is damaged. Restore it from a backup.") from None
        if found > FORMAT:
            raise InputError(
                f"{root} has store format {found}, and this aisfuel reads up to {FORMAT}. "
                "Upgrade aisfuel; the store was not touched."
            )
        return cls(root.resolve())

    @classmethod
    def open_or_create(cls, root: Path) -> "Store":
        marker = root / _FORMAT_FILE
        if not marker.exists():
            root.mkdir(parents=True, exist_ok=True)
            # Tidying a store deletes files, so it never shares a folder with the user's own.
            if any(
                not p.name.startswith((".", _FORMAT_FILE, "lost+found")) for p in root.iterdir()
            ):
                raise InputError(f"{root} holds other files. Give --store an empty or new folder.")
            write_atomically(marker, json.dumps({"format": FORMAT}))
        return cls.open(root)

    @property
    def ais(self) -> Path:
        """The rows of each AIS file, by its content."""
        return self.root / "ais"

    @property
    def inputs(self) -> Path:
        """Copies of the small input files, by their content."""
        return self.root / "inputs"

    @property
    def shards(self) -> Path:
        """Screened records, intervals and sums, by all that they were computed from."""
        return self.root / "shards"

    @property
    def runs(self) -> Path:
        return self.root / "runs"

    @property
    def decisions(self) -> Path:
        return self.root / "decisions"

    @property
    def scratch(self) -> Path:
        """Unfinished work of whoever holds the lock."""
        return self.root / "scratch"

    @property
    def catalog(self) -> Path:
        return self.root / "catalog.duckdb"

    def name_of(self, path: Path) -> str:
        """How a run's record names one of the store's files: the store may be moved."""
        return path.relative_to(self.root).as_posix()

    @contextmanager
    def locked(self, purpose: str) -> Iterator[None]:
        """Be the only writer. The system frees the lock when its process dies."""
        from filelock import FileLock, Timeout  # readers take no lock, and start faster without

        holder = self.root / "holder.txt"
        lock = FileLock(self.root / "writer.lock")
        try:
            lock.acquire(timeout=1)
        except Timeout:
            who = holder.read_text(encoding="utf-8") if holder.exists() else "another process"
            raise InputError(
                f"{self.root} is held by {who}. Wait for it to finish, or stop it."
            ) from None
        try:
            shutil.rmtree(self.scratch, ignore_errors=True)
            self.scratch.mkdir(exist_ok=True)
            write_atomically(
                holder,
                f"`aisfuel {purpose}` of {user_name()}, process {os.getpid()} on "
                f"{socket.gethostname()}, since {datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
            )
            yield
        finally:
            shutil.rmtree(self.scratch, ignore_errors=True)
            holder.unlink(missing_ok=True)
            lock.release()

    @contextmanager
    def building(self, final: Path) -> Iterator[Path]:
        """A new folder that becomes `final` if the block succeeds, and is removed if not."""
        work = self.scratch / uuid.uuid4().hex
        work.mkdir()
        try:
            yield work
            for file in work.iterdir():
                if file.is_file():
                    flush(file)
            final.parent.mkdir(exist_ok=True)
            try:
                work.rename(final)
            except OSError:
                if not final.is_dir():  # else another worker has built the same thing
                    raise
        finally:
            shutil.rmtree(work, ignore_errors=True)


def user_name() -> str:
    import getpass

    with suppress(KeyError, OSError):
        return getpass.getuser()
    return "an unknown user"


def flush(file: Path) -> None:
    with file.open("rb+") as handle:
        os.fsync(handle.fileno())


@contextmanager
def replacing(final: Path) -> Iterator[Path]:
    """A path to write, which replaces the file `final` in one step if the block succeeds."""
    work = final.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield work
        flush(work)
        work.replace(final)
    finally:
        work.unlink(missing_ok=True)


def write_atomically(final: Path, content: str | bytes) -> Path:
    """A reader sees the old file or the new one, never a part."""
    final.parent.mkdir(parents=True, exist_ok=True)
    with replacing(final) as work:
        work.write_bytes(content.encode() if isinstance(content, str) else content)
    return final
