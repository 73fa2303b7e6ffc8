"""Checks for what a report leaves out: days of the year, voyages, and fuel that AIS did not see."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.figures import amount, known, or_zero, ratio, tonnes
from aisfuel.verification.fuel.in_service import share_main_engine_t
from aisfuel.verification.reconcile.case import Case, Row
from aisfuel.verification.reconcile.checks.against_ais import ASK_FOR_FUEL, distance_limits
from aisfuel.verification.reconcile.expected.expectation import (
    Expectation,
    aux_boiler_t,
    in_service_t,
)
from aisfuel.verification.reconcile.words import days, departure, reported_fuel

_UNREPORTED_HOURS = 72
_SUMS = ("hours", "underway_hours", "sea_hours", "cube_hours", "load_hours")
_SAME_SHARE = 0.1  # the shares of the miles and of the hours that are missing differ by less
_VOYAGES_NAMED = 3


def check_unreported(case: Case, expected: Expectation) -> Iterator[Finding]:
    """Sailing under this flag on days of the year that no report covers."""
    sailing = [day for day in case.unreported_days if day["distance_nm"] > 0]
    hours = sum(or_zero(day["sea_hours"]) for day in sailing)
    if not case.reports or hours <= _UNREPORTED_HOURS:
        return
    distance_nm = sum(day["distance_nm"] for day in sailing)
    fuel_t = _fuel_t(case, expected, case.unreported_days)
    first, last = sailing[0]["day"], sailing[-1]["day"] + timedelta(days=1)
    message = (
        f"AIS shows the ship at sea for {amount(hours / 24, 'days')} that no report covers, in "
        f"{days(first, last)}: {amount(distance_nm, 'nm')}."
    )
    if known(fuel_t):  # a sentence of its own, which letters leave out
        message += f" That is about {tonnes(fuel_t)} of fuel."
    ask = "The report for those days, or the date on which the ship changed flag."
    yield case.finding("sailing_not_reported", "review", message, ask)


def _fuel_t(case: Case, expected: Expectation, parts: Sequence[Row]) -> float:
    """The fuel of some days or voyages, at the rates that are expected of the period reported."""
    activity = case.activity
    sums = {name: sum(part[name] for part in parts) for name in _SUMS}
    if not (expected.fuel_t > 0 and activity["sea_hours"] > _UNREPORTED_HOURS):
        return in_service_t(case, sums)
    if not known(activity["cube_hours"]):  # no engine data
        miles = sum(part["distance_nm"] for part in parts)
        return expected.fuel_t * ratio(miles, activity["distance_nm"])
    hotel_t = expected.hotel_t if known(expected.hotel_t) else aux_boiler_t(case)
    hotel_t *= expected.fuel_t / expected.physics_t
    shares = share_main_engine_t(1, pd.DataFrame([activity, *parts]))
    main_t = (expected.fuel_t - hotel_t) * ratio(shares[1:].sum(), shares[0])
    return float(main_t + hotel_t * sums["hours"] / activity["hours"])


def check_own_figures(case: Case, own: Row) -> Iterator[Finding]:
    """`own` is the model's row for the company's distance and hours. It has no fuel in port."""
    reported_t, fuel_t = case.reported_fuel_t, own["expected_fuel_t"]
    if reported_t < own["expected_low_t"]:
        message = (
            f"{reported_fuel(case)} is {departure(reported_t, fuel_t)} the "
            f"{tonnes(fuel_t)} that such a ship burns in the {amount(own['distance_nm'], 'nm')} "
            f"and {amount(own['sea_hours'], 'h')} under way that go with the report."
        )
        yield case.finding("fuel_below_own_distance", "review", message, ASK_FOR_FUEL)


def check_missing_voyages(
    case: Case, expected: Expectation, settings: VerdictSettings
) -> Iterator[Finding]:
    """Fuel, distance and hours that are all short by about the same share."""
    activity, reported_nm = case.activity, case.reported("distance_nm")
    missing_nm = activity["distance_nm"] - reported_nm
    missing_hours = activity["underway_hours"] - case.reported("hours_underway")
    miles = ratio(missing_nm, activity["distance_nm"])
    hours = ratio(missing_hours, activity["underway_hours"])
    fuel = 1 - ratio(case.reported_fuel_t, expected.fuel_t)
    alike = abs(hours - miles) <= min(_SAME_SHARE, miles / 2)
    # The fuel is less certain: it need only be short, and fit the miles that are reported.
    fits = expected.low_t * (1 - miles) <= case.reported_fuel_t <= expected.high_t * (1 - miles)
    short = reported_nm < distance_limits(case, settings, settings.materiality)[0]
    if not (short and alike and fits and fuel > 0):
        return
    message = (
        f"Voyages seem to be missing from the report: against AIS, its distance is {miles:.0%} "
        f"short and its hours {hours:.0%}. Its fuel is {fuel:.0%} short."
    )
    if likeliest := _likeliest(case.voyages, missing_nm, missing_hours):
        message += f" The best match is {_named(likeliest)}."
        if known(fuel_t := _fuel_t(case, expected, likeliest)):
            message += f" That is about {tonnes(fuel_t)} of fuel."
    beyond_tolerance = reported_nm < distance_limits(case, settings, settings.distance_tolerance)[0]
    ask = "The list of the period's voyages, with the distance, hours and fuel of each."
    yield case.finding("voyages_missing", "review" if beyond_tolerance else "note", message, ask)


def _likeliest(voyages: Sequence[Row], missing_nm: float, missing_hours: float) -> Sequence[Row]:
    """The consecutive voyages whose miles and hours come nearest; of near ties, the fewest."""
    if len(voyages) < 2:
        return ()
    miles, hours = (
        np.cumsum([0, *(or_zero(voyage[name]) for voyage in voyages)])
        for name in ("distance_nm", "underway_hours")
    )
    first = np.tile(np.arange(len(voyages)), 2)
    beyond = np.searchsorted(miles, miles[:-1] + missing_nm)
    stop = np.clip(np.concatenate([beyond - 1, beyond]), first + 1, len(voyages))
    misfit = np.abs((miles[stop] - miles[first]) / missing_nm - 1)
    misfit += np.abs((hours[stop] - hours[first]) / missing_hours - 1) / 2
    best = np.argmin(misfit + 0.02 * np.log(stop - first))
    return voyages[first[best] : stop[best]] if misfit[best] < 0.5 else ()


def _named(voyages: Sequence[Row]) -> str:
    ports = [voyages[0]["from_port"], *(voyage["to_port"] for voyage in voyages)]
    if len(voyages) > _VOYAGES_NAMED:
        ports = [ports[0], ports[-1]]
    which = "the voyage" if len(voyages) == 1 else f"the {len(voyages)} voyages"
    end = voyages[-1]["arrival_time"] or voyages[-1]["end_time"]
    distance_nm = sum(voyage["distance_nm"] for voyage in voyages)
    return (
        f"{which} of {days(voyages[0]['start_time'], end)}, from "
        f"{' to '.join(port or 'the open sea' for port in ports)} ({amount(distance_nm, 'nm')})"
    )
