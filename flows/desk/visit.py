"""What every page has in common: who is asking, what the form said, and how to answer."""

import logging
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from datetime import date
from functools import cache
from pathlib import Path
from typing import TypeAlias
from urllib.parse import quote, urlencode

from jinja2 import ChoiceLoader, Environment, FileSystemLoader
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from aisfuel.flows.desk.guard import TOO_LARGE, UPLOAD_LIMIT_MB, Access, matches
from aisfuel.flows.desk.runner import Runner
from aisfuel.flows.desk.season import OfflinePages, OutOfDateError, Seasons
from aisfuel.verification.cases.events import Attachment, today, usual_due_date
from aisfuel.verification.cases.queue import Filter
from aisfuel.verification.errors import InputError
from aisfuel.verification.faults import explain
from aisfuel.verification.report import terms
from aisfuel.verification.report.render import html, words

log = logging.getLogger(__name__)

STATE_NAMES = {
    "to_look_at": "To look at",
    "waiting": "Waiting for the company",
    "answered": "Answered",
    "decided": "Decided",
    "issued": "Statement issued",
    "not_due": "No report due",
}
# What a page says after an action. The address carries the key, so no link can put words there.
DONE = {
    "sent": "The letter is marked as sent, and kept with the case.",
    "answer": "The company's answer is recorded.",
    "note": "The note is added.",
    "assign": "The assignment is recorded.",
    "decide": "The decision is recorded.",
    "accept": "The reports are accepted.",
    "issue": "The Statement is issued, and kept with the case.",
    "issue_many": "The Statements are issued. Each is kept with its case.",
    "withdraw": "The Statement is withdrawn.",
    "add": "The file is in the run's folder. It counts from the next run.",
    "remove": "The file is out of the run's folder, and kept in the store. Start a run.",
}
_MOST_FIELDS = 200_000  # a box to tick for each ship


@dataclass(frozen=True)
class Desk:
    access: Access
    seasons: Seasons
    offline_pages: OfflinePages
    runner: Runner
    scratch: Path
    """For uploads that are not confirmed yet, and the like. It is removed when the desk stops."""


@dataclass(frozen=True)
class Visit:
    desk: Desk
    request: Request
    form: FormData

    @property
    def user(self) -> str:
        return str(self.request.scope["user"])

    @property
    def year(self) -> int:
        return int(self.request.path_params.get("year") or max(self.desk.seasons.runs()))

    @property
    def filter(self) -> Filter:
        return Filter(**{field.name: self.query(field.name) for field in fields(Filter)})

    def query(self, name: str) -> str:
        return self.request.query_params.get(name, "")

    def number(self, name: str, default: int) -> int:
        """A whole number from the form or the address."""
        text = self.text(name) or self.query(name)
        return int(text) if text.isdecimal() and len(text) < 12 else default

    def text(self, name: str) -> str:
        value = self.form.get(name, "")
        return value.replace("\r\n", "\n") if isinstance(value, str) else ""

    def day(self, name: str) -> date | None:
        try:
            return date.fromisoformat(self.text(name)) if self.text(name) else None
        except ValueError:
            raise InputError(f"{self.text(name)!r} is not a date such as 2026-04-30.") from None

    def file(self) -> Attachment | None:
        upload = self.form.get("file")
        if not isinstance(upload, UploadFile) or not upload.filename:
            return None
        if (upload.size or 0) > UPLOAD_LIMIT_MB * 1_000_000:
            raise InputError(TOO_LARGE)
        return Attachment(upload.filename, upload.file.read())

    def seen(self) -> dict[int, str]:
        """The cases that the form acts on, each with the revision that its page showed."""
        pairs = (str(value).partition(":") for value in self.form.getlist("case"))
        seen = {
            int(imo): revision for imo, _, revision in pairs if imo.isdecimal() and len(imo) < 12
        }
        if not seen:
            raise InputError("no ship is ticked. Tick one or more, and try again.")
        return seen

    def link(self, path: str, **more: object) -> str:
        """An address in this year that keeps the queue's filter."""
        values = {name: value for name, value in (asdict(self.filter) | more).items() if value}
        return f"/{self.year}{path}" + (f"?{urlencode(values)}" if values else "")

    def redirect(self, path: str, **more: object) -> Response:
        return RedirectResponse(self.link(path, **more), 303)

    def page(self, template: str, error: Exception | None = None, **context: object) -> Response:
        """With an error, the page says it in the terminal's words, and keeps what was typed."""
        message, status = _explained(error) if error else ("", 200)
        text = (
            _templates()
            .get_template(template)
            .render(context, visit=self, error=message, done=DONE.get(self.query("done")))
        )
        return HTMLResponse(text, status)


Handler: TypeAlias = Callable[[Visit], Response]


def route(path: str, handler: Handler, method: str = "GET") -> Route:
    """Handlers run in threads. None sees a form that lacks the desk's key."""

    def handle(visit: Visit) -> Response:
        try:
            response = handler(visit)
        except Exception as error:
            return visit.page("error.html", error)
        if method == "POST" and isinstance(response, RedirectResponse):  # a step was taken
            visit.desk.offline_pages.rewrite_soon()
        return response

    async def endpoint(request: Request) -> Response:
        desk: Desk = request.app.state.desk
        if method == "GET":
            return await run_in_threadpool(handle, Visit(desk, request, FormData()))
        async with request.form(max_files=1, max_fields=_MOST_FIELDS) as form:
            if not matches(str(form.get("form_key", "")), desk.access.form_key):
                raise HTTPException(403, "This form is not from this desk. Open the page again.")
            return await run_in_threadpool(handle, Visit(desk, request, form))

    return Route(path, endpoint, methods=[method])


def show_refusal(request: Request, error: Exception) -> Response:
    """For a page that does not exist, a form that is too large, and the like."""
    return Visit(request.app.state.desk, request, FormData()).page("error.html", error)


def download(content: bytes, name: str) -> Response:
    """A browser saves it, and never shows or runs it as a page of the desk."""
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
    return Response(content, headers=headers, media_type="application/octet-stream")


def _explained(error: Exception) -> tuple[str, int]:
    if isinstance(error, HTTPException):
        return error.detail.replace("Not Found", "There is no such page."), error.status_code
    if not (explained := explain(error)):
        log.error("The desk failed.", exc_info=error)
        return "aisfuel failed. The terminal in which the desk was started has the details.", 500
    message, exit_status = explained
    return message, 409 if isinstance(error, OutOfDateError) else 400 if exit_status == 2 else 500


@cache
def _templates() -> Environment:
    """The offline pages' templates, and the desk's own."""
    folders = (Path(__file__).with_name("templates"), html.TEMPLATES)
    made = html.environment().overlay(loader=ChoiceLoader([FileSystemLoader(f) for f in folders]))
    made.globals = made.globals | {
        "words": words,
        "terms": terms,
        "today": today,
        "usual_due_date": usual_due_date,
        "state_names": STATE_NAMES,
        "upload_limit_mb": UPLOAD_LIMIT_MB,
    }
    return made
