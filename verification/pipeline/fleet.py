"""The register, the reports and the other small inputs, read and joined for one year."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import pandas as pd

from aisfuel.schemas.findings import Assumption, Finding, Problem
from aisfuel.schemas.settings import Settings
from aisfuel.verification.cases.differences import Row
from aisfuel.verification.cases.filings import Filings, choose
from aisfuel.verification.errors import InputError
from aisfuel.verification.fuel.model import FuelModel
from aisfuel.verification.fuel.particulars import complete
from aisfuel.verification.ingest.register.reader import read_register
from aisfuel.verification.ingest.reports import read_reports
from aisfuel.verification.pipeline.inputs import Files

log = logging.getLogger(__name__)
_Said = TypeVar("_Said", Finding, Problem)


@dataclass(frozen=True)
class Fleet:
    """Each frame is the table of its name in `schemas`."""

    year: int
    ships: pd.DataFrame
    mmsis: pd.DataFrame
    reported: pd.DataFrame
    log: pd.DataFrame
    bunkers: pd.DataFrame
    earlier_reported: pd.DataFrame
    filings: Filings
    mrv: pd.DataFrame | None
    peer_years: pd.DataFrame | None
    learned: FuelModel | None
    assumptions: list[Assumption]
    findings: list[Finding]
    problems: list[Problem]


def read_fleet(files: Files, settings: Settings, known_filings: Sequence[Row] = ()) -> Fleet:
    """Needs no store, so that a fault in these files is told before any long work starts."""
    (ships_file,) = files.paths("ships")
    register = read_register(ships_file, settings.input)
    if register.ships.empty:
        raise InputError(f"{ships_file} lists no ship. Add a row for each ship of the register.")
    every_year = read_reports(files.paths("reported"), settings.input)
    names = {str(file.path): file.name for file in files if file.kind not in ("ais", "weather")}
    filings = choose(_source_named(every_year.reported, names), known_filings)
    yearly_findings = [*every_year.yearly_findings, *filings.findings]
    every_year = replace(every_year, reported=filings.counting, yearly_findings=yearly_findings)
    year = settings.run.year or _year_of(every_year.reported, files)
    reports = every_year.of_year(year)
    ships, assumptions, findings = complete(register.ships, reports.reported, settings.fuel)
    findings = [*register.findings, *reports.findings, *findings]
    problems = [*register.problems, *reports.problems]
    if reports.reported.empty:
        problems.append(Problem("no_reports", f"No ship has a report for {year}. Check the year."))

    learned = mrv = peer_years = None
    if paths := files.paths("onboard"):
        from aisfuel.verification.onboard.evidence import read_onboard

        onboard = read_onboard(paths, year, reports.reported, settings)
        ships["speed_loss_percent"] = ships["imo"].map(onboard.speed_loss_percent).astype(float)
        learned = onboard.model
        assumptions += onboard.assumptions
        findings += onboard.findings
    if paths := files.paths("mrv"):
        from aisfuel.verification.ingest.peers.mrv import read_mrv_and_problems

        mrv, unread = read_mrv_and_problems(paths, settings.input)
        problems += unread
    if paths := files.paths("peers"):
        from aisfuel.verification.ingest.peers.ship_years import read_ship_year_table
        from aisfuel.verification.ingest.unread import problems_of

        peers = read_ship_year_table(paths[0], settings.input, with_fuel=True)
        peer_years = peers.frame
        problems += problems_of(peers.unread)

    return Fleet(
        year=year,
        ships=ships,
        mmsis=register.mmsis,
        reported=reports.reported,
        log=_source_named(reports.log, names),
        bunkers=_source_named(reports.bunkers, names),
        earlier_reported=every_year.reported[every_year.reported["start_time"].dt.year < year],
        filings=filings,
        mrv=mrv,
        peer_years=peer_years,
        learned=learned,
        assumptions=assumptions,
        findings=[_message_named(finding, names) for finding in findings],
        problems=[_message_named(problem, names) for problem in problems],
    )


def _year_of(reported: pd.DataFrame, files: Files) -> int:
    """The latest year for which many ships report; a few early reports do not count."""
    middle = reported["start_time"] + (reported["end_time"] - reported["start_time"]) / 2
    ships = reported["imo"].groupby(middle.dt.year).nunique()
    if ships.empty:
        where = ", ".join(map(str, files.paths("reported")))
        raise InputError(f"{where}: no report to take the year from. Add one, or give --year.")
    year = int(ships[2 * ships >= ships.max()].index.max())
    if len(ships) > 1:
        years = ", ".join(map(str, ships.index))
        log.warning("The reports cover %s. Verifying %d; --year picks another.", years, year)
    return year


def _named(text: str, names: dict[str, str]) -> str:
    """The store holds no absolute path."""
    for path, name in names.items():
        text = text.replace(path, name)
    return text


def _source_named(frame: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    sources = frame["source_file"]
    return frame.assign(
        source_file=sources.map({text: _named(text, names) for text in sources.dropna().unique()})
    )


def _message_named(said: _Said, names: dict[str, str]) -> _Said:
    return said._replace(message=_named(said.message, names))
