"""One year's queue of cases: its progress, its search, and each case's timeline."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any, NamedTuple, TypeAlias

from aisfuel.schemas.events import STATES
from aisfuel.verification.sql import Connection, parquet, script
from aisfuel.verification.store.damage import own_damage
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run, all_runs, current_runs

Row: TypeAlias = dict[str, Any]

NOBODY = "-"
"""As an assignee in a filter."""


@dataclass(frozen=True)
class Filter:
    """A blank matches every case."""

    q: str = ""
    """Words of the ship's name, IMO number, company or summary, in any case and without accents."""
    company: str = ""
    verdict: str = ""
    state: str = ""
    assignee: str = ""


class Progress(NamedTuple):
    states: dict[str, int]
    overdue: int
    """Letters that were not answered in time."""
    unreported: int
    """Ships that owe a report, and have no decision."""
    reports_due: date
    statements_due: date

    @property
    def total(self) -> int:
        return sum(self.states.values())

    @property
    def statements_wanted(self) -> int:
        return self.total - self.states["not_due"]


def load_run_events(con: Connection, store: Store, year: int) -> None:
    """Make the table `run_events`, once for a connection. A damaged run is left out."""
    runs = [run for run in all_runs(store) if run.year == year and (run.promoted or not run.trial)]
    names = [name for run in runs if not own_damage(store, run) for name in run.tables["verdicts"]]
    files = parquet((store.root / name for name in names), by_name=True)
    con.execute(
        f"CREATE TEMP TABLE run_events AS {script(__file__, 'run_events').format(files=files)}"
    )


class Queue:
    """The cases as they stood when it was made. `con` has the store's views."""

    def __init__(self, con: Connection, year: int) -> None:
        self._con, self.year = con, year
        con.execute(f"CREATE OR REPLACE TEMP TABLE year_queue AS FROM queue WHERE year = {year:d}")

    def progress(self) -> Progress:
        counts = self._con.sql("SELECT state, count(*) FROM year_queue GROUP BY state").fetchall()
        ((overdue, unreported),) = self._con.sql(
            "SELECT count(*) FILTER (overdue), "
            "count(*) FILTER (verdict = 'not_reported' AND state NOT IN ('decided', 'not_due')) "
            "FROM year_queue"
        ).fetchall()
        # MARPOL Annex VI gives three months to report (regulation 27.3), and five to issue (6.6).
        due = date(self.year + 1, 3, 31), date(self.year + 1, 5, 31)
        return Progress(dict.fromkeys(STATES, 0) | dict(counts), overdue, unreported, *due)

    def matching(self, wanted: Filter, skip: int = 0, most: int | None = None) -> list[Row]:
        """Open cases first, by rank. Each row has the number of all that match, as `matches`."""
        select = "SELECT *, count(*) OVER () AS matches FROM matching"
        order = "ORDER BY state = 'not_due', state = 'issued', state = 'decided', rank"
        return self._among(wanted, f"{select} {order} LIMIT {most or 'ALL'} OFFSET {skip:d}")

    def following(self, wanted: Filter, rank: int) -> Row | None:
        """The next case that matches, going round. With no state chosen, it must need work."""
        needs_work = "true" if wanted.state else "state IN ('to_look_at', 'answered')"
        found = self._among(
            wanted,
            f"FROM matching WHERE {needs_work} AND rank <> {rank:d} "
            f"ORDER BY rank < {rank:d}, rank LIMIT 1",
        )
        return found[0] if found else None

    def untouched_passes(self, wanted: Filter) -> list[Row]:
        """Consistent reports that nobody has questioned or decided, the strongest pass first."""
        return self._among(
            wanted,
            "FROM matching WHERE verdict = 'consistent' AND state = 'to_look_at' AND NOT reopened "
            "AND detectable_percent IS NOT NULL ORDER BY detectable_percent, imo",
        )

    def awaiting_statement(self, wanted: Filter) -> list[Row]:
        return self._among(
            wanted, "FROM matching WHERE state = 'decided' AND decision <> 'rejected' ORDER BY imo"
        )

    def cases(self, imos: Sequence[int]) -> list[Row]:
        return self._rows("FROM year_queue WHERE imo IN (SELECT unnest(?::BIGINT[]))", [list(imos)])

    def names(self, column: str) -> list[str]:
        """The companies, or the assignees."""
        query = f"SELECT DISTINCT {column} AS name FROM year_queue WHERE {column} IS NOT NULL"
        return sorted((row["name"] for row in self._rows(query)), key=str.casefold)

    def changed_cases(self, store: Store, run: Run) -> list[Row]:
        """What the current run changed, against the one that was current before it."""
        earlier = [each for each in all_runs(store) if each.sequence < run.sequence]
        if not (before := current_runs(earlier).get(self.year)):
            return []
        return self._rows(script(__file__, "changed_cases"), {"since_run_id": before.run_id})

    def problems(self) -> list[Row]:
        return self._rows("FROM problems")

    def timeline(self, imo: int) -> list[Row]:
        """A case's events and runs, the latest first. It needs `load_run_events`."""
        events = self._rows("FROM case_events WHERE imo = ? AND year = ?", [imo, self.year])
        found = [*events, *self._rows("FROM run_events WHERE imo = ?", [imo])]
        return sorted(found, key=lambda event: event["recorded_at"])[::-1]

    def _among(self, wanted: Filter, query: str) -> list[Row]:
        values = asdict(wanted) | {"q": wanted.q.split(), "nobody": NOBODY}
        return self._rows(f"WITH matching AS ({script(__file__, 'matching')}) {query}", values)

    def _rows(self, query: str, values: object = None) -> list[Row]:
        table: Any = self._con.sql(query, params=values).to_arrow_table()
        return list(table.to_pylist())
