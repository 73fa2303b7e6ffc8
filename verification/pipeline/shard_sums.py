"""The cheap second step of a shard: join its windows, fill gaps, find voyages, and sum."""

import json
from collections.abc import Sequence
from pathlib import Path

from schemas.findings import Finding
from schemas.track import ACTIVITY, DAILY, HOURLY, SCREENING, SPEED_CLASSES, VOYAGES
from verification.pipeline.shard_windows import Window
from verification.pipeline.shard_work import Work, digest
from verification.sql import parquet, script
from verification.store.content import key_of
from verification.store.tables import table_file, write_query
from verification.track import checks, gaps, intervals, links, places, sums
from verification.track.periods import each

_FINDINGS = "findings.json"


def stitch(work: Work, windows: Sequence[Window]) -> tuple[dict[str, list[Path]], list[Finding]]:
    """The files of each view, and the findings about gaps and speeds."""
    shard = work.shard
    rated = [window.rated for window in windows]
    key = key_of(
        work.basis,
        [folder.name for folder in rated],
        digest(shard.ships, shard.periods),
    )
    own = shard.store.shards / key
    if not own.is_dir():
        with shard.store.building(own) as folder:
            findings = _fill(work, rated, folder) + _sum(work, rated, folder)
            (folder / _FINDINGS).write_text(json.dumps(findings), encoding="utf-8")
    records = [folder / intervals.RECORDS_FILE for folder in (*rated, own)]
    tables = {
        "positions": records[:-1] or records,
        "intervals": records,
        "hourly": [table_file(folder, HOURLY) for folder in (*rated, own)],
        "speed_classes": [
            table_file(f, SPEED_CLASSES) for f in [w.threaded for w in windows] or [own]
        ],
    } | {str(s.name): [table_file(own, s)] for s in (DAILY, VOYAGES, ACTIVITY, SCREENING)}
    return tables, [Finding(*row) for row in json.loads((own / _FINDINGS).read_bytes())]


def _fill(work: Work, rated: Sequence[Path], folder: Path) -> list[Finding]:
    """Store the intervals of the links, and their hourly sums."""
    shard, con, settings = work.shard, work.con, work.shard.settings.track
    files = [parquet(f / name for f in rated) for name in ("ends.parquet", "hourly.parquet")]
    ends, hourly = files if rated else [f"({script(links.__file__, 'nothing')})"] * 2
    ends_frame = con.sql(f"FROM {ends} ORDER BY imo, time_us, row").df()
    ends_frame = links.route(ends_frame, shard.periods, work.limits, settings)
    at_sea = con.sql(
        f"""SELECT imo, epoch_us(start_time) AS time_us, distance_nm / hours AS sog_kn FROM {hourly}
        WHERE phase = 'sea' AND distance_nm > {settings.sea_speed_kn} * hours ORDER BY ALL"""
    ).df()
    found = links.find_links(ends_frame, shard.periods, settings)
    filling = gaps.fill(ends_frame, found, at_sea, shard.periods, work.limits, settings)
    steps = links.as_steps(filling.legs, ends_frame, shard.periods)
    lat, lon, speed_kn, imo = (steps[c].to_numpy() for c in ("lat", "lon", "speed_kn", "imo"))
    zone = places.zones(lat, lon, speed_kn, each(work.limits["tanker"], imo), settings)
    # A ship that sails out of a port is not in it for the hours that follow.
    zone[steps["filled"] & (speed_kn > settings.sea_speed_kn)] = places.OPEN_SEA
    con.register("linked", steps.assign(zone=zone))
    con.register("longest_gaps", filling.longest_gaps)
    work.rate(intervals.linked_steps("linked"))
    intervals.write_records(con, folder, shard.span, [], rejected=False)
    intervals.write_hourly(con, folder, settings)
    return filling.findings


def _sum(work: Work, rated: Sequence[Path], folder: Path) -> list[Finding]:
    shard, con, settings = work.shard, work.con, work.shard.settings.track
    hourly = sums.load_hourly(con, [table_file(f, HOURLY) for f in (*rated, folder)], settings)
    sums.write_sums(con, hourly, shard.periods, folder, settings)
    counts = (
        parquet(table_file(f, SCREENING) for f in rated)
        if rated
        else "(SELECT 0 AS imo, '' AS outcome, 0 AS records LIMIT 0)"
    )
    totals = f"SELECT imo, outcome, sum(records)::BIGINT AS records FROM {counts} GROUP BY ALL ORDER BY ALL"
    write_query(con, totals, SCREENING, folder)
    if not rated:
        write_query(con, "SELECT 0 AS imo LIMIT 0", SPEED_CLASSES, folder)
    return checks.many_rejected(con.sql(totals).df(), settings) + checks.speeds_against_positions(
        hourly, work.limits
    )
