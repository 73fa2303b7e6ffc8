"""Starts `aisfuel run` as a process of its own, so that the desk keeps answering meanwhile."""

import os
import re
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from aisfuel.flows.settings import load_settings
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.run import PATH_LISTS, PATHS, is_url
from aisfuel.verification.errors import InputError
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run

STAGES = ("Ingest", "Screen and estimate", "Reconcile", "Report")

_AISFUEL = "import sys; from aisfuel.flows.cli.main import main; sys.exit(main())"
# The settings that the last run may have had from a flag, and so are in no file.
_FLAGS = (*PATH_LISTS, "ships", "peers", "out", "method", "memory_mb", "dask_address")


def folder_and_settings(store: Store, run: Run) -> tuple[Path, Settings]:
    """The folder that a run was made from, and the settings with which to make it again."""
    folder = (store.root / run.folder).resolve()
    return folder, load_settings(folder, **_flags_of(run, folder))


def _flags_of(run: Run, folder: Path) -> dict[str, list[str] | str]:
    """What the run had, where today's settings say nothing."""
    given, defaults = load_settings(folder).run.model_fields_set, Settings().run

    def placed(name: str, value: object) -> str:
        is_path = name in (*PATHS, *PATH_LISTS) and not is_url(str(value))
        return os.path.normpath(folder / str(value)) if is_path else str(value)

    return {
        name: [placed(name, v) for v in value] if name in PATH_LISTS else placed(name, value)
        for name in _FLAGS
        if name not in given and (value := run.settings["run"].get(name))
        if value != getattr(defaults, name)
    }


def run_command(store: Store, run: Run, year: int) -> list[str]:
    """The words after `aisfuel`."""
    folder, settings = folder_and_settings(store, run)
    words = ["run", str(folder), "--year", str(year)]
    if (settings.run.store or folder / "store").resolve() != store.root:
        words += ["--store", str(store.root)]
    for name, value in _flags_of(run, folder).items():
        words += [f"--{name.replace('_', '-')}", *([value] if isinstance(value, str) else value)]
    return words


@dataclass(frozen=True)
class Progress:
    year: int
    by: str
    started_at: datetime
    status: int | None
    """The exit status; None while it runs."""
    log: str
    summary: str

    @property
    def stage(self) -> int:
        """How many of `STAGES` have begun."""
        begun = (n for n, s in enumerate(STAGES, 1) if re.search(f"^{s}", self.log, re.M | re.I))
        return max(begun, default=0)

    @property
    def error(self) -> str:
        """In the words of the terminal."""
        said = re.search(r"^aisfuel: (.*)", self.log, re.M | re.S)
        return said[1].strip() if said else f"The run ended with status {self.status}."


class Runner:
    """The desk's latest run. Its output goes to files, so it outlives a desk that is killed."""

    def __init__(self, scratch: Path) -> None:
        self._log, self._summary = scratch / "run.log", scratch / "run.txt"
        self._lock = threading.Lock()
        self._started: tuple[subprocess.Popen[bytes], int, str, datetime] | None = None

    @property
    def is_running(self) -> bool:
        return self._started is not None and self._started[0].poll() is None

    def start(self, words: list[str], year: int, by: str) -> None:
        with self._lock:
            if self.is_running:
                raise InputError("a run is going on. Start the next when it has finished.")
            with self._log.open("wb") as log, self._summary.open("wb") as summary:
                process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _AISFUEL, *words],
                    stdin=subprocess.DEVNULL,
                    stdout=summary,
                    stderr=log,
                    env=os.environ | {"PYTHONIOENCODING": "utf-8"},
                )
            self._started = process, year, by, datetime.now(UTC)
            with suppress(AttributeError, OSError):  # Windows has no such call
                os.setpriority(os.PRIO_PROCESS, process.pid, os.getpriority(os.PRIO_PROCESS, 0) + 5)

    def progress(self) -> Progress | None:
        with self._lock:
            if not self._started:
                return None
            process, year, by, started_at = self._started
            status = process.poll()
            log, summary = (f.read_text("utf-8", "replace") for f in (self._log, self._summary))
            return Progress(year, by, started_at, status, log, summary)

    def stop(self) -> None:
        """As Ctrl-C would. The last finished results are untouched."""
        if self._started and self.is_running:
            process = self._started[0]
            process.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
