"""The Prefect flows: the stages of `verification.pipeline`, each step as a named task."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.futures import as_completed
from prefect.logging.handlers import APILogHandler
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from aisfuel.flows.cluster import dask_runner
from aisfuel.flows.progress import show_progress
from aisfuel.flows.settings import load_settings
from aisfuel.flows.summary import as_markdown, read_summary
from aisfuel.verification.faults import is_passing
from aisfuel.verification.pipeline.job import Job, Outcome, open_job, verify
from aisfuel.verification.pipeline.runner import workers

T = TypeVar("T")
log = logging.getLogger("aisfuel")


def _passing_fault(task: object, task_run: object, state: State[Any]) -> bool:
    return is_passing(state.data)


@task(
    retries=3,
    retry_delay_seconds=[1, 10, 60],
    retry_condition_fn=_passing_fault,
    cache_policy=NO_CACHE,  # the store is the cache
    persist_result=False,
)
def step(work: Callable[[], Any]) -> Any:
    return work()


@dataclass(frozen=True)
class Tasks:
    """A `Runner` that makes each step a Prefect task."""

    local: TaskRunner[Any]
    cluster: TaskRunner[Any]

    def __call__(
        self, stage: str, steps: Mapping[str, Callable[[], T]], *, anywhere: bool = False
    ) -> list[T]:
        runner = self.cluster if anywhere else self.local
        futures = [
            runner.submit(
                step.with_options(name=stage, task_run_name=_literally(f"{stage}: {name}")),
                {"work": work},
            )
            for name, work in steps.items()
        ]
        for done, future in enumerate(as_completed(futures), start=1):
            future.result()
            if len(futures) > 1 and done % -(-len(futures) // 10) == 0:
                log.info("  %s: %d of %d", stage, done, len(futures))
        return [future.result() for future in futures]


def _literally(name: str) -> str:
    """Prefect takes a run's name for a template."""
    return name.replace("{", "{{").replace("}", "}}")


@contextmanager
def _tasks(job: Job) -> Iterator[Tasks]:
    address = job.settings.run.dask_address
    with ThreadPoolTaskRunner[Any](max_workers=workers(job.settings.run)) as local:
        if address:
            with dask_runner(address, job.store) as cluster:
                yield Tasks(local, cluster)
        else:
            yield Tasks(local, local)


def _verify(job: Job) -> Outcome:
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
        return _verify(job)

    return verify_year()


@flow(name="aisfuel", persist_result=False)
def scheduled(folder: str, flags: dict[str, Any] | None = None, time_zone: str = "UTC") -> str:
    """Verify the previous calendar year, from the files and settings that the folder has now."""
    show_progress()
    flags = flags or {}
    if not load_settings(Path(folder), **flags).run.year:
        flags["year"] = datetime.now(ZoneInfo(time_zone)).year - 1
    with open_job(Path(folder), load_settings(Path(folder), **flags)) as job:
        outcome = _verify(job)
    log.info("Run %s is stored. Reports: %s", outcome.run.run_id, outcome.fleet_page)
    return outcome.run.run_id
