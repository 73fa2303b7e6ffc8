"""What a person should look at after a run: changed verdicts, stale decisions and Statements."""

from collections.abc import Sequence
from pathlib import Path

from aisfuel.verification.cases.changes import ship_named, since_last_run
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run
from aisfuel.verification.store.views import open_store

_SHOWN = 20


def closing_lines(store: Path, run: Run) -> list[str]:
    """The end of a run's summary. A year's first run has nothing to be compared with."""
    changed = since_last_run(Store.open(store), run)
    if changed is None:
        return []
    heading = f"Verdicts of {run.year} that changed since the last run"
    lines = _listed(heading, changed, "`aisfuel diff`") or ["", f"{heading}: none."]
    if run.trial:
        return lines
    with open_store(store) as con:
        decisions, statements = (
            con.execute(
                f"SELECT imo, name, {label}, changed FROM {view} "
                "LEFT JOIN verdicts USING (imo, year) "
                f"WHERE year = {run.year} AND {where} ORDER BY imo"
            ).fetchall()
            for view, label, where in (
                ("decisions", "decision", "latest AND stale"),
                ("statements", "'Statement ' || number", "stale"),
            )
        )
    for heading, rows, view in (
        (f"Decisions on {run.year} that are stale", decisions, "decisions"),
        (f"Issued Statements for {run.year} to look at again", statements, "statements"),
    ):
        stale = [
            f"{ship_named(imo, name)}: {what}. Changed: {why}." for imo, name, what, why in rows
        ]
        lines += _listed(heading, stale, f"the view `{view}`")
    return lines


def _listed(heading: str, lines: Sequence[str], rest_in: str) -> list[str]:
    if not lines:
        return []
    more = [f"and {len(lines) - _SHOWN:,} more: see {rest_in}."] * (len(lines) > _SHOWN)
    return ["", f"{heading}:", *(f"  {line}" for line in (*lines[:_SHOWN], *more))]
