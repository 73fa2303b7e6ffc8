"""A ship's verdict, and the figures that stand beside it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.figures import amount, known, ratio, tonnes
from aisfuel.verification.reconcile.account import Account
from aisfuel.verification.reconcile.case import Case
from aisfuel.verification.reconcile.checks.within_report import flag_span
from aisfuel.verification.reconcile.expected.expectation import Expectation, imo4_t
from aisfuel.verification.reconcile.expected.strength import Strength
from aisfuel.verification.reconcile.inputs_hash import inputs_hash
from aisfuel.verification.reconcile.words import reported_fuel

NOT_CHECKED = ", so the report cannot be checked in full."
_SILENT_HOURS = 21 * 24

# A slip or an overlap explains the findings after it, and a contradiction needs no model.
_LEADING = (
    "unit_slip",
    "periods_overlap",
    "fuel_below_mrv",
    "bunkers_unbalanced",
    "sailing_not_reported",
    "voyages_missing",
    "fuel_below_range",
    "fuel_above_range",
    "fuel_below_history",
    "fuel_below_own_distance",
)
_AIS_IN_DOUBT = ("speed_disagrees_with_positions", "many_records_rejected", "shared_mmsi")
_REGISTER_IN_DOUBT = ("faster_than_register", "conflicting_particulars", "imo_mistyped")


# Reviews that could be explained by a figure that is in the user's file but was not read.
_NEED_EVERY_FIGURE = (
    *("_range", "_ais", "_history", "_own_distance", "_yearly", "_mrv", "_slip", "_departs"),
    *("_impossible", "_unbalanced", "_without_fuel", "_from_report", "_not_reported"),
    "voyages_missing",
)


def without_unsafe_reviews(findings: Sequence[Finding]) -> list[Finding]:
    """Where some of a ship's figures were not read, its totals are not held against it."""
    if all(finding.code != "figures_not_read" for finding in findings):
        return list(findings)
    return [finding for finding in findings if not finding.code.endswith(_NEED_EVERY_FIGURE)]


def code_order(code: str) -> tuple[int, str]:
    return _LEADING.index(code) if code in _LEADING else len(_LEADING), code


def by_importance(findings: Iterable[Finding]) -> list[Finding]:
    """Each once, with those that call for review first."""

    def importance(finding: Finding) -> tuple[bool, int, str, str, str]:
        is_note = finding.severity != "review"
        return is_note, *code_order(finding.code), finding.message, finding.request or ""

    return sorted(set(findings), key=importance)


def judge(
    case: Case,
    compared: Case,
    expected: Expectation,
    strength: Strength,
    findings: Sequence[Finding],
    settings: VerdictSettings,
) -> tuple[str, str]:
    """The verdict and its main reason. `findings` are in order of importance."""
    codes = {finding.code for finding in findings}
    if not case.reports and case.ship["in_register"] and "figures_not_read" not in codes:
        sailed = f"; AIS shows {amount(case.activity['distance_nm'], 'nm')}" if case.seen else ""
        summary = f"The ship has no usable report for {case.year}{sailed}."
        if not flag_span(case):
            summary = f"No report is due: the ship was not under this flag in {case.year}."
        if "imo_mistyped" in codes:
            summary += " Its IMO number is mistyped in the register: look under the true one."
        if "document_not_read" in codes:
            summary += " A document under its number is not read, and may be the report."
        return "not_reported", summary
    if findings and findings[0].severity == "review":
        by_ais = findings[0].code.endswith(("_range", "_ais", "_departs", "_slip", "_history"))
        return "review", findings[0].message + _caution(codes) * by_ais
    if lack := _lack(case, expected, codes, settings) or _weakness(compared, expected, strength):
        return "insufficient_data", lack + NOT_CHECKED
    return "consistent", (
        f"{reported_fuel(compared)} is within the expected range of "
        f"{tonnes(expected.low_t)} to {tonnes(expected.high_t)}, and nothing calls for review."
    )


def _weakness(case: Case, expected: Expectation, strength: Strength) -> str | None:
    """Why a report within the range is still no pass under `auto`."""
    if expected.method == "auto" and strength.weak_for_unseen_time:
        return (
            f"AIS saw so little that an understatement of {strength.detectable_percent:.0f}% "
            "would not show"
        )
    if case.reported_fuel_t < expected.usual_engine_low_t:
        return "The fuel fits only if the register's unusual engine power and speed are right"
    return None


def _caution(codes: set[str]) -> str:
    for what, doubts in (("AIS", _AIS_IN_DOUBT), ("entry in the register", _REGISTER_IN_DOUBT)):
        if codes.intersection(doubts):
            return f" The ship's {what} is in doubt: read the notes before asking the company."
    return ""


def _lack(
    case: Case, expected: Expectation, codes: set[str], settings: VerdictSettings
) -> str | None:
    """Why the report cannot be called consistent, if it cannot."""
    if "comparison_failed" in codes:
        return "Part of the comparison failed"
    if "figures_not_read" in codes:
        return "Some of the ship's figures are not read"
    if "imo_mistyped" in codes:
        return "The ship's IMO number fails its check digit"
    if not case.ship["in_register"]:
        return "The ship is not in the register"
    if not case.processed:
        return "The ship's AIS could not be processed"
    if case.outruns_register:
        return "AIS shows the ship far faster than the register's speed allows"
    if lack := _lack_of_ais(case, settings):
        return lack
    if not known(expected.fuel_t):
        return "The register lacks a usable engine power or speed"
    return None if known(case.reported_fuel_t) else "A report gives no fuel"


def _lack_of_ais(case: Case, settings: VerdictSettings) -> str | None:
    if not case.seen:
        return "AIS has no track of the ship in the period"
    if (coverage := case.activity["coverage"]) < settings.min_coverage - 1e-9:
        return (
            f"AIS covers {math.floor(1000 * coverage) / 10:g}% of the period where "
            f"{settings.min_coverage:.0%} is needed"
        )
    return None


def check_coverage(case: Case, settings: VerdictSettings) -> Iterator[Finding]:
    looked_for = case.reports and case.processed and case.ship["in_register"]
    if not looked_for or case.outruns_register:
        return
    ask = "The MMSIs that the ship held, and its own record of positions for the period."
    if lack := _lack_of_ais(case, settings):
        yield case.finding("low_coverage", "note", f"{lack}.", ask)
    elif case.unseen_hours > _SILENT_HOURS:
        message = (
            f"AIS does not show what the ship did for {amount(case.unseen_hours / 24, 'days')}. "
            "Voyages in that time could be left out of the report unnoticed."
        )
        yield case.finding("ais_silent", "note", message, ask)


def figures(case: Case, compared: Case, account: Account, expected: Expectation) -> dict[str, Any]:
    """The verdict's columns on activity and fuel."""
    activity, burnt_t = compared.activity, account.main_and_boiler_t
    return {
        "coverage": case.activity["coverage"],
        "ais_distance_nm": activity["distance_nm"],
        "ais_hours_underway": activity["underway_hours"],
        "reported_distance_nm": compared.reported("distance_nm"),
        "reported_hours_underway": compared.reported("hours_underway"),
        "main_fuel": case.main_fuel,
        "cube_fuel_t": activity["cube_fuel_t"],
        "reported_main_fuel_t": account.main_t,
        "cube_ratio": ratio(account.main_t, activity["cube_fuel_t"]),
        "cube_ratio_with_boiler": ratio(burnt_t, activity["cube_fuel_t"]),
        "fuel_kg_per_nm": ratio(1000 * burnt_t, activity["distance_nm"]),
        "fuel_t_per_hour": ratio(burnt_t, activity["moving_hours"]),
        "imo4_fuel_t": imo4_t(compared),
        "iso_fuel_t": activity["iso_fuel_t"],
        "learned_fuel_t": activity["learned_fuel_t"],
        "physics_fuel_t": expected.physics_t,
        "reported_fuel_t": account.total_t,
        "reported_mass_t": sum(compared.masses_t.values()) if compared.masses_t else math.nan,
        "expected_fuel_t": expected.fuel_t,
        "expected_low_t": expected.low_t,
        "expected_high_t": expected.high_t,
        "expected_basis": expected.rests_on if known(expected.fuel_t) else None,
        "inputs_hash": inputs_hash(case),
    }
