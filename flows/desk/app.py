"""The desk's routes, behind its guard, and the server that listens on loopback."""

import os
import socket
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.responses import FileResponse, JSONResponse, Response

from aisfuel.flows.desk import case, files, queue, sql
from aisfuel.flows.desk.guard import Access, Guard
from aisfuel.flows.desk.runner import Runner
from aisfuel.flows.desk.season import OfflinePages, Seasons
from aisfuel.flows.desk.visit import Desk, Visit, route, show_refusal
from aisfuel.verification.errors import InputError
from aisfuel.verification.report.render import coast
from aisfuel.verification.report.render.html import ASSETS, TEMPLATES

_USUAL_PORT = 8731
_COAST_CHARACTERS = 2_000_000
_CACHED = {"Cache-Control": "private, max-age=600"}
_FILES = {name: TEMPLATES / name for name in ("page.css", *ASSETS["explorer"])}
_FILES |= {name: Path(__file__).with_name("static") / name for name in ("desk.css", "desk.js")}


def _asset(visit: Visit) -> Response:
    if not (file := _FILES.get(visit.request.path_params["name"])):
        raise HTTPException(404)
    # Stated, since on Windows the registry can give a script any type.
    kind = {".js": "text/javascript", ".css": "text/css"}.get(file.suffix, "text/plain")
    return FileResponse(file, headers=_CACHED, media_type=kind)


def _coast(visit: Visit) -> Response:
    tiles = coast.tiles(visit.query("keys").split(","), _COAST_CHARACTERS)
    return JSONResponse(tiles, headers=_CACHED)


@contextmanager
def open_desk(store: Path, access: Access) -> Iterator[Starlette]:
    """The application. At the end, a run that it started is stopped."""
    seasons = Seasons(store)
    with seasons.reading(max(seasons.runs())):  # a store that cannot be served fails here
        pass
    app = Starlette(
        routes=[
            route("/", lambda visit: visit.redirect("/queue")),
            route("/assets/{name:path}", _asset),
            route("/coast", _coast),
            *queue.ROUTES,
            *case.ROUTES,
            *files.ROUTES,
            *sql.ROUTES,
        ],
        middleware=[Middleware(Guard, access)],
        exception_handlers={HTTPException: show_refusal},
    )
    with tempfile.TemporaryDirectory(prefix="aisfuel-desk-") as name:
        scratch = Path(name)
        desk = app.state.desk = Desk(
            access, seasons, OfflinePages(seasons), Runner(scratch), scratch
        )
        try:
            yield app
        finally:
            desk.runner.stop()
            desk.offline_pages.rewrite()
            seasons.close()


def listen(port: int | None) -> socket.socket:
    """On loopback only. With no port given, the usual one, or else any that is free."""
    for choice in (_USUAL_PORT, 0) if port is None else (port,):
        try:
            return socket.create_server(("127.0.0.1", choice))
        except OSError as error:
            why = os.strerror(error.errno or 0)
    raise InputError(f"cannot listen on port {port}: {why}. Give another with --port.")


def server(app: Starlette) -> uvicorn.Server:
    """It has no access log, since the first address holds the token."""
    config = uvicorn.Config(
        app,
        log_level="error",
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
    )
    return uvicorn.Server(config)
