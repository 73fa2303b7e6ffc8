"""A ship's case: its evidence, its timeline, and each step that a verifier takes."""

import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, Response

from aisfuel.flows.cli.cases.common import settings_and_out
from aisfuel.flows.desk.season import Season
from aisfuel.flows.desk.visit import Visit, download, route
from aisfuel.schemas.settings.report import ReportSettings
from aisfuel.verification.cases import events
from aisfuel.verification.errors import InputError
from aisfuel.verification.report.documents import issuing, statements
from aisfuel.verification.report.documents.letters import TO_FILL, letter_of_inquiry
from aisfuel.verification.report.render.blocks import Document
from aisfuel.verification.report.render.explorer import packed_fixes
from aisfuel.verification.report.results import Row, ShipYear, read_ships
from aisfuel.verification.report.ship.page import ship_document
from aisfuel.verification.report.tracks import read_span
from aisfuel.verification.store import checksums


def _imo(visit: Visit) -> int:
    return int(visit.request.path_params["imo"])


def _read(visit: Visit, season: Season) -> tuple[Row, ShipYear]:
    if not (found := season.queue.cases([_imo(visit)])):
        raise HTTPException(404, f"The results for {visit.year} have no IMO {_imo(visit)}.")
    return found[0], next(read_ships(season.con, season.run, [_imo(visit)]))


def report_settings(visit: Visit, run_id: str) -> ReportSettings:
    return settings_and_out(visit.desk.seasons.store.root, run_id, None)[0].report


def show_case(visit: Visit, error: Exception | None = None) -> Response:
    with visit.desk.seasons.reading(visit.year) as season:
        case, ship = _read(visit, season)
        timeline = season.queue.timeline(ship.imo)
        following = season.queue.following(visit.filter, case["rank"])
        assignees = season.queue.names("assignee")
    return visit.page(
        "case.html",
        error,
        case=case,
        document=ship_document(ship),
        timeline=timeline,
        following=following,
        assignees=assignees,
        standing=statements.standing_statements(ship),
        obstacle=statements.obstacle(ship, corrective_plan="to be given in the form"),
        plan_is_due=statements.plan_is_due(ship),
        warnings=statements.warnings(ship, report_settings(visit, case["run_id"])),
    )


# ---- The steps. Each is what the command of the same name does.


def _sent(visit: Visit, cases: list[Row]) -> None:
    store, day, due = visit.desk.seasons.store, visit.day("dated"), visit.day("due_date")
    events.letter_sent(store, cases, visit.user, sent_on=day, due_date=due, letter=visit.file())


def _answer(visit: Visit, cases: list[Row]) -> None:
    store, day, text = visit.desk.seasons.store, visit.day("dated"), visit.text("text")
    events.answer(store, cases, visit.user, received_on=day, text=text, file=visit.file())


def _note(visit: Visit, cases: list[Row]) -> None:
    events.note(visit.desk.seasons.store, cases, visit.user, visit.text("text"), visit.file())


def _assign(visit: Visit, cases: list[Row]) -> None:
    events.assign(visit.desk.seasons.store, cases, visit.user, visit.text("assignee"))


def _decide(visit: Visit, cases: list[Row]) -> None:
    visit.desk.seasons.decide(cases, visit.text("decision"), visit.user, visit.text("reason"))
    visit.desk.offline_pages.rewrite_soon(cases)


def issue_statements(visit: Visit, cases: list[Row]) -> None:
    store, run_id = visit.desk.seasons.store.root, cases[0]["run_id"]
    imos, plan = [case["imo"] for case in cases], visit.text("corrective_plan").strip() or None
    issuing.issue(store, run_id, imos, visit.user, report_settings(visit, run_id), plan)
    visit.desk.offline_pages.rewrite_soon(cases)


def _withdraw(visit: Visit, cases: list[Row]) -> None:
    store = visit.desk.seasons.store.root
    issuing.withdraw(store, visit.text("number"), visit.user, visit.text("reason"))
    visit.desk.offline_pages.rewrite_soon(cases)


_STEPS: Mapping[str, Callable[[Visit, list[Row]], None]] = {
    "sent": _sent,
    "answer": _answer,
    "note": _note,
    "assign": _assign,
    "decide": _decide,
    "issue": issue_statements,
    "withdraw": _withdraw,
}


def take_step(visit: Visit) -> Response:
    if not (step := _STEPS.get(action := visit.text("action"))):
        raise HTTPException(400, "The form names no step.")
    try:
        with visit.desk.seasons.acting(visit.year, _this_case(visit)) as cases:
            step(visit, cases)
    except InputError as error:
        return show_case(visit, error)
    return visit.redirect(f"/cases/{_imo(visit)}", done=action)


def _this_case(visit: Visit) -> dict[int, str]:
    return {_imo(visit): visit.seen().get(_imo(visit), "")}


# ---- The letter


def _letter(visit: Visit) -> tuple[Row, Document, dict[str, object]]:
    """The case, its letter as the form has it, and the form's values."""
    with visit.desk.seasons.reading(visit.year) as season:
        case, ship = _read(visit, season)
    due = visit.day("due_date") or events.usual_due_date()
    settings, remarks = report_settings(visit, case["run_id"]), visit.text("remarks").strip()
    write = partial(letter_of_inquiry, ship, settings, reply_by=due, draft=False)
    try:
        write()
        needs_remarks = False
    except InputError:  # the checks found nothing to ask about
        needs_remarks = True
    letter = write(remarks=remarks or TO_FILL * needs_remarks)
    is_named = bool(settings.administration)
    return case, letter, {"due_date": due, "needs_remarks": needs_remarks, "is_named": is_named}


def show_letter(visit: Visit, error: Exception | None = None) -> Response:
    case, letter, values = _letter(visit)
    return visit.page("letter.html", error, case=case, document=letter, **values)


def write_letter(visit: Visit) -> Response:
    from aisfuel.verification.report.render.pdf import letter_pdf  # takes a second to load

    if (action := visit.text("action")) == "preview":
        return show_letter(visit)
    seasons, due = visit.desk.seasons, visit.day("due_date")
    try:
        with seasons.acting(visit.year, _this_case(visit)) as cases:
            logo = report_settings(visit, cases[0]["run_id"]).logo
            name = f"{_imo(visit)}-{visit.year}-letter.pdf"
            letter = events.Attachment(name, letter_pdf(_letter(visit)[1], logo))
            if action != "sent":
                return download(letter.content, name)
            events.letter_sent(seasons.store, cases, visit.user, due_date=due, letter=letter)
    except InputError as error:
        return show_letter(visit, error)
    return visit.redirect(f"/cases/{_imo(visit)}", done="sent")


# ---- What the page fetches and offers


def send_report(visit: Visit) -> Response:
    from aisfuel.verification.report.render.pdf import write_pdf

    with visit.desk.seasons.reading(visit.year) as season:
        _, ship = _read(visit, season)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, f"{ship.imo}-{visit.year}.pdf")
        return download(write_pdf(ship_document(ship, to_sign=True), path).read_bytes(), path.name)


def send_file(visit: Visit) -> Response:
    """Only a file that the case's own timeline names."""
    with visit.desk.seasons.reading(visit.year) as season:
        timeline = season.queue.timeline(_imo(visit))
    return send_kept(visit, timeline)


def send_kept(visit: Visit, records: list[Row]) -> Response:
    for record in records:
        if record.get("file") and record["file"] == visit.query("file"):
            file = visit.desk.seasons.store.root / record["file"]
            checksums.require(file)
            return download(file.read_bytes(), record.get("file_name") or file.name)
    raise HTTPException(404, "There is no such file.")


def send_records(visit: Visit) -> Response:
    with visit.desk.seasons.reading(visit.year) as season:
        span_s = visit.number("start", 0), visit.number("end", 0)
        fixes = read_span(season.con, _imo(visit), *span_s)
    return JSONResponse(packed_fixes(fixes))


_CASE = "/{year:int}/cases/{imo:int}"
ROUTES = [
    route(_CASE, show_case),
    route(_CASE, take_step, "POST"),
    route(f"{_CASE}/letter", show_letter),
    route(f"{_CASE}/letter", write_letter, "POST"),
    route(f"{_CASE}/report", send_report),
    route(f"{_CASE}/file", send_file),
    route(f"{_CASE}/records", send_records),
]
