"""Draft letters and Statements on disk, and the mark that they get when they are out of date.

Each file holds, unseen, a hash of the facts that it gives about each of its ships.
"""

import hashlib
import logging
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from aisfuel.verification.cases.differences import given
from aisfuel.verification.report.documents import statements
from aisfuel.verification.report.documents.letters import company_of
from aisfuel.verification.report.folder import Folder
from aisfuel.verification.report.render.blocks import Document
from aisfuel.verification.report.render.html import render
from aisfuel.verification.report.results import Run, ShipYear, read_ships, rows
from aisfuel.verification.sql import Connection
from aisfuel.verification.store.atomic import write_atomically

log = logging.getLogger(__name__)

_MARK = "OUT OF DATE: the case has changed since this draft was written. Do not use it."
_IS_MARKED = "aisfuel-draft:out-of-date"
_SHIP_HASH = re.compile(rb"aisfuel-draft:(\d+):([0-9a-f]{12})")


def write_draft(
    document: Document, kind: str, ships: Sequence[ShipYear], stem: Path, logo: Path | None
) -> Iterator[Path]:
    """As a PDF, and as HTML for a word processor. `kind` is `letter` or `statement`."""
    from aisfuel.verification.report.render.pdf import letter_pdf  # takes a second to load

    hashes = [f"aisfuel-draft:{ship.imo}:{_facts_hash(ship, kind)}" for ship in ships]
    yield write_atomically(Path(f"{stem}.pdf"), letter_pdf(document, logo, hashes))
    page = f"{render('page.html', document=document)}\n<!-- {' '.join(hashes)} -->\n"
    yield write_atomically(Path(f"{stem}.html"), page)


def company_letter_stem(company: str, folder: Folder) -> Path:
    """Case and spacing do not matter. The hash keeps apart names that differ only in signs."""
    key = " ".join(company.casefold().split())
    words = re.sub(r"\W+", "-", key)[:50].strip("-")
    unique = hashlib.sha256(key.encode()).hexdigest()[:6]
    return folder.root / "companies" / f"{words}-{unique}-{folder.year}-letter".lstrip("-")


def _facts_hash(ship: ShipYear, kind: str) -> str:
    """Estimates are left out, since they move a little with every run."""
    reports = [
        {name: f"{cell:.10g}" if isinstance(cell, float) else str(cell) for name, cell in cells}
        for cells in (given(report).items() for report in ship.reported)
    ]
    decided = [(d["decided_at"].timestamp(), d["stale"]) for d in ship.decisions[:1]]
    facts: tuple[object, ...]
    if kind == "letter":
        codes = sorted({f["code"] for f in ship.findings if f["severity"] == "review"})
        facts = ship.name, company_of(ship), ship.verdict["verdict"], codes
    else:
        cii, letter, _ = statements.rating(ship)
        issued = [statement["number"] for statement in statements.standing_statements(ship)]
        due = statements.plan_is_due(ship)
        facts = statements.particulars(ship), cii and f"{cii:.2f}", letter, due, issued
    return hashlib.sha256(repr((reports, decided, facts)).encode()).hexdigest()[:12]


def mark_old_drafts(
    con: Connection, run: Run, folder: Folder, imos: Collection[int] | None = None
) -> None:
    """Mark the year's drafts whose facts have changed, of these ships or of all."""
    drafts = list(_unmarked(folder, imos))
    wanted = {imo for _, _, hashes in drafts for imo in hashes}
    present = wanted and wanted & {row["imo"] for row in rows(con, "SELECT imo FROM verdicts")}
    valid: set[tuple[int, str, str | None]] = set()
    for ship in read_ships(con, run, sorted(present)):
        valid |= {(ship.imo, kind, _facts_hash(ship, kind)) for kind in ("letter", "statement")}
        # A draft with no hash stands for as long as the ship could be given one.
        if ship.verdict["verdict"] != "consistent":
            valid.add((ship.imo, "letter", None))
        if not (statements.draft_obstacle(ship) or statements.standing_statements(ship)):
            valid.add((ship.imo, "statement", None))
    for path, kind, hashes in drafts:
        if not all((imo, kind, facts) in valid for imo, facts in hashes.items()):
            try:
                write_atomically(path, _marked(path))
            except (OSError, ValueError) as error:
                log.warning("%s is out of date, but could not be marked: %s", path, error)


def _unmarked(
    folder: Folder, imos: Collection[int] | None
) -> Iterator[tuple[Path, str, dict[int, str | None]]]:
    """Each draft, with its kind and the hash of each of its ships."""
    named = re.compile(rf"(?:(\d+)|.+)-{folder.year}-(letter|statement)\.(?:pdf|html)")
    for parent in ("ships", "companies"):
        for path in sorted(folder.root.glob(f"{parent}/*-{folder.year}-*")):
            if not (name := named.fullmatch(path.name)):
                continue
            imo = int(name[1]) if name[1] and parent == "ships" else None
            if imos is not None and imo is not None and imo not in imos:
                continue
            content = path.read_bytes()
            hashes = {int(ship): facts.decode() for ship, facts in _SHIP_HASH.findall(content)}
            if _IS_MARKED.encode() not in content:
                yield path, name[2], hashes or ({imo: None} if imo else {})


def _marked(path: Path) -> bytes:
    """The same content, under the mark."""
    if path.suffix == ".pdf":
        from aisfuel.verification.report.render.pdf import stamped

        return stamped(path.read_bytes(), _MARK, _IS_MARKED)
    banner = f'<!-- {_IS_MARKED} --><p class="draft"><b>{_MARK}</b></p>'.encode()
    page, found = re.subn(rb"<body[^>]*>", rb"\g<0>" + banner, path.read_bytes(), count=1)
    if not found:
        raise ValueError("it is no longer a web page")
    return page
