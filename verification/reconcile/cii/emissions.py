"""CO2 from the reported fuel. A conversion factor (Cf) that the company states is a claim."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.figures import known, tonnes
from aisfuel.verification.reconcile.case import Case, Row, fuel_masses_t
from aisfuel.verification.reconcile.words import fuel_name

CO2_PER_CARBON = 3.664  # by mass: 44.01 / 12.011
HIGHEST_CF = 3.4  # 93% carbon, as in benzene; the richest listed fuel has 87%
_ROUNDING = 0.005  # 3.11 is 3.114
_CARBON_MJ_PER_KG, _HYDROGEN_MJ_PER_KG = 32.8, 120.0
_HFO_CF, _MDO_CF = (FUELS[fuel].cf_t_co2_per_t or math.nan for fuel in ("hfo", "mdo"))


@dataclass(frozen=True)
class Burnt:
    """One fuel of one report."""

    fuel: str
    mass_t: float
    report: Row

    @property
    def name(self) -> str:
        named = self.report["other_fuel"] if self.fuel == "other" else None
        return named or fuel_name(self.fuel)

    @property
    def stated_cf(self) -> float:
        return float(self.report[f"{self.fuel}_cf"])

    @property
    def listed_cf(self) -> float:
        """The Cf of this fuel if it is not certified sustainable. NaN if the fuel has no name."""
        return FUELS[self.fuel].cf_t_co2_per_t or float(self.report["other_fossil_cf"])

    @property
    def fossil_cf(self) -> float:
        """The same, with a fuel that has no name taken as HFO of the same energy."""
        if known(self.listed_cf):
            return self.listed_cf
        energy = self.report["other_lcv_mj_kg"] / FUELS["hfo"].lcv_mj_per_kg
        return min(_HFO_CF * energy, _MDO_CF) if energy > 0 else _HFO_CF

    @property
    def lowest_cf(self) -> float:
        """Zero, or for a blend such as B30 the CO2 of its fossil part (MEPC.1/Circ.905)."""
        shares = [re.fullmatch(r"B ?(\d\d)\D*", name.strip()) for name in self.name.split(",")]
        if not all(shares):
            return 0.0
        return (1 - max(int(share[1]) for share in shares if share) / 100) * _HFO_CF * 0.95

    @property
    def impossible(self) -> bool:
        return self.stated_cf < self.lowest_cf or self.stated_cf > HIGHEST_CF

    @property
    def cf(self) -> float:
        """The stated Cf where some fuel can have it, else the listed one."""
        if self.impossible:
            return self.fossil_cf
        rounded = abs(self.stated_cf - self.listed_cf) <= _ROUNDING * self.listed_cf
        return self.listed_cf if rounded or not known(self.stated_cf) else self.stated_cf

    @property
    def below_fossil(self) -> bool:
        # A fuel without a name may be any of the oils, whose Cf per unit of energy differ by 3%.
        margin = _ROUNDING if known(self.listed_cf) else 0.04
        return self.cf < self.fossil_cf * (1 - margin)


def fuels_burnt(case: Case) -> list[Burnt]:
    return [
        Burnt(fuel, mass_t, report)
        for report in case.reports
        for fuel, mass_t in fuel_masses_t(report).items()
        if mass_t
    ]


def co2_t(case: Case, *, fossil: bool = False) -> float:
    """Σ mass × Cf; with `fossil`, as if no fuel were certified sustainable.

    NaN if a report has no fuel, or an other fuel with neither a Cf nor a name.
    """
    if not known(case.reported_fuel_t):
        return math.nan
    return sum(
        burnt.mass_t * (burnt.fossil_cf if fossil and burnt.below_fossil else burnt.cf)
        for burnt in fuels_burnt(case)
    )


def highest_lcv_mj_per_kg(cf: float) -> float:
    """No fuel with this much carbon holds more energy than its carbon and hydrogen as elements."""
    carbon = cf / CO2_PER_CARBON
    return carbon * _CARBON_MJ_PER_KG + (1 - carbon) * _HYDROGEN_MJ_PER_KG


def check_factors(case: Case, at_fossil_cf: str) -> Iterator[Finding]:
    """Check each Cf and calorific value. `at_fossil_cf` gives the rating without the claims."""
    burnt = fuels_burnt(case)
    for each in burnt:
        yield from _check_cf(case, each)
        if each.fuel == "other":
            yield from _check_lcv(case, each)
    yield from _check_unused_cf(case)
    if claims := [each for each in burnt if each.below_fossil]:
        listed = "; ".join(
            f"{each.cf:.3f} for {tonnes(each.mass_t)} of {each.name}, against {each.fossil_cf:.3f}"
            for each in claims
        )
        stated_t, fossil_t = co2_t(case), co2_t(case, fossil=True)
        message = (
            f"The report claims a Cf below that of the fossil fuel: {listed}. Without the claim "
            f"its CO2 is {tonnes(fossil_t)}, not {tonnes(stated_t)}. {at_fossil_cf}"
        ).strip()
        ask = (
            "The proof of sustainability for each delivery of that fuel, with its bunker "
            "delivery note (MEPC.1/Circ.905)."
        )
        # A whole year on a fuel without fossil carbon is still rare, and decides the rating.
        decisive = stated_t < fossil_t / 2
        yield case.finding("cf_below_fossil", "review" if decisive else "note", message, ask)


def _check_cf(case: Case, burnt: Burnt) -> Iterator[Finding]:
    stated = f"The report states a Cf of {burnt.stated_cf:g} for its {burnt.name}"
    ask = "The fuel's bunker delivery notes, and the certificate of its Cf."
    if burnt.impossible:
        message = (
            f"{stated}, but such a fuel has {burnt.lowest_cf:.3g} to {HIGHEST_CF}. "
            f"CO2 and CII are worked out with {burnt.cf:.3f}."
        )
        yield case.finding("fuel_property_impossible", "review", message, ask)
    elif burnt.cf > burnt.listed_cf:
        message = f"{stated}, above the usual {burnt.listed_cf:.3f}. The stated one is used."
        yield case.finding("cf_above_listed", "note", message, ask)
    elif burnt.fuel == "other" and not known(burnt.stated_cf) and burnt.listed_cf != 0:
        message = (
            f"The report gives no Cf for its {burnt.name}, so that of fossil fuel is used: "
            f"{burnt.cf:.3f}."
            if known(burnt.cf)
            else "The report has an other fuel without its Cf, so CO2 and CII are left blank."
        )
        yield case.finding("cf_missing", "note", message, "The fuel's Cf, certified.")


def _check_unused_cf(case: Case) -> Iterator[Finding]:
    """A Cf beside a fuel that was not burnt may be meant for another. Zero only fills a cell."""
    for report in case.reports:
        masses_t = fuel_masses_t(report)
        for unburnt in (Burnt(fuel, 0, report) for fuel in FUELS if not masses_t.get(fuel)):
            if unburnt.stated_cf > 0 and unburnt.cf != unburnt.listed_cf:
                message = (
                    f"The report states {unburnt.fuel}_cf = {unburnt.stated_cf:g}, but burnt none "
                    "of that fuel, so this Cf is not used."
                )
                ask = "The fuel that this Cf is for, with its certificate."
                yield case.finding("cf_not_used", "note", message, ask)


def _check_lcv(case: Case, burnt: Burnt) -> Iterator[Finding]:
    """Fuels are compared by energy, so too high a calorific value would hide missing tonnes."""
    lcv = burnt.report["other_lcv_mj_kg"]
    cf = next((cf for cf in (burnt.listed_cf, burnt.cf) if known(cf)), burnt.fossil_cf)
    if lcv <= 0 or lcv > highest_lcv_mj_per_kg(cf) * 1.02:
        message = (
            f"The report states {lcv:g} MJ/kg for its {burnt.name}, but a fuel with a Cf of "
            f"{cf:.3g} holds above 0 and at most {highest_lcv_mj_per_kg(cf):.1f} MJ/kg."
        )
        ask = "The fuel's bunker delivery notes, and the analysis of its calorific value."
        yield case.finding("fuel_property_impossible", "review", message, ask)
