"""Shards on a Dask cluster, through prefect-dask."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from prefect.task_runners import TaskRunner

from aisfuel.verification.errors import InputError
from aisfuel.verification.store.layout import Store
from aisfuel.verification.version import VERSION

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
            runner.client.wait_for_workers(1, timeout=60)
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
        yield runner


def _is_local(address: str) -> bool:
    return urlsplit(address if "//" in address else f"//{address}").hostname in _LOOPBACK


def _describe(scratch: Path) -> tuple[str, bool]:
    return VERSION, os.access(scratch, os.W_OK)
