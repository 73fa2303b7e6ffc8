"""A run from end to end. `verify` lists the stages in order."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from aisfuel.schemas.settings import Settings
from aisfuel.verification.pipeline import ais, safeguards, shards
from aisfuel.verification.pipeline.fleet import Fleet
from aisfuel.verification.pipeline.inputs import Files, hash_inputs, keep_inputs, recorded_settings
from aisfuel.verification.pipeline.models import fuel_models
from aisfuel.verification.pipeline.reports import Reports, write_reports
from aisfuel.verification.pipeline.results import Basis, store_results
from aisfuel.verification.pipeline.runner import Runner
from aisfuel.verification.pipeline.shards import ShardResult
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Input, Run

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
    scheduled: bool = False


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
def open_job(
    folder: Path, settings: Settings, *, trial: bool = False, scheduled: bool = False
) -> Iterator[Job]:
    """Read the small inputs, and hold the store until the block ends."""
    folder = folder.absolute()
    with safeguards.prepare(folder, settings, trial=trial, scheduled=scheduled) as prepared:
        files, fleet, store = prepared
        log.info(
            "Verifying %d: %d ships, %d reports", fleet.year, len(fleet.ships), len(fleet.reported)
        )
        yield Job(folder, settings, trial, files, fleet, store, scheduled=scheduled)


def verify(job: Job, runner: Runner) -> Outcome:
    """The four stages. Work that an earlier run finished is not done again."""
    inputs = ingest(job, runner)
    if not (run := _unchanged_run(job, inputs)):
        estimates = screen_and_estimate(job, inputs, runner)
        run = reconcile(job, inputs, estimates, runner)
    fleet_page = report(job, run, runner)
    return Outcome(job.store.root, run, fleet_page)


def _unchanged_run(job: Job, inputs: Sequence[Input]) -> Run | None:
    """A schedule stores no run that would only repeat the last one."""
    if not job.scheduled:
        return None
    recorded = recorded_settings(job.settings, job.folder)
    return safeguards.unchanged_run(job.store, job.fleet.year, recorded, inputs)


def ingest(job: Job, runner: Runner) -> list[Input]:
    """Record every input file, and store the rows of the AIS files that are new."""
    hashes = hash_inputs(job.store, job.files)
    small = keep_inputs(job.store, job.files, hashes)
    return small + ais.ingest(job.store, job.files.of("ais"), hashes, job.settings, runner)


def screen_and_estimate(job: Job, inputs: Sequence[Input], runner: Runner) -> Estimates:
    """Take the stored AIS down the record path, a shard of ships at a time."""
    store, settings = job.store, job.settings
    hashes = {each.path: each.sha256 for each in inputs if each.kind == "weather"}
    weather = {file.path: hashes[file.name] for file in job.files.of("weather")}
    fleet, models = fuel_models(job.fleet, weather, settings)
    sources = [each for each in inputs if each.kind == "ais"]
    log.info("Screen and estimate: %s rows of AIS", f"{sum(s.rows_read or 0 for s in sources):,}")
    ships = fleet.ships, fleet.mmsis, fleet.reported
    plan = shards.plan(store, fleet.year, sources, *ships, models, settings, afresh=job.afresh)
    with safeguards.watching_weather(store, job.files):
        results = [plan.fleet, *runner(shards.run_shard, plan.shards)]
    fleet = replace(
        fleet,
        findings=[*fleet.findings, *(f for r in results for f in r.findings)],
        problems=[*fleet.problems, *ais.problems_of(store, sources), *plan.problems],
    )
    return Estimates(fleet, results)


def reconcile(
    job: Job, inputs: Sequence[Input], estimates: Estimates, runner: Runner, past: Run | None = None
) -> Run:
    """Compare the estimates with the reports, and store the run, which may repeat `past`."""
    log.info("Reconcile: method %s", job.settings.run.method)
    history = safeguards.history(job.store, job.fleet.year, inputs, past)
    problems = [*history.problems, *estimates.fleet.problems]
    estimates = replace(estimates, fleet=replace(estimates.fleet, problems=problems))
    recorded = recorded_settings(job.settings, job.folder)
    basis = Basis(job.folder, recorded, inputs, history.earlier, job.trial, history.rejected)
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
