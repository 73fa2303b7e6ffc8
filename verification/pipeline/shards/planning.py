"""Plan the shards: match senders to ships, and put the ships into stable groups."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Finding, Problem
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.track import RECORDS_BY_DAY
from aisfuel.verification.fuel.model import FuelModel
from aisfuel.verification.ingest.ais.encoding import IMO_DIGITS
from aisfuel.verification.pipeline.runner import share
from aisfuel.verification.pipeline.shards.batches import BATCH_RECORDS
from aisfuel.verification.pipeline.shards.reuse import Reuse
from aisfuel.verification.screen import missing_ais
from aisfuel.verification.screen.senders import Span, match_senders
from aisfuel.verification.screen.silent_days import records_by_day
from aisfuel.verification.sql import Connection, connect
from aisfuel.verification.store.content import key_of
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Input
from aisfuel.verification.store.tables import table_file, write_frame
from aisfuel.verification.track import periods as time_periods

# Work is counted in records. No shard of several ships has more than SHARD_WORK.
SHARD_WORK = 12_000_000
_LEAST_WORK_TO_SPLIT = 100_000
_WORK_PER_SUM = 20  # an hourly row or a piece of a gap; a shard holds all of these in memory
_FULL_MEMORY_MB = 2048  # with less, the shards are smaller


@dataclass(frozen=True)
class Shard:
    """All that a worker needs, beside the store, to estimate these ships."""

    name: str
    store: Store
    year: int
    span: Span
    ais: Sequence[Path]
    """The stored AIS files that hold the fleet's records. `file_index` is an index into them."""
    statics: Sequence[Path]
    ships: pd.DataFrame
    sender_days: pd.DataFrame
    periods: pd.DataFrame
    silent_days: np.ndarray
    models: Sequence[FuelModel]
    settings: Settings
    memory_mb: int
    salt: str
    """Set to a new value, it keeps earlier results from being reused."""

    def of(self, imos: Sequence[int], name: str) -> "Shard":
        """The shard of some of the ships."""
        ships, sender_days, periods = (
            frame[frame["imo"].isin(imos)].reset_index(drop=True)
            for frame in (self.ships, self.sender_days, self.periods)
        )
        return replace(self, name=name, ships=ships, sender_days=sender_days, periods=periods)


class ShardResult(NamedTuple):
    tables: dict[str, list[Path]]
    findings: list[Finding]
    views: Mapping[str, str] = {}
    """The SQL of the views that are derived from the tables."""


class Plan(NamedTuple):
    shards: list[Shard]
    fleet: ShardResult
    """What belongs to no single shard."""
    problems: list[Problem]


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
    """Match the senders to ships, and group the ships. Reads only the files' counts by day."""
    sources = sorted(sources, key=lambda source: source.path)
    folders = [store.root / str(source.stored) for source in sources]
    periods = time_periods.reporting_periods(year, ships, reported)
    span = time_periods.span_of(year, periods)
    with connect(memory_mb=settings.run.memory_mb // 2, scratch=store.scratch / "plan") as con:
        days, findings, problems = match_senders(con, folders, ships, mmsis, span)
        by_day = records_by_day(days, year, reported)
        counted = Reuse(store, con, None)(_write_records_by_day, by_day)
    silent = by_day.loc[by_day["silent"], "day"]
    problems += missing_ais.period_problems(list(silent.dt.date))

    used, file_index = np.unique(days["file_index"], return_inverse=True)
    names = pd.Index([sources[index].path for index in used], dtype="str")[file_index]
    work = _work(ships, mmsis, days) * max(_FULL_MEMORY_MB / settings.run.memory_mb, 1)
    groups = _groups(work, _LEAST_WORK_TO_SPLIT)
    fleet = Shard(
        name="",
        store=store,
        year=year,
        span=span,
        ais=[folders[index] / "ais.parquet" for index in used],
        statics=[folder / "ais_statics.parquet" for folder in folders],
        ships=ships,
        sender_days=days.assign(file_index=file_index, source_file=names),
        periods=periods,
        silent_days=silent.to_numpy("datetime64[D]").astype(np.int64),
        models=models,
        settings=settings,
        memory_mb=share(settings.run, len(groups))["memory_mb"],
        salt=uuid.uuid4().hex if afresh else "",
    )
    shards = [fleet.of(imos, f"ships-{n}-of-{len(groups)}") for n, imos in enumerate(groups, 1)]
    tables = {"_ais": list(fleet.ais), "records_by_day": [table_file(counted, RECORDS_BY_DAY)]}
    return Plan(shards, ShardResult(tables, findings), problems)


def _write_records_by_day(con: Connection, folder: Path, by_day: pd.DataFrame) -> None:
    write_frame(con, by_day, RECORDS_BY_DAY, folder)


def _work(ships: pd.DataFrame, mmsis: pd.DataFrame, days: pd.DataFrame) -> "pd.Series[float]":
    """Each ship's work, in the order of the stored AIS, so that a group's records lie together."""
    own = days.assign(hours=days["records"].clip(upper=24)).groupby("imo")
    sums = own["hours"].sum() + 2 * (own["day"].max() - own["day"].min())
    # Peak memory is the larger of the two phases, not their sum.
    work = own["records"].sum().clip(lower=_WORK_PER_SUM * sums)
    # A batch is at least a day long, so a shard's busiest day must fit in one.
    busiest = days.groupby(["imo", "day"])["records"].sum().groupby("imo").max()
    work = work.astype(float).clip(lower=busiest * SHARD_WORK / BATCH_RECORDS)
    mmsi = mmsis.groupby("imo")["mmsi"].min().combine_first(own["sender"].min() // IMO_DIGITS)
    order = ships[["imo"]].assign(mmsi=ships["imo"].map(mmsi))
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
        jitter = int(key_of("limit", int(half.index[0]))[:2], 16) / 256
        groups += _groups(half, SHARD_WORK * (1 - jitter / 3))
    return groups
