"""Issue and withdraw Statements of Compliance. Neither changes a record that exists."""

import hashlib
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from aisfuel.schemas.cases import STATEMENT_RECORDS
from aisfuel.schemas.settings.report import ReportSettings
from aisfuel.verification.cases.records import append, read_records, recording, stated
from aisfuel.verification.errors import InputError
from aisfuel.verification.report.documents import statements
from aisfuel.verification.report.results import (
    Row,
    ShipYear,
    named_verdicts,
    open_run,
    read_ships,
    rows,
)
from aisfuel.verification.sql import Connection, literal
from aisfuel.verification.store import checksums
from aisfuel.verification.store.atomic import write_atomically
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.views import open_store


def issue(
    store: Path,
    run_id: str,
    imos: Sequence[int],
    by: str,
    settings: ReportSettings,
    corrective_plan: str | None = None,
) -> list[Row]:
    """Issue a Statement to all of these ships or to none. Returns what was recorded.

    Each row also has the `warnings` for the person who signs.
    """
    by = stated(by, "--by", "A Statement must say who issues it")
    if corrective_plan is not None:
        corrective_plan = stated(corrective_plan, "--corrective-plan", "Give the plan's reference")
        if len(set(imos)) > 1:
            raise InputError(
                "a corrective plan is for one ship. Issue that ship's Statement alone."
            )
    opened = Store.open(store)
    with recording(opened), open_run(store, run_id) as (con, run):
        if not run.current:
            raise InputError(f"run {run_id} is no longer the current run of {run.year}. Try again.")
        named = [verdict["imo"] for verdict in named_verdicts(con, imos)]
        count = _last_number(opened, con, run.year)
        records, pdfs, refused, now = [], {}, [], datetime.now(UTC)
        for ship in read_ships(con, run, named):
            if reason := statements.obstacle(ship, corrective_plan):
                refused.append(reason)
            elif not refused:
                count += 1
                made = statements.Issue(f"{run.year}-{count:04d}", now.date(), by, corrective_plan)
                record, pdf = _issued(ship, made, settings)
                records.append(record | {"issued_at": now})
                pdfs[Path(record["file"]).name] = pdf
        if refused:
            raise InputError("\n".join(refused) + "\nNothing was issued." * (len(named) > 1))
        append(opened, STATEMENT_RECORDS, records, pdfs)
    return records


def _last_number(store: Store, con: Connection, year: int) -> int:
    """A PDF whose record was lost may be on paper, so its number is not given again either."""
    recorded = [row["number"] for row in rows(con, "SELECT number FROM issued")]
    printed = [pdf.stem for pdf in (store.root / str(STATEMENT_RECORDS.name)).glob("*.pdf")]
    numbers = (re.match(rf"{year}-(\d+)", name) for name in recorded + printed)
    return max((int(number[1]) for number in numbers if number), default=0)


def _issued(ship: ShipYear, made: statements.Issue, settings: ReportSettings) -> tuple[Row, bytes]:
    from aisfuel.verification.report.render.pdf import letter_pdf  # takes a second to load

    document = statements.statement_of_compliance(ship, settings, made)
    pdf = letter_pdf(document, settings.logo, must_print=True)
    sha256, rating = hashlib.sha256(pdf).hexdigest(), statements.rating(ship)
    start, end = statements.span(ship)
    record = {
        "imo": ship.imo,
        "year": ship.run.year,
        "run_id": ship.run.run_id,
        "number": made.number,
        "issued_by": made.issued_by,
        "valid_until": statements.valid_until(ship, made.issued_on),
        "start_time": start,
        "end_time": end,
        "decision": ship.decisions[0]["decision"],
        "attained_cii": rating.cii,
        "rating": rating.letter,
        "corrective_plan": made.corrective_plan,
        "file": f"{STATEMENT_RECORDS.name}/{made.number}-{sha256[:8]}.pdf",
        "sha256": sha256,
        "warnings": statements.warnings(ship, settings),
    }
    return record, pdf


def awaiting_statement(store: Path, run_id: str) -> dict[int, str | None]:
    """The accepted or corrected ships that have no Statement, each with its obstacle if any."""
    with open_run(store, run_id) as (con, run):
        waiting = rows(
            con,
            "SELECT imo FROM decided SEMI JOIN verdicts USING (imo) "
            "WHERE latest AND decision <> 'rejected'",
        )
        ships = read_ships(con, run, [row["imo"] for row in waiting])
        return {
            ship.imo: statements.obstacle(ship) for ship in ships if not statements.covering(ship)
        }


def copy_issued(store: Path, statement: Row, out: Path) -> Path:
    """Put an issued Statement among the reports, byte for byte."""
    checksums.require(original := store / statement["file"])
    return write_atomically(_copy_path(statement, out), original.read_bytes())


def rename_withdrawn(con: Connection, out: Path) -> None:
    """A Statement is never altered, so only the name of its copy can say that it is withdrawn."""
    for statement in rows(con, "SELECT imo, number FROM issued WHERE withdrawn"):
        if (copy := _copy_path(statement, out)).exists():
            copy.replace(copy.with_stem(f"{copy.stem}-withdrawn"))


def _copy_path(statement: Row, out: Path) -> Path:
    return out / "statements" / f"{statement['imo']}-{statement['number']}.pdf"


def standing_numbers(store: Path, imo: int, year: int | None) -> list[str]:
    """The ship's Statements that are not withdrawn, of one year or of all."""
    records = read_records(Store.open(store), STATEMENT_RECORDS)
    own = [row for row in records if row["imo"] == imo and year in (None, row["year"])]
    withdrawn = {row["number"] for row in own if row.get("withdrawn_at")}
    return sorted({row["number"] for row in own} - withdrawn)


def withdraw(store: Path, number: str, by: str, reason: str) -> Row:
    """Record that a Statement no longer stands. Its number is never given again."""
    made = {
        "withdrawn_by": stated(by, "--by", "A withdrawal must say who withdraws"),
        "withdrawal_reason": stated(reason, "--reason", "A withdrawal must say why"),
    }
    opened = Store.open(store)
    with recording(opened):
        with open_store(store) as con:
            found = rows(con, f"FROM statements WHERE number = {literal(number)}")
        if not found:
            raise InputError(f"there is no Statement {number}. The view `statements` lists them.")
        if (statement := found[0])["withdrawn"]:
            raise InputError(f"Statement {number} was withdrawn by {statement['withdrawn_by']}.")
        record = {key: statement[key] for key in ("imo", "year", "run_id", "number")}
        record |= made | {"withdrawn_at": datetime.now(UTC)}
        append(opened, STATEMENT_RECORDS, [record])
    return statement | record | {"withdrawn": True}
