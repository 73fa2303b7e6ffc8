"""AIS that should be there and is not: days without the fleet, and files that have gone."""

from collections.abc import Sequence
from datetime import date, timedelta

from aisfuel.schemas.findings import Problem
from aisfuel.verification.store.runs import Input, Run

_MOST_NAMED = 6


def period_problems(silent_days: Sequence[date]) -> list[Problem]:
    if not silent_days:
        return []
    spans: list[list[date]] = []
    for day in sorted(silent_days):
        if spans and day - spans[-1][1] == timedelta(days=1):
            spans[-1][1] = day
        else:
            spans.append([day, day])
    longest = sorted(spans, key=lambda span: span[0] - span[1])
    named = _listed([str(a) if a == b else f"{a} to {b}" for a, b in longest])
    count = "1 day" if len(silent_days) == 1 else f"{len(silent_days)} days"
    message = (
        f"The whole fleet's AIS is missing, or far thinner than usual, on {count}: {named}. "
        "No gap is filled on these days, so they count as uncovered for every ship that was not "
        "heard. Add the missing files, and run again."
    )
    return [Problem("ais_period_missing", message)]


def gone_files(inputs: Sequence[Input], last: Run | None) -> list[Input]:
    """The AIS files of the year's last run that are here under neither their name nor another."""
    here = {word for each in inputs if each.kind == "ais" for word in (each.path, each.sha256)}
    before = [each for each in last.inputs if each.kind == "ais"] if last else []
    return [each for each in before if not {each.path, each.sha256} & here]


def gone_problems(inputs: Sequence[Input], last: Run | None) -> list[Problem]:
    if not last or not (gone := gone_files(inputs, last)):
        return []
    message = (
        f"AIS files that run {last.run_id} read are gone, with "
        f"{sum(each.rows_read or 0 for each in gone):,} rows: {_listed([g.path for g in gone])}. "
        "Unless you meant to remove them, put them back and run again."
    )
    return [Problem("ais_file_gone", message)]


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
