"""The Prefect flow of a run, and a named task for each of its four stages.

    ingest  ->  screen and estimate  ->  reconcile  ->  report

`verification.pipeline.job.verify` calls the stages in that order. It is shared with
`aisfuel.verify`, which runs the same steps in threads and needs no Prefect.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from prefect import Task, flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.futures import PrefectFuture, as_completed
from prefect.logging.handlers import APILogHandler
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import quote

from aisfuel.flows.cluster import dask_runner
from aisfuel.flows.summary import as_markdown, read_summary
from aisfuel.verification.faults import is_transient
from aisfuel.verification.pipeline.ais import FileGroup, ingest_files
from aisfuel.verification.pipeline.job import Job, Outcome, Year, reconcile_year, verify
from aisfuel.verification.pipeline.reports import Reports, write_reports
from aisfuel.verification.pipeline.runner import Step, gather, workers
from aisfuel.verification.pipeline.shards import Shard, ShardResult, run_shard
from aisfuel.verification.store.runs import Run

S = TypeVar("S", bound=Step)
T = TypeVar("T")
log = logging.getLogger("aisfuel")


def _is_transient(task: object, task_run: object, state: State[Any]) -> bool:
    return is_transient(state.data)


def stage(name: str) -> Callable[[Callable[[S], T]], Task[[S], T]]:
    """A task that is retried after a transient I/O fault. The store is its only cache."""
    return task(
        name=name,
        task_run_name=name + ": {step.name}",
        retries=3,
        retry_delay_seconds=[1, 10, 60],
        retry_condition_fn=_is_transient,
        cache_policy=NO_CACHE,
        persist_result=False,
    )


@stage("ingest")
def ingest(step: FileGroup) -> None:
    """Read a group of AIS files into the store. Fails if one of them cannot be read."""
    ingest_files(step)


@stage("screen and estimate")
def screen_and_estimate(step: Shard) -> ShardResult:
    """Screen the records of a shard of ships, and estimate their distance, hours and fuel."""
    return run_shard(step)


@stage("reconcile")
def reconcile(step: Year) -> Run:
    """Compare each ship's estimate with its report, and store the verdicts as a run."""
    return reconcile_year(step)


@stage("report")
def report(step: Reports) -> Path:
    """Write the ships' pages, the fleet page, the workbook and the CSV."""
    return write_reports(step)


_TASK_OF: dict[Callable[..., Any], Task[..., Any]] = {
    ingest_files: ingest,
    run_shard: screen_and_estimate,
    reconcile_year: reconcile,
    write_reports: report,
}
_DISTRIBUTABLE = (ingest, screen_and_estimate)  # these may run on a Dask cluster


@dataclass(frozen=True)
class Tasks:
    """A `Runner` that submits each step to its stage's task."""

    local: TaskRunner[Any]
    cluster: TaskRunner[Any]

    def __call__(self, stage: Callable[[S], T], steps: Sequence[S]) -> list[T]:
        named = _TASK_OF[stage]
        runner = self.cluster if named in _DISTRIBUTABLE else self.local
        # `quote` keeps Prefect from searching a step for futures. Dask would make it a tuple.
        quoted = runner is self.local
        futures = [runner.submit(named, {"step": quote(s) if quoted else s}) for s in steps]
        gather(future.result for future in _with_progress(named.name, futures))
        return [future.result() for future in futures]


def _with_progress(name: str, futures: list[PrefectFuture[T]]) -> Iterator[PrefectFuture[T]]:
    """The futures as they finish. About every tenth is logged."""
    for done, future in enumerate(as_completed(futures), start=1):
        yield future
        if len(futures) > 1 and done % -(-len(futures) // 10) == 0:
            log.info("  %s: %d of %d", name, done, len(futures))


@contextmanager
def _tasks(job: Job) -> Iterator[Tasks]:
    address = job.settings.run.dask_address
    with ThreadPoolTaskRunner[Any](max_workers=workers(job.settings.run)) as local:
        if address:
            with dask_runner(address, job.store) as cluster:
                yield Tasks(local, cluster)
        else:
            yield Tasks(local, local)


def run_stages(job: Job) -> Outcome:
    """The body of a flow: run the stages as tasks, and publish the verdicts as an artifact."""
    log.addHandler(to_server := APILogHandler())
    try:
        with _tasks(job) as runner:
            outcome = verify(job, runner)
    finally:
        log.removeHandler(to_server)
    summary = as_markdown(read_summary(outcome))
    create_markdown_artifact(summary, key=f"verdicts-{job.fleet.year}")
    return outcome


def run_flow(job: Job) -> Outcome:
    """The flow of `aisfuel run`. Its small inputs were read while the server started."""

    @flow(name="aisfuel", flow_run_name=f"verify {job.fleet.year}", persist_result=False)
    def verify_year() -> Outcome:
        return run_stages(job)

    return verify_year()
