"""Shards: stable groups of ships, each taken from stored AIS to the tables of `schemas.track`."""

import logging
import uuid
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import duckdb
import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Finding, Problem
from aisfuel.schemas.settings import Settings
from aisfuel.verification.errors import InputError
from aisfuel.verification.fuel.cube import CubeModel
from aisfuel.verification.fuel.model import FuelModel
from aisfuel.verification.pipeline.runner import share
from aisfuel.verification.pipeline.shard_sums import stitch
from aisfuel.verification.pipeline.shard_windows import WINDOW_RECORDS, settle_windows
from aisfuel.verification.pipeline.shard_work import Shard, Work
from aisfuel.verification.sql import connect
from aisfuel.verification.store.content import key_of
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Input
from aisfuel.verification.track.identity import identify
from aisfuel.verification.track.periods import reporting_periods, span_of

__all__ = ["Plan", "Shard", "ShardResult", "plan", "run_shard"]

log = logging.getLogger(__name__)

# Work is counted in records. No shard of several ships has more than SHARD_WORK.
SHARD_WORK = 3_500_000
_WORTH_SHARING = 100_000
_WORK_PER_SUM = 6  # an hourly row or a piece of a gap
_FULL_MEMORY_MB = 2048  # with less, the shards are smaller

# Faults of the machine or the input, which no other grouping of the ships would escape.
_NOT_A_SHIPS_FAULT = (
    OSError,
    MemoryError,
    InputError,
    duckdb.IOException,
    duckdb.InterruptException,
    duckdb.OutOfMemoryException,
)


class Plan(NamedTuple):
    shards: list[Shard]
    findings: list[Finding]
    problems: list[Problem]


class ShardResult(NamedTuple):
    tables: dict[str, list[Path]]
    findings: list[Finding]
    views: Mapping[str, str] = {}
    """The SQL of the views that are derived from the tables."""


def plan(
    store: Store,
    year: int,
    sources: Sequence[Input],
    ships: pd.DataFrame,
    mmsis: pd.DataFrame,
    reported: pd.DataFrame,
    models: Sequence[FuelModel],
    settings: Settings,
    *,
    afresh: bool = False,
) -> Plan:
    """Match the records to ships, and group the ships. Reads only the files' indexes."""
    sources = sorted(sources, key=lambda source: source.path)
    periods = reporting_periods(year, ships, reported)
    span = span_of(year, periods)
    folders = [store.root / str(source.stored) for source in sources]
    memory_mb = settings.run.memory_mb // 2
    with connect(memory_mb=memory_mb, scratch=store.scratch / "plan") as con:
        claims, findings, problems = identify(con, folders, ships, mmsis, span)
    if afresh:
        models = [CubeModel(fingerprint=uuid.uuid4().hex), *models[1:]]
    work = _work(ships, mmsis, claims) * max(_FULL_MEMORY_MB / settings.run.memory_mb, 1)
    groups = _groups(work, _WORTH_SHARING)
    memory_mb = share(settings.run, len(groups))["memory_mb"]
    fleet = Shard("", store, span, sources, ships, claims, periods, models, settings, memory_mb)
    shards = [
        fleet.of(imos, f"ships-{number}-of-{len(groups)}")
        for number, imos in enumerate(groups, start=1)
    ]
    return Plan(shards, findings, problems)


def _work(ships: pd.DataFrame, mmsis: pd.DataFrame, claims: pd.DataFrame) -> "pd.Series[float]":
    """Each ship's work, in the order of the stored AIS, so that a group's records lie together."""
    own = claims.assign(hours=claims["records"].clip(upper=24)).groupby("imo")
    days = own["day"].max() - own["day"].min()
    # The records have left the memory before the sums come in.
    work = own["records"].sum().clip(lower=_WORK_PER_SUM * (own["hours"].sum() + 2 * days))
    # A window is at least a day long, so a shard's busiest day must fit in one.
    busiest = claims.groupby(["imo", "day"])["records"].sum().groupby("imo").max()
    work = work.astype(float).clip(lower=busiest * SHARD_WORK / WINDOW_RECORDS)
    order = ships[["imo"]].assign(
        mmsi=ships["imo"].map(mmsis.groupby("imo")["mmsi"].min().combine_first(own["mmsi"].min()))
    )
    return work.reindex(order.sort_values(["mmsi", "imo"])["imo"], fill_value=0)


def _groups(work: "pd.Series[float]", limit: float) -> list[list[int]]:
    """Halve the ships until each group is small enough.

    The cut is at a ship chosen by its hash, so it stays put as records and ships are added. The
    limit varies from group to group, so that a growing year does not split them all on one day.
    """
    imos = work.index.tolist()
    if len(imos) < 2 or work.sum() <= limit:
        return [imos]
    middle = range(max(int(np.ceil(len(imos) * 0.45)), 1), max(int(len(imos) * 0.55), 1) + 1)
    cut = min(middle, key=lambda n: key_of(imos[n]), default=len(imos) // 2)
    groups = []
    for half in (work.iloc[:cut], work.iloc[cut:]):
        lot = int(key_of("limit", int(half.index[0]))[:2], 16) / 256
        groups += _groups(half, SHARD_WORK * (1 - lot / 3))
    return groups


def run_shard(shard: Shard) -> ShardResult:
    """The shard's tables, from the store as far as they are there."""
    memory_mb = shard.memory_mb
    result = _isolating(shard, memory_mb)
    if result.tables:
        return result
    return ShardResult(_estimate(shard.of([], shard.name), memory_mb).tables, result.findings)


def _estimate(shard: Shard, memory_mb: int) -> ShardResult:
    with Work.on(shard, memory_mb) as work:
        windows, findings = settle_windows(work)
        tables, more = stitch(work, windows)
    return ShardResult(tables, findings + more)


def _isolating(shard: Shard, memory_mb: int) -> ShardResult:
    """If the shard fails its halves are tried apart, until the fault is pinned on single ships."""
    imos = shard.ships["imo"].tolist()
    try:
        return _estimate(shard, memory_mb)
    except _NOT_A_SHIPS_FAULT:
        raise
    except Exception as error:
        if len(imos) < 2:
            return ShardResult({}, [_failure(imo, error) for imo in imos])
    tables: dict[str, list[Path]] = defaultdict(list)
    findings = []
    for half in (imos[: len(imos) // 2], imos[len(imos) // 2 :]):
        result = _isolating(shard.of(half, shard.name), memory_mb)
        findings += result.findings
        for view, files in result.tables.items():
            tables[view] += files
    return ShardResult(dict(tables), findings)


def _failure(imo: int, error: Exception) -> Finding:
    cause = f"{type(error).__name__}: {str(error).partition(chr(10))[0]}"
    log.warning("The AIS of IMO %d could not be processed (%s)", imo, cause)
    message = (
        f"The ship's AIS could not be processed, so nothing was estimated ({cause}). "
        "The fault is this program's or the machine's, not the ship's."
    )
    return Finding(imo, "processing_failed", "note", message)
