"""Compare each report with the evidence, and say which to look into."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from schemas.findings import FINDINGS, Finding, as_frame
from schemas.register import PARTICULARS
from schemas.reported import REPORTED, SOURCE
from schemas.settings import Settings
from schemas.settings.verdict import VerdictSettings
from schemas.ship_years import SHIP_YEARS
from schemas.table import conform, empty
from schemas.verdicts import PEERS, RECONCILIATION, VERDICTS
from verification.reconcile import against_ais, cii, ranking
from verification.reconcile.account import Account, draw_up, lines
from verification.reconcile.case import Case, gather, known, ratio, rows
from verification.reconcile.evidence import Evidence, Reconciled
from verification.reconcile.expectation import Expectation, allow_for_unseen, expect, imo4_t
from verification.reconcile.within_report import check_report
from verification.reconcile.words import amount

_HASHED_SUMS = ("period_hours", "hours", "filled_hours", "distance_nm", "cube_hours", "load_hours")


@dataclass
class _File:
    """One ship's comparison, as it builds up."""

    case: Case
    compared: Case
    """The case, less any voyages that are left out."""
    account: Account
    expected: Expectation
    findings: list[Finding]
    peer_columns: dict[str, Any] = field(default_factory=dict)


def reconcile(evidence: Evidence, settings: Settings) -> Reconciled:
    """A verdict for every ship. No result depends on the order of the evidence's rows."""
    cases = gather(evidence)
    found = defaultdict(list)
    for finding in [Finding(**row) for row in rows(evidence.findings[list(Finding._fields)])]:
        found[finding.imo].append(finding)
    files = [_open(case, case, found[case.imo], settings) for case in cases]
    records = _kept_shares(evidence.screening)
    verdicts = [
        _close(file, settings.verdict) | {"kept_share": records.get(file.case.imo)}
        for file in files
    ]
    reconciliation = [
        {"imo": file.case.imo, "line": number} | line._asdict()
        for file in files
        for number, line in enumerate(lines(file.compared, file.account), start=1)
    ]
    return Reconciled(
        verdicts=conform(
            ranking.ranked(pd.DataFrame(verdicts, columns=list(VERDICTS.columns))), VERDICTS
        ),
        findings=as_frame((finding for file in files for finding in file.findings), FINDINGS),
        assumptions=evidence.assumptions,
        reconciliation=conform(pd.DataFrame(reconciliation), RECONCILIATION),
        peers=empty(PEERS),
        ship_years=empty(SHIP_YEARS),
    )


def _open(case: Case, compared: Case, found: list[Finding], settings: Settings) -> _File:
    """Everything that needs no peers."""
    account = draw_up(compared, settings.verdict)
    expected, notes = expect(compared, account, settings)
    findings = [*found, *notes, *check_report(case, settings)]
    if case.seen:
        findings += against_ais.check_distance(compared, settings.verdict)
        findings += against_ais.check_hours(compared, settings.verdict)
    return _File(case, compared, account, expected, findings)


def _close(file: _File, settings: VerdictSettings) -> dict[str, Any]:
    """Judge the fuel, and give the ship's row of the verdicts."""
    case, compared, account = file.case, file.compared, file.account
    expected = allow_for_unseen(compared, account, file.expected, settings)
    carbon, notes = cii.carbon(case, compared, expected, settings)
    shortfall = _shortfall(case, expected, settings)
    findings = [*file.findings, *against_ais.check_fuel(compared, account, expected), *notes]
    if case.reports and case.processed and case.activity["coverage"] < settings.min_coverage:
        ask = "The MMSIs that the ship held, and its own record of positions for the period."
        findings.append(case.finding("low_coverage", "note", f"{shortfall}.", ask))
    file.findings = sorted(set(findings), key=_importance)
    verdict, summary = _judge(compared, expected, file.findings, shortfall)
    activity = compared.activity
    burnt_t = account.main_and_boiler_t
    return {
        "imo": case.imo,
        "name": case.ship["name"],
        "ship_type": case.ship["ship_type"],
        "verdict": verdict,
        "summary": summary,
        "priority": ranking.priority(compared, expected, file.findings, settings),
        "method": expected.method,
        "basis": expected.basis,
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
        "inputs_hash": _inputs_hash(case),
        **file.peer_columns,
        **carbon,
    }


def _importance(finding: Finding) -> tuple[bool, int, str, str, str]:
    """Reviews first; among them a slip explains the most, and then the fuel matters most."""
    leading = ("unit_slip", "periods_overlap", "fuel_below_range", "fuel_above_range")
    place = leading.index(finding.code) if finding.code in leading else len(leading)
    return finding.severity != "review", place, finding.code, finding.message, finding.request or ""


def _shortfall(case: Case, expected: Expectation, settings: VerdictSettings) -> str | None:
    """Why the report cannot be called consistent, if it cannot."""
    if not case.processed:
        return "The ship's AIS could not be processed"
    if not case.seen:
        return "AIS has no track of the ship in the period"
    if (coverage := case.activity["coverage"]) < settings.min_coverage:
        return (
            f"AIS covers {math.floor(1000 * coverage) / 10:g}% of the period, "
            f"and {settings.min_coverage:.0%} is needed"
        )
    if not known(expected.fuel_t):
        return "The register lacks the ship's engine power or speed"
    if not known(case.reported_fuel_t):
        return "A report gives no fuel"
    return None


def _judge(
    case: Case, expected: Expectation, findings: Sequence[Finding], shortfall: str | None
) -> tuple[str, str]:
    """The verdict, and its reason in a sentence."""
    if not case.reports:
        sailed = f"; AIS shows {amount(case.activity['distance_nm'], 'nm')}" if case.seen else ""
        return "not_reported", f"The ship has no report for {case.year}{sailed}."
    if reviews := [finding for finding in findings if finding.severity == "review"]:
        return "review", reviews[0].message
    if shortfall:
        return "insufficient_data", f"{shortfall}, so the report cannot be checked in full."
    return "consistent", (
        f"The reported fuel, {amount(case.reported_fuel_t)}, is within the expected range of "
        f"{amount(expected.low_t)} to {amount(expected.high_t)}, and nothing calls for review."
    )


def _kept_shares(screening: pd.DataFrame) -> dict[Any, float]:
    records = screening["records"].astype(float)
    used = records.where(screening["outcome"] == "used", 0).groupby(screening["imo"]).sum()
    return (used / records.groupby(screening["imo"]).sum()).to_dict()


def _inputs_hash(case: Case) -> str:
    """Blind to the method, to file names, and to the last digits of a sum."""
    figures = [name for name in REPORTED.columns if name not in SOURCE]
    inputs = (
        [case.ship[name] for name in PARTICULARS],
        [[str(report[name]) for name in figures] for report in case.reports],
        [f"{case.activity[name]:.6g}" for name in _HASHED_SUMS],
    )
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]
