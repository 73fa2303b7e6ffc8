"""A run's reports: first the ships' pages, in batches that may run at once, then the fleet's."""

import logging
import os
import traceback
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path

from aisfuel.schemas.settings import Settings
from aisfuel.verification.errors import FileInUseError
from aisfuel.verification.report.documents.drafts import mark_old_drafts
from aisfuel.verification.report.exports import as_csv
from aisfuel.verification.report.fleet.page import fleet_page
from aisfuel.verification.report.fleet.workbook import write_workbook
from aisfuel.verification.report.folder import FAILED, Folder
from aisfuel.verification.report.render.html import write_html
from aisfuel.verification.report.results import Run, fleet_query, open_run, read_ships, rows
from aisfuel.verification.report.ship.page import ship_document
from aisfuel.verification.sql import Connection
from aisfuel.verification.store.layout import Store, write_atomically

log = logging.getLogger(__name__)


def rewriting(store: Path) -> AbstractContextManager[object]:
    """Take it before reading the records, so that the last to write a report has read the latest.

    It is not the lock on the records, so people can go on recording while many pages are written.
    """
    from filelock import FileLock

    root = Store.open(store).root
    return FileLock(root / "reports.lock") if os.access(root, os.W_OK) else nullcontext()


def ships_with_pages(store: Path, run_id: str, settings: Settings) -> list[int]:
    with open_run(store, run_id) as (con, _):
        return _with_pages(con, settings)


def write_ship_pages(
    store: Path, run_id: str, imos: Sequence[int], out: Path, settings: Settings
) -> list[int]:
    """Returns the ships whose page failed. Each is logged, and named on the fleet page."""
    with open_run(store, run_id, threads=1) as (con, run):
        return write_pages(con, run, imos, Folder(out, run))


def write_fleet(store: Path, run_id: str, out: Path, settings: Settings) -> Path:
    """Writes the fleet page, workbook and CSV, and removes pages that earlier runs left."""
    with rewriting(store), open_run(store, run_id) as (con, run):
        folder = Folder(out, run)
        wanted = set(_with_pages(con, settings))
        for ending in (".html", FAILED):
            for imo in folder.ships_with(ending) - wanted:
                folder.ship(imo, ending).unlink(missing_ok=True)
        # A decision taken while the pages were being written may be missing from its ship's.
        late = {d["imo"] for d in rows(con, "FROM decided") if d["decided_at"] >= run.created_at}
        write_pages(con, run, sorted(late & wanted), folder)
        mark_old_drafts(con, run, folder)
        return write_fleet_files(con, run, folder, bom=settings.report.csv_bom)


def _with_pages(con: Connection, settings: Settings) -> list[int]:
    where = "verdict = 'review'" if settings.report.pages == "review" else "true"
    return [row["imo"] for row in rows(con, f"SELECT imo FROM verdicts WHERE {where} ORDER BY imo")]


def write_pages(con: Connection, run: Run, imos: Sequence[int], folder: Folder) -> list[int]:
    failed = []
    for ship in read_ships(con, run, imos):
        page, failure = folder.ship(ship.imo, ".html"), folder.ship(ship.imo, FAILED)
        try:
            write_html(ship_document(ship, back=folder.back()), page)
            failure.unlink(missing_ok=True)
        except FileInUseError as error:
            error.remedy = "It shows older results. Close it, and run `aisfuel report`."
            write_atomically(failure, str(error))
            log.warning("%s", error)
            failed.append(ship.imo)
        except OSError:
            raise  # a full disk is no fault of one ship
        except Exception as error:
            page.unlink(missing_ok=True)
            write_atomically(failure, traceback.format_exc())
            log.warning("The page of IMO %d failed (%r): see %s", ship.imo, error, failure)
            failed.append(ship.imo)
    return failed


def write_fleet_files(con: Connection, run: Run, folder: Folder, *, bom: bool = False) -> Path:
    """A file that is open elsewhere is told of last, once the others are written."""
    verdicts = con.sql(fleet_query()).to_arrow_table()
    ranked = verdicts.to_pylist()
    days = rows(con, "FROM records_by_day ORDER BY day")
    page = fleet_page(run, ranked, rows(con, "FROM problems"), folder, days)
    table = as_csv(verdicts.column_names, ranked, bom=bom)
    in_use = []
    for write in (
        partial(write_atomically, folder.fleet(".html"), page),
        partial(write_atomically, folder.fleet(".csv"), table),
        partial(write_workbook, con, folder.fleet(".xlsx")),
    ):
        try:
            write()
        except FileInUseError as error:
            in_use.append(Path(error.filename))
    if in_use:
        raise FileInUseError(
            in_use[0],
            "".join(f"So is {path.name}. " for path in in_use[1:])
            + f"It shows older results than run {run.run_id}, which is stored; the other reports "
            "are written. Close it, and run `aisfuel report`.",
        )
    return folder.fleet(".html")
