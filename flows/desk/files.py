"""New files: see how one is read, confirm it, and start a run."""

import secrets
import shlex
import shutil
from pathlib import Path
from typing import Any, cast

from starlette.responses import Response

from aisfuel.flows.desk import uploads
from aisfuel.flows.desk.case import send_kept
from aisfuel.flows.desk.runner import STAGES, folder_and_settings, run_command
from aisfuel.flows.desk.visit import Visit, route
from aisfuel.schemas.events import UPLOADS
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.cases.events import Attachment
from aisfuel.verification.cases.queue import Filter
from aisfuel.verification.cases.records import read_records
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.inspection import Kind, clean_rows, guess_kind, inspect
from aisfuel.verification.store.atomic import write_atomically
from aisfuel.verification.store.runs import Run

_ROWS_SHOWN = 10
_UNCONFIRMED_KEPT = 20
_ADD = {"reported": uploads.add_report, "ships": uploads.replace_register}


def _current(visit: Visit) -> tuple[Run, Path, Settings]:
    run = visit.desk.seasons.run_of(visit.year)
    return run, *folder_and_settings(visit.desk.seasons.store, run)


def show_files(visit: Visit, error: Exception | None = None) -> Response:
    store, (run, folder, _) = visit.desk.seasons.store, _current(visit)
    with visit.desk.seasons.reading(visit.year) as season:
        shown, problems = season.run, season.queue.problems()
    return visit.page(
        "files.html",
        error,
        run=shown,
        problems=problems,
        command=shlex.join(["aisfuel", *run_command(store, run, visit.year)]),
        uploads=sorted(read_records(store, UPLOADS), key=lambda row: row["sequence"])[::-1],
        in_folder={row["path"] for row in uploads.uploaded_reports(store, folder)},
    )


def read_upload(visit: Visit) -> Response:
    """Stores nothing: the file waits in the desk's scratch folder until it is confirmed."""
    try:
        if not (upload := visit.file()):
            raise InputError("no file was chosen.")
        _, folder, settings = _current(visit)
        waiting = _waiting_folder(visit)
        path = write_atomically(waiting / uploads.own_name(upload), upload.content)
        try:
            kind = _kind(visit, path, settings)
            # Under its later name and folder, it gets the mappings that a run will give it.
            later = uploads.destination(kind, folder, settings, upload)
            (waiting / later.parent.name).mkdir()
            path = path.rename(waiting / later.parent.name / later.name)
            reading = _read(visit, kind, path, settings.input)
        except InputError as error:
            raise InputError(str(error).replace(str(path), upload.name)) from None
    except InputError as error:
        return show_files(visit, error)
    return visit.page("upload.html", name=upload.name, path=path, key=waiting.name, **reading)


def _waiting_folder(visit: Visit) -> Path:
    waiting = sorted(visit.desk.scratch.glob("upload-*"), key=lambda folder: folder.stat().st_mtime)
    for old in waiting[:-_UNCONFIRMED_KEPT]:
        shutil.rmtree(old, ignore_errors=True)
    return visit.desk.scratch / f"upload-{secrets.token_hex(8)}"


def _kind(visit: Visit, path: Path, settings: Settings) -> Kind:
    given = visit.text("kind")
    kind = cast(Kind, given) if given in _ADD else guess_kind(path, settings.input)
    if kind not in _ADD:
        raise InputError(
            f"{path} is no report or register: it reads as `{kind}`. "
            "Put it in the run's folder yourself, or say what it is."
        )
    return kind


def _read(visit: Visit, kind: Kind, path: Path, settings: InputSettings) -> dict[str, Any]:
    """What `aisfuel inspect` says of the file, and how its ships compare with the year's."""
    (inspection,) = inspect(kind, [path], settings)
    rows, _ = next(clean_rows(kind, [path], settings))
    with visit.desk.seasons.reading(visit.year) as season:
        known = {case["imo"]: case["name"] for case in season.queue.matching(Filter())}
    imos, first = set(rows["imo"]), rows.head(_ROWS_SHOWN).dropna(axis="columns", how="all")
    return {
        "kind": kind,
        "inspection": inspection,
        "rows": first.astype(object).where(first.notna(), ""),
        "total": len(rows),
        "known": known,
        "imos": sorted(imos),
        "years": sorted({day.year for day in rows.get("start_date", ())}),
        "unknown": sorted(imos - set(known)),
        "lacking": [imo for imo in known if imo not in imos],
    }


def confirm_upload(visit: Visit) -> Response:
    store, (run, folder, settings) = visit.desk.seasons.store, _current(visit)
    waiting = {path.parents[1].name: path for path in visit.desk.scratch.glob("upload-*/*/*")}
    try:
        path, add = waiting.get(visit.text("upload")), _ADD.get(visit.text("kind"))
        if not (path and add):
            raise InputError("this file was confirmed already, or waited too long.")
        upload = Attachment(visit.text("name"), path.read_bytes())
        add(store, run, folder, settings, upload, visit.user)
        shutil.rmtree(path.parents[1], ignore_errors=True)
    except InputError as error:
        return show_files(visit, error)
    if visit.text("action") == "run" and not visit.desk.runner.is_running:
        return start_run(visit)
    return visit.redirect("/files", done="add")


def remove_upload(visit: Visit) -> Response:
    run, folder, _ = _current(visit)
    try:
        uploads.remove_report(visit.desk.seasons.store, run, folder, visit.text("path"), visit.user)
    except InputError as error:
        return show_files(visit, error)
    return visit.redirect("/files", done="remove")


def send_upload(visit: Visit) -> Response:
    return send_kept(visit, read_records(visit.desk.seasons.store, UPLOADS))


def start_run(visit: Visit) -> Response:
    desk, year = visit.desk, visit.number("year", visit.year)
    try:
        desk.runner.start(
            run_command(desk.seasons.store, _current(visit)[0], year), year, visit.user
        )
    except InputError as error:
        return show_run(visit, error)
    return visit.redirect("/run", imo=visit.number("imo", 0))


def stop_run(visit: Visit) -> Response:
    visit.desk.runner.stop()
    return visit.redirect("/run")


def show_run(visit: Visit, error: Exception | None = None) -> Response:
    if not (progress := visit.desk.runner.progress()):
        return show_files(visit, error) if error else visit.redirect("/files")
    changes, seasons = None, visit.desk.seasons  # a run that finds nothing new stores nothing
    if progress.status == 0:
        with seasons.reading(progress.year) as season:
            if season.run.created_at > progress.started_at.replace(microsecond=0):
                changes = season.queue.changed_cases(seasons.store, seasons.run_of(progress.year))
    return visit.page("run.html", error, progress=progress, stages=STAGES, changes=changes)


ROUTES = [
    route("/{year:int}/files", show_files),
    route("/{year:int}/files", read_upload, "POST"),
    route("/{year:int}/files/confirm", confirm_upload, "POST"),
    route("/{year:int}/files/remove", remove_upload, "POST"),
    route("/{year:int}/files/kept", send_upload),
    route("/{year:int}/run", show_run),
    route("/{year:int}/run", start_run, "POST"),
    route("/{year:int}/run/stop", stop_run, "POST"),
]
