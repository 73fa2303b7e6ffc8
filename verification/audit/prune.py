"""Remove old runs, and what only they or a killed run left behind."""

import logging
import shutil
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import duckdb

from aisfuel.verification.sql import connect, parquet
from aisfuel.verification.store.atomic import remove_folder
from aisfuel.verification.store.damage import record_folders, require_sound_records
from aisfuel.verification.store.layout import Store, folders_in
from aisfuel.verification.store.runs import Run, current_runs, recorded_runs, warn_of_damage
from aisfuel.verification.store.views import write_catalog

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Pruned:
    runs: list[str]
    kept_runs: int
    bytes_freed: int


def prune(store: Store, keep: int, *, dry_run: bool = False) -> Pruned:
    """Remove all runs but those that `_kept` gives. It needs no free space to start."""
    with store.locked("prune"):
        require_sound_records(store)
        runs = recorded_runs(store)
        kept = _kept(store, runs, keep)
        gone = [run.run_id for run in runs if run.run_id not in kept]
        # A run goes before the files that it uses, so a kill leaves no run without its files.
        folders = [store.runs / run_id for run_id in reversed(gone)]
        folders += _unused(store, list(kept.values()))
        size = sum(file.stat().st_size for folder in folders for file in folder.rglob("*"))
        if not dry_run:
            with suppress(OSError, duckdb.Error):  # the disk may be full
                write_catalog(store, without=gone)
            for folder in folders:
                remove_folder(folder)
            _remove_leftovers(store)
            try:
                write_catalog(store)
            except (OSError, duckdb.IOException) as error:
                log.warning("The next query brings %s up to date (%s).", store.catalog, error)
    return Pruned(gone, len(kept), size)


def _kept(store: Store, runs: list[Run], keep: int) -> dict[str, Run]:
    """Each year's current run and its `keep` latest sound ones, the runs that a decision or
    another record rests on, and the runs of earlier years that any of those drew on."""
    by_year = defaultdict(list)
    for run in runs:
        if run.damage:
            warn_of_damage(run, run.damage)
        else:
            by_year[run.year].append(run.run_id)
    wanted = {run_id for run_ids in by_year.values() for run_id in run_ids[-keep:]}
    wanted |= {run.run_id for run in current_runs(runs).values()} | _runs_in_records(store)
    for run in reversed(runs):
        if run.run_id in wanted:
            wanted.update(run.earlier_runs)
    return {run.run_id: run for run in runs if run.run_id in wanted}


def _runs_in_records(store: Store) -> set[str]:
    files = [file for folder in record_folders(store) for file in folder.glob("[!.]*.parquet")]
    if not files:
        return set()
    with connect() as con:
        records = (
            f"SELECT NULL::VARCHAR AS run_id UNION ALL BY NAME FROM {parquet(files, by_name=True)}"
        )
        return {row[0] for row in con.sql(f"SELECT DISTINCT run_id FROM ({records})").fetchall()}


def _unused(store: Store, kept: list[Run]) -> list[Path]:
    """The derived folders that no kept run names, and those that were set aside as damaged."""
    if not all(run.tables for run in kept):
        log.warning("A run has lost the list of its files, so all AIS and shards are kept.")
        return []
    used = {store.folder_of(name) for run in kept for name in run.stored_names()}
    set_aside = folders_in(store.damaged / store.shards.name)
    return [folder for folder in store.derived_folders() if folder not in used] + set_aside


def _remove_leftovers(store: Store) -> None:
    """What killed writers left. A live writer's `.partial` file is never in a built folder."""
    for leftover in store.root.glob(".*.partial*"):
        leftover.unlink(missing_ok=True)
    for leaving in store.root.glob("*/.*.leaving"):
        shutil.rmtree(leaving, ignore_errors=True)
