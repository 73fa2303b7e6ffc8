"""What `import aisfuel` offers. None of it starts Prefect."""

from pathlib import Path

import pandas as pd

from aisfuel.flows.cli.options import settings_beside
from aisfuel.flows.settings import load_settings
from aisfuel.verification.ingest.ais import clean_rows
from aisfuel.verification.pipeline import job
from aisfuel.verification.pipeline.runner import Threads, workers
from aisfuel.verification.store.query import open_query


def verify(
    folder: str | Path = ".", *, trial: bool = False, **run_settings: object
) -> pd.DataFrame:
    """Do what `aisfuel run` does, and return its verdicts in the order to work in.

    The keywords are the settings of [run], such as `method="cube"`, `year=2025` or `store=...`.
    """
    settings = load_settings(Path(folder), **run_settings)
    with job.open_job(Path(folder), settings, trial=trial) as opened:
        outcome = job.verify(opened, Threads(workers(settings.run)))
    return query("FROM verdicts ORDER BY rank", outcome.store, run_id=outcome.run.run_id)


def query(sql: str, store: str | Path = "store", *, run_id: str | None = None) -> pd.DataFrame:
    """The rows of read-only SQL over each year's current run, or over the run `run_id`."""
    with open_query(Path(store), sql, run_id) as result:
        return result.df()


def read_ais(file: str | Path) -> pd.DataFrame:
    """The clean rows of an AIS file in any layout, as `aisfuel inspect --rows` prints them."""
    path = Path(file)
    batches = clean_rows(path, settings_beside(path).input.for_file(path))
    return pd.concat(batches, ignore_index=True)
