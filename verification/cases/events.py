"""Letters sent, answers, notes and assignments. Each function records all of its ships or none.

They leave `catalog.duckdb` to the caller, since rewriting it takes longer than recording.
"""

import hashlib
import re
from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from pathlib import PureWindowsPath
from typing import Any, NamedTuple, TypeAlias

from aisfuel.schemas.events import EVENT_RECORDS
from aisfuel.schemas.table import Table
from aisfuel.verification.cases.records import append, recording, stated
from aisfuel.verification.errors import InputError
from aisfuel.verification.store.layout import Store

Cases: TypeAlias = Sequence[Mapping[str, Any]]
"""Rows with `imo`, `year` and `run_id`."""

DAYS_TO_ANSWER = 14


class Attachment(NamedTuple):
    name: str
    """As its sender gave it. It is shown, and never used as a path."""
    content: bytes

    @property
    def ending(self) -> str:
        """Such as `.xlsx` or `.csv.gz`."""
        found = re.search(r"(\.[a-z]{3,5}(?=\.(gz|zst)$))?\.[a-z0-9]{1,8}$", self.name.lower())
        return found[0] if found else ""

    @property
    def shown_name(self) -> str:
        """Without folders or control characters."""
        return "".join(c for c in PureWindowsPath(self.name).name if c.isprintable())[-200:]

    @property
    def stored_name(self) -> str:
        """The last ending keeps an attached table from being read as one of the records."""
        return f"{hashlib.sha256(self.content).hexdigest()[:24]}{self.ending}.kept"

    def columns(self, schema: Table) -> dict[str, str]:
        """`file` and `file_name`, for a record of this schema."""
        return {"file": f"{schema.name}/{self.stored_name}", "file_name": self.shown_name}


def today() -> date:
    """By the verifier's own clock, since that is the date on a letter."""
    return datetime.now(UTC).astimezone().date()


def usual_due_date(sent_on: date | None = None) -> date:
    return (sent_on or today()) + timedelta(DAYS_TO_ANSWER)


def letter_sent(
    store: Store,
    cases: Cases,
    by: str,
    *,
    sent_on: date | None = None,
    due_date: date | None = None,
    text: str = "",
    letter: Attachment | None = None,
) -> date:
    """Gives the day by which the answer is due."""
    sent_on = _past(sent_on, "sent")
    due_date = due_date or usual_due_date(sent_on)
    if due_date < sent_on:
        raise InputError(
            f"the answer would be due on {due_date}, before the letter of {sent_on}. "
            "Give a later day."
        )
    details = {"text": _remark(text), "dated": sent_on, "due_date": due_date}
    _record(store, cases, "letter_sent", by, details, letter)
    return due_date


def answer(
    store: Store,
    cases: Cases,
    by: str,
    *,
    received_on: date | None = None,
    text: str = "",
    file: Attachment | None = None,
) -> None:
    if not (text.strip() or file):
        raise InputError("the answer is empty. Attach its file, or write what the company said.")
    details = {"text": _remark(text), "dated": _past(received_on, "received")}
    _record(store, cases, "answer", by, details, file)


def note(store: Store, cases: Cases, by: str, text: str, file: Attachment | None = None) -> None:
    details = {"text": stated(text, "--text", "A note must say something")}
    _record(store, cases, "note", by, details, file)


def assign(store: Store, cases: Cases, by: str, assignee: str) -> None:
    """A blank assignee leaves the cases to nobody."""
    name = stated(assignee, "--to", "") if assignee.strip() else None
    _record(store, cases, "assigned", by, {"subject": name}, None)


def _remark(text: str) -> str | None:
    return stated(text, "--text", "") if text.strip() else None


def _past(day: date | None, verb: str) -> date:
    # A day's grace, for a user whose time zone is ahead of the server's.
    if day and day > today() + timedelta(1):
        raise InputError(f"{day} has not come yet. Give the day on which it was {verb}.")
    return day or today()


def _record(
    store: Store,
    cases: Cases,
    event: str,
    by: str,
    details: Mapping[str, object],
    file: Attachment | None,
) -> None:
    if file and not file.content:
        raise InputError(f"{file.name} is empty. Attach it again.")
    made = {"event": event, "recorded_by": stated(by, "--by", "An event must say who records it")}
    made |= file.columns(EVENT_RECORDS) if file else {}
    with recording(store):
        common = {**made, **details, "recorded_at": datetime.now(UTC)}
        rows = [{key: case[key] for key in ("imo", "year", "run_id")} | common for case in cases]
        attachments = {file.stored_name: file.content} if file else None
        append(store, EVENT_RECORDS, rows, attachments, catalog=False)
