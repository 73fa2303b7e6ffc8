"""Every version of a report that the store has seen, kept as append-only records."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import pandas as pd

from aisfuel.schemas.cases import FILING_RECORDS, FILINGS
from aisfuel.schemas.table import conform
from aisfuel.verification.cases.differences import Row
from aisfuel.verification.cases.filings import Filings
from aisfuel.verification.cases.records import append, read_records, read_rows
from aisfuel.verification.ingest.reports.periods import year_of
from aisfuel.verification.store.layout import Store, is_store
from aisfuel.verification.store.runs import Run, all_runs


def known_filings(store: Path, before: Run | None = None) -> list[Row]:
    """The versions that the store has seen, or had seen when the run `before` was made."""
    if not is_store(store):
        return []
    opened = Store.open(store)
    known = read_records(opened, FILING_RECORDS) or _from_runs(opened)
    return [row for row in known if before is None or row["run_sequence"] < before.sequence]


def _from_runs(store: Store) -> Iterator[Row]:
    """The reports that each run read, for a store from before filings were recorded."""
    done = set()
    for run in all_runs(store):
        files = (run.year, *(each.sha256 for each in run.inputs if each.kind == "reported"))
        if not run.trial and files not in done:
            done.add(files)
            reports = read_rows([store.root / name for name in run.tables["reported"]])
            yield from (report | _seen_by(run) for report in reports)


def filings_table(filings: Filings, run: Run) -> pd.DataFrame:
    """The run's table `filings`: every version of its year."""
    versions = conform(pd.DataFrame([{**_seen_by(run), **v} for v in filings.versions]), FILINGS)
    return versions[year_of(versions) == run.year]


def record_filings(store: Store, run: Run, filings: Filings) -> None:
    """A trial's reports may be made up, so they are not recorded."""
    if filings.unrecorded and not run.trial:
        rows = [{**_seen_by(run), **row} for row in filings.unrecorded]
        append(store, FILING_RECORDS, rows, catalog=False)


def _seen_by(run: Run) -> dict[str, object]:
    return {
        "first_seen": datetime.fromisoformat(run.created_at),
        "first_run_id": run.run_id,
        "run_sequence": run.sequence,
    }
