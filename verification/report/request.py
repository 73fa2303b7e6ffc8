"""Reports on request, and decisions with the pages that they change. Both need only the store."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.report import ReportSettings
from aisfuel.verification.cases.decisions import record
from aisfuel.verification.errors import InputError
from aisfuel.verification.report.documents.drafts import (
    company_letter_stem,
    mark_old_drafts,
    write_draft,
)
from aisfuel.verification.report.documents.issuing import copy_issued, rename_withdrawn
from aisfuel.verification.report.documents.letters import (
    company_of,
    letter_of_inquiry,
    letter_to_company,
)
from aisfuel.verification.report.documents.statements import (
    draft_obstacle,
    empty_correction,
    is_empty_correction,
    standing_statements,
    statement_of_compliance,
)
from aisfuel.verification.report.exports import appendix_ix, ship_json
from aisfuel.verification.report.folder import Folder
from aisfuel.verification.report.render.html import write_html
from aisfuel.verification.report.results import (
    Row,
    Run,
    ShipYear,
    fleet_query,
    named_verdicts,
    open_run,
    read_ships,
    rows,
)
from aisfuel.verification.report.ship.page import ship_document
from aisfuel.verification.report.write import (
    rewriting,
    ships_with_pages,
    write_fleet,
    write_fleet_files,
    write_pages,
    write_ship_pages,
)
from aisfuel.verification.sql import Connection
from aisfuel.verification.store.atomic import write_atomically
from aisfuel.verification.store.layout import Store

log = logging.getLogger(__name__)

_UNDECIDED = "(decision IS NULL OR decision_stale)"
_REPORT_IS_DUE = """imo NOT IN (
    SELECT imo FROM findings WHERE code = 'outside_dcs'
    UNION SELECT imo FROM ships WHERE year(flag_from) > year OR year(flag_to) < year
)"""

# The ships that a format is for when none is named.
_ELIGIBLE = {
    "letter": (
        "undecided and either under review or missing",
        f"{_UNDECIDED} AND (verdict = 'review' OR verdict = 'not_reported' AND {_REPORT_IS_DUE})",
    ),
    "statement": ("accepted or corrected", "decision <> 'rejected' AND NOT decision_stale"),
    "issued": ("covered by a Statement", "imo IN (SELECT imo FROM issued WHERE NOT withdrawn)"),
}


@dataclass(frozen=True)
class Options:
    by_company: bool = False
    """One letter to each company."""
    reply_by: date | None = None
    issued: bool = False
    """Only what issued Statements cover: the Appendix IX data, or the Statements themselves."""


def write_reports(
    store: Path,
    run_id: str,
    imos: Sequence[int],
    form: str,
    out: Path,
    settings: Settings,
    options: Options | None = None,
) -> Iterator[Path]:
    """Writes `form` for these ships, or for the fleet if none is named, and yields each file."""
    options = options or Options()
    if form == "html" and not imos:
        write_ship_pages(store, run_id, ships_with_pages(store, run_id, settings), out, settings)
        yield write_fleet(store, run_id, out, settings)
        return
    with open_run(store, run_id) as (con, run):
        folder = Folder(out, run)
        verdicts = _chosen(con, run, imos, "issued" if options.issued else form)
        ships = read_ships(con, run, [verdict["imo"] for verdict in verdicts])
        if form == "appendix-ix":
            groups = [[verdict] for verdict in verdicts] if imos else [verdicts]
            ending = "-appendix-ix" + "-issued" * options.issued + ".csv"
            for group in groups:
                path = folder.ship(group[0]["imo"], ending) if imos else folder.fleet(ending)
                bom = settings.report.csv_bom
                yield write_atomically(
                    path, appendix_ix(con, group, issued_only=options.issued, bom=bom)
                )
        elif form == "letter":
            yield from _write_letters(ships, folder, settings.report, options)
        elif form == "statement" and options.issued:
            issued = (row | {"imo": s.imo} for s in ships for row in standing_statements(s))
            yield from (copy_issued(store, statement, out) for statement in issued)
        elif form == "statement":
            yield from _write_statements(ships, folder, settings.report, named=bool(imos))
        else:
            yield from (_write_ship(ship, form, folder) for ship in ships)


def _chosen(con: Connection, run: Run, imos: Sequence[int], form: str) -> list[Row]:
    """The verdicts of the ships that are named, or else of those that `form` is for."""
    described, where = _ELIGIBLE.get(form, ("in the results", "true"))
    if imos and form != "issued":
        return named_verdicts(con, imos)
    verdicts = rows(con, f"FROM ({fleet_query()}) WHERE {where}")
    if missing := sorted(set(imos) - {verdict["imo"] for verdict in verdicts}):
        raise InputError(f"IMO {', '.join(map(str, missing))} has no Statement for {run.year}.")
    if not verdicts:
        raise InputError(f"no report of {run.year} is {described}, so nothing was written.")
    if form == "issued":
        for row in rows(con, "FROM issued WHERE stale"):
            log.warning(
                "Statement %s of IMO %d is stale, and no Appendix IX data are given for it. "
                "Changed: %s.",
                *(row["number"], row["imo"], row["changed"]),
            )
    return [verdict for verdict in verdicts if not imos or verdict["imo"] in imos]


def _write_letters(
    ships: Iterable[ShipYear], folder: Folder, settings: ReportSettings, options: Options
) -> Iterator[Path]:
    """A ship with no company gets a letter of its own."""
    by_company = defaultdict(list)
    for ship in ships:
        if options.by_company and (company := company_of(ship)):
            by_company[company_letter_stem(company, folder)].append(ship)
        else:
            letter = letter_of_inquiry(ship, settings, reply_by=options.reply_by)
            stem = folder.ship(ship.imo, "-letter")
            yield from write_draft(letter, "letter", [ship], stem, settings.logo)
    for stem, fleet in sorted(by_company.items()):
        letter = letter_to_company(fleet, settings, reply_by=options.reply_by)
        yield from write_draft(letter, "letter", fleet, stem, settings.logo)


def _write_statements(
    ships: Iterable[ShipYear], folder: Folder, settings: ReportSettings, *, named: bool
) -> Iterator[Path]:
    """For the whole fleet, one ship that may have none does not stop the others."""
    for ship in ships:
        if not named and (reason := draft_obstacle(ship)):
            log.warning("No draft: %s", reason)
        else:
            draft, stem = (
                statement_of_compliance(ship, settings),
                folder.ship(ship.imo, "-statement"),
            )
            yield from write_draft(draft, "statement", [ship], stem, settings.logo)


def _write_ship(ship: ShipYear, form: str, folder: Folder) -> Path:
    if form == "json":
        return write_atomically(folder.ship(ship.imo, ".json"), ship_json(ship))
    if form == "html":
        back = folder.back() if folder.fleet(".html").exists() else None
        return write_html(ship_document(ship, back=back), folder.ship(ship.imo, ".html"))
    from aisfuel.verification.report.render.pdf import write_pdf  # takes a second to load

    return write_pdf(ship_document(ship, to_sign=True), folder.ship(ship.imo, ".pdf"))


def decide(
    store: Path, run_id: str, imos: Sequence[int], decision: str, by: str, reason: str
) -> list[Row]:
    """Records the decision, and returns the verdicts that it was taken on."""
    with open_run(store, run_id) as (con, _):
        verdicts = named_verdicts(con, imos)
    record(Store.open(store), verdicts, decision, by, reason)
    return verdicts


def decision_warnings(store: Path, run_id: str, imos: Sequence[int]) -> Iterator[str]:
    """What stands between the ships' latest decisions and their Statements."""
    with open_run(store, run_id) as (con, run):
        for ship in read_ships(con, run, sorted(set(imos))):
            if is_empty_correction(ship):
                yield empty_correction(ship)
            for issued in standing_statements(ship):
                if issued["stale"]:
                    yield (
                        f"Statement {issued['number']} still stands, though this has changed: "
                        f"{issued['changed']}. `aisfuel withdraw` withdraws it."
                    )


def refresh(
    store: Path, run_id: str, imos: Sequence[int], out: Path, settings: Settings | None = None
) -> None:
    """Brings up to date what `out` holds of the ships' pages and drafts, and the fleet's files.

    The settings are by default those of the run.
    """
    with rewriting(store), open_run(store, run_id) as (con, run):
        folder = Folder(out, run)
        mark_old_drafts(con, run, folder, imos)
        rename_withdrawn(con, out)
        present = {row["imo"] for row in rows(con, "SELECT imo FROM verdicts")}
        write_pages(con, run, sorted(folder.ships_with(".html") & set(imos) & present), folder)
        if folder.fleet(".html").exists():
            report = settings.report if settings else ReportSettings(**run.settings["report"])
            write_fleet_files(con, run, folder, bom=report.csv_bom)
