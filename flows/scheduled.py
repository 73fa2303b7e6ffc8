"""The flow that `aisfuel schedule` serves. Each firing runs it in a process of its own."""

import json
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from prefect import flow
from prefect.client.schemas.objects import FlowRun, State
from prefect.runtime import flow_run

from aisfuel.flows.notify import notifying, send_failure
from aisfuel.flows.progress import print_in_utf8, show_progress
from aisfuel.flows.settings import load_settings
from aisfuel.flows.summary import read_summary
from aisfuel.flows.verify import run_stages
from aisfuel.schemas.settings import Settings
from aisfuel.verification.errors import InputError
from aisfuel.verification.faults import explain
from aisfuel.verification.pipeline.job import open_job
from aisfuel.verification.pipeline.safeguards import NothingToVerify
from aisfuel.verification.store.attempts import new_attempt, record, recording_failure
from aisfuel.verification.store.layout import Store

log = logging.getLogger("aisfuel")

# Prefect keeps a deployment's parameters in its database, so what may hold a password reaches
# the firings through the environment.
_HANDOVER = "_AISFUEL_SCHEDULE"


def hand_over(private_flags: dict[str, Any], store: Path, notify: list[str]) -> None:
    """`store` and `notify` are used on a night when the settings cannot be read."""
    handed = {"flags": private_flags, "store": str(store), "notify": notify}
    os.environ[_HANDOVER] = json.dumps(handed)


def _handed_over(folder: str) -> dict[str, Any]:
    default = {"flags": {}, "store": str(Path(folder, "store")), "notify": []}
    return default | dict(json.loads(os.environ.get(_HANDOVER, "{}")))


def _settings(folder: str, flags: dict[str, Any] | None, time_zone: str) -> Settings:
    given = (flags or {}) | _handed_over(folder)["flags"]
    year = load_settings(Path(folder), **given).run.year or _last_year(time_zone)
    return load_settings(Path(folder), **given | {"year": year})


def _last_year(time_zone: str) -> int:
    return datetime.now(ZoneInfo(time_zone)).year - 1


def _run_name() -> str:
    given: dict[str, Any] = {"flags": None, "time_zone": "UTC"} | flow_run.get_parameters()
    try:
        return f"verify {_settings(**given).run.year}"
    except InputError:
        return f"verify {_last_year(given['time_zone'])}"


def _crashed(flow: object, flow_run: FlowRun, state: State[Any]) -> None:
    """Called in the serving process when a firing dies, as it does when memory runs out."""
    folder = flow_run.parameters["folder"]
    handed, message = _handed_over(folder), f"the run was killed: {state.message}"
    print(f"aisfuel: {message}", file=sys.stderr, flush=True)
    with suppress(InputError):
        record(Store.open(Path(handed["store"])), new_attempt("failed", message=message))
    send_failure(handed["notify"], Path(folder), message)


@contextmanager
def _printing_errors() -> Iterator[None]:
    """Print what `aisfuel run` would. The error goes on, so that Prefect records it too."""
    try:
        yield
    except Exception as error:
        if explained := explain(error):
            print(f"aisfuel: {explained[0]}", file=sys.stderr, flush=True)
        else:
            log.exception("The run failed.")
        raise


@flow(name="aisfuel", flow_run_name=_run_name, on_crashed=[_crashed], persist_result=False)
def scheduled(
    folder: str, flags: dict[str, Any] | None = None, time_zone: str = "UTC"
) -> str | None:
    """Verify the previous calendar year, from the files and settings that the folder has now."""
    print_in_utf8()
    show_progress()
    handed, place = _handed_over(folder), Path(folder)
    with _printing_errors():
        try:
            with recording_failure(Path(handed["store"])):
                settings = _settings(folder, flags, time_zone)
        except InputError as error:
            send_failure(handed["notify"], place, str(error))
            raise
        try:
            with (
                notifying(settings.run.notify, place, settings.run.store or place / "store"),
                open_job(place, settings, scheduled=True) as job,
            ):
                outcome = run_stages(job)
        except NothingToVerify as waiting:
            log.info("%s", waiting)
            return None
        summary = read_summary(outcome)
    for problem in summary.problems:
        log.warning("Data problem: %s", problem)
    log.info("%s Run %s. Reports: %s", summary.counts, outcome.run.run_id, outcome.fleet_page)
    return outcome.run.run_id
