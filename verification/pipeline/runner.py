"""How the steps of a run are carried out, and the share of the machine that each gets."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Protocol, TypeVar

from aisfuel.schemas.settings.run import RunSettings
from aisfuel.verification.errors import InputError

T = TypeVar("T")

_OUTSIDE_DUCKDB_MB = 640  # Python, its libraries and Prefect's temporary server
_DUCKDB_SHARE = 0.6  # DuckDB's limit leaves out its readers' and writers' buffers
_WORKER_MB = 600


class Step(Protocol):
    """What one task works on: a group of files, a shard of ships, a year."""

    @property
    def name(self) -> str: ...


S = TypeVar("S", bound=Step)


class Runner(Protocol):
    def __call__(self, stage: Callable[[S], T], steps: Sequence[S]) -> list[T]:
        """`stage(step)` for each step, in order. The steps may run at once."""


@dataclass(frozen=True)
class Threads:
    """Runs the steps in this process."""

    workers: int

    def __call__(self, stage: Callable[[S], T], steps: Sequence[S]) -> list[T]:
        pool = ThreadPoolExecutor(self.workers, thread_name_prefix=stage.__name__)
        try:
            return gather([pool.submit(stage, step).result for step in steps])
        finally:
            pool.shutdown(cancel_futures=True)


def gather(waits: Iterable[Callable[[], T]]) -> list[T]:
    """Wait for each result. Bad input is raised last, so that one run names every faulty file."""
    results, faults = [], []
    for wait in waits:
        try:
            results.append(wait())
        except InputError as error:
            faults.append(str(error))
    if faults:
        raise InputError("\n".join(dict.fromkeys(faults)))
    return results


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def workers(settings: RunSettings) -> int:
    fitting = (settings.memory_mb - _OUTSIDE_DUCKDB_MB) // _WORKER_MB
    return settings.workers or max(1, min(cores(), fitting))


def share(settings: RunSettings, steps: int) -> dict[str, int]:
    """`threads` and `memory_mb` for DuckDB in each of so many steps."""
    at_once = max(1, min(steps, workers(settings)))
    memory_mb = int(_DUCKDB_SHARE * (settings.memory_mb - _OUTSIDE_DUCKDB_MB) / at_once)
    return {"threads": max(1, min(cores() // at_once, memory_mb // 200)), "memory_mb": memory_mb}
