"""Checks of a report against the same ship's earlier years."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.figures import ratio, tonnes
from aisfuel.verification.reconcile.case import Case, Row
from aisfuel.verification.reconcile.expected.auto import ASK_FOR_PARTICULARS
from aisfuel.verification.reconcile.expected.expectation import Expectation
from aisfuel.verification.reconcile.words import departure, reported_fuel

_ASK_WHY = "The reason for the drop, with the bunker records and the date of any refit or coating."
_FALLS, _LEAST_FALL, _TOTAL_FALL = 3, 0.02, 0.12
# Name, unit, and its exponent in the cube law.
_ENGINE = {
    "main_engine_kw": ("engine power", "kW", 1),
    "service_speed_kn": ("full speed", "kn", -3),
}


def check_history(case: Case, history: Expectation, years: Sequence[Row]) -> Iterator[Finding]:
    """`history` is the range from the ship's earlier `years`, with unseen time allowed for."""
    reported_t = case.reported_fuel_t
    if reported_t < history.low_t or reported_t > history.high_t:
        counted = ", ".join(dict.fromkeys(str(year["year"]) for year in years if year["weight"]))
        message = (
            f"{reported_fuel(case)} is {departure(reported_t, history.fuel_t)} "
            f"the {tonnes(history.fuel_t)} that the ship's own reports for {counted} predict for "
            "this year's sailing."
        )
        if reported_t < history.low_t:
            yield case.finding("fuel_below_history", "review", message, _ASK_WHY)
        else:
            message += (
                " Fouling or heavier cargo would do that, and so would earlier understatement."
            )
            yield case.finding("fuel_above_history", "note", message)
    if left_out := [str(year["year"]) for year in years if year["before_refit"]]:
        message = (
            f"The register has a refit, so the reports for {', '.join(dict.fromkeys(left_out))} "
            "are not held against this one."
        )
        yield case.finding(
            "history_before_refit", "note", message, "The yard's record of the refit."
        )


def check_trend(case: Case, now: Row, years: Sequence[Row]) -> Iterator[Finding]:
    """A small cut every year stays inside a range that follows the earlier years down."""
    recent = [year for year in years if year["weight"]][-_FALLS:]
    levels = [year["reported_fuel_t"] / year["baseline_t"] for year in recent]
    levels.append(ratio(case.reported_fuel_t, now["baseline_t"]))
    falling = all(later <= (1 - _LEAST_FALL) * level for level, later in pairwise(levels))
    if len(recent) == _FALLS and falling and (fall := 1 - levels[-1] / levels[0]) >= _TOTAL_FALL:
        message = (
            f"For the same sailing, the ship's reported fuel has fallen in every report since "
            f"{recent[0]['year']}, by {fall:.0%} in all."
        )
        yield case.finding("fuel_falls_yearly", "note", message, _ASK_WHY)


def check_engine(
    case: Case, now: Row, years: Sequence[Row], settings: VerdictSettings
) -> Iterator[Finding]:
    """A smaller engine or a higher speed in the register lowers every estimate by physics."""
    for last in [year for year in years if year["main_engine_kw"] > 0][-1:]:
        # A row that no run made may give a service speed where the register has the full speed.
        names = list(_ENGINE) if last["imo4_fuel_t"] > 0 else ["main_engine_kw"]
        names = [name for name in names if now[name] > 0 and now[name] != last[name]]
        factor = math.prod(ratio(now[name], last[name]) ** _ENGINE[name][2] for name in names)
        if factor < 1 - settings.materiality and not last["before_refit"]:
            changes = [
                f"{_ENGINE[name][0]} went from {last[name]:,.6g} to {now[name]:,.6g} "
                f"{_ENGINE[name][1]}"
                for name in names
            ]
            message = (
                f"Since {last['year']} the register's {' and its '.join(changes)}. That lowers the "
                f"main engine's estimate by {1 - factor:.0%}."
            )
            yield case.finding("engine_changed", "note", message, ASK_FOR_PARTICULARS)


def year_rows(case: Case, years: Sequence[Row]) -> list[Row]:
    """Rows of `EARLIER_YEARS`."""
    weights = sum(year["weight"] for year in years)
    return [
        {
            "imo": case.imo,
            "earlier_year": year["year"],
            "expected_fuel_t": year["expected_t"],
            "weight": year["weight"] and year["weight"] / weights,
            **{name: year[name] for name in ("reported_fuel_t", "distance_nm", "before_refit")},
        }
        for year in years
    ]
