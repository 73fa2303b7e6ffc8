"""The queue, and what can be done to many of its cases at once."""

from starlette.responses import Response

from aisfuel.flows.desk.case import issue_statements, report_settings
from aisfuel.flows.desk.visit import Visit, route
from aisfuel.schemas.findings import MISSING_AIS_CODES
from aisfuel.verification.cases import events
from aisfuel.verification.errors import InputError
from aisfuel.verification.report.documents import statements
from aisfuel.verification.report.results import read_ships
from aisfuel.verification.store.attempts import read_attempts

PAGE_ROWS = 100
# A pass is strong if a report this many percent below the expected fuel would have been flagged.
STRONG_PERCENT = 25


def show_queue(visit: Visit, error: Exception | None = None) -> Response:
    page = max(visit.number("page", 1), 1)
    with visit.desk.seasons.reading(visit.year) as season:
        queue = season.queue
        cases = queue.matching(visit.filter, (page - 1) * PAGE_ROWS, PAGE_ROWS)
        progress, problems, run = queue.progress(), queue.problems(), season.run
        names = {column: queue.names(column) for column in ("company", "assignee")}
    if not cases and page > 1:
        return visit.redirect("/queue")
    attempts = [a for a in read_attempts(visit.desk.seasons.store) if a.year in (None, visit.year)]
    return visit.page(
        "queue.html",
        error,
        cases=cases,
        progress=progress,
        run=run,
        problems=problems,
        missing_ais=[problem for problem in problems if problem["code"] in MISSING_AIS_CODES],
        failure=next((last for last in attempts[-1:] if last.result == "failed"), None),
        names=names,
        page=page,
        first=(page - 1) * PAGE_ROWS + 1,
    )


def assign_many(visit: Visit) -> Response:
    seasons = visit.desk.seasons
    try:
        with seasons.acting(visit.year, visit.seen()) as cases:
            events.assign(seasons.store, cases, visit.user, visit.text("assignee"))
    except InputError as error:
        return show_queue(visit, error)
    return visit.redirect("/queue", done="assign", page=visit.query("page"))


def show_passes(visit: Visit, error: Exception | None = None) -> Response:
    limit = visit.number("within", STRONG_PERCENT)
    with visit.desk.seasons.reading(visit.year) as season:
        passes = season.queue.untouched_passes(visit.filter)
    strong = [case for case in passes if case["detectable_percent"] <= limit]
    return visit.page("passes.html", error, cases=strong, weaker=passes[len(strong) :], limit=limit)


def accept_passes(visit: Visit) -> Response:
    desk = visit.desk
    try:
        with desk.seasons.acting(visit.year, visit.seen()) as cases:
            if any(case["verdict"] != "consistent" for case in cases):
                raise InputError("only consistent reports can be accepted together.")
            desk.seasons.decide(cases, "accepted", visit.user, visit.text("reason"))
    except InputError as error:
        return show_passes(visit, error)
    desk.offline_pages.rewrite_soon(cases)
    return visit.redirect("/queue", done="accept", state="decided")


def show_unissued(visit: Visit, error: Exception | None = None) -> Response:
    """Whoever signs sees each ship's warnings first, since a Statement cannot be altered."""
    page = max(visit.number("page", 1), 1)
    with visit.desk.seasons.reading(visit.year) as season:
        waiting = season.queue.awaiting_statement(visit.filter)
        cases = {case["imo"]: case for case in waiting[(page - 1) * PAGE_ROWS : page * PAGE_ROWS]}
        settings = report_settings(visit, season.run.run_id)
        for ship in read_ships(season.con, season.run, list(cases)):
            cases[ship.imo] |= {
                "rating": statements.rating(ship).letter,
                "obstacle": statements.obstacle(ship),
                "warnings": statements.warnings(ship, settings),
            }
    later = len(waiting[page * PAGE_ROWS :])
    return visit.page("statements.html", error, cases=[*cases.values()], page=page, later=later)


def issue_many(visit: Visit) -> Response:
    try:
        with visit.desk.seasons.acting(visit.year, visit.seen()) as cases:
            issue_statements(visit, cases)
    except InputError as error:
        return show_unissued(visit, error)
    return visit.redirect("/queue", done="issue_many", state="issued")


ROUTES = [
    route("/{year:int}/queue", show_queue),
    route("/{year:int}/queue", assign_many, "POST"),
    route("/{year:int}/passes", show_passes),
    route("/{year:int}/passes", accept_passes, "POST"),
    route("/{year:int}/statements", show_unissued),
    route("/{year:int}/statements", issue_many, "POST"),
]
