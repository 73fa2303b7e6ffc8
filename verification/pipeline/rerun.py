"""Repeat a past run from what the store recorded of it."""

import shutil
from pathlib import Path, PurePosixPath

from aisfuel.schemas.settings import Settings
from aisfuel.verification.errors import InputError
from aisfuel.verification.pipeline.fleet import read_fleet
from aisfuel.verification.pipeline.inputs import File, Files
from aisfuel.verification.pipeline.job import Job, compute
from aisfuel.verification.pipeline.runner import Threads, workers
from aisfuel.verification.store.content import hash_files
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run, all_runs, find_run


def rerun(store: Store, run_id: str) -> tuple[Run, Run]:
    """The past run, and its repetition, which is stored as a trial and reuses no estimate."""
    with store.writing("rerun"):
        runs = all_runs(store)
        past = find_run(runs, run_id)
        folder = (store.root / past.folder).resolve()
        recorded = past.settings | {
            "run": {key: past.settings["run"][key] for key in ("method", "memory_mb", "workers")}
            | {"year": past.year}
        }
        settings = Settings.model_validate(recorded)
        files = _restored(store, past)
        job = Job(folder, settings, True, files, read_fleet(files, settings), store, afresh=True)
        earlier = [find_run(runs, each) for each in past.earlier_runs]
        weather = _weather(store, past, folder)
        return past, compute(job, past.inputs, weather, earlier, Threads(workers(settings.run)))


def _restored(store: Store, past: Run) -> Files:
    """The copied inputs under their old names, which the settings for single files may match."""
    files = []
    for number, each in enumerate(past.inputs):
        if each.stored and each.kind != "ais":
            parts = [part for part in PurePosixPath(each.path).parts if part not in ("..", "/")]
            path = store.scratch.joinpath(f"input-{number}", *parts)
            path.parent.mkdir(parents=True)
            shutil.copyfile(store.root / each.stored, path)
            files.append(File(each.kind, path, each.path))
    return Files(files)


def _weather(store: Store, past: Run, folder: Path) -> dict[Path, str]:
    recorded = {folder / each.path: each.sha256 for each in past.inputs if each.kind == "weather"}
    found = hash_files(store, [path for path in recorded if path.is_file()])
    if lost := [str(path) for path, sha256 in recorded.items() if found.get(path) != sha256]:
        raise InputError(
            f"{', '.join(lost)}: missing or changed since run {past.run_id}. "
            "The store keeps no copy of the weather, so put the old files back."
        )
    return recorded
