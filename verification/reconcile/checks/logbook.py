"""A ship's log of days or voyages: against its report, against AIS, and less its unseen voyages."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.fuels import CONSUMERS, FUELS
from aisfuel.schemas.reported import FIGURES, FUEL_PARTS, FUEL_TOTALS
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.schemas.track import SUMS
from aisfuel.verification.figures import amount, known, or_zero, ratio, tonnes
from aisfuel.verification.reconcile.case import Case, period_hours
from aisfuel.verification.reconcile.checks.against_ais import (
    ASK_FOR_TRACK,
    distance_limits_nm,
    full_speed_kn,
)
from aisfuel.verification.reconcile.evidence import DAILY_FIGURES
from aisfuel.verification.reconcile.expected.expectation import most_t_per_hour
from aisfuel.verification.reconcile.words import days, departure
from aisfuel.verification.units import HOUR_US, Floats

Arrays = dict[str, Floats]
"""A ship's rows of a table, by column. Times are hours since 1970."""

_SHORT_ROW_HOURS = 72  # shorter rows are taken together, month by month
_COMPLETE = 0.98
_WORTH_SAYING = 0.01  # of the ship's year
_FEWEST_STRETCHES = 3
_NAMED = 4
_CLOCK_CHANGE_HOURS = 2
_QUANTITIES = ("distance_nm", "hours_underway", *FUEL_TOTALS, *FUEL_PARTS)


@dataclass(frozen=True)
class Logbook:
    log: Arrays
    daily: Arrays
    voyages: Arrays


def logbooks(log: pd.DataFrame, daily: pd.DataFrame, voyages: pd.DataFrame) -> dict[int, Logbook]:
    """For each ship that has a log. A row that is given twice counts once."""
    if log.empty:
        return {}
    log = log.drop_duplicates(["imo", *FIGURES])
    masses_t = {
        f"{fuel}_t": log[f"{fuel}_t"].fillna(
            log[[f"{who}_{fuel}_t" for who in CONSUMERS]].sum(axis=1, min_count=1)
        )
        for fuel in FUELS
    }
    lcv = [fuel.lcv_mj_per_kg for fuel in FUELS.values()]
    log = log.assign(
        **masses_t,
        mass_t=pd.DataFrame(masses_t).sum(axis=1, min_count=1),
        energy_gj=(pd.DataFrame(masses_t) * lcv).sum(axis=1, min_count=1),
    )
    span = ["start_time", "end_time"]
    tables = [
        _by_ship(log, span, ["mass_t", "energy_gj", *_QUANTITIES], order=4),
        _by_ship(daily, ["day"], DAILY_FIGURES),
        _by_ship(voyages[voyages["imo"].isin(log["imo"])], span, list(SUMS)),
    ]
    return {imo: Logbook(*(table.get(imo, {}) for table in tables)) for imo in tables[0]}


def _by_ship(
    frame: pd.DataFrame, times: list[str], figures: list[str], order: int = 0
) -> dict[int, Arrays]:
    frame = frame.sort_values(["imo", *times, *figures[:order]])
    columns = {name: frame[name].to_numpy(float) for name in figures}
    for name in times:
        columns[name] = frame[name].dt.as_unit("us").astype("int64").to_numpy() / HOUR_US
    imos, starts = np.unique(frame["imo"].to_numpy(int), return_index=True)
    return {
        int(imo): {name: values[start:end] for name, values in columns.items()}
        for imo, start, end in zip(imos, starts, [*starts[1:], None], strict=False)
    }


def _shares(log: Arrays, spans: Sequence[tuple[float, float]]) -> Floats:
    """The share of each row's time that lies in `spans`."""
    start, end = log["start_time"], np.maximum(log["end_time"], log["start_time"] + 1e-3)
    hours = sum(np.maximum(np.minimum(end, b) - np.maximum(start, a), 0) for a, b in spans)
    return np.minimum(hours / (end - start), 1)


def _in_period(case: Case, log: Arrays) -> Arrays:
    """The rows that lie in the reports' periods; one that crosses an end is cut in proportion."""
    spans = [
        (r["start_time"].timestamp() / 3600, r["end_time"].timestamp() / 3600) for r in case.reports
    ]
    shares = _shares(log, spans)
    inside = shares > 0
    first, last = spans[0][0], max(end for _, end in spans)
    return {
        name: (values.clip(first, last) if name.endswith("_time") else values * shares)[inside]
        for name, values in log.items()
    }


def check_log(case: Case, book: Logbook, settings: VerdictSettings) -> Iterator[Finding]:
    if not case.reports or not len((log := _in_period(case, book.log))["mass_t"]):
        return
    yield from _faulty_rows(case, log)
    yield from _against_report(case, log, settings)
    if case.seen and book.daily:
        stretches = list(_stretches(log, book.daily))
        yield from _distance_by_stretch(case, stretches, settings)
        yield from _fuel_by_stretch(case, stretches, settings)


def _faulty_rows(case: Case, log: Arrays) -> Iterator[Finding]:
    """A note only: the totals are checked as a report."""
    spare_t = [
        1.01 * abs(log[f"{fuel}_t"])
        - np.nansum([log[f"{who}_{fuel}_t"] for who in CONSUMERS], axis=0)
        for fuel in FUELS
    ]
    hours = log["end_time"] - log["start_time"]
    faults = {
        "a negative figure": np.any([log[name] < 0 for name in _QUANTITIES], axis=0),
        "more hours under way than it spans": log["hours_underway"] > hours + _CLOCK_CHANGE_HOURS,
        "parts above their total": np.any(np.array(spare_t) < -0.2, axis=0),
    }
    for what, rows in faults.items():
        if rows.any():
            first = _dates(log["start_time"][rows][0], log["end_time"][rows][0])
            message = f"The log's row for {first} has {what}."
            message += f" So have {rows.sum() - 1:,} more." * int(rows.sum() > 1)
            yield case.finding("log_row_faulty", "note", message, "The log, corrected.")


def _dates(start: float, end: float) -> str:
    return days(datetime.fromtimestamp(3600 * start, UTC), datetime.fromtimestamp(3600 * end, UTC))


def _against_report(case: Case, log: Arrays, settings: VerdictSettings) -> Iterator[Finding]:
    """A log with holes can show only that the report is too low."""
    hours = np.minimum(log["end_time"] - log["start_time"], np.diff(log["end_time"], prepend=0))
    mass_t = sum(case.masses_t.values()) if known(case.reported_fuel_t) else math.nan
    for column, what, unit, reported in (
        ("mass_t", "fuel", "t", mass_t),
        ("distance_nm", "distance", "nm", case.reported("distance_nm")),
    ):
        given = ~np.isnan(log[column])
        logged = float(log[column][given].sum())
        complete = hours[given].sum() >= _COMPLETE * sum(map(period_hours, case.reports))
        difference = abs(logged - reported) if complete else logged - reported
        if difference > settings.materiality * abs(logged) + 1:
            message = (
                f"The reported {what}, {amount(reported, unit)}, is "
                f"{departure(reported, logged, unit)} the {amount(logged, unit)} in the ship's log."
            )
            ask = "The summary of collected data, showing how the log leads to the report."
            yield case.finding("log_differs_from_report", "review", message, ask)


class _Stretch(NamedTuple):
    """A month or a voyage of the log, with AIS over the days inside it and the days it touches."""

    name: str
    distance_nm: float
    energy_gj: float
    least: dict[str, Any]
    most: dict[str, Any]


def _stretches(log: Arrays, daily: Arrays) -> Iterator[_Stretch]:
    start, end = log["start_time"], log["end_time"]
    month = ((start + end) / 2).astype("int64").astype("datetime64[h]").astype("datetime64[M]")
    long = end - start > _SHORT_ROW_HOURS
    apart = long[1:] | long[:-1] | (month[1:] != month[:-1]) | (start[1:] > end[:-1] + 1)
    firsts = np.flatnonzero([True, *apart])
    totals = np.cumsum([np.append(0, daily[name]) for name in DAILY_FIGURES], axis=1).T

    def ais(first_day: int, last_day: int) -> dict[str, Any]:
        a, b = np.searchsorted(daily["day"], [24 * first_day, 24 * max(last_day, first_day)])
        sums = dict(zip(DAILY_FIGURES, totals[b] - totals[a], strict=True))
        return sums | {"uncovered_hours": max(24 * (last_day - first_day) - sums["hours"], 0)}

    starts, ends = start[firsts], np.maximum.reduceat(end, firsts)
    # Voyages that are given by their dates alone share a day with their neighbours.
    own_starts = np.maximum(starts, [0, *ends[:-1]])
    own_ends = np.minimum(ends, [*starts[1:], np.inf])
    miles, energy_gj = (np.add.reduceat(log[name], firsts) for name in ("distance_nm", "energy_gj"))
    for i in range(len(firsts)):
        least = ais(math.ceil(own_starts[i] / 24), math.floor(own_ends[i] / 24))
        most = ais(math.floor(starts[i] / 24), math.ceil(ends[i] / 24))
        yield _Stretch(_dates(starts[i], ends[i]), miles[i], energy_gj[i], least, most)


def _listed(items: Sequence[str]) -> str:
    return "; ".join(items[:_NAMED]) + f"; and {len(items) - _NAMED} more" * (len(items) > _NAMED)


def _distance_by_stretch(
    case: Case, stretches: Sequence[_Stretch], settings: VerdictSettings
) -> Iterator[Finding]:
    speed_kn, tolerance = full_speed_kn(case, settings), settings.log_distance_tolerance
    said = []
    for name, distance_nm, _, least, most in stretches:
        low_nm, high_nm = distance_limits_nm(least, most, speed_kn, tolerance, settings)
        seen_nm = (least if distance_nm < low_nm else most)["distance_nm"]
        material = abs(distance_nm - seen_nm) > _WORTH_SAYING * case.activity["distance_nm"]
        if material and (distance_nm < low_nm or distance_nm > high_nm):
            said.append(f"{name}, {amount(distance_nm, 'nm')} against {amount(seen_nm, 'nm')}")
    if said:
        message = f"The log's distance departs from AIS: {_listed(said)}."
        yield case.finding("log_distance_departs", "review", message, ASK_FOR_TRACK)


def _fuel_by_stretch(
    case: Case, stretches: Sequence[_Stretch], settings: VerdictSettings
) -> Iterator[Finding]:
    """Against the ship's own usual ratio to IMO4, so that the model's bias for it drops out."""

    def model_t(sums: dict[str, Any]) -> float:
        aux_t = sums["imo4_aux_fuel_t"] * case.aux_to_main
        return float(sums["imo4_main_fuel_t"] + sums["imo4_boiler_fuel_t"] + aux_t)

    lcv = FUELS[case.main_fuel].lcv_mj_per_kg
    rows = [(s, s.energy_gj / lcv, model_t(s.least), model_t(s.most)) for s in stretches]
    pairs = np.array([(t, (a + b) / 2) for _, t, a, b in rows if t >= 0 and b > 0])
    if len(pairs) < _FEWEST_STRETCHES:
        return
    ratios = pairs[:, 0] / pairs[:, 1]
    usual = np.quantile(ratios, 0.5, weights=pairs[:, 1], method="inverted_cdf")
    said = []
    for stretch, fuel_t, least_t, most_t in rows:
        least, most = stretch.least, stretch.most
        seen = 1 - or_zero(ratio(least["filled_distance_nm"], least["distance_nm"]))
        low_t = usual * least_t * seen * (1 - settings.log_fuel_tolerance)
        high_t = usual * most_t * (1 + settings.log_fuel_tolerance)
        high_t += (most["filled_hours"] + most["uncovered_hours"]) * most_t_per_hour(case)
        usual_t = usual * (least_t if fuel_t < low_t else most_t)
        material = abs(fuel_t - usual_t) > _WORTH_SAYING * pairs[:, 0].sum()
        if material and (fuel_t < low_t or fuel_t > high_t):
            said.append(f"{stretch.name}, {tonnes(fuel_t)} against {tonnes(usual_t)}")
    if said:
        message = f"The log's fuel departs from the ship's usual ratio to IMO4: {_listed(said)}."
        ask = "The engine log and tank readings for those dates."
        yield case.finding("log_fuel_departs", "note", message, ask)


def leave_out_gaps(
    case: Case, book: Logbook | None, settings: VerdictSettings
) -> tuple[Case, list[Finding]]:
    """The case less each voyage that has a gap, on both sides (Yang 2019, section 3.3)."""
    if not (case.seen and case.activity["filled_hours"] > 0 and known(case.reported_fuel_t)):
        return case, []

    def refused(reason: str) -> tuple[Case, list[Finding]]:
        message = f"Voyages with a gap in AIS were filled, not left out, because {reason}."
        ask = "The daily log, or the fuel and distance of each voyage."
        return case, [case.finding("voyages_not_left_out", "note", message, ask)]

    if book is None:
        return refused("the report comes without a log")
    voyages, log = book.voyages, _in_period(case, book.log)
    if not voyages or (gaps := voyages["filled_hours"] > 0).all():
        return refused("no voyage is without one")
    fuel_t, mass_t = np.nan_to_num(log["mass_t"]), sum(case.masses_t.values())
    if abs(fuel_t.sum() - mass_t) > settings.materiality * mass_t:
        return refused("the log does not add up to the report")
    spans = list(zip(voyages["start_time"][gaps], voyages["end_time"][gaps], strict=True))
    shares = _shares(log, spans)
    kept = shares <= 0.5
    kept_t = fuel_t[kept].sum()
    straddling_t = float(np.minimum(shares, 1 - shares) @ fuel_t)
    if not straddling_t < settings.max_straddling_share * kept_t:
        return refused("the log's rows do not follow the voyages closely enough")

    def kept_share(column: str) -> float:
        share = ratio(np.nansum(log[column][kept]), np.nansum(log[column]))
        # Fuel that the log does not itemise goes with the rest; other figures become unknown.
        return kept_t / fuel_t.sum() if column.endswith("_t") and not known(share) else share

    scale = {column: kept_share(column) for column in _QUANTITIES}
    reports = [{**r, **{name: r[name] * scale[name] for name in scale}} for r in case.reports]
    less = {name: max(case.activity[name] - np.nansum(voyages[name][gaps]), 0) for name in SUMS}
    none_filled = {name: 0.0 for name in case.activity if name.startswith("filled_")}
    message = (
        f"{gaps.sum()} of {len(gaps)} voyages have a gap in AIS and are left out on both sides: "
        f"{tonnes(fuel_t.sum() - kept_t)} of the reported {tonnes(mass_t)} is not compared."
    )
    activity = {**case.activity, **less, **none_filled}
    compared = replace(case, activity=activity, reports=reports, straddling_t=straddling_t)
    return compared, [case.finding("voyages_left_out", "note", message)]
