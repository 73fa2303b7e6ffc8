"""A ship's CO2, CII and rating: from its report, after corrections, and as expected from AIS."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.schemas.verdicts import RATINGS
from aisfuel.verification.figures import known, ratio
from aisfuel.verification.reconcile.case import Case, Row, period_hours, split_repeats
from aisfuel.verification.reconcile.cii import emissions
from aisfuel.verification.reconcile.cii.claims import (
    ASK_FOR_CLAIMS,
    allowed_corrections,
    check_claims,
)
from aisfuel.verification.reconcile.cii.corrections import Corrections, corrected_cii
from aisfuel.verification.reconcile.cii.scale import Scale, scale_of
from aisfuel.verification.reconcile.expected.expectation import Expectation

_CONSEQUENCES = {"D": "A D in three years running calls", "E": "An E calls"}
_YEAR_HOURS = 8760


def carbon(
    case: Case, compared: Case, expected: Expectation, settings: VerdictSettings
) -> tuple[dict[str, Any], list[Finding]]:
    """The CO2 and CII columns of the verdict. `compared` is the part that `expected` is for."""
    scale = scale_of(case.ship, case.year, settings)
    co2_t, distance_nm = emissions.co2_t(case), case.reported("distance_nm")
    corrections, findings = allowed_corrections(case, scale)
    cf = ratio(co2_t, case.reported_fuel_t)
    if not case.reported_fuel_t > 0:
        cf = FUELS[case.main_fuel].cf_t_co2_per_t or math.nan
    low, middle, high = (
        scale.attained(fuel_t * cf, compared.activity["distance_nm"])
        for fuel_t in (expected.low_t, expected.fuel_t, expected.high_t)
    )
    corrected = corrected_cii(scale, co2_t, distance_nm, corrections, case.year)
    ciis = {
        "reported": scale.attained(co2_t, distance_nm),
        "corrected": corrected,
        "fossil": _at_fossil_cf(case, scale, corrections),
        "expected": math.nan if case.activity["coverage"] < settings.min_coverage else middle,
    }
    columns = {
        "reported_co2_t": co2_t,
        "expected_co2_t": expected.fuel_t * cf,
        "cii_type": scale.cii_type,
        "cii_unit": scale.unit,
        "required_cii": scale.required,
        **{f"{name}_cii": cii for name, cii in ciis.items()},
        **{f"{name}_rating": scale.rating(cii) for name, cii in ciis.items()},
    }

    at_fossil_cf = (
        f"Its CII would then be {_rated(scale, ciis['fossil'])}, "
        f"against {_rated(scale, corrected)} as claimed."
    )
    findings += emissions.check_factors(case, at_fossil_cf if scale.rating(corrected) else "")
    if corrections != Corrections():
        message = (
            f"The corrections claimed take the CII from {_rated(scale, ciis['reported'])} "
            f"to {_rated(scale, corrected)}."
        )
        findings.append(case.finding("cii_corrected", "note", message, ASK_FOR_CLAIMS))
        findings += check_claims(case)
    findings += _check_rated(case, scale, settings)
    findings += _check_stated(case, scale, ciis["reported"], corrected, settings)
    findings += _corrective_plan(case, scale.rating(corrected), settings)
    if doubt := _doubt(scale, ciis["reported"], (low, ciis["expected"], high), settings):
        ask = "The CII calculation, with any corrections claimed."
        findings.append(case.finding("cii_rating_in_doubt", "note", doubt, ask))
    return columns, findings


def _rated(scale: Scale, cii: float) -> str:
    """Such as `C (5.02)`."""
    return f"{rating} ({cii:.2f})" if (rating := scale.rating(cii)) else f"{cii:.2f}"


def _at_fossil_cf(case: Case, scale: Scale, corrections: Corrections) -> float:
    """The corrected CII if no fuel is sustainable. The same share of the CO2 is deducted."""
    stated_t, fossil_t = emissions.co2_t(case), emissions.co2_t(case, fossil=True)
    distance_nm = case.reported("distance_nm")
    if stated_t > 0:
        cii = corrected_cii(scale, stated_t, distance_nm, corrections, case.year)
        return cii * fossil_t / stated_t
    return corrected_cii(scale, fossil_t, distance_nm, corrections, case.year)


def _doubt(
    scale: Scale, stated: float, expected: tuple[float, float, float], settings: VerdictSettings
) -> str | None:
    """Why the report's rating may be wrong, or None. All figures are before corrections.

    The expected range is wider than a rating's band, so another rating is always possible. That
    is worth a note only if the report lies outside the range, or just escapes a D or E.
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


def _check_rated(case: Case, scale: Scale, settings: VerdictSettings) -> Iterator[Finding]:
    """Say so where a blank in the register, and not the rules, leaves the ship without a rating."""
    ship = case.ship
    if not case.reports or known(scale.capacity) or ship["gt"] < settings.dcs_min_gt:
        return
    if scale.cii_type:
        lacking = "deadweight" if scale.metric == "AER" else "gross tonnage"
    elif not ship["ship_type"] and not ship["cii_type"]:
        lacking = "ship type"
    else:
        return
    message = f"The register gives no {lacking}, so the ship has no CII rating. Add it there."
    yield case.finding("cii_not_rated", "note", message)


def _check_stated(
    case: Case, scale: Scale, uncorrected: float, corrected: float, settings: VerdictSettings
) -> Iterator[Finding]:
    """A note only: the company may have applied corrections that its report does not list."""
    if len(case.reports) != 1:
        return
    report = case.reports[0]
    differences = [
        f"{name} of {report[column]:.2f}, where its figures give {cii:.2f}"
        for name, column, cii, tolerance in (
            ("a CII", "attained_cii", corrected, settings.materiality),
            ("a CII before corrections", "uncorrected_cii", uncorrected, settings.materiality),
            ("a required CII", "stated_required_cii", scale.required, 0.01),
        )
        if abs(ratio(report[column], cii) - 1) > tolerance
    ]
    rating, metric = scale.rating(corrected), report["cii_metric"]
    if report["cii_rating"] in RATINGS and rating not in (None, report["cii_rating"]):
        differences.append(f"rating {report['cii_rating']}, where its figures give {rating}")
    if metric and scale.metric and scale.metric.lower() not in metric.lower():
        differences.append(f"the metric {metric}, where its type has {scale.metric}")
    if differences:
        message = f"The report states {', and '.join(differences)}."
        ask = "The CII calculation, with any corrections claimed under MEPC.355(78)."
        yield case.finding("cii_stated_differs", "note", message, ask)


def _corrective_plan(
    case: Case, rating: str | None, settings: VerdictSettings
) -> Iterator[Finding]:
    """MARPOL Annex VI, regulations 6.8 and 28.7. Only a whole year has a rating that counts."""
    if rating not in ("D", "E") or not _is_whole_year(case, settings):
        return
    years = (case.year - 2, case.year - 1)
    earlier = [_earlier_rating(case, year, settings) for year in years]
    if rating == "E":
        reason = f"The ship rates E for {case.year}"
    elif all(each in ("D", "E") for each in earlier):
        reason = f"The ship rates D for {case.year}, after {earlier[0]} and {earlier[1]}"
    else:
        unknown = [str(year) for year, each in zip(years, earlier, strict=True) if each is None]
        rated = all(known(scale_of(case.ship, year, settings).required) for year in years)
        if rated and all(each in ("D", "E", None) for each in earlier):
            message = (
                f"The ship rates D for {case.year}, and its rating for {' and '.join(unknown)} is "
                "not on file. A third D running calls for a corrective action plan."
            )
            ask = "The Statements of Compliance of the two years before."
            yield case.finding("cii_earlier_rating_unknown", "note", message, ask)
        return
    message = f"{reason}, so its Statement of Compliance needs a verified corrective action plan."
    ask = "The plan of corrective actions, in the revised SEEMP Part III."
    yield case.finding("corrective_plan_due", "note", message, ask)


def _is_whole_year(case: Case, settings: VerdictSettings) -> bool:
    return sum(map(period_hours, case.reports)) >= _YEAR_HOURS - 2 * settings.period_slack_hours


def _earlier_rating(case: Case, year: int, settings: VerdictSettings) -> str | None:
    """From that year's figures and claims; if they give none, as the company stated it."""
    reports = [report for report in case.earlier_reports if _year_of(report) == year]
    earlier = replace(case, year=year, reports=split_repeats(reports)[0])
    stated = [report["cii_rating"] for report in reports if report["cii_rating"] in RATINGS]
    worked_out = None
    if _is_whole_year(earlier, settings):
        scale = scale_of(case.ship, year, settings)
        corrections, _ = allowed_corrections(earlier, scale)
        co2_t, distance_nm = emissions.co2_t(earlier), earlier.reported("distance_nm")
        worked_out = scale.rating(corrected_cii(scale, co2_t, distance_nm, corrections, year))
    return worked_out or (stated[-1] if stated else None)


def _year_of(report: Row) -> int:
    return int((report["start_time"] + (report["end_time"] - report["start_time"]) / 2).year)
