"""CO2 and the operational carbon intensity indicator (MARPOL Annex VI, regulation 28)."""

import csv
import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.schemas.verdicts import RATINGS
from aisfuel.verification.figures import known, ratio
from aisfuel.verification.reconcile.case import Case, Row, fuel_masses_t
from aisfuel.verification.reconcile.expected.expectation import Expectation

CII_TYPES = {
    "bulk_carrier": "bulk_carrier",
    "chemical_tanker": "tanker",
    "combination_carrier": "combination_carrier",
    "container": "container_ship",
    "cruise": "cruise_passenger_ship",
    "ferry_ropax": "ro_ro_passenger_ship",
    "general_cargo": "general_cargo_ship",
    "liquefied_gas_tanker": "gas_carrier",
    "lng_carrier": "lng_carrier",
    "oil_tanker": "tanker",
    "other_liquids_tanker": "tanker",
    "refrigerated_bulk": "refrigerated_cargo_carrier",
    "ro_ro": "ro_ro_cargo_ship",
    "vehicle": "vehicle_carrier",
}
_CONSEQUENCES = {"D": "A D in three years running calls", "E": "An E calls"}


@dataclass(frozen=True)
class Scale:
    """What one ship is rated against in one year. NaN where the rules give nothing."""

    capacity: float = math.nan
    reference: float = math.nan
    required: float = math.nan
    boundaries: tuple[float, ...] = ()
    """A/B, B/C, C/D and D/E, as multiples of the required CII."""

    def attained(self, co2_t: float, distance_nm: float) -> float:
        """MEPC.352(78), equation 1, without the corrections of MEPC.355(78)."""
        return ratio(co2_t * 1e6, self.capacity * distance_nm)

    def rating(self, attained: float) -> str | None:
        """A value on a boundary gets the better rating."""
        if not known(attained / self.required):
            return None
        return RATINGS[bisect_left(self.boundaries, round(attained / self.required, 12))]


@cache
def _table(name: str) -> list[dict[str, str]]:
    lines = (Path(__file__).with_name("data") / f"{name}.csv").read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def _bands(name: str, cii_type: str) -> list[dict[str, str]]:
    return [row for row in _table(name) if row["cii_type"] == cii_type]


def _band(bands: list[dict[str, str]], size: float) -> dict[str, str]:
    return [band for band in bands if float(band["size_from"]) <= size][-1]


def scale_of(ship: Row, year: int, *, cap_attained: bool = False) -> Scale:
    if (cii_type := CII_TYPES.get(ship["ship_type"])) is None:
        return Scale()
    lines = _bands("cii_reference_lines_2022", cii_type)
    if not (size := ship[lines[0]["capacity_unit"]]) > 0:
        return Scale()
    line = _band(lines, size)
    capacity = float(line["fixed_capacity"] or size)
    reference = float(line["a"]) * capacity ** -float(line["c"])  # MEPC.353(78), equation 1
    cuts = {int(row["year"]): row["z_percent"] for row in _table("cii_reduction_factors_2025")}
    band = _band(_bands("cii_rating_boundaries_2022", cii_type), size)
    return Scale(
        capacity if cap_attained else size,
        reference,
        reference * (1 - float(cuts.get(year, math.nan)) / 100),
        tuple(float(band[f"exp_d{number}"]) for number in range(1, 5)),
    )


def reported_co2_t(case: Case) -> float:
    """NaN if a report has no fuel, or an `other` fuel without its Cf."""
    if not known(case.reported_fuel_t):
        return math.nan
    return float(
        sum(
            mass_t * (FUELS[fuel].cf_t_co2_per_t or report["other_cf"])
            for report in case.reports
            for fuel, mass_t in fuel_masses_t(report).items()
            if mass_t
        )
    )


def carbon(
    case: Case, compared: Case, expected: Expectation, settings: VerdictSettings
) -> tuple[dict[str, Any], list[Finding]]:
    """The CO2 and CII columns of the verdict. `compared` is the part that `expected` is for."""
    scale = scale_of(case.ship, case.year, cap_attained=settings.cii_cap_attained)
    co2_t = reported_co2_t(case)
    cf = ratio(co2_t, case.reported_fuel_t)
    if not case.reported_fuel_t > 0:
        cf = FUELS[case.main_fuel].cf_t_co2_per_t or math.nan
    stated = scale.attained(co2_t, case.reported("distance_nm"))
    low, ours, high = (
        scale.attained(fuel_t * cf, compared.activity["distance_nm"])
        for fuel_t in (expected.low_t, expected.fuel_t, expected.high_t)
    )
    if case.activity["coverage"] < settings.min_coverage:
        ours = math.nan
    columns = {
        "reported_co2_t": co2_t,
        "expected_co2_t": expected.fuel_t * cf,
        "required_cii": scale.required,
        "reported_cii": stated,
        "reported_rating": scale.rating(stated),
        "expected_cii": ours,
        "expected_rating": scale.rating(ours),
    }
    findings = list(_check_stated(case, scale, stated, settings))
    if known(case.reported_fuel_t) and not known(co2_t):
        message = "The report has an other fuel without its Cf, so CO2 and CII are left blank."
        findings.append(case.finding("cf_missing", "note", message, "The fuel's Cf, certified."))
    if doubt := _doubt(scale, stated, (low, ours, high), settings):
        ask = "The CII calculation, with any corrections claimed."
        findings.append(case.finding("cii_rating_in_doubt", "note", doubt, ask))
    return columns, findings


def _doubt(
    scale: Scale, stated: float, expected: tuple[float, float, float], settings: VerdictSettings
) -> str | None:
    """Why the report's rating may be wrong, where that is worth a verifier's time.

    The range is wider than a rating's band, so some other rating is always possible. It is told
    if AIS contradicts the report, or leans towards a D or E that the report escapes.
    """
    low, ours, high = expected
    rating, our_rating = scale.rating(stated), scale.rating(ours)
    if not (rating and our_rating):
        return None
    worst = scale.rating(max(ours, stated / (1 - settings.materiality)))
    escapes = ours >= stated * (1 - 1e-9) and worst != rating and worst in _CONSEQUENCES
    if not (escapes or (our_rating != rating and not low <= stated <= high)):
        return None
    message = (
        f"The report rates {rating} (CII {stated:.2f}, required {scale.required:.2f}). The "
        f"expected fuel over the AIS distance rates {our_rating} ({ours:.2f}), in a range from "
        f"{scale.rating(low)} to {scale.rating(high)}."
    )
    if escapes:
        step = max(RATINGS.index(rating), RATINGS.index("C"))
        worse, more = RATINGS[step + 1], ratio(scale.boundaries[step] * scale.required, stated) - 1
        if known(more):
            message += f" With {more:.1%} more fuel the report would rate {worse}."
        message += f" {_CONSEQUENCES[worse]} for a corrective action plan."
    return message


def _check_stated(
    case: Case, scale: Scale, worked_out: float, settings: VerdictSettings
) -> Iterator[Finding]:
    """A note only: corrections lawfully lower a CII, and it covers the year, not the report."""
    if len(case.reports) != 1:
        return
    cii, rating = case.reports[0].get("attained_cii", math.nan), case.reports[0].get("cii_rating")
    differences = []
    if abs(ratio(cii, worked_out) - 1) > settings.materiality:
        differences.append(f"a CII of {cii:.2f}, where its figures give {worked_out:.2f}")
    if rating in RATINGS and scale.rating(worked_out) not in (None, rating):
        differences.append(f"rating {rating}, where its figures give {scale.rating(worked_out)}")
    if differences:
        message = f"The report states {', and '.join(differences)}."
        ask = "The CII calculation, with any corrections claimed under MEPC.355(78)."
        yield case.finding("cii_stated_differs", "note", message, ask)
