"""How the steps of a run are carried out, and the share of the machine that each gets."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Protocol, TypeVar

from aisfuel.schemas.settings.run import RunSettings

T = TypeVar("T")

_OUTSIDE_DUCKDB_MB = 640  # Python, its libraries and Prefect's temporary server
_DUCKDB_SHARE = 0.6  # DuckDB's limit leaves out its readers' and writers' buffers
_WORKER_MB = 600


class Runner(Protocol):
    def __call__(
        self, stage: str, steps: Mapping[str, Callable[[], T]], *, anywhere: bool = False
    ) -> list[T]:
        """The results of a stage's named steps, in order. They may run at once.

        With `anywhere` they are picklable, and may run on any machine that sees the files.
        """


@dataclass(frozen=True)
class Threads:
    """Runs the steps in this process."""

    workers: int

    def __call__(
        self, stage: str, steps: Mapping[str, Callable[[], T]], *, anywhere: bool = False
    ) -> list[T]:
        with ThreadPoolExecutor(self.workers, thread_name_prefix=stage) as pool:
            return list(pool.map(lambda step: step(), steps.values()))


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
