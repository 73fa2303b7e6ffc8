"""Compare each report with the evidence, and say which to look into."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from aisfuel.schemas.findings import FINDINGS, Finding, Problem, as_frame
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.schemas.ship_years import SHIP_YEARS
from aisfuel.schemas.table import Table, conform
from aisfuel.schemas.verdicts import EARLIER_YEARS, PEERS, RECONCILIATION, VERDICTS
from aisfuel.verification.figures import known
from aisfuel.verification.reconcile import ranking
from aisfuel.verification.reconcile.account import Account, Line, lines, split_fuel_by_consumer
from aisfuel.verification.reconcile.case import Case, Row, by_ship, gather, rows
from aisfuel.verification.reconcile.checks import against_ais, earlier_years, omissions
from aisfuel.verification.reconcile.checks.bunkers import check_bunkers
from aisfuel.verification.reconcile.checks.logbook import (
    Logbook,
    check_log,
    leave_out_gaps,
    logbooks,
)
from aisfuel.verification.reconcile.checks.other_reports import Copies, check_mrv
from aisfuel.verification.reconcile.checks.refiling import Refilings
from aisfuel.verification.reconcile.checks.within_report import check_report
from aisfuel.verification.reconcile.cii import rating as cii
from aisfuel.verification.reconcile.evidence import Evidence, Reconciled
from aisfuel.verification.reconcile.expected.auto import expect_auto, model_columns
from aisfuel.verification.reconcile.expected.expectation import (
    Expectation,
    allow_for_unseen,
    expect,
    low_with_gaps_t,
    model_notes,
)
from aisfuel.verification.reconcile.expected.ship_years import (
    ShipEstimate,
    estimate_fleet,
    own_figures_year,
    ship_year,
)
from aisfuel.verification.reconcile.expected.strength import Strength, strength
from aisfuel.verification.reconcile.judgement import (
    by_importance,
    check_coverage,
    figures,
    judge,
    without_unsafe_reviews,
)

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SupportingEvidence:
    """The rest of the evidence, by ship."""

    copies: Copies
    bunkers: Mapping[int, Sequence[Row]]
    logbooks: Mapping[int, Logbook]
    mrv_t: Mapping[int, float]


@dataclass
class ShipComparison:
    """One ship's comparison, as it builds up."""

    case: Case
    compared: Case
    """The case, less any voyages that are left out."""
    expected: Expectation
    findings: list[Finding]
    account: Account = field(default_factory=Account)
    ship_year: Row | None = None
    compared_year: Row | None = None
    own_figures_year: Row | None = None
    estimate: ShipEstimate = field(default_factory=ShipEstimate)
    strength: Strength = field(default_factory=Strength)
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
    ships = [ShipComparison(case, case, blank, found[case.imo]) for case in gather(evidence)]
    supporting = _supporting_evidence(evidence, [ship.case for ship in ships])
    for ship in ships:
        _run_checks(ship, supporting, settings)
    ship_years = _table([ship.ship_year for ship in ships], SHIP_YEARS)
    if settings.run.method == "auto":
        _apply_auto(ships, ship_years, evidence, settings)
    kept = _kept_shares(evidence.screening)
    refilings = Refilings(evidence)
    verdicts = [
        _verdict_row(ship, refilings, settings.verdict) | {"kept_share": kept.get(ship.case.imo)}
        for ship in ships
    ]
    reconciliation = [
        {"imo": ship.case.imo, "line": number} | line._asdict()
        for ship in ships
        for number, line in enumerate(ship.lines, start=1)
    ]
    peers = [
        {"imo": ship.case.imo, "nearness": number} | peer
        for ship in ships
        if ship.estimate.by_ais
        for number, peer in enumerate(ship.estimate.by_ais["nearest"], start=1)
    ]
    earlier = [
        row
        for ship in ships
        for row in earlier_years.year_rows(ship.case, ship.estimate.earlier_years)
    ]
    return Reconciled(
        verdicts=_table(ranking.ranked(verdicts), VERDICTS),
        findings=as_frame((finding for ship in ships for finding in ship.findings), FINDINGS),
        assumptions=evidence.assumptions,
        reconciliation=_table(reconciliation, RECONCILIATION),
        peers=_table(peers, PEERS),
        ship_years=ship_years,
        earlier_years=_table(earlier, EARLIER_YEARS),
        problems=list(_problems(evidence)),
    )


def _table(records: Sequence[Row | None], schema: Table) -> pd.DataFrame:
    return conform(pd.DataFrame([record for record in records if record]), schema)


def _supporting_evidence(evidence: Evidence, cases: Sequence[Case]) -> SupportingEvidence:
    reports = [report for case in cases for report in case.reports]
    mrv = [] if evidence.mrv is None else rows(evidence.mrv[evidence.mrv["year"] == evidence.year])
    return SupportingEvidence(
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


def _run_checks(ship: ShipComparison, supporting: SupportingEvidence, settings: Settings) -> None:
    """Everything that needs no peers."""
    case, rules, book = ship.case, settings.verdict, supporting.logbooks.get(ship.case.imo)
    with ship.guard("the checks of the report"):
        ship.findings += check_report(case, settings)
        ship.findings += supporting.copies.check(case)
        if case.imo in supporting.mrv_t:
            ship.findings += check_mrv(case, supporting.mrv_t[case.imo], rules)
    with ship.guard("the checks of the bunkers and the log"):
        ship.findings += check_bunkers(case, supporting.bunkers.get(case.imo, ()), rules)
        if book:
            ship.findings += check_log(case, book, rules)
    with ship.guard("the comparison with AIS"):
        if rules.voyages_with_gaps == "leave_out":
            ship.compared, notes = leave_out_gaps(case, book, rules)
            ship.findings += notes
        if case.seen:
            ship.findings += against_ais.check_distance(case, rules)
            ship.findings += against_ais.check_hours(case, rules)
            ship.findings += against_ais.check_register_speed(case, rules)
            ship.ship_year = ship.compared_year = ship_year(case, ship.findings, settings)
        if ship.compared is not case:
            ship.compared_year = ship_year(ship.compared, ship.findings, settings)
        ship.own_figures_year = own_figures_year(case, settings)
        ship.account = split_fuel_by_consumer(ship.compared, rules)
        ship.expected, notes = expect(ship.compared, ship.account, settings)
        ship.findings += notes


def _apply_auto(
    ships: Sequence[ShipComparison],
    ship_years: pd.DataFrame,
    evidence: Evidence,
    settings: Settings,
) -> None:
    """Replace each ship's estimate by physics with that of the reference fleet and the peers."""
    by_ais = [ship.compared_year for ship in ships if ship.compared_year]
    by_own_figures = [ship.own_figures_year for ship in ships if ship.own_figures_year]
    results: Mapping[int, ShipEstimate] | Exception
    try:
        results = estimate_fleet(by_ais, by_own_figures, ship_years, evidence, settings)
    except Exception as error:  # each ship is told, and keeps its estimate by physics
        results = error
    for ship in ships:
        if not (ship.compared_year or ship.own_figures_year):
            continue
        with ship.guard("the reference fleet and the peers"):
            if isinstance(results, Exception):
                raise results.with_traceback(None)
            ship.estimate = results[ship.case.imo]
            if row := ship.estimate.by_ais:
                ship.expected, notes = expect_auto(
                    ship.compared, ship.expected, row, settings.verdict
                )
                ship.findings += notes
                ship.columns |= model_columns(row)
            if own := ship.estimate.by_own_figures:
                ship.findings += omissions.check_own_figures(ship.case, own)


def _check_earlier_years(ship: ShipComparison, settings: VerdictSettings) -> None:
    compared, now, years = ship.compared, ship.estimate.by_ais, ship.estimate.earlier_years
    if not (now and years):
        return
    ends = {end: now[f"history_{end}"] for end in ("fuel_t", "low_t", "high_t")}
    history = allow_for_unseen(compared, ship.account, replace(ship.expected, **ends), settings)
    ship.columns |= {f"history_{end}": getattr(history, end) for end in ends}
    ship.findings += earlier_years.check_history(compared, history, years)
    ship.findings += earlier_years.check_trend(compared, now, years)
    ship.findings += earlier_years.check_engine(compared, now, years, settings)


def _verdict_row(
    ship: ShipComparison, refilings: Refilings, settings: VerdictSettings
) -> dict[str, Any]:
    """Judge the fuel, and give the ship's row of the verdicts."""
    case, compared, account, expected = ship.case, ship.compared, ship.account, ship.expected
    with ship.guard("the comparison with earlier years"):
        _check_earlier_years(ship, settings)
    with ship.guard("the comparison of the fuel"):
        expected = allow_for_unseen(compared, account, ship.expected, settings)
        ship.findings += against_ais.check_fuel(compared, account, expected)
        ship.findings += refilings.check(case, compared, expected, settings)
        ship.findings += check_coverage(case, settings)
        ship.findings += omissions.check_unreported(compared, expected)
        if case.seen:
            ship.findings += model_notes(case, expected.method, settings)
        if known(expected.fuel_t):
            with_gaps_t = low_with_gaps_t(compared, ship.expected, settings)
            ship.strength = strength(compared, ship.expected, with_gaps_t, expected.low_t)
            if compared is case:
                ship.findings += omissions.check_missing_voyages(case, expected, settings)
        ship.lines = lines(compared, account)
        ship.columns |= figures(case, compared, account, expected)
        ship.columns["priority"] = ranking.priority(compared, expected, ship.findings, settings)
    with ship.guard("the CO2 and CII"):
        carbon, notes = cii.carbon(case, compared, ship.expected, settings)
        ship.columns |= carbon
        ship.findings += notes
    ship.findings = by_importance(without_unsafe_reviews(ship.findings))
    verdict, summary = judge(case, compared, expected, ship.strength, ship.findings, settings)
    return ship.columns | {
        "imo": case.imo,
        "name": case.ship["name"],
        "ship_type": case.ship["ship_type"],
        "verdict": verdict,
        "summary": summary,
        "method": expected.method,
        "basis": expected.basis,
        "detectable_percent": ship.strength.detectable_percent,
    }


def _kept_shares(screening: pd.DataFrame) -> dict[Any, float]:
    records = screening["records"].astype(float)
    used = records.where(screening["outcome"] == "used", 0).groupby(screening["imo"]).sum()
    return (used / records.groupby(screening["imo"]).sum()).to_dict()
