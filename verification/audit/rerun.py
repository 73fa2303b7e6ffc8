"""Repeat a past run from what the store recorded of it."""

import shutil
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from aisfuel.schemas.settings import Settings
from aisfuel.verification.cases.filing_history import known_filings
from aisfuel.verification.errors import InputError
from aisfuel.verification.faults import DAMAGED
from aisfuel.verification.pipeline.fleet import read_fleet
from aisfuel.verification.pipeline.inputs import File, Files
from aisfuel.verification.pipeline.job import Job, reconcile, screen_and_estimate
from aisfuel.verification.pipeline.runner import Threads, workers
from aisfuel.verification.store.checksums import describe, sha256_of
from aisfuel.verification.store.content import hash_files, signature
from aisfuel.verification.store.damage import inputs_damage, require_sound_records, sound_run
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run, find_run, recorded_runs


def rerun(store: Store, run_id: str) -> tuple[Run, Run]:
    """The past run, and its repetition, which is stored as a trial and reuses no estimate."""
    with store.writing("rerun"):
        require_sound_records(store)
        past = sound_run(store, find_run(recorded_runs(store), run_id))
        return past, repeat(store, past)


def repeat(store: Store, past: Run) -> Run:
    """Hold the store's lock."""
    job = _job_of(store, past, afresh=True)
    runner = Threads(workers(job.settings.run))
    return reconcile(job, past.inputs, screen_and_estimate(job, past.inputs, runner), runner, past)


def rebuild_shards(store: Store, past: Run) -> None:
    """Under the version that made the run, its lost shards come back under their old names."""
    job = _job_of(store, past, afresh=False)
    screen_and_estimate(job, past.inputs, Threads(workers(job.settings.run)))


def _job_of(store: Store, past: Run, *, afresh: bool) -> Job:
    if damage := inputs_damage(store, past, sha256_of):
        raise InputError(
            f"{DAMAGED}: {describe(damage)}, so run {past.run_id} cannot be repeated. Restore it "
            "from a backup. If the folder still has that input, `aisfuel run` stores it again."
        )
    folder = (store.root / past.folder).resolve()
    run = {key: past.settings["run"][key] for key in ("method", "memory_mb", "workers")}
    settings = Settings.model_validate(past.settings | {"run": run | {"year": past.year}})
    files = Files([*_restored(store, past), *_weather(store, past, folder)])
    fleet = read_fleet(files, settings, known_filings(store.root, before=past))
    return Job(folder, settings, True, files, fleet, store, afresh=afresh)


def _restored(store: Store, past: Run) -> Iterator[File]:
    """The copied inputs under their old names, which the settings for single files may match."""
    for number, each in enumerate(past.inputs):
        if each.stored and each.kind != "ais":
            parts = [part for part in PurePosixPath(each.path).parts if part not in ("..", "/")]
            parts = [part.replace(":", "") for part in parts]  # of another drive
            path = store.scratch.joinpath(f"input-{number}", *parts)
            path.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(store.root / each.stored, path)
            yield File(each.kind, path, each.path)


def _weather(store: Store, past: Run, folder: Path) -> list[File]:
    recorded = {folder / each.path: each for each in past.inputs if each.kind == "weather"}
    files = [File("weather", p, i.path, signature(p)) for p, i in recorded.items() if p.is_file()]
    found = hash_files(store, [file.path for file in files])
    if lost := [str(path) for path, each in recorded.items() if found.get(path) != each.sha256]:
        raise InputError(
            f"{', '.join(lost)}: missing or changed since run {past.run_id}. "
            "The store keeps no copy of the weather, so put the old files back."
        )
    return files
