"""Figures and periods as the findings word them."""

from datetime import datetime, timedelta

from aisfuel.verification.figures import amount, tonnes
from aisfuel.verification.reconcile.case import Case, Row


def departure(value: float, expected: float, unit: str = "t") -> str:
    """Such as `30% below`, or `12.5 times` where a percentage would say little."""
    if expected <= 0:
        return f"{amount(value - expected, unit)} above"
    share = value / expected - 1
    if share >= 2:
        return f"{value / expected:,.1f} times"
    return f"{abs(share):.0%} {'below' if share < 0 else 'above'}"


def reported_fuel(case: Case) -> str:
    """A sentence's subject: the tonnes on the company's form, and then those that are compared."""
    filed, compared = tonnes(sum(case.masses_t.values())), tonnes(case.reported_fuel_t)
    by_energy = f" ({compared} as {fuel_name(case.main_fuel)})" * (filed != compared)
    return f"The reported fuel, {filed}{by_energy},"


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
