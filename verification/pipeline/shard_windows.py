"""The work on each record, done and stored a window of days at a time.

A window is stored twice over. Its tracklets rest on its own records alone. From the tracklets
of the whole year follow the position jumps and all else that it owes to other windows; its
records and hourly sums are stored under that context too. So a new day of AIS redoes only the
windows that it changes, and no result depends on where the windows are cut.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from schemas.findings import Finding
from schemas.track import OUTCOMES, SCREENING, SPEED_CLASSES
from verification.pipeline.shard_work import Work, digest
from verification.sql import literal, parquet, script
from verification.store.content import key_of
from verification.store.tables import write_query
from verification.track import draughts, intervals, links, screening
from verification.track.jumps import choose_tracks

WINDOW_RECORDS = 500_000
_WORTH_KEEPING = 1 / 16  # of that: a smaller stored window is redone with the days that follow


@dataclass(frozen=True)
class Window:
    threaded: Path
    """Holds the tracklets and speed classes."""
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
    fixes = _Fixes(work, claims)

    missing = [part for part, folder in enumerate(threaded) if not folder.is_dir()]
    for part in fixes.loaded(missing):
        with shard.store.building(threaded[part]) as folder:
            _store_tracklets(work, fixes.threaded(part), folder)

    files = parquet(folder / "tracklets.parquet" for folder in threaded)
    tracklets = con.sql(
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

    for part in fixes.loaded([p for p, window in enumerate(windows) if not window.rated.is_dir()]):
        screening.screen(con, fixes.threaded(part), contexts[part], work.limits, settings)
        with shard.store.building(windows[part].rated) as folder:
            _store_records(work, fixes.paths, folder)
    con.execute("DROP TABLE IF EXISTS fixes")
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

    windows, first = [], 0
    while first < len(days):
        so_far, size, options = hashlib.sha256(work.basis.encode()), 0, []
        for last in range(first, len(days)):
            so_far.update(hashes[days[last][1]].tobytes())
            size += records[last]
            key = so_far.hexdigest()[:32]
            sizeable = size >= _WORTH_KEEPING * WINDOW_RECORDS or last == len(days) - 1
            options.append((sizeable and key in stored, last, key))
            if size >= WINDOW_RECORDS:
                break
        _, last, key = max(options)
        windows.append((int(str(days[last][0])), shards / key))
        first = last + 1
    return windows


class _Fixes:
    """The table `fixes`, read in one pass for all the windows that need it."""

    def __init__(self, work: Work, claims: pd.DataFrame) -> None:
        self._work, self._claims = work, claims
        self._parts: set[int] = set()
        self._threaded: dict[int, screening.Threaded] = {}
        self.paths: list[str] = []

    def loaded(self, parts: list[int]) -> list[int]:
        if not self._parts.issuperset(parts):
            shard, con = self._work.shard, self._work.con
            claims = self._claims[self._claims["part"].isin(parts)]
            sources = sorted(set(claims["source"]))
            screening.load_fixes(con, shard.files("ais", sources), claims, shard.settings)
            self._parts, self.paths = set(parts), [shard.sources[n].path for n in sources]
        return parts

    def threaded(self, part: int) -> screening.Threaded:
        work = self._work
        return screening.thread(work.con, part, work.limits, work.shard.settings)


def _store_tracklets(work: Work, threaded: screening.Threaded, folder: Path) -> None:
    _store_frame(work, threaded.tracklets(), folder / "tracklets.parquet")
    counted = intervals.within(work.shard.span)
    query = script(screening.__file__, "speed_classes").format(part=threaded.part, counted=counted)
    write_query(work.con, query, SPEED_CLASSES, folder)


def _store_records(work: Work, paths: Sequence[str], folder: Path) -> None:
    shard, con, settings = work.shard, work.con, work.shard.settings.track
    work.rate(intervals.observed_steps())
    intervals.write_records(con, folder, shard.span, paths, rejected=True)
    intervals.write_hourly(con, folder, settings)
    counts = f"""SELECT imo, {list(OUTCOMES)}[outcome + 1] AS outcome, records FROM (
        SELECT imo, outcome, count(*) AS records FROM screened
        WHERE {intervals.within(shard.span)} GROUP BY ALL)"""
    write_query(con, counts, SCREENING, folder)
    ends = con.sql(script(links.__file__, "ends")).df()
    ends = links.route(ends.assign(waypoints=None), shard.periods, work.limits, settings)
    _store_frame(
        work, ends, folder / "ends.parquet", "* REPLACE (waypoints::DOUBLE[] AS waypoints)"
    )


def _store_frame(work: Work, frame: pd.DataFrame, file: Path, columns: str = "*") -> None:
    work.con.register("frame_to_store", frame)
    work.con.execute(f"COPY (SELECT {columns} FROM frame_to_store) TO {literal(file)}")
