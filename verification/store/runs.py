"""The record of a run: what it read, how it was set, and which files hold its results."""

import json
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from aisfuel.verification.errors import InputError
from aisfuel.verification.store.layout import Store

_FILE = "run.json"


@dataclass(frozen=True)
class Input:
    kind: str
    path: str
    """Relative to the run's folder."""
    sha256: str
    stored: str | None = None
    """Its rows or its copy, relative to the store. Weather is too large to copy."""
    rows_read: int | None = None
    rows_unreadable: int | None = None


@dataclass(frozen=True)
class Run:
    run_id: str
    sequence: int
    """Orders the runs, whatever the clock said."""
    year: int
    created_at: str
    version: str
    trial: bool
    folder: str
    """Relative to the store."""
    settings: dict[str, Any]
    inputs: list[Input]
    earlier_runs: list[str]
    """The runs of earlier years that gave it peers and last year's figures."""
    tables: dict[str, list[str]]
    """The Parquet files of each view, relative to the store."""

    def write(self, folder: Path) -> None:
        (folder / _FILE).write_text(json.dumps(asdict(self), indent=1), encoding="utf-8")


def all_runs(store: Store) -> list[Run]:
    """The finished runs, oldest first."""
    return sorted(map(_read, store.runs.glob(f"*/{_FILE}")), key=lambda run: run.sequence)


def current_runs(runs: list[Run]) -> dict[int, Run]:
    """Each year's latest run that was no trial."""
    return {run.year: run for run in runs if not run.trial}


def find_run(runs: list[Run], run_id: str) -> Run:
    for run in runs:
        if run.run_id == run_id:
            return run
    latest = ", ".join(run.run_id for run in runs[-5:]) or "none"
    raise InputError(f"the store has no run {run_id!r}. Its latest runs: {latest}.")


def _read(file: Path) -> Run:
    try:
        saved = json.loads(file.read_bytes())
        saved["inputs"] = [Input(**entry) for entry in saved["inputs"]]
        return Run(**{field.name: saved[field.name] for field in fields(Run)})
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{file} is damaged. Restore it from a backup, or move its folder out of the store."
        ) from None
