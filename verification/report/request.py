"""Reports on request, and decisions with the pages that they change. Both need only the store."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from aisfuel.schemas.settings import Settings
from aisfuel.verification.cases.decisions import deciding, record
from aisfuel.verification.errors import InputError
from aisfuel.verification.report.documents.letters import letter_of_inquiry, statement_of_compliance
from aisfuel.verification.report.exports import appendix_ix, ship_json
from aisfuel.verification.report.folder import Folder
from aisfuel.verification.report.render.blocks import Document
from aisfuel.verification.report.render.html import write_html
from aisfuel.verification.report.results import (
    Row,
    ShipYear,
    fleet_query,
    named_verdicts,
    open_run,
    read_ships,
    rows,
)
from aisfuel.verification.report.ship.page import ship_document
from aisfuel.verification.report.write import (
    ships_with_pages,
    write_fleet,
    write_fleet_files,
    write_pages,
    write_ship_pages,
)
from aisfuel.verification.store.layout import Store, write_atomically

# The ships that a format is for when none is named.
_ELIGIBLE = {
    "letter": ("under review", "verdict = 'review'"),
    "statement": ("accepted or corrected", "decision <> 'rejected' AND NOT decision_stale"),
}


def write_reports(
    store: Path, run_id: str, imos: Sequence[int], form: str, out: Path, settings: Settings
) -> Iterator[Path]:
    """Writes `form` for these ships, or for the fleet if none is named, and yields each file."""
    if form == "html" and not imos:
        write_ship_pages(store, run_id, ships_with_pages(store, run_id, settings), out, settings)
        yield write_fleet(store, run_id, out, settings)
        return
    with open_run(store, run_id) as (con, run):
        folder = Folder(out, run)
        described, where = _ELIGIBLE.get(form, ("in the results", "true"))
        verdicts = (
            named_verdicts(con, imos)
            if imos
            else rows(con, f"FROM ({fleet_query()}) WHERE {where}")
        )
        if not verdicts:
            raise InputError(f"no report of {run.year} is {described}, so nothing was written.")
        if form == "appendix-ix" and not imos:
            yield write_atomically(folder.fleet("-appendix-ix.csv"), appendix_ix(con, verdicts))
        elif form == "appendix-ix":
            for verdict in verdicts:
                path = folder.ship(verdict["imo"], "-appendix-ix.csv")
                yield write_atomically(path, appendix_ix(con, [verdict]))
        else:
            for ship in read_ships(con, run, [verdict["imo"] for verdict in verdicts]):
                yield from _write_ship(ship, form, folder, settings)


def _write_ship(ship: ShipYear, form: str, folder: Folder, settings: Settings) -> Iterator[Path]:
    if form == "json":
        yield write_atomically(folder.ship(ship.imo, ".json"), ship_json(ship))
    elif form == "html":
        back = folder.back() if folder.fleet(".html").exists() else None
        yield write_html(ship_document(ship, back=back), folder.ship(ship.imo, ".html"))
    elif form == "pdf":
        yield _write_pdf(ship_document(ship, to_sign=True), folder.ship(ship.imo, ".pdf"))
    else:
        compose = {"letter": letter_of_inquiry, "statement": statement_of_compliance}[form]
        draft = compose(ship, settings.report)
        yield _write_pdf(draft, folder.ship(ship.imo, f"-{form}.pdf"))
        yield write_html(draft, folder.ship(ship.imo, f"-{form}.html"))  # for a word processor


def _write_pdf(document: Document, path: Path) -> Path:
    from aisfuel.verification.report.render.pdf import (
        write_pdf,  # matplotlib and typst take a second to load
    )

    return write_pdf(document, path)


def decide(
    store: Path, run_id: str, imos: Sequence[int], decision: str, by: str, reason: str
) -> list[Row]:
    """Records the decision, and returns the verdicts that it was taken on."""
    with open_run(store, run_id) as (con, _):
        verdicts = named_verdicts(con, imos)
    record(Store.open(store), verdicts, decision, by, reason)
    return verdicts


def refresh(store: Path, run_id: str, imos: Sequence[int], out: Path) -> None:
    """Rewrites those of the ships' pages and of the fleet's files that `out` holds."""
    with deciding(Store.open(store)), open_run(store, run_id) as (con, run):
        folder = Folder(out, run)
        write_pages(con, run, sorted(folder.ships_with(".html") & set(imos)), folder)
        if folder.fleet(".html").exists():
            write_fleet_files(con, run, folder)
