"""Ask in SQL: read-only, bounded in time and rows, and confined to the store."""

import json
import os
import subprocess
import sys
import threading

from starlette.responses import Response

from aisfuel.flows.desk.visit import Visit, download, route
from aisfuel.schemas import cases, events
from aisfuel.schemas.runs import RUNS
from aisfuel.schemas.views import RUN_VIEWS
from aisfuel.verification.errors import InputError
from aisfuel.verification.store.confined import example_queries

SECONDS = 20
ROWS = {"page": 1000, "csv": 200_000}

_CASE_VIEWS = (events.QUEUE, events.CASE_EVENTS, cases.FILINGS, cases.DECISIONS, cases.STATEMENTS)
VIEWS = {str(view.name): view for view in (*RUN_VIEWS, *_CASE_VIEWS, events.UPLOADS, RUNS)}
_at_once = threading.Semaphore(2)


def ask(visit: Visit, sql: str, form: str) -> bytes:
    store = str(visit.desk.seasons.store.root)
    command = [
        sys.executable,
        "-P",
        "-m",
        f"{__package__}.sql_process",
        store,
        form,
        str(ROWS[form]),
    ]
    if not _at_once.acquire(blocking=False):
        raise InputError("two other queries are running. Try again in a moment.")
    try:
        answer = subprocess.run(
            command,
            input=sql.encode(errors="replace"),
            capture_output=True,
            timeout=SECONDS,
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"the query was stopped after {SECONDS} seconds. Narrow it, as with `WHERE imo = …`, "
            "or use `aisfuel query`, which has no limit."
        ) from None
    finally:
        _at_once.release()
    if answer.returncode:
        raise InputError(answer.stderr.decode(errors="replace").strip() or "the query failed.")
    return answer.stdout


def show_sql(visit: Visit) -> Response:
    """Only a form runs a query of the user's own, so no link from elsewhere can."""
    examples = example_queries()
    chosen = dict(enumerate(examples.values(), 1)).get(visit.number("example", 0), "")
    sql, answer, error = visit.text("sql") or chosen, None, None
    try:
        if visit.text("action") == "csv":
            return download(ask(visit, sql, "csv"), "query.csv")
        answer = json.loads(ask(visit, sql, "page")) if sql else None
    except InputError as refused:
        error = refused
    views = dict(sorted(VIEWS.items()))
    limits = {"seconds": SECONDS, **ROWS}
    return visit.page(
        "sql.html", error, sql=sql, answer=answer, examples=examples, views=views, limits=limits
    )


ROUTES = [route("/{year:int}/sql", show_sql), route("/{year:int}/sql", show_sql, "POST")]
