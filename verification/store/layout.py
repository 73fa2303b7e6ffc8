"""The store's folders, its format version and its lock."""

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
from aisfuel.verification.store.atomic import flush, rename, replacing, write_atomically
from aisfuel.verification.store.checksums import FOLDER_LIST, cut_short, folder_list, register

__all__ = ["FORMAT", "Store", "is_store", "replacing", "user_name", "write_atomically"]

FORMAT = 2
FIRST_WITH_CHECKSUMS = 2
FORMAT_FILE = "format.json"


def is_store(folder: Path) -> bool:
    """True even if the store has lost its `format.json`."""
    return (folder / FORMAT_FILE).is_file() or any(folder.glob("runs/*/runs.parquet"))


@dataclass(frozen=True)
class Store:
    """Every folder under `ais`, `inputs`, `shards` and `runs` appears whole and never changes."""

    root: Path

    @classmethod
    def find(cls, path: Path) -> "Store":
        """The store at `path`, or in the run's folder `path`. Its format is not looked at."""
        for root in (path, path / "store"):
            if is_store(root):
                return cls(root.resolve())
        raise InputError(f"{path} is not a store. Run `aisfuel run` first, or give --store.")

    @classmethod
    def open(cls, path: Path) -> "Store":
        """An existing store, in a format that this version reads."""
        store = cls.find(path)
        if (found := store.format) > FORMAT:
            raise InputError(
                f"{path} has store format {found}, and this aisfuel reads up to {FORMAT}. "
                "Upgrade aisfuel; the store was not touched. If no newer aisfuel has used it, "
                f"its {FORMAT_FILE} is damaged: delete that, and run `aisfuel check --repair`."
            )
        return store

    @classmethod
    def open_or_create(cls, root: Path) -> "Store":
        if not is_store(root):
            root.mkdir(parents=True, exist_ok=True)
            # Tidying a store deletes files, so it never shares a folder with the user's own.
            if any(not p.name.startswith((".", "lost+found")) for p in root.iterdir()):
                raise InputError(f"{root} holds other files. Give --store an empty or new folder.")
            cls(root).write_format(FORMAT)
        return cls.open(root)

    @property
    def format(self) -> int:
        marker = self.root / FORMAT_FILE
        with suppress(FileNotFoundError, ValueError, KeyError, TypeError):
            if (found := int(json.loads(marker.read_bytes())["format"])) > 0:
                return found
        raise InputError(f"{marker} is missing or damaged. `aisfuel check --repair` rewrites it.")

    def write_format(self, number: int) -> None:
        write_atomically(self.root / FORMAT_FILE, json.dumps({"format": number}))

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
    def promotions(self) -> Path:
        """A record of each time that someone made a run current by hand."""
        return self.root / "promotions"

    @property
    def attempts(self) -> Path:
        """A log of the runs that were started, with the failed ones."""
        return self.root / "attempts"

    @property
    def damaged(self) -> Path:
        """What was found damaged, kept for a person to look at."""
        return self.root / "damaged"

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

    def folder_of(self, name: str) -> Path:
        """The built folder that holds the file which a run's record names so."""
        return self.root.joinpath(*name.split("/")[:2])

    def derived_folders(self) -> list[Path]:
        """The built folders that a run can make again from its input files."""
        return [f for parent in (self.shards, self.ais, self.inputs) for f in folders_in(parent)]

    @contextmanager
    def locked(self, purpose: str) -> Iterator[None]:
        """Be the only writer. The system frees the lock when its process dies."""
        from filelock import FileLock, Timeout  # readers take no lock, and start faster without

        holder = self.root / "holder.txt"
        lock = FileLock(self.root / "writer.lock")
        try:
            lock.acquire(timeout=1)
        except Timeout:
            raise StoreBusyError(
                f"{self.root} is held by {self._who()}. Wait for it to finish, or stop it."
            ) from None
        try:
            shutil.rmtree(self.scratch, ignore_errors=True)
            with suppress(OSError):  # `prune` must get its turn on a full disk
                self.scratch.mkdir(exist_ok=True)
                write_atomically(
                    holder,
                    f"`aisfuel {purpose}` of {user_name()}, process {os.getpid()} on "
                    f"{socket.gethostname()}, since {datetime.now(UTC):%Y-%m-%d %H:%M} UTC",
                )
            yield
        finally:
            shutil.rmtree(self.scratch, ignore_errors=True)
            with suppress(OSError):
                holder.unlink()
            lock.release()

    def holder(self) -> str | None:
        """Who holds the lock now, if anyone does."""
        from filelock import FileLock, Timeout

        try:
            with FileLock(self.root / "writer.lock", timeout=0):
                return None
        except Timeout:
            return self._who()
        except OSError:  # a monitor that may only read cannot try the lock
            return self._who() if (self.root / "holder.txt").exists() else None

    def _who(self) -> str:
        with suppress(OSError):
            if who := (self.root / "holder.txt").read_text(encoding="utf-8", errors="replace"):
                return who
        return "another process"

    @contextmanager
    def writing(self, purpose: str) -> Iterator[None]:
        """Hold the lock in order to add runs, which only this format's readers may then open."""
        with self.locked(purpose):
            if self.format < FORMAT:
                self._add_checksums()
                self.write_format(FORMAT)
            yield

    def _add_checksums(self) -> None:
        """What an earlier format stored without checksums is taken as it is now."""
        for folder in (*self.derived_folders(), *folders_in(self.runs)):
            if not (folder / FOLDER_LIST).exists() and not cut_short(folder):
                write_atomically(folder / FOLDER_LIST, folder_list(folder))
        register(self.decisions)

    @contextmanager
    def building(self, final: Path) -> Iterator[Path]:
        """A new folder that gets its checksums and becomes `final` if the block succeeds."""
        work = self.scratch / uuid.uuid4().hex
        work.mkdir(parents=True)
        try:
            yield work
            (work / FOLDER_LIST).write_bytes(folder_list(work))
            for file in work.rglob("*"):
                if file.is_file():
                    flush(file)
            final.parent.mkdir(exist_ok=True)
            try:
                rename(work, final)
            except OSError:
                if not final.is_dir():  # else another worker has built the same thing
                    raise
        finally:
            shutil.rmtree(work, ignore_errors=True)


class StoreBusyError(InputError):
    """Another process is writing to the store."""


def folders_in(parent: Path) -> list[Path]:
    """Hidden folders are on their way out, or a file server's own."""
    return sorted(f for f in parent.glob("*") if not f.name.startswith(".") and f.is_dir())


def user_name() -> str:
    import getpass

    with suppress(KeyError, OSError, ImportError):
        return getpass.getuser()
    return "an unknown user"
