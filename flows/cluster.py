"""Shards on a Dask cluster, through prefect-dask."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from prefect.task_runners import TaskRunner

from aisfuel.verification.errors import InputError, MachineError
from aisfuel.verification.store.layout import Store
from aisfuel.verification.version import VERSION

log = logging.getLogger(__name__)

WORKER_WAIT_S = 60
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


@contextmanager
def dask_runner(address: str, store: Store) -> Iterator[TaskRunner[Any]]:
    """A task runner on the scheduler at `address`, once its workers are seen to be fit."""
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise InputError("Dask is an extra: install aisfuel with `[dask]`.") from None
    if not _is_local(address) and _is_local(os.environ.get("PREFECT_API_URL", "")):
        raise InputError(
            "Dask workers on other machines report to Prefect. "
            "Set PREFECT_API_URL to a server that they can reach."
        )
    with ExitStack() as stack:
        try:
            runner = stack.enter_context(DaskTaskRunner(address=address))
            runner.client.wait_for_workers(1, timeout=WORKER_WAIT_S)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler with a worker answers at {address} ({error}). "
                "Start them, or leave `dask_address` out."
            ) from None
        for worker, (version, sees) in runner.client.run(_describe, store.scratch).items():
            if version != VERSION or not sees:
                raise InputError(
                    f"the Dask worker {worker} must have aisfuel {VERSION} (it has {version}), "
                    f"and be able to write in {store.root} under that same path."
                )
        with _watching(runner.client, address):
            yield runner


@contextmanager
def _watching(client: Any, address: str) -> Iterator[None]:
    """Dask waits for workers for ever and in silence. Say that they are gone, and then give up."""
    from distributed import KilledWorker
    from distributed.client import FutureCancelledError

    finished, gave_up = threading.Event(), threading.Event()

    def watch() -> None:
        lost_at = None
        while not finished.wait(1):
            if _has_workers(client):
                lost_at = None
            elif lost_at is None:
                lost_at = time.monotonic()
                log.warning("All Dask workers are lost. Waiting %g s for one.", WORKER_WAIT_S)
            elif time.monotonic() - lost_at > WORKER_WAIT_S:
                gave_up.set()
                client.close()  # which ends every wait for a task
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt):
            raise
        if isinstance(error, KilledWorker):
            raise MachineError(
                f"one step has killed several Dask workers at {address}, most likely for lack of "
                "memory. Give each worker more, or lower `memory_mb`, and run again."
            ) from None
        if gave_up.is_set() or not _has_workers(client):
            raise MachineError(
                f"the run has lost all its Dask workers at {address}. Start them and run again, "
                "or leave `dask_address` out. The steps that were finished are kept."
            ) from None
        if isinstance(error, FutureCancelledError):
            raise MachineError(
                f"the run has lost its connection to the Dask scheduler at {address}. Check the "
                "scheduler and the network, and run again. The steps that were finished are kept."
            ) from None
        raise
    finally:
        finished.set()


def _has_workers(client: Any) -> bool:
    with suppress(Exception):  # the scheduler may be gone too
        return bool(client.nthreads())
    return False


def _is_local(address: str) -> bool:
    return urlsplit(address if "//" in address else f"//{address}").hostname in _LOOPBACK


def _describe(scratch: Path) -> tuple[str, bool]:
    return VERSION, os.access(scratch, os.W_OK)
