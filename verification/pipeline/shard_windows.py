"""The work on each record, done and stored a window of days at a time.

A window is stored twice over. Its tracklets rest on its own records alone. From the tracklets
of the whole year follow the position jumps and all else that it owes to other windows; its
records and hourly sums are stored under that context too. So a new day of AIS redoes only the
windows that it changes, and no result depends on where the windows are cut.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.track import SCREENING, SPEED_CLASSES
from aisfuel.verification.pipeline.shard_work import Work, digest
from aisfuel.verification.sql import parquet
from aisfuel.verification.store.content import key_of
from aisfuel.verification.track import draughts, intervals, links, screening
from aisfuel.verification.track.jumps import choose_tracks
from aisfuel.verification.track.records import Columns, read_records
from aisfuel.verification.track.tracklets import summarise

WINDOW_RECORDS = 500_000
_WORTH_KEEPING = 1 / 16  # of that: a smaller stored window is redone with the days that follow
_LATE_DAYS = 2  # the next file may still add to these, so they get a window of their own
_RECORDS_PER_MB = 7500


@dataclass(frozen=True)
class Window:
    threaded: Path
    """Holds the tracklets and the speed classes."""
    rated: Path
    """Holds the records, the hourly sums, the screening counts and the ends of links."""


def settle_windows(work: Work) -> tuple[list[Window], list[Finding]]:
    """Build the windows that the store lacks."""
    shard, con, settings = work.shard, work.con, work.shard.settings
    if shard.claims.empty:
        return [], []
    claims = shard.claims.join(work.limits, on="imo")
    last_days, threaded = zip(*_cut(work, claims), strict=True)
    claims["part"] = np.searchsorted(last_days, claims["day"]).astype(np.int16)
    reader = _Reader(work, claims)

    missing = [part for part, folder in enumerate(threaded) if not folder.is_dir()]
    for part, records in reader.each(missing):
        with shard.store.building(threaded[part]) as folder:
            found = summarise(records, draughts.credible(records, work.limits))
            _store_frame(found, folder / "tracklets.parquet")
            screening.write_counts(con, records, shard.span, SPEED_CLASSES, folder)

    files = parquet(folder / "tracklets.parquet" for folder in threaded)
    tracklets = con.execute(
        f"SELECT *, file_index::INTEGER AS part FROM {files} ORDER BY imo, part, tracklet"
    ).df()
    kept, findings = choose_tracks(
        tracklets.join(work.limits["top_speed_kn"], on="imo"), shard.span, settings.track
    )
    wild, tracklets = tracklets[~kept], tracklets[kept]
    edges = screening.edges(tracklets, settings)
    statics = shard.files("ais_statics", range(len(shard.sources)))
    stated = draughts.from_statics(con, statics, claims, work.limits)
    ships = pd.util.hash_pandas_object(shard.ships.set_index("imo")).to_frame()

    contexts, windows = [], []
    for part, (_, own) in enumerate(claims.groupby("part")):
        imos = own["imo"].unique()
        known = draughts.for_days(stated, tracklets, own["day"].min(), own["day"].max())
        context = screening.Context(
            wild.loc[wild["part"] == part, ["tracklet"]],
            edges[edges["part"] == part].drop(columns="part"),
            known[known["imo"].isin(imos)],
            shard.periods[shard.periods["imo"].isin(imos)],
        )
        key = key_of(threaded[part].name, digest(*context, ships.loc[np.sort(imos)]))
        contexts.append(context)
        windows.append(Window(threaded[part], shard.store.shards / key))

    missing = [part for part, window in enumerate(windows) if not window.rated.is_dir()]
    for part, records in reader.each(missing):
        with shard.store.building(windows[part].rated) as folder:
            _store_records(work, records, contexts[part], folder)
    return windows, findings


def _cut(work: Work, claims: pd.DataFrame) -> list[tuple[int, Path]]:
    """The last day and the folder of each window. One that is stored already is preferred."""
    names = np.array([f"{source.stored} {source.path}" for source in work.shard.sources])
    rows = claims.assign(source=pd.util.hash_array(names.astype(object))[claims["source"]])
    hashes = pd.util.hash_pandas_object(rows, index=False).to_numpy()
    by_day = claims.groupby("day")
    days, records = list(by_day.indices.items()), by_day["records"].sum().to_numpy()
    shards = work.shard.store.shards
    stored = {folder.name for folder in shards.iterdir()} if shards.is_dir() else set()

    unfinished = claims["day"].max() < work.shard.span.last_day
    settled = len(days) - 1 - _LATE_DAYS if unfinished else None
    windows, first = [], 0
    while first < len(days):
        so_far, size, options = hashlib.sha256(work.basis.encode()), 0, []
        for last in range(first, len(days)):
            so_far.update(hashes[days[last][1]].tobytes())
            size += records[last]
            key = so_far.hexdigest()[:32]
            sizeable = size >= _WORTH_KEEPING * WINDOW_RECORDS or last == len(days) - 1
            options.append((sizeable and key in stored, last, key))
            if size >= WINDOW_RECORDS or (sizeable and last == settled):
                break
        _, last, key = max(options)
        windows.append((int(str(days[last][0])), shards / key))
        first = last + 1
    return windows


class _Reader:
    """Reads as many windows in one pass as memory allows, and holds them for their second use."""

    def __init__(self, work: Work, claims: pd.DataFrame) -> None:
        self._work, self._claims = work, claims
        self._held: dict[int, Columns] = {}

    def each(self, parts: list[int]) -> Iterator[tuple[int, Columns]]:
        """These windows' records, after the first screening rules."""
        sizes = self._claims.groupby("part")["records"].sum()
        room = self._work.memory_mb * _RECORDS_PER_MB
        waiting = sorted(parts, key=lambda part: part not in self._held)
        while waiting:
            if waiting[0] not in self._held:
                self._read(waiting[: max(int((sizes[waiting].cumsum() <= room).sum()), 1)])
            yield waiting[0], self._held[waiting.pop(0)]

    def _read(self, parts: list[int]) -> None:
        work, claims = self._work, self._claims[self._claims["part"].isin(parts)]
        sources = sorted(set(claims["source"]))
        files = dict(zip(sources, work.shard.files("ais", sources), strict=True))
        self._held = {}
        for part, records in read_records(work.con, files, claims).items():
            self._held[part] = screening.first_rules(
                work.con, records, work.limits, work.shard.settings
            )


def _store_records(work: Work, records: Columns, context: screening.Context, folder: Path) -> None:
    shard, con, settings = work.shard, work.con, work.shard.settings
    records = screening.last_rules(con, records, context, settings)
    screening.write_counts(con, records, shard.span, SCREENING, folder)
    steps, ends = intervals.as_steps(con, records, context, work.limits, settings.track)
    work.rate(steps, folder)
    ends = links.route(ends, shard.periods, work.limits, settings.track)
    _store_frame(ends, folder / "ends.parquet")


def _store_frame(frame: pd.DataFrame, file: Path) -> None:
    types = {"waypoints": pa.list_(pa.float64())}  # which a column of None does not show
    table = pa.table({name: pa.array(frame[name], types.get(name)) for name in frame.columns})
    pq.write_table(table, file, compression="lz4", use_dictionary=False, write_statistics=False)
