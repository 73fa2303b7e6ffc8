"""A run from end to end. `verify` lists the stages in order."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from aisfuel.schemas.settings import Settings
from aisfuel.verification.cases.filing_history import known_filings
from aisfuel.verification.pipeline import ais, shards
from aisfuel.verification.pipeline.fleet import Fleet, read_fleet
from aisfuel.verification.pipeline.inputs import Files, find_inputs, keep_inputs, recorded_settings
from aisfuel.verification.pipeline.models import fuel_models
from aisfuel.verification.pipeline.reports import Reports, write_reports
from aisfuel.verification.pipeline.results import Basis, store_results
from aisfuel.verification.pipeline.runner import Runner
from aisfuel.verification.pipeline.shards import ShardResult
from aisfuel.verification.store.content import hash_files
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Input, Run, all_runs, current_runs

log = logging.getLogger(__name__)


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
class Estimates:
    """What AIS says that the fleet did."""

    fleet: Fleet
    """With the assumptions, findings and problems of the stages so far."""
    shards: Sequence[ShardResult]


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
    fleet = read_fleet(files, settings, known_filings(settings.run.store or folder / "store"))
    log.info(
        "Verifying %d: %d ships, %d reports", fleet.year, len(fleet.ships), len(fleet.reported)
    )
    store = Store.open_or_create(settings.run.store or folder / "store")
    with store.locked("run"):
        yield Job(folder, settings, trial, files, fleet, store)


def verify(job: Job, runner: Runner) -> Outcome:
    """The four stages. Work that an earlier run finished is not done again."""
    inputs = ingest(job, runner)
    estimates = screen_and_estimate(job, inputs, runner)
    run = reconcile(job, inputs, estimates, runner)
    fleet_page = report(job, run, runner)
    return Outcome(job.store.root, run, fleet_page)


def ingest(job: Job, runner: Runner) -> list[Input]:
    """Record every input file, and store the rows of the AIS files that are new."""
    hashes = hash_files(job.store, [file.path for file in job.files])
    small = keep_inputs(job.store, job.files, hashes)
    return small + ais.ingest(job.store, job.files.of("ais"), hashes, job.settings, runner)


def screen_and_estimate(
    job: Job, inputs: Sequence[Input], runner: Runner, weather: Mapping[Path, str] | None = None
) -> Estimates:
    """Take the stored AIS down the record path, a shard of ships at a time.

    `weather` maps each weather file to its SHA-256; by default they are the job's own.
    """
    store, settings = job.store, job.settings
    if weather is None:
        hashes = {each.path: each.sha256 for each in inputs if each.kind == "weather"}
        weather = {file.path: hashes[file.name] for file in job.files.of("weather")}
    fleet, models = fuel_models(job.fleet, weather, settings)
    sources = [each for each in inputs if each.kind == "ais"]
    log.info("Screen and estimate: %s rows of AIS", f"{sum(s.rows_read or 0 for s in sources):,}")
    ships = fleet.ships, fleet.mmsis, fleet.reported
    plan = shards.plan(store, fleet.year, sources, *ships, models, settings, afresh=job.afresh)
    results = runner(shards.run_shard, plan.shards)
    fleet = replace(
        fleet,
        findings=[*fleet.findings, *plan.findings, *(f for r in results for f in r.findings)],
        problems=[*fleet.problems, *ais.problems_of(store, sources), *plan.problems],
    )
    return Estimates(fleet, results)


def reconcile(
    job: Job,
    inputs: Sequence[Input],
    estimates: Estimates,
    runner: Runner,
    earlier: Sequence[Run] | None = None,
) -> Run:
    """Compare the estimates with the reports, and store the run.

    `earlier` are the runs that give peers and history; by default each earlier year's current one.
    """
    log.info("Reconcile: method %s", job.settings.run.method)
    if earlier is None:
        current = current_runs(all_runs(job.store))
        earlier = [run for year, run in current.items() if year < job.fleet.year]
    recorded = recorded_settings(job.settings, job.folder)
    basis = Basis(job.folder, recorded, inputs, earlier, job.trial)
    year = Year(str(job.fleet.year), job.store, estimates, basis, job.settings)
    (run,) = runner(reconcile_year, [year])
    return run


def report(job: Job, run: Run, runner: Runner) -> Path:
    """Write the ships' pages and the fleet's files, and return the fleet page."""
    out = job.settings.run.out or job.folder / "reports"
    reports = Reports(str(run.year), job.store.root, run.run_id, out, job.settings)
    (fleet_page,) = runner(write_reports, [reports])
    return fleet_page


@dataclass(frozen=True)
class Year:
    """The one step of `reconcile`: a ship is compared with the rest of its fleet."""

    name: str
    store: Store
    estimates: Estimates
    basis: Basis
    settings: Settings


def reconcile_year(year: Year) -> Run:
    fleet, results = year.estimates.fleet, year.estimates.shards
    return store_results(year.store, fleet, results, year.basis, year.settings)


def compute(
    job: Job,
    inputs: Sequence[Input],
    weather: Mapping[Path, str],
    earlier: Sequence[Run],
    runner: Runner,
) -> Run:
    """The two middle stages alone, as `rerun` repeats them on a past run's inputs."""
    estimates = screen_and_estimate(job, inputs, runner, weather)
    return reconcile(job, inputs, estimates, runner, earlier)
