"""Puts a new report or register into the run's folder. The store keeps it, and what it replaces."""

import hashlib
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from aisfuel.schemas.events import UPLOADS
from aisfuel.schemas.settings import Settings
from aisfuel.verification.cases.events import Attachment
from aisfuel.verification.cases.records import append, read_records, recording, stated
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.reports.sheet import imos_named
from aisfuel.verification.pipeline.inputs import find_inputs, relative
from aisfuel.verification.store.atomic import write_atomically
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run

ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".json", ".parquet")

_DIGITS_TO_LETTERS = str.maketrans("0123456789", "ghijklmnop")


def own_name(upload: Attachment) -> str:
    """The name of ours under which a report lies in the run's folder.

    A report may name its ship only in its file's name. So ours keeps that IMO number, and has no
    other digits that could pass for one.
    """
    if upload.ending not in ENDINGS:
        raise InputError(
            f"{upload.name} is not a table ({', '.join(ENDINGS)}). "
            "Attach a letter or a scan to the ship's case, as the company's answer."
        )
    key = hashlib.sha256(upload.content).hexdigest()[:12].translate(_DIGITS_TO_LETTERS)
    imos = imos_named(upload.shown_name)
    return f"upload-{key}{f'-IMO{imos.pop()}' if len(imos) == 1 else ''}{upload.ending}"


def destination(kind: str, folder: Path, settings: Settings, upload: Attachment) -> Path:
    """Where a run finds the file, once it is confirmed."""
    name, given = own_name(upload), settings.run.reported
    if kind == "ships":
        path = settings.run.ships or folder / f"ships{upload.ending}"
        if not path.name.lower().endswith(upload.ending):
            raise InputError(
                f"the settings name {path} as the register. Give a {path.suffix} file."
            )
    elif places := [place for place in given if place.is_dir()] if given else [folder / "reported"]:
        path = places[0] / name
    else:
        raise InputError(
            f"the run reads its reports from {', '.join(map(str, given))} alone, so it would "
            "miss this file. Add a folder to `reported` under [run] in aisfuel.toml."
        )
    as_sent = settings.input.for_file(path.parent / upload.shown_name)
    if as_sent not in map(settings.input.for_file, (path, path.with_name(name))):
        raise InputError(
            f"aisfuel.toml has a mapping for the name {upload.shown_name}, which the file would "
            f"lose here. Copy it to {path.parent} yourself, and start a run."
        )
    return path


def add_report(
    store: Store, run: Run, folder: Path, settings: Settings, upload: Attachment, by: str
) -> None:
    """It joins the other reports. Of a ship's filings for one period, a run counts the latest."""
    path = destination("reported", folder, settings, upload)
    with recording(store):
        _record(store, run, folder, "reported", by, [("added", path, upload)])
        write_atomically(path, upload.content)


def replace_register(
    store: Store, run: Run, folder: Path, settings: Settings, upload: Attachment, by: str
) -> None:
    new = destination("ships", folder, settings, upload)
    with recording(store):
        (old,) = find_inputs(folder, settings).paths("ships")
        before = Attachment(old.name, old.read_bytes())
        changes = [("replaced", old, before), ("added", new, upload)]
        _record(store, run, folder, "ships", by, changes)
        write_atomically(new, upload.content)
        if not old.samefile(new):
            old.unlink()


def remove_report(store: Store, run: Run, folder: Path, path: str, by: str) -> None:
    """Take a report that was uploaded out of the run's folder again."""
    with recording(store):
        added = [row for row in uploaded_reports(store, folder) if row["path"] == path]
        if not added:
            raise InputError(f"{path} is no longer in the run's folder.")
        file = folder / added[0]["path"]
        kept = Attachment(added[0]["file_name"], file.read_bytes())
        _record(store, run, folder, "reported", by, [("removed", file, kept)])
        file.unlink()


def uploaded_reports(store: Store, folder: Path) -> list[dict[str, Any]]:
    """The records of those that are still in the run's folder."""
    records = read_records(store, UPLOADS)
    return [r for r in records if r["kind"] == "reported" and (folder / r["path"]).is_file()]


def _record(
    store: Store,
    run: Run,
    folder: Path,
    kind: str,
    by: str,
    changes: list[tuple[str, Path, Attachment]],
) -> None:
    common = {
        "kind": kind,
        "year": run.year,
        "run_id": run.run_id,
        "recorded_by": stated(by, "--by", "An upload must say who makes it"),
        "recorded_at": datetime.now(UTC),
    }
    rows = [
        common | {"action": action, "path": relative(path, folder)} | file.columns(UPLOADS)
        for action, path, file in changes
    ]
    append(store, UPLOADS, rows, {file.stored_name: file.content for *_, file in changes})
