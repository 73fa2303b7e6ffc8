"""Remove old runs, and what only they or a killed run left behind."""

import shutil
import uuid
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from aisfuel.verification.sql import connect, parquet
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Run, all_runs, current_runs
from aisfuel.verification.store.views import write_catalog


@dataclass(frozen=True)
class Pruned:
    runs: list[str]
    kept_runs: int
    bytes_freed: int


def prune(store: Store, keep: int, *, dry_run: bool = False) -> Pruned:
    """Keeps each year's `keep` latest runs and its current one, the runs that a decision rests
    on, and the runs of earlier years that any of those drew on."""
    with store.locked("prune"):
        runs = all_runs(store)
        kept = _kept(store, runs, keep)
        gone = [run.run_id for run in runs if run.run_id not in kept]
        used = {
            Path(*Path(name).parts[:2])
            for run in kept.values()
            for names in (*run.tables.values(), [i.stored for i in run.inputs if i.stored])
            for name in names
        }
        unused = [
            folder
            for parent in (store.shards, store.ais, store.inputs)
            for folder in parent.glob("*")
            if folder.relative_to(store.root) not in used
        ]
        old = [store.runs / run_id for run_id in reversed(gone)]
        size = sum(file.stat().st_size for folder in old + unused for file in folder.rglob("*"))
        if not dry_run:
            if kept:
                write_catalog(store, without=gone)
            # A folder leaves in one step, and a run before its files: a kill leaves nothing torn.
            for folder in old + unused:
                leaving = folder.rename(store.scratch / uuid.uuid4().hex)
                shutil.rmtree(leaving, ignore_errors=True)
            if kept:
                write_catalog(store)  # a query may have put the old runs back meanwhile
            for leftover in store.root.glob(".*.partial*"):
                leftover.unlink(missing_ok=True)
    return Pruned(gone, len(kept), size)


def _kept(store: Store, runs: list[Run], keep: int) -> dict[str, Run]:
    by_year = defaultdict(list)
    for run in runs:
        by_year[run.year].append(run.run_id)
    wanted = {run_id for run_ids in by_year.values() for run_id in run_ids[-keep:]}
    wanted |= {run.run_id for run in current_runs(runs).values()}
    if decisions := list(store.decisions.glob("*.parquet")):
        with connect() as con:
            query = f"SELECT DISTINCT run_id FROM {parquet(decisions, by_name=True)}"
            wanted |= {run_id for (run_id,) in con.execute(query).fetchall()}
    for run in reversed(runs):
        if run.run_id in wanted:
            wanted.update(run.earlier_runs)
    return {run.run_id: run for run in runs if run.run_id in wanted}
