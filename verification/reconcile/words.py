"""Figures and periods as the findings word them."""

from datetime import datetime, timedelta

from aisfuel.verification.figures import amount
from aisfuel.verification.reconcile.case import Row

RANGE_SENTENCE = " The range is "
"""Starts the last sentence of any message that gives the figures that would pass."""

# These findings rest on a model's figure, which would tell a company what to file next.
_WITHOUT_FIGURES = {
    "fuel_below_range": "The reported fuel is less than the ship's activity in AIS accounts for.",
    "fuel_above_range": "The reported fuel is more than the ship's activity in AIS accounts for.",
    "fuel_below_history": (
        "For the ship's activity, the reported fuel is less than in its earlier years."
    ),
    "fuel_above_history": (
        "For the ship's activity, the reported fuel is more than in its earlier years."
    ),
    "fuel_falling_yearly": "For the ship's activity, the reported fuel has fallen year after year.",
    "fuel_below_own_distance": (
        "The reported fuel is less than the reported distance and hours account for."
    ),
    "fuel_above_own_distance": (
        "The reported fuel is more than the reported distance and hours account for."
    ),
    "distance_below_ais": "The reported distance is less than AIS shows.",
    "distance_above_ais": "The reported distance is more than AIS shows.",
    "hours_below_ais": "The reported time under way is less than AIS shows.",
    "hours_above_ais": "The reported time under way is more than AIS shows.",
    "voyages_missing": (
        "Fuel, distance and hours are all less than AIS shows: voyages seem to be missing."
    ),
    "unit_slip": "A reported figure may be in the wrong unit, or have its decimal point misplaced.",
    "log_fuel_departs": (
        "In some months or voyages, the log's fuel does not follow the ship's activity."
    ),
    "cii_rating_in_doubt": (
        "The ship's activity in AIS suggests another CII rating than the report's."
    ),
}


def for_company(code: str, message: str) -> str:
    """A finding's message for a letter: what disagrees, but no figure that would pass."""
    return _WITHOUT_FIGURES.get(code) or message.split(RANGE_SENTENCE)[0]


def departure(value: float, expected: float, unit: str = "t") -> str:
    """Such as `30% below`, or `12.5 times` where a percentage would say little."""
    if expected <= 0:
        return f"{amount(value - expected, unit)} above"
    share = value / expected - 1
    if share >= 2:
        return f"{value / expected:,.1f} times"
    return f"{abs(share):.0%} {'below' if share < 0 else 'above'}"


def days(start: datetime, end: datetime) -> str:
    """A period by its first and last day."""
    return f"{start:%Y-%m-%d} to {max(start, end - timedelta(seconds=1)):%Y-%m-%d}"


def period(report: Row) -> str:
    return days(report["start_time"], report["end_time"])


def fuel_name(fuel: str) -> str:
    """Such as `HFO` or `methanol`."""
    if fuel.startswith("lpg_"):
        return f"LPG ({fuel[4:]})"
    return {"other": "other fuel"}.get(fuel, fuel.upper() if len(fuel) == 3 else fuel)
