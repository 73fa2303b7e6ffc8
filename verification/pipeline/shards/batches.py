"""Batches: a shard's records, cut at midnights into pieces that fit in memory."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from aisfuel.verification.ingest.ais.encoding import IMO_DIGITS
from aisfuel.verification.pipeline.shards.relations import Relations
from aisfuel.verification.sea.geodesy import Bools
from aisfuel.verification.sql import parquet
from aisfuel.verification.units import DAY_US

BATCH_RECORDS = 750_000


class Batch(NamedTuple):
    number: np.int32
    files: list[Path]
    sender_days: pd.DataFrame
    """Its `file_index` is an index into `files`."""
    limits: pd.DataFrame


class Context(NamedTuple):
    """What a batch needs beyond its own records."""

    jump_tracklets: pd.DataFrame
    neighbours: pd.DataFrame
    """Each ship's last fix before the batch, and its first fix after it."""
    draughts: pd.DataFrame
    """From static messages during the batch."""
    first_draughts: pd.DataFrame
    """Each ship's last draught before the batch."""
    periods: pd.DataFrame
    ships: pd.DataFrame


def number_batches(sender_days: pd.DataFrame) -> pd.DataFrame:
    """Add `batch`, and `first_record`, the number of the file's first row within that batch.

    Batches are counted from the first day, so a new day changes only the last one.
    """
    by_day = sender_days.groupby("day")["records"].sum()
    batch = sender_days["day"].map((by_day.cumsum() - by_day) // BATCH_RECORDS).astype(np.int32)
    file_in_batch = sender_days["file_index"].groupby(batch).rank(method="dense").astype(np.int64)
    return sender_days.assign(batch=batch, first_record=file_in_batch * 2**40)


def split(sender_days: pd.DataFrame, files: Sequence[Path], limits: pd.DataFrame) -> list[Batch]:
    """The batches in order. A shard without records has an empty one."""
    batches = []
    for number in np.unique(sender_days["batch"]) if len(sender_days) else [np.int32(0)]:
        own = sender_days[sender_days["batch"] == number].drop(columns="source_file")
        used, file_index = np.unique(own["file_index"], return_inverse=True)
        own_limits = limits[limits["imo"].isin(own["imo"])]
        own_files = [files[index] for index in used]
        batches.append(Batch(number, own_files, own.assign(file_index=file_index), own_limits))
    return batches


def contexts_of(
    db: Relations,
    batches: Sequence[Batch],
    tracklets: pd.DataFrame,
    kept: Bools,
    statics: Sequence[Path],
    ships: pd.DataFrame,
    periods: pd.DataFrame,
) -> list[Context]:
    """`tracklets` are in order of ship and start, and `kept` marks those of the ships' tracks."""
    jumps, track = tracklets.loc[~kept, ["imo", "batch", "tracklet"]], tracklets[kept]
    neighbours = _neighbours(track)
    static = _static_draughts(db, batches, statics)
    stated = (
        track[["imo", "draught_time_us", "draught_m"]].dropna().set_axis(static.columns, axis=1)
    )
    known = pd.concat([static, stated]).sort_values("time_us", kind="stable")

    contexts = []
    for batch in batches:
        days, imos = batch.sender_days["day"].astype(np.int64), batch.limits["imo"]
        start_us, end_us = days.min() * DAY_US, (days.max() + 1) * DAY_US
        before = known[known["time_us"] < start_us].drop_duplicates("imo", keep="last")
        during = static[static["time_us"].between(start_us, end_us, inclusive="left")]
        context = Context(
            jump_tracklets=jumps[jumps["batch"] == batch.number],
            neighbours=neighbours[neighbours["batch"] == batch.number],
            draughts=during,
            first_draughts=before[["imo", "draught_m"]],
            periods=periods,
            ships=ships,
        )
        contexts.append(Context(*(rows[rows["imo"].isin(imos)] for rows in context)))
    return contexts


def _neighbours(track: pd.DataFrame) -> pd.DataFrame:
    """A ship's last fix in a batch goes to its next batch, and its first to the one before."""

    def passed_on(end: Literal["first", "last"], shift: int) -> pd.DataFrame:
        rows = track.drop_duplicates(["imo", "batch"], keep=end)
        fixes = rows[["imo", f"{end}_time_us", f"{end}_sog_kn"]]
        fixes = fixes.set_axis(["imo", "time_us", "sog_kn"], axis=1)
        return fixes.assign(batch=rows.groupby("imo")["batch"].shift(shift))

    return pd.concat([passed_on("last", -1), passed_on("first", 1)])


def _static_draughts(
    db: Relations, batches: Sequence[Batch], files: Sequence[Path]
) -> pd.DataFrame:
    days = pd.concat(batch.sender_days for batch in batches)
    if days.empty:
        return db.frame("SELECT 0::BIGINT AS imo, 0::BIGINT AS time_us, 0e0 AS draught_m LIMIT 0")
    # A record without an MMSI has minus its IMO number in that place.
    mmsi = (days["sender"] // IMO_DIGITS).where(days["sender"] >= IMO_DIGITS, -days["imo"])
    senders = days.assign(mmsi=mmsi).groupby(["imo", "mmsi"])["day"]
    db.load("senders", senders.agg(first_day="min", last_day="max").reset_index())
    db.load("limits", pd.concat(batch.limits for batch in batches).drop_duplicates("imo"))
    db.define("ais_statics", f"FROM {parquet(files)}")
    return db.frame("FROM static_draughts")
