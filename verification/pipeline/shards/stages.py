"""The record path for a shard of ships. `estimate` lists its stages in order.

    ais -> matched -> screened -> intervals -> fuel -> hourly -> activity

Records go through SQL a batch of days at a time, which bounds the memory. NumPy supplies the side
tables. Each stage writes one folder, and knows nothing of how folders are reused.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.schemas.stops import STOPS
from aisfuel.schemas.track import (
    ACTIVITY,
    DAILY,
    HOURLY,
    REJECTED,
    SCREENING,
    SPEED_CLASSES,
    VOYAGES,
)
from aisfuel.verification.fuel.model import FuelModel
from aisfuel.verification.ingest.ais.encoding import stored_ais
from aisfuel.verification.pipeline.shards.batches import Batch, Context, contexts_of
from aisfuel.verification.pipeline.shards.relations import Relations, record_path
from aisfuel.verification.screen.jumps import choose_tracks
from aisfuel.verification.screen.limits import limit_of
from aisfuel.verification.screen.senders import Span
from aisfuel.verification.screen.tracklets import (
    Fixes,
    find_tracklets,
    record_runs,
    summarise,
    track_order,
)
from aisfuel.verification.sql import Connection
from aisfuel.verification.store.tables import write_frame
from aisfuel.verification.track import checks, gaps, links
from aisfuel.verification.track.periods import during, stretches
from aisfuel.verification.track.zones import zone_table
from aisfuel.verification.voyages.split import split_into_voyages

_NO_RECORDS = "SELECT 0::BIGINT AS imo, 0 AS day, 0::BIGINT AS record WHERE false"
_NO_LEGS = "SELECT 0::BIGINT AS imo WHERE false"


@dataclass(frozen=True)
class Worker:
    """What every stage works with."""

    con: Connection
    models: Sequence[FuelModel]
    settings: TrackSettings
    span: Span

    @cached_property
    def queries(self) -> dict[str, str]:
        return record_path(self.models, dict(self.settings) | self.span._asdict())

    def relations(self) -> Relations:
        return Relations(self.con, self.queries)


class Ships(NamedTuple):
    """What is known of a shard's ships apart from their records."""

    particulars: pd.DataFrame
    limits: pd.DataFrame
    periods: pd.DataFrame
    fillable: pd.DataFrame
    """The periods, less the days on which the whole fleet is silent."""
    sender_days: pd.DataFrame


class Folders(NamedTuple):
    tracklets: list[Path]
    batches: list[Path]
    year: Path


def estimate(
    worker: Worker,
    ships: Ships,
    batches: Sequence[Batch],
    statics: Sequence[Path],
    run: Callable[..., Path],
) -> tuple[Folders, list[Finding]]:
    """`run(stage, *arguments)` gives the folder that the stage writes for these arguments."""
    # 1. Each batch's fixes are joined into tracklets.
    found = [run(build_tracklets, batch) for batch in batches]

    # 2. Position jumps are the tracklets that do not fit the ship's track over the whole year.
    db = worker.relations()
    db.read("tracklets", *found)
    tracklets = db.frame("FROM tracklets ORDER BY imo, batch, tracklet")
    kept, findings = choose_tracks(tracklets.merge(ships.limits), worker.span, worker.settings)

    # 3. Each batch is screened, turned into intervals and fuel, and summed by the hour.
    contexts = contexts_of(db, batches, tracklets, kept, statics, ships.particulars, ships.periods)
    summed = [run(sum_hours, *each) for each in zip(batches, found, contexts, strict=True)]

    # 4. Gaps are filled, and the hours are summed to days, voyages and the year.
    year = run(sum_year, ships, summed)
    findings += [Finding(*row) for row in json.loads((year / "findings.json").read_bytes())]
    return Folders(found, summed, year), findings


def build_tracklets(worker: Worker, folder: Path, batch: Batch) -> None:
    """Store what follows from the batch's own records: duplicates, tracklets and zones."""
    db = _relations_of(worker, batch)
    db.define("duplicates", _NO_RECORDS)
    db.define("position_jumps", _NO_RECORDS)
    *columns, usable = db.arrays(f"SELECT {', '.join(Fixes._fields)}, fault IS NULL FROM checked")
    if len(usable) != batch.sender_days["records"].sum():
        raise ValueError("the stored AIS differs from its counts by day")
    records = Fixes(*columns)
    order, shared_times = track_order(records)

    db = _relations_of(worker, batch)
    db.load("shared_times", shared_times)  # the sort has found them, which saves SQL a pass
    db.materialise("duplicates")
    usable = usable & ~np.isin(records.record, db.frame("FROM duplicates")["record"])
    fixes = records.take(order[usable[order]])

    top_speed_kn = limit_of(batch.limits, "top_speed_kn", fixes.imo)
    tracklet = find_tracklets(fixes, top_speed_kn, worker.settings)
    db.load("tracklets", summarise(fixes, tracklet).assign(batch=batch.number))
    db.load("tracklet_runs", record_runs(fixes, tracklet))
    tanker = limit_of(batch.limits, "tanker", fixes.imo)
    db.load("zones", zone_table(fixes, tanker, worker.settings))
    db.save(folder, "duplicates", "tracklets", "tracklet_runs", "zones")


def sum_hours(
    worker: Worker, folder: Path, batch: Batch, tracklets: Path, context: Context
) -> None:
    """Store the batch's rejected records, its hourly sums and the ends of its links."""
    db = _relations_of(worker, batch)
    for name in ("duplicates", "tracklet_runs", "zones"):
        db.read(name, tracklets)
    db.load("jump_tracklets", context.jump_tracklets)
    db.load("neighbours", context.neighbours)
    db.materialise("position_jumps")
    db.materialise_in_arrow("checked")
    db.materialise("speed_jumps")
    db.save(folder, "position_jumps", "speed_jumps", "record_counts")
    db.save_tables(folder, REJECTED)

    db.load("draughts", context.draughts.assign(batch=batch.number))
    db.load("first_draughts", context.first_draughts.assign(batch=batch.number))
    db.load("stretches", during(stretches(context.periods), batch.sender_days["day"]))
    db.define("link_legs", _NO_LEGS)
    db.materialise("classified_steps")
    db.drop("checked")
    _estimate_fuel(db, folder, worker, context.ships)
    ends = db.frame("FROM link_ends ORDER BY imo, step")
    db.load("link_ends", links.route(ends, context.periods, batch.limits, worker.settings))
    db.save(folder, "draughts", "first_draughts", "link_ends")
    db.drop("classified_steps")


def sum_year(worker: Worker, folder: Path, ships: Ships, batches: Sequence[Path]) -> None:
    """Store the links' intervals, and each ship's days, stops, voyages and activity."""
    db, settings = worker.relations(), worker.settings
    for name in ("link_ends", "hourly", "record_counts"):
        db.read(name, *batches)
    findings = _fill_gaps(db, ships, settings)
    db.load("limits", ships.limits)
    db.load("sender_days", ships.sender_days)
    db.load("periods", ships.periods)
    db.load("stretches", stretches(ships.periods))
    db.save(folder, "link_legs", "limits", "sender_days", "stretches")

    links_only = worker.relations()
    links_only.define("direct_legs", _NO_LEGS)
    links_only.read("link_legs", folder)
    _estimate_fuel(links_only, folder, worker, ships.particulars)

    db.read("hourly", *batches, folder)
    hourly = _voyages(db, folder, ships, settings)
    db.save_tables(folder, DAILY, ACTIVITY, SCREENING, SPEED_CLASSES)
    findings += checks.many_rejected(db.frame("FROM screening"), settings)
    findings += checks.speeds_against_positions(hourly, ships.limits)
    (folder / "findings.json").write_text(json.dumps(findings), encoding="utf-8")


def _relations_of(worker: Worker, batch: Batch) -> Relations:
    """The record path over the batch's own records."""
    db, days = worker.relations(), batch.sender_days
    # With these bounds DuckDB skips the row groups of other ships and days.
    bounds = " AND ".join(
        f"{name} BETWEEN {days[name].min()} AND {days[name].max()}" if len(days) else "false"
        for name in ("sender", "day")
    )
    db.define("stored_ais", f"FROM ({stored_ais(batch.files)}) WHERE {bounds}")
    db.load("sender_days", days.assign(batch=batch.number, source_file=False))
    db.load("limits", batch.limits)
    return db


def _estimate_fuel(db: Relations, folder: Path, worker: Worker, ships: pd.DataFrame) -> None:
    """Store the models' side tables, and the hourly sums of their fuel."""
    db.con.execute(f"CREATE OR REPLACE TEMP VIEW intervals AS {db.sql('FROM intervals')}")
    for model in worker.models:
        db.load(model.side_table, model.prepare(db.con, ships))
        db.save(folder, model.side_table)
    db.save_tables(folder, HOURLY)


def _fill_gaps(db: Relations, ships: Ships, settings: TrackSettings) -> list[Finding]:
    """Load the side tables `link_legs` and `longest_gaps`."""
    periods, limits = ships.periods, ships.limits
    ends = db.frame("FROM link_ends ORDER BY imo, time_us, step")
    ends, findings = links.without_strays(ends, periods)
    ends = links.route(ends, periods, limits, settings)
    at_sea = db.frame(
        f"""SELECT imo, epoch_us(start_time) AS time_us, distance_nm / hours AS sog_kn FROM hourly
        WHERE phase = 'sea' AND distance_nm > {settings.sea_speed_kn} * hours ORDER BY ALL"""
    )
    found = links.find_links(ends, periods, settings)
    filling = gaps.fill(ends, found, at_sea, periods, limits, settings)
    db.load("longest_gaps", filling.longest_gaps)
    legs = links.cut_legs(filling.legs, ends, periods, ships.fillable, limits, settings)
    db.load("link_legs", legs)
    return findings + filling.findings


def _voyages(db: Relations, folder: Path, ships: Ships, settings: TrackSettings) -> pd.DataFrame:
    """Store `stops` and `voyages`, and return the hourly rows in order."""
    hourly = db.frame(
        f"""SELECT imo, epoch_us(start_time) AS time_us, lat, lon, filled, hours, distance_nm,
            sea_distance_nm, draught_hours, draught_m_hours, phase = 'berth' AS at_berth,
            phase IN ('berth', 'anchored') AND distance_nm <= {settings.still_speed_kn} * hours
                AS stopped
        FROM hourly ORDER BY imo, time_us, hours > 0, NOT stopped, phase"""
    )
    voyages, _, stops = split_into_voyages(hourly, ships.particulars, settings)
    write_frame(db.con, stops, STOPS, folder)
    db.load("departures", voyages)
    db.save_tables(folder, VOYAGES)
    return hourly
