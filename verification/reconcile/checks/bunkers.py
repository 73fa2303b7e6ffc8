"""Opening stock + deliveries − closing stock, against the fuel reported (SEEMP guidelines, 7.1)."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.figures import known, tonnes
from aisfuel.verification.reconcile.case import Case, Row, period_hours
from aisfuel.verification.reconcile.checks.against_ais import ASK_FOR_FUEL
from aisfuel.verification.reconcile.words import fuel_name

_DAY = timedelta(days=1)


class _Balance(NamedTuple):
    fuel: str
    opening_t: float
    delivered_t: float
    closing_t: float
    reported_t: float
    days_off: float
    """How far the readings are dated from the ends of the period."""

    @property
    def burnt_t(self) -> float:
        return self.opening_t + self.delivered_t - self.closing_t

    def __str__(self) -> str:
        return (
            f"{fuel_name(self.fuel)}: opening stock {tonnes(self.opening_t)} + deliveries "
            f"{tonnes(self.delivered_t)} − closing stock {tonnes(self.closing_t)} = "
            f"{tonnes(self.burnt_t)}, against {tonnes(self.reported_t)} reported"
        )


def check_bunkers(
    case: Case, bunkers: Sequence[Row], settings: VerdictSettings
) -> Iterator[Finding]:
    if not (bunkers and known(case.reported_fuel_t)):
        return
    bunkers, repeats = _without_repeats(bunkers)
    if repeats:
        message = f"Bunker delivery note {', '.join(repeats)} is listed again. It counts once."
        yield case.finding("bunker_note_repeated", "note", message, "The bunker delivery notes.")
    start, end = case.reports[0]["start_time"], max(r["end_time"] for r in case.reports)
    days = sum(map(period_hours, case.reports)) / 24
    fuels = [fuel for fuel in FUELS if any(row["fuel"] == fuel for row in bunkers)]
    found = {fuel: _balance(case, fuel, bunkers, start, end, settings) for fuel in fuels}
    if lacking := [fuel_name(fuel) for fuel in fuels if found[fuel] is None]:
        message = (
            f"The bunker notes for {', '.join(lacking)} cannot be balanced without a stock "
            f"reading within {settings.stock_slack_days:g} days of each end of the period."
        )
        ask = "Tank readings at both ends of the period."
        yield case.finding("bunkers_incomplete", "note", message, ask)
    total_t = sum(case.masses_t.values())
    holes = max((end - start) / _DAY - days, 0)

    def excess_t(balance: _Balance, of_t: float) -> float:
        # On a day at sea a ship may burn twice its mean.
        unmatched_t = 2 * abs(balance.reported_t) / max(days, 1) * (balance.days_off + holes)
        allowed_t = settings.materiality * abs(of_t) + unmatched_t + 1
        return max(abs(balance.burnt_t - balance.reported_t) - allowed_t, 0)

    balances = [balance for balance in found.values() if balance]
    if not (off := [b for b in balances if excess_t(b, b.reported_t)]):
        return
    opening_t, delivered_t, closing_t, reported_t = map(
        sum, zip(*(b[1:5] for b in balances), strict=True)
    )
    days_off = max(balance.days_off for balance in balances)
    together = _Balance("", opening_t, delivered_t, closing_t, reported_t, days_off)
    # A fuel that the notes lack may be one that they have under another name.
    unlisted_t = sum(mass_t for fuel, mass_t in case.masses_t.items() if fuel not in fuels)
    renamed = together._replace(reported_t=together.reported_t + unlisted_t)
    message = f"The bunkers do not balance. {'. '.join(map(str, off))}."
    if excess_t(together, total_t) and excess_t(renamed, total_t):
        yield case.finding("bunkers_unbalanced", "review", message, ASK_FOR_FUEL)
    else:
        message += " Over all fuels the difference is not material."
        yield case.finding("bunkers_differ_by_fuel", "note", message, ASK_FOR_FUEL)


def _without_repeats(bunkers: Sequence[Row]) -> tuple[list[Row], list[str]]:
    kept: dict[object, Row] = {}
    repeats = set()
    for place, row in enumerate(bunkers):
        numbered = row["kind"] == "delivery" and row["note_number"]
        key = (row["note_number"], row["date"], row["fuel"], row["mass_t"]) if numbered else place
        if kept.setdefault(key, row) is not row:
            repeats.add(row["note_number"])
    return list(kept.values()), sorted(repeats)


def _balance(
    case: Case,
    fuel: str,
    bunkers: Sequence[Row],
    start: datetime,
    end: datetime,
    settings: VerdictSettings,
) -> _Balance | None:
    """None without a stock reading near each end. Readings of one day are of several tanks."""
    own = [(row["date"].replace(tzinfo=UTC), row) for row in bunkers if row["fuel"] == fuel]

    def stock(kind: str, moment: datetime) -> tuple[datetime, float, float]:
        """The day and mass of the nearest reading, and the whole days between it and `moment`."""
        readings = [(day, row["mass_t"]) for day, row in own if row["kind"] == kind]
        if not readings:
            return moment, 0, float("inf")
        day = min((day for day, _ in readings), key=lambda day: (abs(day + _DAY / 2 - moment), day))
        days_off = max(abs(day + _DAY / 2 - moment) / _DAY - 0.5, 0)
        return day, sum(mass_t for when, mass_t in readings if when == day), days_off

    first, opening_t, early = stock("opening", start)
    last, closing_t, late = stock("closing", end)
    if max(early, late) > settings.stock_slack_days:
        return None
    # A reading dated just outside the period stands for the midnight at its edge.
    first, last = first + _DAY * (first < start), last - _DAY * (last >= end)
    delivered_t = sum(
        row["mass_t"] for day, row in own if row["kind"] == "delivery" and first <= day <= last
    )
    reported_t = case.masses_t.get(fuel, 0)
    return _Balance(fuel, opening_t, delivered_t, closing_t, reported_t, early + late)
