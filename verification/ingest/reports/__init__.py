"""Read what the companies report: totals, logs and bunker notes, in any mix of files.

A cell that cannot be read stops the run, since going on would make a ship's total smaller. A column
or sheet that is not understood costs only its own ships their verdict. A report that can be read is
taken as it stands, for the verdict to find its contradictions.
"""

from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from operator import attrgetter
from pathlib import Path

import pandas as pd

from aisfuel.schemas.findings import Finding, Problem
from aisfuel.schemas.reported import BUNKERS, LOG, REPORTED
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.schemas.table import conform
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.paths import find_files, is_document
from aisfuel.verification.ingest.parse.vocabulary import FuelName
from aisfuel.verification.ingest.reading import Reading, describe
from aisfuel.verification.ingest.reports.assembly import assemble
from aisfuel.verification.ingest.reports.bunkers import read_deliveries
from aisfuel.verification.ingest.reports.columns import recognise, report_columns
from aisfuel.verification.ingest.reports.periods import year_of
from aisfuel.verification.ingest.reports.rows import read_rows
from aisfuel.verification.ingest.reports.sheet import Remarks, ReportSheet, imos_named
from aisfuel.verification.ingest.reports.sums import total
from aisfuel.verification.ingest.reports.weights import weigh_sheet
from aisfuel.verification.ingest.tables import Cells, open_cells, refuse
from aisfuel.verification.ingest.unread import (
    Unread,
    Weight,
    file_problems,
    problems_of,
    unread_sheet,
)

__all__ = ["Reports", "read_reports"]

_NAMED = 20


@dataclass(frozen=True)
class Reports:
    reported: pd.DataFrame
    log: pd.DataFrame
    bunkers: pd.DataFrame
    yearly_findings: list[tuple[int, Finding]]
    problems: list[Problem]
    readings: list[Reading] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)

    @property
    def findings(self) -> list[Finding]:
        return [finding for _, finding in self.yearly_findings]

    def years(self) -> list[int]:
        """The years that have a report. A report belongs to the year that holds its middle."""
        return sorted(map(int, year_of(self.reported).unique()))

    def of_year(self, year: int) -> "Reports":
        return Reports(
            self.reported[year_of(self.reported) == year].reset_index(drop=True),
            self.log[year_of(self.log) == year].reset_index(drop=True),
            self.bunkers[self.bunkers["date"].dt.year == year].reset_index(drop=True),
            [dated for dated in self.yearly_findings if dated[0] == year],
            self.problems,
            self.readings,
            self.unread,
        )


def read_reports(
    paths: Sequence[Path], settings: InputSettings, registered: Container[int] = ()
) -> Reports:
    """The reports of all years in files, folders and globs. One error lists every fault.

    `registered` holds the register's IMO numbers.
    """
    faults: list[object] = []
    sheets: list[ReportSheet] = []
    others: list[ReportSheet] = []
    remarks, readings = Remarks(), []
    files = find_files(paths, documents=True)
    documents = [] if all(map(is_document, files)) else list(filter(is_document, files))
    for path in (path for path in files if path not in documents):
        with _gathering(faults):
            own, rest = _sheets(path, settings, registered)
            sheets, others = sheets + own, others + rest
    if sheets and not faults and not any(s.has_fuel or s.fuel.untyped for s in sheets):
        raise sheets[0].missing("hfo_t or another fuel")
    # Deliveries come first, since a log may name its fuel by the delivery note.
    deliveries, rows = [], []
    notes: dict[tuple[int, str], FuelName] = {}
    for sheet in sorted(sheets, key=lambda sheet: not sheet.is_deliveries):
        with _gathering(faults):
            if sheet.is_deliveries:
                found, layout = read_deliveries(sheet, remarks), "bunker deliveries and stock"
                deliveries.append(found)
                numbered = zip(found["imo"], found["note_number"], found["fuel"], strict=True)
                notes |= {(imo, number): FuelName(fuel) for imo, number, fuel in numbered}
            else:
                found, layout = read_rows(sheet, notes, remarks)
                rows.append(found)
            readings.append(describe(sheet.cells, layout))
        faults += sorted(dict.fromkeys(sheet.cells.faults), key=attrgetter("row"))
    refuse(faults)
    reported, log, bunkers = assemble(rows, deliveries, remarks)
    _require_fuel(reported, bunkers, remarks.unread)
    _tell_of_sheets(
        others, [*rows, bunkers.assign(year=pd.to_datetime(bunkers["date"]).dt.year)], remarks
    )
    _tell_of_documents(documents, set(year_of(reported)), remarks)
    return Reports(
        conform(reported, REPORTED),
        conform(log, LOG),
        conform(bunkers, BUNKERS),
        list(dict.fromkeys(remarks.findings)),
        [*file_problems(s.cells for s in sheets), *remarks.problems, *problems_of(remarks.unread)],
        readings,
        remarks.unread,
    )


@contextmanager
def _gathering(faults: list[object]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults.append(error)


def _tell_of_documents(documents: Sequence[Path], years: set[int], remarks: Remarks) -> None:
    """A report may stand in a PDF, so its ship must not pass for one that sent nothing."""
    remedy = "Only tables are read: type any report in a document into one."
    if documents:
        named = ", ".join(map(str, documents[:_NAMED]))
        more = f" and {len(documents) - _NAMED:,} more" * (len(documents) > _NAMED)
        remarks.problems.append(Problem("document_not_read", f"Not read: {named}{more}. {remedy}"))
    for path in documents:
        message = f"{path} is not read. {remedy}"
        for imo in imos_named(path.name) or imos_named(path.parent.name):
            for year in sorted(years):
                remarks.add(year, Finding(imo, "document_not_read", "note", message))


def _sheets(
    path: Path, settings: InputSettings, registered: Container[int]
) -> tuple[list[ReportSheet], list[ReportSheet]]:
    """The sheets of a file that hold reports, of which there must be one, and the others."""
    pairs = open_cells(path, settings, partial(recognise, settings.for_file(path)))
    found = [ReportSheet(Cells(*pair, report_columns()), registered) for pair in pairs]
    if not found:
        raise InputError(f"{path}: the file is empty. It needs at least a header.")
    reports = [sheet for sheet in found if sheet.is_report]
    complete = [s for s in reports if s.calendar.found and (s.has("imo") or s.ships_named)]
    reports = complete or reports or [max(found, key=lambda sheet: len(sheet.cells.matches))]
    return reports, [sheet for sheet in found if sheet not in reports]


def _tell_of_sheets(others: list[ReportSheet], rows: list[pd.DataFrame], remarks: Remarks) -> None:
    """A sheet that is not read concerns the ships that it names, or else those of its workbook."""
    if not others:
        return
    read = pd.concat([frame.reindex(columns=["imo", "year", "source_file"]) for frame in rows])
    for sheet in others:
        beside = read[read["source_file"].astype("str").str.startswith(sheet.cells.part.name)]
        ships = product(sheet.ships_named or set(beside["imo"]), set(beside["year"]))
        reason = "it lacks a column for the ship, period or fuel"
        unread = unread_sheet(sheet.cells, weigh_sheet(sheet), reason)
        remarks.add_unread(unread, pd.DataFrame(sorted(ships), columns=["imo", "year"]))


def _require_fuel(reported: pd.DataFrame, bunkers: pd.DataFrame, unread: list[Unread]) -> None:
    """If no ship has any fuel that can be read, there is no fleet to go on with."""
    needed = [item for item in unread if item.weight == Weight.NEEDED]
    if needed and bunkers.empty and not (total(reported).fillna(0) != 0).any():
        refuse([problem.message for problem in problems_of(needed)])
