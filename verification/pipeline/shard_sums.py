"""The cheap second step of a shard: join its windows, fill gaps, find voyages, and sum."""

import json
from collections.abc import Sequence
from pathlib import Path

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.stops import STOPS
from aisfuel.schemas.track import ACTIVITY, DAILY, HOURLY, SCREENING, SPEED_CLASSES, VOYAGES
from aisfuel.verification.pipeline.shard_windows import Window
from aisfuel.verification.pipeline.shard_work import Work, digest
from aisfuel.verification.sql import parquet, script
from aisfuel.verification.store.content import key_of
from aisfuel.verification.store.tables import table_file, write_query
from aisfuel.verification.track import checks, gaps, intervals, links, sums
from aisfuel.verification.track.records import Columns

_FINDINGS = "findings.json"


def stitch(work: Work, windows: Sequence[Window]) -> tuple[dict[str, list[Path]], list[Finding]]:
    """The files of each view, and the findings about gaps and speeds."""
    shard = work.shard
    threaded, rated = [w.threaded for w in windows], [w.rated for w in windows]
    key = key_of(
        work.basis,
        [folder.name for folder in rated],
        digest(shard.ships, shard.periods),
    )
    own = shard.store.shards / key
    if not own.is_dir():
        with shard.store.building(own) as folder:
            steps, findings = _fill(work, rated)
            fuels = work.rate(steps, folder)
            findings += _sum(work, rated, fuels, folder)
            (folder / _FINDINGS).write_text(json.dumps(findings), encoding="utf-8")
    records = [folder / intervals.RECORDS_FILE for folder in (*rated, own)]
    tables = {
        "positions": records[:-1] or records,
        "intervals": records,
        "hourly": [table_file(folder, HOURLY) for folder in (*rated, own)],
        "speed_classes": [table_file(folder, SPEED_CLASSES) for folder in threaded or [own]],
    } | {str(s.name): [table_file(own, s)] for s in (DAILY, VOYAGES, STOPS, ACTIVITY, SCREENING)}
    return tables, [Finding(*row) for row in json.loads((own / _FINDINGS).read_bytes())]


def _stored(rated: Sequence[Path], name: str) -> str:
    files = [folder / f"{name}.parquet" for folder in rated]
    return parquet(files) if files else f"({script(links.__file__, 'nothing')})"


def _fill(work: Work, rated: Sequence[Path]) -> tuple[Columns, list[Finding]]:
    """The steps of the links, and the findings about gaps."""
    con, periods, settings = work.con, work.shard.periods, work.shard.settings.track
    ends = con.execute(f"FROM {_stored(rated, 'ends')} ORDER BY imo, time_us, row").df()
    ends = links.route(ends, periods, work.limits, settings)
    at_sea = con.execute(
        f"""SELECT imo, epoch_us(start_time) AS time_us, distance_nm / hours AS sog_kn
        FROM {_stored(rated, "hourly")}
        WHERE phase = 'sea' AND distance_nm > {settings.sea_speed_kn} * hours ORDER BY ALL"""
    ).df()
    found = links.find_links(ends, periods, settings)
    filling = gaps.fill(ends, found, at_sea, periods, work.limits, settings)
    con.register("longest_gaps", filling.longest_gaps)
    return links.as_steps(filling.legs, ends, periods, work.limits, settings), filling.findings


def _sum(work: Work, rated: Sequence[Path], fuels: Sequence[str], folder: Path) -> list[Finding]:
    con, settings = work.con, work.shard.settings.track
    files = [table_file(each, HOURLY) for each in (*rated, folder)]
    hourly = sums.load_hourly(con, files, fuels, settings)
    sums.write_sums(con, hourly, work.shard.ships, work.shard.periods, folder, settings)
    screening = sums.write_screening(con, _stored(rated, "screening"), folder)
    if not rated:
        write_query(con, f"FROM {_stored(rated, 'speed_classes')}", SPEED_CLASSES, folder)
    return [
        *checks.many_rejected(screening, settings),
        *checks.speeds_against_positions(hourly, work.limits),
    ]
