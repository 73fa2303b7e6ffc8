"""Compare each report with the evidence, and say which to look into."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from aisfuel.schemas.findings import FINDINGS, Finding, Problem, as_frame
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.schemas.ship_years import SHIP_YEARS
from aisfuel.schemas.table import Table, conform
from aisfuel.schemas.verdicts import PEERS, RECONCILIATION, VERDICTS
from aisfuel.verification.reconcile import ranking
from aisfuel.verification.reconcile.account import Account, Line, draw_up, lines
from aisfuel.verification.reconcile.case import Case, Row, by_ship, gather, rows
from aisfuel.verification.reconcile.checks import against_ais
from aisfuel.verification.reconcile.checks.bunkers import check_bunkers
from aisfuel.verification.reconcile.checks.logbook import (
    Logbook,
    check_log,
    leave_out_gaps,
    logbooks,
)
from aisfuel.verification.reconcile.checks.other_reports import Copies, check_mrv
from aisfuel.verification.reconcile.checks.within_report import check_report
from aisfuel.verification.reconcile.cii import rating as cii
from aisfuel.verification.reconcile.evidence import Evidence, Reconciled
from aisfuel.verification.reconcile.expected.expectation import (
    Expectation,
    allow_for_unseen,
    expect,
    model_notes,
)
from aisfuel.verification.reconcile.expected.ship_years import (
    calibrate_fleet,
    peer_columns,
    ship_year,
    with_peers,
)
from aisfuel.verification.reconcile.judgement import by_importance, check_coverage, figures, judge

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Papers:
    """The rest of the evidence, by ship."""

    copies: Copies
    bunkers: Mapping[int, Sequence[Row]]
    logbooks: Mapping[int, Logbook]
    mrv_t: Mapping[int, float]


@dataclass
class _File:
    """One ship's comparison, as it builds up."""

    case: Case
    compared: Case
    """The case, less any voyages that are left out."""
    expected: Expectation
    findings: list[Finding]
    account: Account = field(default_factory=Account)
    ship_year: Row | None = None
    compared_year: Row | None = None
    calibration: Row | None = None
    lines: Sequence[Line] = ()
    columns: dict[str, Any] = field(default_factory=dict)

    @contextmanager
    def guard(self, step: str) -> Iterator[None]:
        """A fault of ours costs one ship one step. It is told, and bars `consistent`."""
        try:
            yield
        except Exception as error:
            message = f"aisfuel failed in {step}: {type(error).__name__}: {error}"
            log.error("Ship %d: %s", self.case.imo, message)
            log.debug("Where it failed:", exc_info=True)
            self.findings.append(self.case.finding("comparison_failed", "note", message))


def reconcile(evidence: Evidence, settings: Settings) -> Reconciled:
    """A verdict for every ship. No result depends on the order of the evidence's rows."""
    found = defaultdict(list)
    for row in rows(evidence.findings[list(Finding._fields)]):
        found[row["imo"]].append(Finding(**row))
    blank = Expectation(settings.run.method, "No estimate: the comparison failed.")
    files = [_File(case, case, blank, found[case.imo]) for case in gather(evidence)]
    papers = _papers(evidence, [file.case for file in files])
    for file in files:
        _open(file, papers, settings)
    ship_years = _table([file.ship_year for file in files], SHIP_YEARS)
    if settings.run.method == "auto":
        _calibrate(files, ship_years, evidence, settings)
    kept = _kept_shares(evidence.screening)
    verdicts = [
        _close(file, settings.verdict) | {"kept_share": kept.get(file.case.imo)} for file in files
    ]
    reconciliation = [
        {"imo": file.case.imo, "line": number} | line._asdict()
        for file in files
        for number, line in enumerate(file.lines, start=1)
    ]
    peers = [
        {"imo": file.case.imo, "nearness": number} | peer
        for file in files
        if file.calibration and file.calibration["calibrated"]
        for number, peer in enumerate(file.calibration["nearest"], start=1)
    ]
    return Reconciled(
        verdicts=_table(ranking.ranked(verdicts), VERDICTS),
        findings=as_frame((finding for file in files for finding in file.findings), FINDINGS),
        assumptions=evidence.assumptions,
        reconciliation=_table(reconciliation, RECONCILIATION),
        peers=_table(peers, PEERS),
        ship_years=ship_years,
        problems=list(_problems(evidence)),
    )


def _table(records: Sequence[Row | None], schema: Table) -> pd.DataFrame:
    return conform(pd.DataFrame([record for record in records if record]), schema)


def _papers(evidence: Evidence, cases: Sequence[Case]) -> _Papers:
    reports = [report for case in cases for report in case.reports]
    mrv = [] if evidence.mrv is None else rows(evidence.mrv[evidence.mrv["year"] == evidence.year])
    return _Papers(
        Copies([*reports, *rows(evidence.earlier_reported)]),
        by_ship(evidence.bunkers.sort_values(["date", "kind", "fuel", "mass_t"])),
        logbooks(evidence.log, evidence.daily, evidence.voyages),
        {row["imo"]: row["fuel_t"] for row in mrv},
    )


def _problems(evidence: Evidence) -> Iterator[Problem]:
    if evidence.mrv is not None and evidence.year not in (years := set(evidence.mrv["year"])):
        yield Problem(
            "mrv_other_year",
            f"The EU MRV files cover {', '.join(map(str, sorted(years)))}, so no report was "
            f"checked against them. Add EMSA's workbook for {evidence.year}.",
        )


def _open(file: _File, papers: _Papers, settings: Settings) -> None:
    """Everything that needs no peers."""
    case, rules, book = file.case, settings.verdict, papers.logbooks.get(file.case.imo)
    with file.guard("the checks of the report"):
        file.findings += check_report(case, settings)
        file.findings += papers.copies.check(case)
        if case.imo in papers.mrv_t:
            file.findings += check_mrv(case, papers.mrv_t[case.imo], rules)
    with file.guard("the checks of the bunkers and the log"):
        file.findings += check_bunkers(case, papers.bunkers.get(case.imo, ()), rules)
        if book:
            file.findings += check_log(case, book, rules)
    with file.guard("the comparison with AIS"):
        if rules.voyages_with_gaps == "leave_out":
            file.compared, notes = leave_out_gaps(case, book, rules)
            file.findings += notes
        if case.seen:
            file.findings += against_ais.check_distance(case, rules)
            file.findings += against_ais.check_hours(case, rules)
            file.findings += against_ais.check_register_speed(case, rules)
            file.ship_year = file.compared_year = ship_year(case, file.findings, rules)
        if file.compared is not case:
            file.compared_year = ship_year(file.compared, file.findings, rules)
        file.account = draw_up(file.compared, rules)
        file.expected, notes = expect(file.compared, file.account, settings)
        file.findings += notes


def _calibrate(
    files: Sequence[_File], ship_years: pd.DataFrame, evidence: Evidence, settings: Settings
) -> None:
    targets = _table([file.compared_year for file in files], SHIP_YEARS)
    results: Mapping[int, Row] | Exception
    try:
        results = calibrate_fleet(targets, ship_years, evidence, settings)
    except Exception as error:  # each ship is told, and keeps its estimate by physics
        results = error
    for file in files:
        if file.expected.fuel_t >= 0:
            with file.guard("the calibration on peers"):
                if isinstance(results, Exception):
                    raise results.with_traceback(None)
                file.calibration = results[file.case.imo]
                file.expected, notes = with_peers(
                    file.compared, file.expected, file.calibration, settings.verdict
                )
                file.findings += notes


def _close(file: _File, settings: VerdictSettings) -> dict[str, Any]:
    """Judge the fuel, and give the ship's row of the verdicts."""
    case, compared, account, expected = file.case, file.compared, file.account, file.expected
    with file.guard("the comparison of the fuel"):
        expected = allow_for_unseen(compared, account, file.expected, settings)
        file.findings += against_ais.check_fuel(compared, account, expected)
        file.findings += check_coverage(case, settings)
        if case.seen:
            calibrated = bool(file.calibration and file.calibration["calibrated"])
            file.findings += model_notes(case, expected.method, settings, calibrated=calibrated)
        file.lines = lines(compared, account)
        file.columns |= figures(case, compared, account, expected) | peer_columns(file.calibration)
        file.columns["priority"] = ranking.priority(compared, expected, file.findings, settings)
    with file.guard("the CO2 and CII"):
        carbon, notes = cii.carbon(case, compared, file.expected, settings)
        file.columns |= carbon
        file.findings += notes
    file.findings = by_importance(file.findings)
    verdict, summary = judge(case, compared, expected, file.findings, settings)
    return file.columns | {
        "imo": case.imo,
        "name": case.ship["name"],
        "ship_type": case.ship["ship_type"],
        "verdict": verdict,
        "summary": summary,
        "method": expected.method,
        "basis": expected.basis,
    }


def _kept_shares(screening: pd.DataFrame) -> dict[Any, float]:
    records = screening["records"].astype(float)
    used = records.where(screening["outcome"] == "used", 0).groupby(screening["imo"]).sum()
    return (used / records.groupby(screening["imo"]).sum()).to_dict()
