"""A log of the times that a run was started, good or failed, for `aisfuel status`.

Each attempt is one small file, written when it starts and replaced when it ends. So a run that
was killed, or that found the disk full, leaves a trace too.
"""

import json
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from aisfuel.verification.errors import InputError
from aisfuel.verification.faults import message_of
from aisfuel.verification.store.atomic import write_atomically
from aisfuel.verification.store.layout import Store

Result = Literal["stored", "unchanged", "waiting", "running", "failed"]
GOOD = ("stored", "unchanged", "waiting")

_KEPT = 400
_TIME = "%Y%m%d-%H%M%S-%f"
_KILLED = "It was killed, or the machine stopped or ran out of memory or disk. Run again."
_UNREADABLE = "Its record is empty or damaged, as happens on a full disk. Run again."


@dataclass(frozen=True)
class Attempt:
    name: str
    time: datetime
    """When it ended, or else when it started."""
    result: Result
    year: int | None = None
    run_id: str | None = None
    """The year's current run, after a good attempt."""
    message: str = ""


def new_attempt(result: Result, year: int | None = None, message: str = "") -> Attempt:
    now = datetime.now(UTC)
    return Attempt(f"{now:{_TIME}}-{secrets.token_hex(2)}", now, result, year, message=message)


def record(store: Store, attempt: Attempt) -> None:
    """Write the attempt with the present time. A fault here must not hide the run's own."""
    file = store.attempts / f"{attempt.name}.json"
    with suppress(OSError):
        store.attempts.mkdir(exist_ok=True)
        file.touch()  # an empty file fits on a full disk
        saved = asdict(attempt) | {"time": datetime.now(UTC).isoformat()}
        write_atomically(file, json.dumps(saved, indent=1))
        for old in _files(store)[:-_KEPT]:
            old.unlink()


@contextmanager
def recording_failure(root: Path, year: int | None = None) -> Iterator[None]:
    """Record an error from before a run holds its store, if there is a store at `root`."""
    try:
        yield
    except Exception as error:
        with suppress(InputError):
            record(Store.open(root), new_attempt("failed", year, message_of(error)))
        raise


def read_attempts(store: Store) -> list[Attempt]:
    """Oldest first. One that never ended, and whose process is gone, has failed."""
    busy = store.holder() is not None
    attempts = [attempt for file in _files(store) if (attempt := _read(file))]
    unfinished = [attempt for attempt in attempts if attempt.result == "running"]
    alive = unfinished[-1:] if busy or store.holder() else []
    killed = {each.name for each in unfinished if each not in alive}
    ended = (
        replace(a, result="failed", message=_KILLED) if a.name in killed else a for a in attempts
    )
    return sorted(ended, key=lambda attempt: attempt.time)


def last_current_run_id(store: Store) -> str | None:
    """The run that the latest good attempt stored, or found to be up to date."""
    attempts = filter(None, map(_read, reversed(_files(store))))
    return next((attempt.run_id for attempt in attempts if attempt.run_id), None)


def _files(store: Store) -> list[Path]:
    return sorted(store.attempts.glob("[0-9]*.json"))


def _read(file: Path) -> Attempt | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        saved = json.loads(file.read_bytes())
        if saved["result"] in (*GOOD, "running", "failed"):
            return Attempt(**saved | {"time": datetime.fromisoformat(saved["time"])})
    with suppress(ValueError):
        started = datetime.strptime(file.stem.rpartition("-")[0], _TIME).replace(tzinfo=UTC)
        return Attempt(file.stem, started, "failed", message=_UNREADABLE)
    return None
