"""Intervals from steps, and their stored forms once the fuel models have rated them."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from schemas.settings.track import TrackSettings
from schemas.track import FUEL, HOURLY, OUTCOMES, PHASES
from verification.sql import Connection, literal, script
from verification.store.tables import write_query
from verification.track import places
from verification.track.periods import DAY_US, Span
from verification.track.screening import CODES

RECORDS_FILE = "records.parquet"

_ZONES = {name: getattr(places, name) for name in ("OPEN_SEA", "NEAR_PORT", "PORT")}


def prepare(con: Connection) -> None:
    con.execute(f"CREATE TYPE phase AS ENUM ({_texts(PHASES)})")


def observed_steps() -> str:
    """SQL for the steps of the view `screened`."""
    return script(__file__, "steps").format(**CODES)


def linked_steps(frame: str) -> str:
    """SQL for the steps of `links.as_steps`, which are no AIS records."""
    return (
        "SELECT *, speed_kn AS sog_kn, true AS counts, NULL::DOUBLE AS draught_m, "
        f"NULL::BIGINT AS mmsi, NULL::TINYINT AS outcome, NULL::INTEGER AS source FROM {frame}"
    )


def define_track(con: Connection, steps: str, settings: TrackSettings) -> None:
    """Make the view `track`, which the fuel models extend."""
    query = script(__file__, "intervals").format(steps=steps, **_ZONES, **dict(settings))
    con.execute(f"CREATE OR REPLACE TEMP VIEW track AS {query}")


def write_hourly(con: Connection, folder: Path, settings: TrackSettings) -> None:
    """Store the sums of the table `rated`."""
    rated = con.table("rated").columns
    sums = [
        f"sum({name}) AS {name}" for name in ("cube_hours", "load_hours", *FUEL) if name in rated
    ]
    query = script(__file__, "hourly").format(model_sums=", ".join(sums), **dict(settings))
    write_query(con, f"FROM ({query}) ORDER BY imo, start_time", HOURLY, folder)


def write_records(
    con: Connection, folder: Path, span: Span, sources: Sequence[str], *, rejected: bool
) -> None:
    """Store the table `rated`, and the `rejected` rest of `screened`, for the days of the span."""
    rated = con.table("rated").columns
    fuel = ", ".join(name if name in rated else f"NULL::DOUBLE AS {name}" for name in FUEL)
    query = script(__file__, "stored").format(fuel=fuel)
    if rejected:
        query += f"""UNION ALL BY NAME
        SELECT imo, mmsi, make_timestamptz(time_us) AS time, lat, lon, sog_kn, cog_deg, heading_deg,
            draught_m, nav_status, outcome, source
        FROM screened WHERE outcome < {CODES["berth"]}"""
    con.execute(
        f"""COPY (
            SELECT * EXCLUDE (source) REPLACE (
                [{_texts(OUTCOMES)}][outcome + 1] AS outcome, nav_status::TINYINT AS nav_status
            ), ([{_texts(sources)}]::VARCHAR[])[source + 1] AS source_file
            FROM ({query}) WHERE {within(span, "epoch_us(time)")}
        ) TO {literal(folder / RECORDS_FILE)} (COMPRESSION zstd, COMPRESSION_LEVEL 1)"""
    )


def within(span: Span, time_us: str = "time_us") -> str:
    return f"{time_us} BETWEEN {span.first_day * DAY_US} AND {(span.last_day + 1) * DAY_US - 1}"


def _texts(values: Iterable[str]) -> str:
    return ", ".join(map(literal, values))
