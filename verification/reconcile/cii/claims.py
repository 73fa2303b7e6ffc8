"""The CII corrections that a company claims: which apply, and what the register and AIS say."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.reported import CII_CLAIMS
from aisfuel.verification.figures import amount, known, or_zero, ratio, tonnes
from aisfuel.verification.reconcile.case import Case, parts_t, period_hours
from aisfuel.verification.reconcile.cii import corrections as formulas
from aisfuel.verification.reconcile.cii.corrections import Corrections
from aisfuel.verification.reconcile.cii.emissions import co2_t, fuels_burnt
from aisfuel.verification.reconcile.cii.scale import Scale
from aisfuel.verification.sql import Connection, script
from aisfuel.verification.units import HOURS_PER_DAY

ASK_FOR_CLAIMS = "The CII calculation, with the records behind each correction (MEPC.355(78))."

_FACTORS = ("cii_fi", "cii_fm", "cii_fc", "cii_fivse")
_QUANTITIES = [name for name in CII_CLAIMS if name.endswith(("_t", "_nm", "_kwh", "_days"))]
_TANKERS_ONLY = ("sts_fuel_t", "shuttle_tanker", "cargo_boiler_fuel_t", "cargo_pump_fuel_t")
_FOR_CARGO = (
    *("electrical_fuel_t", "electrical_kwh", "reefer_days"),
    *("cargo_boiler_fuel_t", "cargo_pump_fuel_t"),
)
_HIGHEST_FACTOR = 1.5  # fc reaches this at 0.55 t of deadweight a cubic metre
_BLOCK_ALLOWANCE = 1.15  # fiCb, which raises fi for a slender hull, is not in the register
_TOLERANCE = 0.1

Claims = dict[str, float]
"""Each column of `CII_CLAIMS` that claims something: a quantity, a factor, or 1 for a flag."""


def read_claim_evidence(con: Connection, hourly: str, reported: pd.DataFrame) -> pd.DataFrame:
    """Where the ships were that claim ice or offshore work. `hourly` is SQL for that table."""
    places = ["excluded_reason", "sts_fuel_t", "shuttle_tanker"]
    claimants: pd.DataFrame = reported.loc[reported[places].notna().any(axis=1), ["imo"]]
    if claimants.empty:
        return claimants
    con.register("claimants", claimants)
    query = f"WITH hourly AS (FROM {hourly})\n{script(__file__, 'claim_evidence')}"
    evidence: pd.DataFrame = con.sql(query).df()
    return evidence


def claims_of(case: Case) -> Claims:
    """Quantities add up over the reports. Of a factor, the last one stated counts."""
    claims = {name: sum(or_zero(report[name]) for report in case.reports) for name in _QUANTITIES}
    claims["shuttle_tanker"] = float(any(report["shuttle_tanker"] for report in case.reports))
    factors = {
        name: report[name] for report in case.reports for name in _FACTORS if known(report[name])
    }
    return {name: value for name, value in claims.items() if value} | {
        name: value for name, value in factors.items() if value != 1
    }


def allowed_corrections(case: Case, scale: Scale) -> tuple[Corrections, list[Finding]]:
    """The corrections that this ship can claim, and a finding for those that it cannot."""
    claims = claims_of(case)
    if not claims or not known(scale.capacity):
        return Corrections(), []
    refused = dict(_refusals(case, scale, claims))
    corrections = _corrections(case, {n: v for n, v in claims.items() if n not in refused})
    reasons = [f"{name} = {claims[name]:g} {why}" for name, why in refused.items()]
    if (
        corrections.deducted_co2_t(case.year) >= co2_t(case) > 0
        or corrections.voyage_nm >= case.reported("distance_nm") > 0
    ):
        corrections = Corrections(capacity_factor=corrections.capacity_factor)
        reasons.append("together the deductions leave no fuel or no distance")
    if not reasons:
        return corrections, []
    message = f"These corrections of the CII are not applied: {'; '.join(reasons)}."
    return corrections, [case.finding("cii_claim_refused", "review", message, ASK_FOR_CLAIMS)]


def _refusals(case: Case, scale: Scale, claims: Claims) -> Iterator[tuple[str, str]]:
    ship_type, mass_t = case.ship["ship_type"], sum(case.masses_t.values())
    for name, value in claims.items():
        if name in _FACTORS and not 1 <= value <= _HIGHEST_FACTOR:
            yield name, f"is not between 1 and {_HIGHEST_FACTOR}"
        elif value < 0:
            yield name, "is negative"
        elif name.endswith("_t") and value > mass_t:
            yield name, "is more than all the fuel reported"
        elif name in _TANKERS_ONLY and scale.cii_type != "tanker":
            yield name, "is for tankers only"
        elif name == "cii_fc" and scale.cii_type != "tanker":
            yield name, "is for chemical tankers only"
        elif name == "cii_fivse" and ship_type != "bulk_carrier":
            yield name, "is for self-unloading bulk carriers only"
        elif name == "cii_fm" and value != formulas.FM_ICE:
            yield name, f"is neither 1 nor {formulas.FM_ICE}"
        elif name in _FOR_CARGO and claims.keys() & {"sts_fuel_t", "shuttle_tanker"}:
            yield name, "cannot go with a ship-to-ship or shuttle tanker's correction"


def _corrections(case: Case, claims: Claims) -> Corrections:
    """A claim gives tonnes of fuel, so it takes the mean Cf of the fuels of its consumer."""

    def claimed(name: str) -> float:
        return claims.get(name, 0.0)

    mass_t, cf, dwt = sum(case.masses_t.values()), _mean_cf(case), case.ship["dwt"]
    corrections = Corrections(
        voyage_co2_t=claimed("excluded_fuel_t") * cf,
        voyage_nm=claimed("excluded_distance_nm"),
        cargo_co2_t=_electrical_t(claims) * _mean_cf(case, "aux")
        + claimed("cargo_boiler_fuel_t") * _mean_cf(case, "boiler")
        + claimed("cargo_pump_fuel_t") * _mean_cf(case, "other"),
        capacity_factor=math.prod(claims.get(name, 1.0) for name in _FACTORS),
    )
    if claimed("shuttle_tanker"):
        return replace(corrections, tanker_co2_t=(1 - formulas.shuttle_factor(dwt)) * mass_t * cf)
    if sts_t := claimed("sts_fuel_t"):
        return replace(corrections, tanker_co2_t=(1 - formulas.sts_factor(dwt)) * sts_t * cf)
    return corrections


def _electrical_t(claims: Claims) -> float:
    return claims.get("electrical_fuel_t") or formulas.electrical_fuel_t(
        claims.get("electrical_kwh", 0.0), claims.get("reefer_days", 0.0)
    )


def _consumer_t(case: Case, consumer: str) -> list[tuple[float, float]]:
    """The mass and Cf of each fuel that the reports give for this consumer."""
    return [
        (mass_t, burnt.cf)
        for burnt in fuels_burnt(case)
        if (mass_t := parts_t(burnt.report, burnt.fuel).get(consumer))
    ]


def _mean_cf(case: Case, consumer: str = "") -> float:
    """Of a consumer's fuels where the reports give them, else of all the ship's."""
    fuels = _consumer_t(case, consumer) or [(each.mass_t, each.cf) for each in fuels_burnt(case)]
    return or_zero(ratio(sum(t * cf for t, cf in fuels), sum(t for t, _ in fuels)))


def check_claims(case: Case) -> Iterator[Finding]:
    """Claims that are possible, and applied, but that the other evidence does not bear out."""
    claims = claims_of(case)
    doubts = [
        *_against_register(case, claims),
        *_against_consumers(case, claims),
        *_against_ais(case, claims),
    ]
    for doubt in doubts:
        yield case.finding("cii_claim_in_doubt", "note", doubt, ASK_FOR_CLAIMS)


def ice_class_of(text: str | None) -> str | None:
    """The Finnish-Swedish class in `1A Super` or `ICE-1C`; `none` for `N/A`; else None."""
    letters = re.sub(r"ICE|CLASS|FS|[\W_]", "", (text or "").upper().replace("*", "SUPER"))
    if letters in ("NA", "NO", "NONE", "NIL") or not text:
        return "none"
    letters = re.sub("^1", "I", letters)
    classes = {name.replace(" ", "").upper(): name for name in formulas.ICE_FACTORS}
    return (classes | {"IAS": "IA Super"}).get(letters)


def _claims_ice(case: Case) -> bool:
    reasons = (report["excluded_reason"] or "" for report in case.reports)
    return any(re.search(r"\bice\b", reason, re.IGNORECASE) for reason in reasons)


def _against_register(case: Case, claims: Claims) -> Iterator[str]:
    ship, ice_class = case.ship, ice_class_of(case.ship["ice_class"])
    if ice_class == "none" and (claims.keys() & {"cii_fi", "cii_fm"} or _claims_ice(case)):
        yield "The report claims a correction for ice, but the register gives no ice class."
    if ice_class in ("IB", "IC") and "cii_fm" in claims:
        yield f"The report claims fm, which is for classes IA and IA Super, at class {ice_class}."
    if ice_class in formulas.ICE_FACTORS and "cii_fi" in claims:
        fi = formulas.ice_factor(ice_class, ship["dwt"])
        if claims["cii_fi"] > fi * _BLOCK_ALLOWANCE:
            yield f"The report claims fi = {claims['cii_fi']:g}; class {ice_class} gives {fi:.4f}."
    if "cii_fc" in claims and ship["ship_type"] != "chemical_tanker":
        yield "The report claims fc, but the register does not list a chemical tanker."
    elif "cii_fc" in claims and ship["capacity_m3"] > 0:
        fc = formulas.cubic_factor(ship["dwt"], ship["capacity_m3"])
        if claims["cii_fc"] > fc * 1.01:
            yield f"The report claims fc = {claims['cii_fc']:g}; the ship's tanks give {fc:.4f}."
    days = sum(map(period_hours, case.reports)) / HOURS_PER_DAY
    if claims.get("reefer_days", 0) > ship["teu"] * days:
        yield (
            f"The report claims {claims['reefer_days']:,.0f} reefer days, more than "
            f"{ship['teu']:,.0f} TEU could give in {days:,.0f} days."
        )


def _against_consumers(case: Case, claims: Claims) -> Iterator[str]:
    """The fuel for cargo is a part of what the auxiliaries and boilers burnt."""
    hours = sum(map(period_hours, case.reports))
    for what, claimed_t, consumer, consumers in (
        ("electrical loads", _electrical_t(claims), "aux", "auxiliary engines"),
        ("cargo heating and pumps", claims.get("cargo_boiler_fuel_t", 0), "boiler", "boilers"),
    ):
        if reported := _consumer_t(case, consumer):
            most_t, source = sum(t for t, _ in reported), "are reported to have burnt"
        else:
            most_t = case.ship[f"{consumer}_max_t_per_hour"] * hours
            source = "of such a ship would burn, at their busiest all the time,"
        if claimed_t > most_t * (1 + _TOLERANCE):
            yield (
                f"The report deducts {tonnes(claimed_t)} of fuel for {what}, but the "
                f"{consumers} {source} {tonnes(most_t)}."
            )


def _against_ais(case: Case, claims: Claims) -> Iterator[str]:
    """Time that AIS did not see is taken in the company's favour."""
    if not case.seen:
        return
    activity = case.activity
    ice_waters_nm = case.claim_evidence.get("ice_waters_nm", math.nan)
    offshore_hours = case.claim_evidence.get("offshore_hours", math.nan)
    unseen_hours = activity["period_hours"] * (1 - activity["coverage"])
    excluded_t = claims.get("excluded_fuel_t", 0)
    excluded_nm = claims.get("excluded_distance_nm", 0)
    unseen_nm = or_zero(activity["uncovered_hours"] * case.ship["reference_speed_kn"])
    in_ice_nm = ice_waters_nm + unseen_nm
    if _claims_ice(case) and (
        excluded_nm > in_ice_nm * (1 + _TOLERANCE) or (excluded_t and in_ice_nm == 0)
    ):
        yield (
            f"The report leaves out {amount(excluded_nm, 'nm')} as sailed in ice, but AIS shows "
            f"{amount(ice_waters_nm, 'nm')} in the latitudes and months that can have ice."
        )
    usual_t_per_nm = ratio(sum(case.masses_t.values()), activity["distance_nm"])
    a_day_t = or_zero(case.ship["full_power_t_per_hour"]) * HOURS_PER_DAY
    if excluded_t > 5 * usual_t_per_nm * excluded_nm + a_day_t:
        yield (
            f"The report leaves out {tonnes(excluded_t)} of fuel with {amount(excluded_nm, 'nm')}. "
            f"Over its track the ship burnt {amount(usual_t_per_nm * 1000, 'kg')} a mile."
        )
    works_offshore = claims.keys() & {"sts_fuel_t", "shuttle_tanker"}
    if works_offshore and offshore_hours + unseen_hours < HOURS_PER_DAY / 2:
        yield (
            "The report claims ship-to-ship or shuttle work, but AIS shows the ship stopped away "
            f"from a berth for only {amount(offshore_hours, 'h')}."
        )
