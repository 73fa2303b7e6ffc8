"""Run a shard: from stored AIS to the tables of `schemas.track`, reusing what the store has."""

import logging
import shutil
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import duckdb
import numpy as np

from aisfuel.schemas.findings import Finding
from aisfuel.verification.errors import InputError
from aisfuel.verification.pipeline.shards import batches, stages
from aisfuel.verification.pipeline.shards.derived import derived_views, stored_tables
from aisfuel.verification.pipeline.shards.planning import Shard, ShardResult
from aisfuel.verification.pipeline.shards.reuse import Reuse
from aisfuel.verification.screen.limits import ship_limits
from aisfuel.verification.sql import connect
from aisfuel.verification.track import periods as time_periods
from aisfuel.verification.units import DAY_US

log = logging.getLogger(__name__)

# Faults of the machine or the input, which no other grouping of the ships would escape.
_NOT_A_SHIPS_FAULT = (
    OSError,
    MemoryError,
    InputError,
    duckdb.IOException,
    duckdb.InterruptException,
    duckdb.OutOfMemoryException,
)


def run_shard(shard: Shard) -> ShardResult:
    """The shard's tables, from the store as far as they are there."""
    result = _isolating_faults(shard)
    if result.tables:
        return result
    return _estimate(shard.of([], shard.name))._replace(findings=result.findings)


def _estimate(shard: Shard) -> ShardResult:
    with _worker(shard) as worker:
        folders, findings = _run_stages(shard, worker)
        tables = stored_tables(folders, shard.models)
        if (unreported := _outside_reports(shard)) is not None:
            tables["_unreported_days"] = [_run_stages(unreported, worker)[0].year / "daily.parquet"]
        return ShardResult(tables, findings, derived_views(worker, tables, shard.ais))


@contextmanager
def _worker(shard: Shard) -> Iterator[stages.Worker]:
    """Shards run side by side, so each has one thread. That also makes every sum repeatable."""
    scratch = shard.store.scratch / uuid.uuid4().hex
    try:
        with connect(threads=1, memory_mb=shard.memory_mb, scratch=scratch) as con:
            con.execute("SET parquet_metadata_cache = true; SET enable_external_file_cache = false")
            yield stages.Worker(con, shard.models, shard.settings.track, shard.span)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _run_stages(shard: Shard, worker: stages.Worker) -> tuple[stages.Folders, list[Finding]]:
    limits = ship_limits(shard.ships, shard.settings)
    sender_days = batches.number_batches(shard.sender_days)
    fillable = time_periods.without_days(shard.periods, shard.silent_days)
    ships = stages.Ships(shard.ships, limits, shard.periods, fillable, sender_days)
    key = [model.fingerprint for model in shard.models], worker.settings, shard.span, shard.salt
    pieces = batches.split(sender_days, shard.ais, limits)
    return stages.estimate(worker, ships, pieces, shard.statics, Reuse(shard.store, worker, key))


def _outside_reports(shard: Shard) -> Shard | None:
    """The ships that were heard outside their reports, with that time as their periods."""
    periods = time_periods.unreported_periods(shard.year, shard.ships, shard.periods)
    start_us = shard.sender_days["day"].astype(np.int64) * DAY_US
    days = shard.sender_days.assign(start_us=start_us, end_us=start_us + DAY_US)
    records = time_periods.clip(days, periods).groupby("imo")["records"].sum()
    imos = records.index[records > 1].tolist()
    return replace(shard, periods=periods).of(imos, shard.name) if imos else None


def _isolating_faults(shard: Shard) -> ShardResult:
    """If the shard fails its halves are tried apart, until the fault is pinned on single ships."""
    imos = shard.ships["imo"].tolist()
    try:
        return _estimate(shard)
    except _NOT_A_SHIPS_FAULT:
        raise
    except Exception as error:
        if len(imos) < 2:
            return ShardResult({}, [_failure(imo, error) for imo in imos])
    halves = imos[: len(imos) // 2], imos[len(imos) // 2 :]
    return combine([_isolating_faults(shard.of(half, shard.name)) for half in halves])


def combine(results: Sequence[ShardResult]) -> ShardResult:
    tables: dict[str, list[Path]] = defaultdict(list)
    for result in results:
        for name, files in result.tables.items():
            tables[name] += files
    findings = [finding for result in results for finding in result.findings]
    views = {name: query for result in results for name, query in result.views.items()}
    return ShardResult(dict(tables), findings, views)


def _failure(imo: int, error: Exception) -> Finding:
    cause = f"{type(error).__name__}: {str(error).partition(chr(10))[0]}"
    log.warning("The AIS of IMO %d could not be processed (%s)", imo, cause)
    message = (
        f"The ship's AIS could not be processed, so nothing was estimated ({cause}). "
        "The fault is this program's or the machine's, not the ship's."
    )
    return Finding(imo, "processing_failed", "note", message)
