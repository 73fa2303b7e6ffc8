"""Intervals from steps, and their stored forms once the fuel models have rated them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.schemas.track import FUEL, HOURLY, OUTCOMES, PHASES
from aisfuel.verification.sql import Connection, script
from aisfuel.verification.store.tables import write_query
from aisfuel.verification.track import draughts, places
from aisfuel.verification.track.periods import Span, each, ship_second, stretch
from aisfuel.verification.track.records import Columns, fetch, offer, spread_over
from aisfuel.verification.track.screening import CODES, Context

RECORDS_FILE = "records.parquet"

_ZONES = {name: getattr(places, name) for name in ("OPEN_SEA", "NEAR_PORT", "PORT")}
_SUMMED = ("cube_hours", "load_hours", *FUEL)
# One stored row serves as a position, as an interval, or as both: see the store's two views.
_STORED = (
    *("imo", "mmsi", "time_us", "lat", "lon", "sog_kn", "cog_deg", "heading_deg", "draught_m"),
    *("nav_status", "outcome", "source", "hours", "bearing_deg", "last_draught_m", "phase"),
    *("filled", *FUEL),
)
_OF_ENDS = (
    *("imo", "time_us", "lat", "lon", "sog_kn", "speed_kn"),
    *("cog_deg", "heading_deg", "nav_status", "last_draught_m"),
)
_NAMES = {"time_us": "time", "source": "source_file"}


def as_steps(
    con: Connection,
    records: Columns,
    context: Context,
    ships: pd.DataFrame,
    settings: TrackSettings,
) -> tuple[Columns, pd.DataFrame]:
    """The records with the step from each to the next of the track, and the ends of links."""
    count, rows = len(records["imo"]), np.flatnonzero(records["outcome"] >= CODES["berth"])
    kept = {name: records[name][rows] for name in ("imo", "time_us", "sog_kn", "outcome")}
    imo, lat, lon = kept["imo"], records["lat"][rows], records["lon"][rows]
    kept["stretch"] = stretch(context.periods, ship_second(imo, kept["time_us"]))
    offer(con, "kept", kept)
    stepped = fetch(con, script(__file__, "steps").format(**CODES, **dict(settings)))
    zone = places.zones(lat, lon, stepped["speed_kn"], each(ships["tanker"], imo), settings)
    steps = records | {
        "hours": spread_over(stepped["hours"], rows, count, np.nan),
        "speed_kn": spread_over(stepped["speed_kn"], rows, count, np.nan),
        "next_lat": spread_over(lat[1:], rows[:-1], count, np.nan),
        "next_lon": spread_over(lon[1:], rows[:-1], count, np.nan),
        "zone": spread_over(zone, rows, count, 0),
        "last_draught_m": draughts.last_known(records, ships, context.draughts),
        "filled": np.zeros(count, dtype=bool),
    }
    whole = stepped["whole"]
    is_end = ~whole | ~np.roll(whole, 1)
    ends = {name: steps[name][rows[is_end]] for name in _OF_ENDS}
    return steps, pd.DataFrame(ends | {"row": rows[is_end], "whole": whole[is_end]})


def define_track(con: Connection, steps: Columns, settings: TrackSettings) -> None:
    """Make the view `track`, which the fuel models extend. A step with no `hours` is left out."""
    offer(con, "steps", steps | {"row": np.arange(len(steps["imo"]), dtype=np.int32)})
    query = script(__file__, "intervals").format(**_ZONES, **dict(settings))
    con.execute(
        f"CREATE TYPE IF NOT EXISTS phase AS ENUM {PHASES}; "
        f"CREATE OR REPLACE TEMP VIEW track AS {query}"
    )


def rate(con: Connection, steps: Columns, extended: str) -> Columns:
    """The steps with their phase and fuel, from `extended`: `track` with the models' columns."""
    added = fetch(
        con,
        "SELECT row, bearing_deg, enum_code(phase::phase)::TINYINT AS phase, "
        f"COLUMNS(lambda name: name IN {_SUMMED}) FROM {extended}",
    )
    rows, rated = added.pop("row").astype(np.int64), dict(steps)
    if len(rows) != np.count_nonzero(~np.isnan(steps["hours"])):
        raise ValueError("a fuel model lost or repeated intervals")
    for name, values in added.items():
        rated[name] = spread_over(
            values, rows, len(steps["imo"]), -1 if name == "phase" else np.nan
        )
    return rated


def write_hourly(con: Connection, rated: Columns, folder: Path, settings: TrackSettings) -> None:
    offer(con, "rated", rated)
    query = script(__file__, "hourly").format(
        model_sums=", ".join(f"sum({name}) AS {name}" for name in _SUMMED if name in rated),
        phases=list(PHASES),
        sea=PHASES.index("sea"),
        **dict(settings),
    )
    write_query(con, query, HOURLY, folder)


def write_records(rated: Columns, folder: Path, span: Span, sources: Sequence[str]) -> None:
    """Store the rows of the span's days. Arrow's writer is twice as quick as DuckDB's here."""
    labels = {"outcome": OUTCOMES, "phase": PHASES, "source": sources or [""]}
    inside = span.holds(rated["time_us"])
    rows = slice(None) if inside.all() else inside
    arrays = {
        _NAMES.get(name, name): _arrow(name, rated[name][rows], labels.get(name))
        for name in _STORED
        if name in rated
    }
    fields = [pa.field(name, a.type, nullable=a.null_count > 0) for name, a in arrays.items()]
    pq.write_table(
        pa.table(arrays, pa.schema(fields)),
        folder / RECORDS_FILE,
        row_group_size=1 << 17,
        compression="lz4",
        use_dictionary=[_NAMES.get(name, name) for name in labels],
        column_encoding={"time": "DELTA_BINARY_PACKED"}
        | dict.fromkeys(("lat", "lon", "cog_deg"), "BYTE_STREAM_SPLIT"),
        write_statistics=["imo", "time"],
        write_batch_size=1 << 14,
        store_schema=False,
    )


def _arrow(name: str, values: NDArray[Any], labels: Sequence[str] | None) -> pa.Array:
    if name == "time_us":
        return pa.array(values, pa.timestamp("us", "UTC"))
    if values.dtype.kind == "b":
        return pa.array(values)
    blank = np.isnan(values) if values.dtype.kind == "f" else values < 0
    valid = pa.py_buffer(np.packbits(~blank, bitorder="little")) if blank.any() else None
    buffers = [valid, pa.py_buffer(np.ascontiguousarray(values))]
    array = pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)
    return pa.DictionaryArray.from_arrays(array, list(labels), safe=False) if labels else array
