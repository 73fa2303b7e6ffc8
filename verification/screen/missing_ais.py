"""AIS that should be there and is not: days without the fleet, and files that have gone."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

import pandas as pd

from aisfuel.schemas.findings import Problem
from aisfuel.verification.store.runs import Input, Run

_QUIET_SHARE = 0.25
"""A day is far quieter than usual with less than this share of the usual ships or records."""
_FEWEST_SHIPS = 3
"""With fewer ships on a usual day, one ocean crossing would look like a fault of the supplier."""
_SMALL_FLEET_SILENCE_DAYS = 30
"""So a smaller fleet counts as silent only if it is unheard for longer than a crossing takes."""
_AMPLE_RECORDS_A_SHIP = 24
"""A record an hour is enough, however many more the supplier sends in other months."""
_MOST_NAMED = 6


def find_silent_days(days: pd.DataFrame, due: Iterable[date]) -> list[date]:
    """Those of the days `due` on which the fleet is silent, or far quieter than usual.

    `days` has the fleet's `records` and `ships` by `day`. A usual day is the upper quartile of
    the days with records, which holds even if most of the year is thin.
    """
    heard = days[days["records"] > 0]
    if not heard.empty and (usual_ships := heard["ships"].quantile(0.75)) >= _FEWEST_SHIPS:
        few_records = min(
            _QUIET_SHARE * heard["records"].quantile(0.75), _AMPLE_RECORDS_A_SHIP * usual_ships
        )
        enough = (heard["ships"] >= _QUIET_SHARE * usual_ships) & (heard["records"] >= few_records)
        heard = heard[enough]
        shortest_days = 1
    else:
        shortest_days = _SMALL_FLEET_SILENCE_DAYS
    silent = pd.Series(sorted(set(due) - set(pd.to_datetime(heard["day"]).dt.date)), dtype=object)
    spell = silent.map(date.toordinal) - silent.index  # the same for consecutive days
    return list(silent[spell.groupby(spell).transform("size") >= shortest_days])


def reported_days(reported: pd.DataFrame, year: int) -> list[date]:
    """The days of the year that some report covers; without reports, all of them."""
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31", tz="UTC")
    periods = reported[["start_time", "end_time"]].drop_duplicates()
    noon = days + pd.Timedelta(hours=12)
    starts, ends = periods["start_time"], periods["end_time"]
    covered = [bool(((starts <= time) & (time < ends)).any()) for time in noon]
    return list((days[covered] if len(periods) else days).date)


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
