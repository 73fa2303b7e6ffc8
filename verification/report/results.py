"""What the reports read from the store: a run, its fleet, and each ship's year."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

from verification.errors import InputError
from verification.sql import Connection, script
from verification.units import Floats

Row: TypeAlias = dict[str, Any]

_SHIPS_AT_ONCE = 100  # bounds the hourly rows in memory at about a million

# The views of which a ship has a list of rows, and the order of each.
_LISTS = {
    "findings": "severity = 'note'",
    "assumptions": "field",
    "reported": "start_time",
    "reconciliation": "line",
    "peers": "nearness",
    "screening": "outcome",
    "speed_classes": "from_kn",
    "voyages": "voyage",
}


@dataclass(frozen=True)
class Run:
    run_id: str
    year: int
    created_at: datetime
    version: str
    method: str
    trial: bool
    settings: dict[str, Row]
    inputs: list[Row]


class Track(NamedTuple):
    """A ship's rows of `hourly`, in order of time."""

    start_s: Floats
    hours: Floats
    lat: Floats
    lon: Floats
    filled: npt.NDArray[np.bool_]
    sea_hours: Floats
    sea_distance_nm: Floats


@dataclass(frozen=True)
class ShipYear:
    """`activity` is empty for a ship that has no row there. The latest decision comes first."""

    run: Run
    verdict: Row
    particulars: Row
    activity: Row
    findings: list[Row]
    assumptions: list[Row]
    reported: list[Row]
    reconciliation: list[Row]
    peers: list[Row]
    screening: list[Row]
    speed_classes: list[Row]
    voyages: list[Row]
    months: list[Row]
    decisions: list[Row]
    track: Track

    @property
    def imo(self) -> int:
        return int(self.verdict["imo"])

    @property
    def name(self) -> str:
        return self.verdict["name"] or f"IMO {self.imo}"


def rows(con: Connection, sql: str) -> list[Row]:
    return list(con.execute(sql).to_arrow_table().to_pylist())


def current_run_id(con: Connection, imo: int | None, year: int | None) -> str:
    """The current run of `year`, by default the latest year that has the ship (or any ship)."""
    where = "true" if imo is None else f"imo = {imo:d}"
    runs = dict(con.execute(f"SELECT DISTINCT year, run_id FROM verdicts WHERE {where}").fetchall())
    subject = "results" if imo is None else f"results for IMO {imo}"
    if not runs:
        raise InputError(
            f"The store has no {subject}. "
            '`aisfuel query "SELECT imo, year, name FROM verdicts"` lists what it has.'
        )
    if year is not None and year not in runs:
        years = ", ".join(map(str, sorted(runs)))
        raise InputError(f"The store has no {subject} in {year}; give --year one of {years}.")
    return str(runs[year or max(runs)])


def read_run(con: Connection, run_id: str) -> Run:
    """`con` shows only this run's results."""
    (run,) = (row for row in rows(con, "FROM runs") if row["run_id"] == run_id)
    inputs = rows(con, "SELECT * EXCLUDE (year, run_id) FROM inputs ORDER BY kind, path")
    named = {key: run[key] for key in ("year", "created_at", "version", "method", "trial")}
    return Run(run_id, settings=json.loads(run["settings"]), inputs=inputs, **named)


def fleet_query(run: Run) -> str:
    """Every verdict in the order to work in, with the ship's latest decision."""
    return script(__file__, "fleet").format(year=run.year)


def read_ships(con: Connection, run: Run, imos: Sequence[int]) -> Iterator[ShipYear]:
    ordered = sorted(imos)
    for first in range(0, len(ordered), _SHIPS_AT_ONCE):
        yield from _read_some(con, run, ordered[first : first + _SHIPS_AT_ONCE])


def _read_some(con: Connection, run: Run, imos: Sequence[int]) -> Iterator[ShipYear]:
    chosen = f"imo IN ({', '.join(f'{imo:d}' for imo in imos)})"

    def by_ship(sql: str) -> dict[int, list[Row]]:
        grouped = defaultdict(list)
        for row in rows(con, sql):
            grouped[row.pop("imo")].append(row)
        return grouped

    def view(name: str, order: str = "imo") -> dict[int, list[Row]]:
        return by_ship(
            f"SELECT * EXCLUDE (year, run_id) FROM {name} WHERE {chosen} ORDER BY {order}"
        )

    verdicts, ships, activity = view("verdicts"), view("ships"), view("activity")
    lists = {name: view(name, order) for name, order in _LISTS.items()}
    lists["months"] = by_ship(script(__file__, "months").format(chosen=chosen))
    lists["decisions"] = by_ship(
        f"FROM decisions WHERE {chosen} AND year = {run.year} ORDER BY latest DESC, decided_at DESC"
    )
    hourly = con.execute(script(__file__, "track").format(chosen=chosen)).fetchnumpy()
    for imo in imos:
        first, last = np.searchsorted(hourly["imo"], [imo, imo + 1])
        yield ShipYear(
            run,
            {"imo": imo} | verdicts[imo][0],
            ships[imo][0],
            activity[imo][0] if activity[imo] else {},
            track=Track(*(np.asarray(hourly[name][first:last]) for name in Track._fields)),
            **{name: grouped[imo] for name, grouped in lists.items()},
        )
