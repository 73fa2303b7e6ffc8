"""The record of a run: what it read, how it was set, and which files hold its results."""

import json
import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from aisfuel.verification.errors import InputError
from aisfuel.verification.sql import connect, parquet
from aisfuel.verification.store.atomic import write_atomically
from aisfuel.verification.store.checksums import (
    FOLDER_LIST,
    Damage,
    Hasher,
    cut_short,
    describe,
    find_damage,
    register,
)
from aisfuel.verification.store.content import code_key, stored_hashes
from aisfuel.verification.store.layout import FIRST_WITH_CHECKSUMS, Store, folders_in, user_name

log = logging.getLogger(__name__)

_FILE = "run.json"
_NOT_STORED = ("damage", "promoted")


def source_key() -> str:
    """A hash of all the code that results depend on."""
    return code_key("schemas", "verification")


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
    """The Parquet files of each table, relative to the store. Each is a view, unless its name
    starts with an underscore."""
    views: dict[str, str] = field(default_factory=dict)
    """The SQL of the views that are derived. `{name}` in it stands for that table's files, and
    `{root}` for the store's path."""
    rejected: list[list[int]] = field(default_factory=list)
    """IMO number and year of each report that the verifier had rejected; these were no peers
    and no history."""
    schemas_key: str = field(default_factory=lambda: code_key("schemas"))
    """Differs from today's if the run may lack a view or column that was added since."""
    source_key: str = field(default_factory=source_key)

    damage: tuple[Damage, ...] = ()
    """What is wrong in the run's own folder. With `run.json` lost, `tables` is empty."""
    promoted: bool = False
    """Someone made it current by hand, and no run of its year has been made since."""

    def write(self, folder: Path) -> None:
        stored = {key: value for key, value in asdict(self).items() if key not in _NOT_STORED}
        (folder / _FILE).write_text(json.dumps(stored, indent=1), encoding="utf-8")

    def stored_names(self) -> set[str]:
        """Every file and folder of the store that the run names."""
        inputs = (each.stored for each in self.inputs if each.stored)
        return {*inputs, *(name for names in self.tables.values() for name in names)}


def all_runs(store: Store) -> list[Run]:
    """The finished runs, oldest first. A damaged one is named in the log and left out."""
    runs = recorded_runs(store)
    for run in runs:
        if run.damage:
            warn_of_damage(run, run.damage)
    return [run for run in runs if not run.damage]


def recorded_runs(store: Store) -> list[Run]:
    """The finished runs, oldest first, with the damaged ones."""
    with stored_hashes(store) as hashes:
        runs = [_read(store, folder, hashes.cached) for folder in folders_in(store.runs)]
    runs = [run for run in runs if (store.runs / run.run_id).exists()]  # not pruned meanwhile
    readable = [run for run in runs if run.tables]
    placed = [run if run.tables else _placed(run, readable) for run in runs]
    promoted = _promoted(store, placed)
    placed = [replace(run, promoted=run.run_id in promoted) for run in placed]
    return sorted(placed, key=lambda run: (run.sequence, run.created_at))


def current_runs(runs: list[Run]) -> dict[int, Run]:
    """Each year's promoted run, or else its latest that was no trial."""
    latest = {run.year: run for run in runs if not run.trial}
    return latest | {run.year: run for run in runs if run.promoted}


def find_run(runs: list[Run], run_id: str) -> Run:
    for run in runs:
        if run.run_id == run_id:
            return run
    latest = ", ".join(run.run_id for run in runs[-5:]) or "none"
    raise InputError(f"the store has no run {run_id!r}. Its latest runs: {latest}.")


def warn_of_damage(run: Run, damage: Iterable[Damage]) -> None:
    log.warning(
        "Run %s of %d is damaged, and is passed over: %s. `aisfuel check` says what to do.",
        *(run.run_id, run.year, describe(damage)),
        extra={"once": True},
    )


def folder_damage(store: Store, folder: Path, hasher: Hasher) -> list[Damage]:
    """What differs from a built folder's checksums. Format 1 has none, so less can be seen."""
    listing = folder / FOLDER_LIST
    if listing.exists() or store.format >= FIRST_WITH_CHECKSUMS:
        return find_damage(listing, hasher)
    return cut_short(folder)


def missing_files(store: Store, names: Iterable[str], known: Sequence[Damage]) -> list[Damage]:
    """Those of these files that are not there, unless `known` says so already."""
    paths = {store.root / name for name in names} - {damage.path for damage in known}
    return [Damage(path, "is missing") for path in sorted(paths) if not path.exists()]


def _read(store: Store, folder: Path, hasher: Hasher) -> Run:
    file, damage = folder / _FILE, folder_damage(store, folder, hasher)
    if file not in (each.path for each in damage):
        try:
            saved = {"schemas_key": "", "source_key": ""} | json.loads(file.read_bytes())
            saved["inputs"] = [Input(**entry) for entry in saved["inputs"]]
            run = Run(**{f.name: saved[f.name] for f in fields(Run) if f.name in saved})
            own = [name for name in run.stored_names() if name.startswith("runs/")]
            own.append(f"runs/{folder.name}/runs.parquet")
            damage += missing_files(store, own, damage)
            return replace(run, run_id=folder.name, damage=tuple(damage))
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            damage.append(Damage(file, "cannot be read" if file.exists() else "is missing"))
    return _from_its_row(folder, damage)


def _from_its_row(folder: Path, damage: Sequence[Damage]) -> Run:
    """What is left of a run without `run.json`: enough to know whether it was current."""
    row, year, trial, created_at = folder / "runs.parquet", 0, False, ""
    with suppress(ValueError):
        made = datetime.strptime(folder.name[:15], "%Y%m%d-%H%M%S").replace(tzinfo=UTC)
        created_at = made.isoformat()
    if row not in (each.path for each in damage):
        with suppress(duckdb.Error, ValueError), connect() as con:
            query = f"SELECT year, trial, epoch(created_at) FROM {parquet([row])}"
            ((year, trial, seconds),) = con.execute(query).fetchall()
            created_at = datetime.fromtimestamp(seconds, UTC).isoformat()
    trial = trial or not created_at  # a folder that never was a run
    return Run(folder.name, 0, year, created_at, "", trial, "", {}, [], [], {}, damage=(*damage,))


def _placed(lost: Run, readable: Sequence[Run]) -> Run:
    """Put a run without `run.json` after those made before it, and by default in their year."""
    before = [run for run in readable if run.created_at < lost.created_at]
    last = max(before, key=lambda run: run.sequence, default=lost)
    return replace(lost, sequence=last.sequence, year=lost.year or last.year)


def record_promotion(store: Store, run: Run, runs: Sequence[Run]) -> None:
    """Make `run` its year's current run, until another is made. Hold the store's lock."""
    numbers = (int(f.stem) for f in store.promotions.glob("*.json") if f.stem.isdecimal())
    promotion = {
        "run_id": run.run_id,
        "year": run.year,
        "over": [other.run_id for other in runs if other.year == run.year],
        "by": user_name(),
        "at": datetime.now(UTC).isoformat(),
    }
    file = store.promotions / f"{max(numbers, default=0) + 1:06d}.json"
    write_atomically(file, json.dumps(promotion, indent=1))
    register(store.promotions)


class Promotion(NamedTuple):
    run_id: str
    year: int
    over: list[str]
    """The runs that the year had at the time."""


def read_promotions(store: Store) -> list[Promotion]:
    """Oldest first."""
    promotions = []
    for file in sorted(store.promotions.glob("*.json")):
        with suppress(ValueError, KeyError, TypeError):  # the records' checksums report it
            saved = json.loads(file.read_bytes())
            promotions.append(Promotion(saved["run_id"], saved["year"], saved["over"]))
    return promotions


def _promoted(store: Store, runs: Sequence[Run]) -> set[str]:
    """The run of each year's last promotion, if no run has been made for that year since."""
    last = {promotion.year: promotion for promotion in read_promotions(store)}
    return {
        run_id
        for run_id, year, over in last.values()
        if all(run.run_id in over for run in runs if run.year == year and not run.trial)
    }
