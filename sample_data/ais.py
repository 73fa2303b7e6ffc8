"""What the receivers make of a ship's year: sparse records, with gaps and faults."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from aisfuel.sample_data.ships import HOURS
from aisfuel.sample_data.voyages import AT_ANCHOR, MOORED
from aisfuel.verification.sea import geodesy
from aisfuel.verification.units import Floats

NEW_MMSI_HOUR = 181 * 24  # 1 July
_FAULT_SHARE = 0.0008  # of the records, for each kind of fault
_LONG_SILENCES = {"long_silence": [(3000, 24 * 24)], "ais_off_fuel_halved": [(1500, 230 * 24)]}
_STORED = {
    "mmsi": pa.int32(),
    "time": pa.timestamp("ms", "UTC"),
    "lat": pa.decimal128(7, 4),
    "lon": pa.decimal128(7, 4),
    "sog_kn": pa.decimal128(4, 1),
    "cog_deg": pa.int16(),
    "draught_m": pa.decimal128(3, 1),
    "nav_status": pa.int8(),
}


def receive(
    ship: dict[Any, Any], steps: pd.DataFrame, year: int, rng: np.random.Generator
) -> pd.DataFrame:
    """A supplier's thinned feed: a record every 50 minutes at sea, more when manoeuvring."""
    every_hours = np.select([steps["sog_kn"] == 0, steps["sog_kn"] < 9], [1.8, 0.25], 0.85)
    due = np.append(0, np.cumsum(steps["hours"] / every_hours))
    ends = np.append(steps["hour"], steps["hour"].iloc[-1] + steps["hours"].iloc[-1])
    hour = np.interp(np.cumsum(rng.uniform(0.6, 1.4, int(due[-1]))), due, ends)
    hour = hour[(hour >= 0) & (hour < HOURS)]
    for start, hours in _silences(ship["story"], rng):
        hour = hour[(hour < start) | (hour > start + hours)]
    return _spoil(records_at(ship, steps, year, np.floor(hour * 60) / 60, rng), rng)


def records_at(
    ship: dict[Any, Any], steps: pd.DataFrame, year: int, hour: Floats, rng: np.random.Generator
) -> pd.DataFrame:
    """Faultless records at these hours of the year."""
    step = steps.iloc[np.searchsorted(steps["hour"], hour, side="right") - 1]
    at = {name: step[name].to_numpy() for name in step}
    lat, lon = geodesy.destination(
        at["lat"], at["lon"], at["course_deg"], at["sog_kn"] * (hour - at["hour"])
    )
    anchored, moored = at["nav_status"] == AT_ANCHOR, at["nav_status"] == MOORED
    tide_deg = 360 * hour / 12.42
    lat, lon = geodesy.destination(lat, lon, tide_deg, 0.08 * anchored)
    sog_kn = abs(at["sog_kn"] + rng.normal(0, 0.1, len(hour)) * ~moored)
    changed = (ship["story"] == "mmsi_changed") & (hour >= NEW_MMSI_HOUR)
    return pd.DataFrame(
        {
            "mmsi": ship["mmsi"] + changed,
            "time": pd.Timestamp(year, 1, 1, tz="UTC")
            + pd.to_timedelta(np.round(hour * 60), "min"),
            "lat": lat.round(4),
            "lon": lon.round(4),
            "sog_kn": sog_kn.round(1),
            "cog_deg": at["course_deg"].round().astype(int) % 360,
            "draught_m": at["draught_m"],
            "nav_status": at["nav_status"].astype(int),
        }
    )


def _silences(story: str, rng: np.random.Generator) -> list[tuple[float, float]]:
    """The start and length, in hours, of each time that no receiver heard the ship."""
    count = 150 if story == "poor_reception" else rng.integers(8, 45)
    hours = rng.lognormal(3.8 if story == "poor_reception" else 2.2, 0.8, count)
    silences = list(zip(rng.uniform(24, HOURS - 24 - hours), hours, strict=True))
    return silences + _LONG_SILENCES.get(story, [])


def _spoil(records: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    def some() -> pd.Index:
        return records.index[rng.random(len(records)) < _FAULT_SHARE]

    records.loc[some(), ["lat", "lon"]] = 91.0, 181.0
    records.loc[some(), ["lat", "lon"]] = 0.0, 0.0
    records.loc[some(), "lon"] *= -1
    records.loc[some(), "sog_kn"] = 102.3
    fast = some()
    records.loc[fast, "sog_kn"] = rng.uniform(35, 80, len(fast)).round(1)
    return pd.concat([records, records.loc[some()], records.loc[some()]])


def write_parquet(records: pd.DataFrame, path: Path) -> None:
    """Fixed-point numbers, stored as differences, keep a record near seven bytes."""
    records = records.sort_values(["mmsi", "time"], kind="stable")
    table = pa.table({name: pa.array(records[name]).cast(kind) for name, kind in _STORED.items()})
    deltas = dict.fromkeys(("time", "lat", "lon"), "DELTA_BINARY_PACKED")
    pq.write_table(
        table,
        path,
        compression="zstd",
        compression_level=19,
        store_decimal_as_integer=True,
        use_dictionary=[name for name in _STORED if name not in deltas],
        column_encoding=deltas,
    )


def write_station_log(records: pd.DataFrame, path: Path) -> None:
    """A coast station's dense text log, with speed spikes and two damaged lines."""
    records.loc[records.index[40::97], "sog_kn"] = 1.5
    lines = records.to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%SZ").splitlines()
    lines[100] = lines[100].replace("T", "T?")
    lines[200] = lines[200][:14]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
