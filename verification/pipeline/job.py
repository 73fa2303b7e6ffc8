"""A run from end to end: ingest, screen and estimate, reconcile, report."""

import logging
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from aisfuel.schemas.settings import Settings
from aisfuel.verification.fuel.cube import CubeModel
from aisfuel.verification.fuel.imo4.model import Imo4Model
from aisfuel.verification.fuel.model import FuelModel
from aisfuel.verification.pipeline import ais, shards
from aisfuel.verification.pipeline.fleet import Fleet, read_fleet
from aisfuel.verification.pipeline.inputs import Files, find_inputs, keep_inputs, recorded_settings
from aisfuel.verification.pipeline.results import Basis, store_results
from aisfuel.verification.pipeline.runner import Runner, share, workers
from aisfuel.verification.report import write
from aisfuel.verification.store.content import hash_files
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Input, Run, all_runs, current_runs

log = logging.getLogger(__name__)

PAGES_A_PROCESS = 200


@dataclass(frozen=True)
class Job:
    folder: Path
    settings: Settings
    trial: bool
    files: Files
    fleet: Fleet
    store: Store
    afresh: bool = False
    """Reuse no estimate of an earlier run."""


@dataclass(frozen=True)
class Outcome:
    store: Path
    run: Run
    fleet_page: Path


@contextmanager
def open_job(folder: Path, settings: Settings, *, trial: bool = False) -> Iterator[Job]:
    """Read the small inputs, and hold the store until the block ends."""
    folder = folder.absolute()
    files = find_inputs(folder, settings)
    fleet = read_fleet(files, settings)
    log.info(
        "Verifying %d: %d ships, %d reports", fleet.year, len(fleet.ships), len(fleet.reported)
    )
    store = Store.open_or_create(settings.run.store or folder / "store")
    with store.locked("run"):
        yield Job(folder, settings, trial, files, fleet, store)


def verify(job: Job, runner: Runner) -> Outcome:
    """Every stage. Work that an earlier run finished is not done again."""
    store, settings = job.store, job.settings
    hashes = hash_files(store, [file.path for file in job.files])
    inputs = keep_inputs(store, job.files, hashes)
    inputs += ais.ingest(store, job.files.of("ais"), hashes, settings, runner)
    weather = {path: hashes[path] for path in job.files.paths("weather")}
    earlier = [r for year, r in current_runs(all_runs(store)).items() if year < job.fleet.year]
    run = compute(job, inputs, weather, earlier, runner)
    page = report(store, run, settings.run.out or job.folder / "reports", settings, runner)
    return Outcome(store.root, run, page)


def compute(
    job: Job,
    inputs: Sequence[Input],
    weather: Mapping[Path, str],
    earlier: Sequence[Run],
    runner: Runner,
) -> Run:
    """From stored AIS to a stored run."""
    store, settings = job.store, job.settings
    fleet, models = _with_models(job.fleet, weather, settings)
    if job.afresh:
        models[0] = CubeModel(fingerprint=uuid.uuid4().hex)  # is part of every estimate's key
    sources = [each for each in inputs if each.kind == "ais"]
    plan = shards.plan(
        store, fleet.year, sources, fleet.ships, fleet.mmsis, fleet.reported, models, settings
    )
    rows = sum(source.rows_read or 0 for source in sources)
    log.info("Screen and estimate: %s rows of AIS", f"{rows:,}")
    machine = share(settings.run, len(plan.shards))
    steps = {shard.name: partial(shards.run_shard, shard, **machine) for shard in plan.shards}
    estimates = runner("screen and estimate", steps, anywhere=True)

    log.info("Reconcile: method %s", settings.run.method)
    fleet = replace(
        fleet,
        findings=[*fleet.findings, *plan.findings, *(f for e in estimates for f in e.findings)],
        problems=[*fleet.problems, *ais.problems_of(store, sources), *plan.problems],
    )
    basis = Basis(job.folder, recorded_settings(settings, job.folder), inputs, earlier, job.trial)
    step = partial(store_results, store, fleet, estimates, basis, settings)
    (run,) = runner("reconcile", {str(fleet.year): step})
    return run


def _with_models(
    fleet: Fleet, weather: Mapping[Path, str], settings: Settings
) -> tuple[Fleet, list[FuelModel]]:
    """The models of this run, and the fleet with what they assume and find."""
    models: list[FuelModel] = [CubeModel(), Imo4Model(settings.fuel)]
    if weather or settings.run.method.startswith("iso"):
        from aisfuel.verification.fuel.iso import prepare

        model, assumptions, findings = prepare(fleet.ships, weather, settings)
        models.append(model)
        fleet = replace(
            fleet,
            assumptions=fleet.assumptions + assumptions,
            findings=fleet.findings + findings,
            problems=fleet.problems + model.problems,
        )
    return fleet, [*models, fleet.learned] if fleet.learned else models


def report(store: Store, run: Run, out: Path, settings: Settings, runner: Runner) -> Path:
    """Write the ships' pages and the fleet's files; gives the fleet page."""
    runner("report", {"ships": partial(_write_pages, store.root, run.run_id, out, settings)})
    fleet = partial(write.write_fleet, store.root, run.run_id, out, settings)
    (page,) = runner("report", {"fleet": fleet})
    return page


def _write_pages(store: Path, run_id: str, out: Path, settings: Settings) -> None:
    """Pages are Python's work, which threads cannot share; for many, processes pay their start."""
    imos = write.ships_with_pages(store, run_id, settings)
    log.info("Report: %d ships' pages", len(imos))
    pages = partial(write.write_ship_pages, store, run_id, out=out, settings=settings)
    processes = min(workers(settings.run), len(imos) // PAGES_A_PROCESS)
    if processes < 2:
        pages(imos)
        return
    from joblib import Parallel, delayed

    batches = (imos[i : i + PAGES_A_PROCESS] for i in range(0, len(imos), PAGES_A_PROCESS))
    Parallel(processes, idle_worker_timeout=5)(delayed(pages)(batch) for batch in batches)
