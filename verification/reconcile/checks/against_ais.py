"""Checks of a report's fuel, distance and hours against what AIS saw.

Letters quote these findings, so none gives the limits within which a report would pass.
"""

import math
from collections.abc import Iterator, Mapping

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.figures import amount, known, or_zero, ratio, tonnes
from aisfuel.verification.reconcile.account import Account
from aisfuel.verification.reconcile.case import Case, Row
from aisfuel.verification.reconcile.expected.expectation import Expectation, imo4_t
from aisfuel.verification.reconcile.words import departure, reported_fuel

# Reported / true for each usual slip.
_FUEL_SLIPS = {
    "in kilograms or litres": 1000.0,
    "in thousands of tonnes": 0.001,
    "two decimal places too large": 100.0,
    "two decimal places too small": 0.01,
    "a decimal place too large": 10.0,
    "a decimal place too small": 0.1,
}
_OTHER_VOYAGES = 4.0
_DISTANCE_SLIPS = {"in kilometres": 1.852, "in thousands of miles": 0.001}
_HOURS_SLIPS = {"in days": 1 / 24, "in minutes": 60.0}

ASK_FOR_FUEL = "Bunker delivery notes, tank readings at both ends of the period, and the daily log."
ASK_FOR_TRACK = "Deck log or noon reports, with the distance and hours of each voyage."


def check_fuel(case: Case, account: Account, expected: Expectation) -> Iterator[Finding]:
    reported_t = case.reported_fuel_t
    slack_t = 1e-9 * abs(reported_t)  # a ratio exactly on a limit is within it
    below = reported_t < expected.low_t - slack_t
    if not (below or reported_t > expected.high_t + slack_t):
        return
    if expected.method == "cube":
        cube_t = case.activity["cube_fuel_t"]
        message = (
            f"The main engine's reported fuel, {tonnes(account.main_t)}, is "
            f"{departure(account.main_t, cube_t)} the cube law's {tonnes(cube_t)}. "
            f"The whole ship reports {tonnes(reported_t)}."
        )
    else:
        message = (
            f"{reported_fuel(case)} is {departure(reported_t, expected.fuel_t)} "
            f"the expected {tonnes(expected.fuel_t)}."
        )
    code = "fuel_below_range" if below else "fuel_above_range"
    yield case.finding(code, "review", message, ASK_FOR_FUEL)
    # Where the miles are as far out as the fuel, the cause is no slip in the fuel.
    miles = ratio(case.reported("distance_nm"), max(case.activity["distance_nm"], 1))
    if not (miles > _OTHER_VOYAGES or 0 < miles < 1 / _OTHER_VOYAGES):
        seen_t = imo4_t(case) if expected.rests_on == "physics" else expected.fuel_t
        yield from _unit_slip(case, "fuel", reported_t, seen_t, _FUEL_SLIPS, within=1.6)


def full_speed_kn(case: Case, settings: VerdictSettings) -> float:
    """The reference speed, unless AIS shows that the ship usually sails faster."""
    if case.outruns_register or not known(reference_kn := case.ship["reference_speed_kn"]):
        return settings.fastest_ship_kn
    usual_kn = ratio(case.activity["sea_distance_nm"], case.activity["sea_hours"])
    return float(max(reference_kn, or_zero(usual_kn)))


def check_register_speed(case: Case, settings: VerdictSettings) -> Iterator[Finding]:
    """Too low a speed in the register inflates every estimate, and makes a report look short."""
    activity = case.activity
    if (load := ratio(activity["cube_hours"], activity["sea_hours"])) > settings.capacity_margin:
        usual_kn = activity["sea_distance_nm"] / activity["sea_hours"]
        message = (
            f"The ship averages {usual_kn:.1f} kn at sea, against a full speed of "
            f"{case.ship['reference_speed_kn']:g} kn in the register. That would take {load:.0%} "
            "of its engine's power, so the register's speed is too low and the estimates too high."
        )
        ask = "The ship's particulars and its sea-trial report, to correct the register."
        yield case.finding("faster_than_register", "note", message, ask)


def distance_limits_nm(
    least: Row, most: Row, speed_kn: float, tolerance: float, settings: VerdictSettings
) -> tuple[float, float]:
    """From the miles seen at sea in `least`, to all of `most` with unseen time at full speed."""
    low_nm = least["sea_distance_nm"] - settings.filled_margin * least["filled_distance_nm"]
    unseen_nm = (most["filled_hours"] + most["uncovered_hours"]) * speed_kn
    high_nm = most["distance_nm"] + max(unseen_nm - most["filled_distance_nm"], 0)
    return (
        low_nm * (1 - tolerance) - settings.distance_slack_nm,
        high_nm * (1 + tolerance) + settings.distance_slack_nm,
    )


def distance_limits(case: Case, settings: VerdictSettings, tolerance: float) -> tuple[float, float]:
    activity = case.activity
    return distance_limits_nm(
        activity, activity, full_speed_kn(case, settings), tolerance, settings
    )


def check_distance(case: Case, settings: VerdictSettings) -> Iterator[Finding]:
    activity, reported_nm = case.activity, case.reported("distance_nm")
    limits = distance_limits(case, settings, settings.distance_tolerance)
    if how := _outside(reported_nm, activity["distance_nm"], limits, "nm"):
        code = "distance_below_ais" if reported_nm < limits[0] else "distance_above_ais"
        yield case.finding(code, "review", f"The reported distance, {how}.", ASK_FOR_TRACK)
        yield from _unit_slip(
            case, "distance", reported_nm, activity["distance_nm"], _DISTANCE_SLIPS, within=1.07
        )
    elif reported_nm > distance_limits(case, settings, settings.materiality)[1]:
        message = (
            f"The reported distance, {amount(reported_nm, 'nm')}, is "
            f"{departure(reported_nm, activity['distance_nm'])} the "
            f"{amount(activity['distance_nm'], 'nm')} by AIS, more than its gaps explain. Extra "
            "miles improve the CII; they do not raise the expected fuel."
        )
        yield case.finding("distance_high", "note", message, ASK_FOR_TRACK)


def hours_limits(case: Case, settings: VerdictSettings) -> tuple[float, float]:
    """From the hours at sea, to every hour that the ship moved or was not seen."""
    activity = case.activity
    filled_moving = activity["filled_hours"] - or_zero(activity["filled_waiting_hours"])
    low = activity["sea_hours"] - settings.filled_margin * filled_moving
    if case.year >= settings.passage_hours_from_year:
        # Pilotage and canals are no longer under way, though AIS sees the ship move.
        low *= 1 - settings.passage_hours_tolerance
        low -= settings.pilotage_hours * len(case.voyages)
    else:
        low *= 1 - settings.hours_tolerance
    unseen = activity["filled_hours"] - filled_moving + activity["uncovered_hours"]
    high = (activity["moving_hours"] + unseen) * (1 + settings.hours_tolerance)
    return low - settings.hours_slack, high + settings.hours_slack


def check_hours(case: Case, settings: VerdictSettings) -> Iterator[Finding]:
    reported, seen = case.reported("hours_underway"), case.activity["underway_hours"]
    limits = hours_limits(case, settings)
    if how := _outside(reported, seen, limits, "h"):
        code = "hours_below_ais" if reported < limits[0] else "hours_above_ais"
        yield case.finding(code, "review", f"The reported time under way, {how}.", ASK_FOR_TRACK)
        yield from _unit_slip(case, "time under way", reported, seen, _HOURS_SLIPS, within=1.2)


def _outside(reported: float, seen: float, limits: tuple[float, float], unit: str) -> str | None:
    low, high = limits
    if not (reported < low or reported > high):
        return None
    return (
        f"{amount(reported, unit)}, is {departure(reported, seen, unit)} the "
        f"{amount(seen, unit)} by AIS"
    )


def _unit_slip(
    case: Case, what: str, reported: float, seen: float, slips: Mapping[str, float], within: float
) -> Iterator[Finding]:
    for slip, factor in slips.items():
        if reported > 0 and seen > 0 and abs(math.log(reported / factor / seen)) < math.log(within):
            message = (
                f"The reported {what} may be {slip}: {reported:,.6g} would then be "
                f"{reported / factor:,.5g}, against {seen:,.5g} from AIS."
            )
            yield case.finding("unit_slip", "review", message, "The report with its units checked.")
