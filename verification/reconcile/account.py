"""From the bunkers that a ship reports to its main engine's share (Yang 2019, section 4.3)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from aisfuel.schemas.fuels import CONSUMERS, FUELS
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.figures import known, or_zero, ratio, tonnes
from aisfuel.verification.reconcile.case import Case, Row, fuel_masses_t, parts_t, period_hours
from aisfuel.verification.reconcile.words import fuel_name


class Line(NamedTuple):
    item: str
    value: float
    basis: str
    assumed: bool = False
    total: bool = False
    unit: str = "t"


class Deduction(NamedTuple):
    consumer: str
    fuel_t: float
    basis: str
    assumed: bool = False


@dataclass(frozen=True)
class Account:
    """All in tonnes of the ship's main fuel, by energy."""

    total_t: float = math.nan
    deductions: Sequence[Deduction] = ()

    @property
    def main_t(self) -> float:
        return self.total_t - sum(deduction.fuel_t for deduction in self.deductions)

    @property
    def main_and_boiler_t(self) -> float:
        return self.main_t + sum(d.fuel_t for d in self.deductions if d.consumer == "boiler")

    @property
    def assumed_t(self) -> float:
        return sum(deduction.fuel_t for deduction in self.deductions if deduction.assumed)


def split_fuel_by_consumer(
    case: Case, settings: VerdictSettings, *, seen_only: bool = False
) -> Account:
    """The ship's account.

    Auxiliaries run whether AIS sees them or not, so their estimate covers the whole period, with
    uncovered time at their rate at sea. `seen_only` leaves that time out.
    """
    if not known(case.reported_fuel_t):
        return Account()
    sea_t_per_hour = or_zero(case.ship["aux_sea_t_per_hour"])
    if not known(aux_t := case.activity["imo4_aux_fuel_t"]):  # no engine power, so no phases
        aux_t = sea_t_per_hour * or_zero(case.activity["hours"])
    if not seen_only:
        aux_t += sea_t_per_hour * case.activity["uncovered_hours"]
    # Reports that name the same consumers are taken together, so splitting one changes nothing.
    alike = defaultdict(list)
    for report in case.reports:
        alike[tuple(_parts(case, report))].append(report)
    hours = sum(map(period_hours, case.reports))
    deductions: list[Deduction] = []
    for reports in alike.values():
        share = or_zero(ratio(sum(map(period_hours, reports)), hours))
        deductions += _deductions(replace(case, reports=reports), aux_t * share, settings)
    return Account(case.reported_fuel_t, deductions)


def _parts(case: Case, report: Row) -> dict[str, float]:
    """The fuel of each consumer that the report names."""
    parts: dict[str, float] = {}
    for fuel in case.masses_t:
        for consumer, mass_t in parts_t(report, fuel).items():
            parts[consumer] = parts.get(consumer, 0) + mass_t * case.worth(fuel, report)
    return dict(sorted(parts.items()))


def _deductions(case: Case, aux_estimate_t: float, settings: VerdictSettings) -> list[Deduction]:
    each = [_parts(case, report) for report in case.reports]
    given = {consumer: sum(parts[consumer] for parts in each) for consumer in each[0]}
    deductions = [Deduction(who, given[who], "reported") for who in given if who != "main"]
    left_t = case.reported_fuel_t - sum(given.values())
    if "main" in given:
        if abs(left_t) > 1e-6:
            basis = "the total less its reported parts, the main engine's among them"
            deductions.append(Deduction("unassigned", left_t, basis))
        return deductions
    if "boiler" not in given:
        main_fuel_t = case.masses_t.get(case.main_fuel, 0)
        boiler_t = min(settings.boiler_share * main_fuel_t, max(left_t, 0))
        basis = f"{settings.boiler_share:.1%} of the {fuel_name(case.main_fuel)} (Yang 2019)"
        deductions.append(Deduction("boiler", boiler_t, basis, assumed=True))
        left_t -= boiler_t
    if "aux" not in given:
        aux_t, basis = _auxiliaries(case, aux_estimate_t, settings)
        deductions.append(Deduction("aux", min(aux_t, max(left_t, 0)), basis, assumed=True))
    return deductions


def _auxiliaries(case: Case, estimate_t: float, settings: VerdictSettings) -> tuple[float, str]:
    if case.aux_fuel == case.main_fuel:
        return estimate_t, "estimated by IMO4"
    fuel, name = case.aux_fuel, fuel_name(case.aux_fuel)
    free_t = sum(
        max(fuel_masses_t(report).get(fuel, 0) - sum(parts_t(report, fuel).values()), 0)
        * case.worth(fuel, report)
        for report in case.reports
    )
    limit_t = settings.aux_fuel_limit * estimate_t * case.aux_to_main
    limit = f"{settings.aux_fuel_limit:g} times their IMO4 estimate of {tonnes(estimate_t)}"
    if free_t == 0:
        return 0.0, f"they burn {name}, and none is reported for them"
    if free_t <= limit_t:
        return free_t, f"all the {name}, which is within {limit}"
    return limit_t, f"{name} up to {limit}; the rest is taken as the main engine's"


def lines(case: Case, account: Account) -> list[Line]:
    """The reconciliation, from the bunkers to the cube-law ratio."""
    if not known(account.total_t):
        return []
    main = fuel_name(case.main_fuel)
    out = [
        Line(f"Reported {fuel_name(fuel)}", case.masses_t[fuel], "reported")
        for fuel in FUELS
        if fuel in case.masses_t
    ]
    if abs(by_energy_t := account.total_t - sum(case.masses_t.values())) > 1e-6:
        basis = f"the other fuels as {main}, by lower calorific value"
        out.append(Line("Energy adjustment", by_energy_t, basis))
    out.append(Line("Whole ship", account.total_t, f"in tonnes of {main}", total=True))
    for consumer, fuel_t, basis, assumed in account.deductions:
        name = CONSUMERS.get(consumer, "all other fuel")
        out.append(Line(f"Less {name}", 0.0 - fuel_t, basis, assumed))
    assumed = account.assumed_t > 0
    out.append(Line("Main engine, reported", account.main_t, "the balance", assumed, total=True))
    if case.seen and known(cube_t := case.activity["cube_fuel_t"]):
        out.append(Line("Main engine, cube law", cube_t, "Yang 2019, equation 2", assumed=True))
        cube_ratio = ratio(account.main_t, cube_t)
        out.append(Line("Ratio", cube_ratio, "reported / cube law", total=True, unit=""))
    return out
