"""What the reports read from the store: a run, its fleet, and each ship's year."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from datetime import datetime
from pathlib import Path
from typing import Any, TypeAlias

from aisfuel.schemas.verdicts import VERDICTS
from aisfuel.verification.errors import InputError
from aisfuel.verification.report.tracks import Track, read_tracks
from aisfuel.verification.sql import Connection, script
from aisfuel.verification.store.views import open_store

Row: TypeAlias = dict[str, Any]

_WHICH_SHIPS = '`aisfuel query "SELECT imo, year, name FROM verdicts"` lists the ships.'
_SHIPS_AT_ONCE = 100  # bounds the hourly rows in memory at about a million

# The views of which a ship has a list of rows, and the order of each.
_LISTS = {
    "findings": "row_number() OVER ()",  # as stored: the most important first
    "assumptions": "field",
    "reported": "start_time",
    "filings": "row_number() OVER ()",  # as stored: the earliest first
    "reconciliation": "line",
    "peers": "nearness",
    "earlier_years": "earlier_year",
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
    current: bool
    settings: dict[str, Row]
    inputs: list[Row]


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
    earlier_years: list[Row]
    screening: list[Row]
    speed_classes: list[Row]
    voyages: list[Row]
    months: list[Row]
    decisions: list[Row]
    filings: list[Row]
    statements: list[Row]
    track: Track

    @property
    def imo(self) -> int:
        return int(self.verdict["imo"])

    @property
    def name(self) -> str:
        return self.verdict["name"] or f"IMO {self.imo}"

    @property
    def requests(self) -> list[str]:
        """What to ask the company for, once each: to settle a review, or else to fill the data."""
        if self.verdict["verdict"] == "consistent":
            return []
        urgent = [finding for finding in self.findings if finding["severity"] == "review"]
        asked = [finding["request"] for finding in urgent or self.findings if finding["request"]]
        if self.verdict["verdict"] == "not_reported":
            asked = [f"The ship's report for {self.run.year}, or the reason why none is due."]
        return list(dict.fromkeys(f"{request.rstrip('.')}." for request in asked))

    def given(self, field: str) -> Any:
        """A particular as the register gives it; None for one that the run assumed."""
        assumed = any(row["field"] == field for row in self.assumptions)
        return None if assumed else self.particulars[field]


def rows(con: Connection, sql: str) -> list[Row]:
    return list(con.sql(sql).to_arrow_table().to_pylist())


def current_run_id(store: Path, imos: Sequence[int], year: int | None) -> str:
    """The current run of `year`: by default the latest year that has any of these ships."""
    with open_store(store) as con:
        where = _among(imos) if imos else "true"
        found = con.execute(f"SELECT DISTINCT year, run_id FROM verdicts WHERE {where}").fetchall()
    runs = dict(found)
    subject = f"results for IMO {', '.join(map(str, imos))}" if imos else "current results"
    if not runs:
        raise InputError(f"{store} has no {subject}. {_WHICH_SHIPS}")
    if year is not None and year not in runs:
        years = ", ".join(map(str, sorted(runs)))
        raise InputError(f"{store} has no {subject} in {year}. Give --year one of: {years}.")
    return str(runs[year or max(runs)])


@contextmanager
def open_run(store: Path, run_id: str, threads: int = 0) -> Iterator[tuple[Connection, Run]]:
    """The views of one run, and its year's records in the tables `decided` and `issued`."""
    with open_store(store, run_id) as con:
        if threads:
            con.execute(f"SET threads = {threads}")
        (row,) = (row for row in rows(con, "FROM runs") if row["run_id"] == run_id)
        row["settings"] = json.loads(row["settings"])
        row["inputs"] = rows(con, "SELECT * EXCLUDE (year, run_id) FROM inputs ORDER BY kind, path")
        run = Run(**{field.name: row[field.name] for field in fields(Run)})
        select_records(con, run.year)
        yield con, run


def select_records(con: Connection, year: int) -> None:
    for table, view in (("decided", "decisions"), ("issued", "statements")):
        con.execute(f"CREATE OR REPLACE TEMP TABLE {table} AS FROM {view} WHERE year = {year:d}")


def fleet_query() -> str:
    """Every verdict in the order to work in, with the ship's latest decision."""
    columns = list(VERDICTS.columns)
    added = columns[columns.index("inputs_hash") + 1 :]
    return script(__file__, "fleet").format(added=", ".join(added))


def named_verdicts(con: Connection, imos: Sequence[int]) -> list[Row]:
    found = rows(con, f"FROM ({fleet_query()}) WHERE {_among(imos)}")
    if missing := sorted(set(imos) - {row["imo"] for row in found}):
        names = ", ".join(map(str, missing))
        raise InputError(f"the run has no results for IMO {names}. {_WHICH_SHIPS}")
    return found


def _among(imos: Sequence[int]) -> str:
    return f"imo IN ({', '.join(f'{imo:d}' for imo in imos)})"


def read_ships(con: Connection, run: Run, imos: Sequence[int]) -> Iterator[ShipYear]:
    ordered = sorted(imos)
    for first in range(0, len(ordered), _SHIPS_AT_ONCE):
        yield from _read_some(con, run, ordered[first : first + _SHIPS_AT_ONCE])


def _read_some(con: Connection, run: Run, imos: Sequence[int]) -> Iterator[ShipYear]:
    chosen = _among(imos)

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
    lists["statements"] = by_ship(f"FROM issued WHERE {chosen} ORDER BY issued_at DESC")
    lists["decisions"] = by_ship(
        f"FROM decided WHERE {chosen} ORDER BY latest DESC, decided_at DESC"
    )
    tracks = read_tracks(con, imos)
    for imo in imos:
        yield ShipYear(
            run,
            {"imo": imo} | verdicts[imo][0],
            ships[imo][0],
            activity[imo][0] if activity[imo] else {},
            track=tracks[imo],
            **{name: grouped[imo] for name, grouped in lists.items()},
        )
