"""How position reports are stored: as whole numbers, in Parquet's delta encoding.

A value is counted in 1/30,000,000 of its unit. That is exact for up to seven decimals, and for
the 1/600,000 degree that AIS sends. Each slice of rows is then divided by its greatest common
step, so that a file with five decimals takes no room for seven. `ais.sql` reverses this.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from aisfuel.verification.sql import parquet
from aisfuel.verification.units import DAY_US

IMO_DIGITS = 10**7
"""A `sender` is MMSI × IMO_DIGITS + the stated IMO number, with 0 for a blank."""

_PER_UNIT = 30_000_000
_LARGEST = {"cog_deg": 360 - 1 / _PER_UNIT, "heading_deg": 360 - 1 / _PER_UNIT}
_LARGEST_OTHER = 1e8  # nonsense for any column, and still exact as a double when scaled
_SAMPLE = 500
_SHARING_A_STEP = {
    "position_step": ("lat", "lon"),
    "speed_step": ("sog_kn",),
    "angle_step": ("cog_deg", "heading_deg"),
}
SCHEMA = pa.schema(
    [
        pa.field("sender", pa.int64(), nullable=False),
        pa.field("day", pa.int32(), nullable=False),
        *(
            pa.field(name, pa.int64(), nullable=False)
            for name in ("time_steps", "time_step", *_SHARING_A_STEP)
        ),
        *((f"{name}_steps", pa.int64()) for names in _SHARING_A_STEP.values() for name in names),
        ("draught_m_steps", pa.int64()),
        ("nav_status", pa.int8()),
    ]
)

# Store format 1 held the values themselves. Such files are read when an old run is repeated.
_FORMAT_1 = f"""(SELECT
    file_index, file_row_number, nav_status::TINYINT AS nav_status,
    coalesce(mmsi, 0) * {IMO_DIGITS} + coalesce(imo, 0) AS sender,
    epoch_us(time) AS time_steps, (time_steps // {DAY_US})::INTEGER AS day,
    1 AS time_step, 1 AS position_step, 1 AS speed_step, 1 AS angle_step,
    round(COLUMNS('^(lat|lon|sog_kn|cog_deg|heading_deg|draught_m)$') * 3e7) AS '\\1_steps'
FROM {{files}})"""


def stored_ais(files: Sequence[Path], placeholder: str | None = None) -> str:
    """A query for the input of `ais.sql`. A `placeholder` stands in for the list of files."""
    if not files:
        names = (*SCHEMA.names, "file_index", "file_row_number")
        return f"SELECT {', '.join(f'0::BIGINT AS {name}' for name in names)} WHERE false"
    listed = placeholder or parquet(files)
    if "sender" in pq.read_schema(files[0]).names:
        return f"SELECT *, file_index, file_row_number FROM {listed}"
    return "FROM " + _FORMAT_1.format(files=listed)


def encode(columns: Mapping[str, NDArray[Any]]) -> pa.Table:
    """Rows of `SCHEMA` from `sender`, `time` in microseconds, and floats with NaN for a blank."""
    time_us, count = columns["time"], len(columns["time"])
    time_step = _common_step([time_us.astype(float)])
    stored = {
        "sender": columns["sender"],
        "day": (time_us // DAY_US).astype(np.int32),
        "time_steps": time_us // time_step,
        "time_step": np.full(count, time_step),
        "draught_m_steps": _whole(_scaled(columns, "draught_m"), np.int64),
        "nav_status": _whole(columns["nav_status"], np.int8),
    }
    for step_name, names in _SHARING_A_STEP.items():
        scaled = [_scaled(columns, name) for name in names]
        step = _common_step(scaled)
        stored[step_name] = np.full(count, step)
        for name, values in zip(names, scaled, strict=True):
            stored[f"{name}_steps"] = _whole(values / step, np.int64)
    return pa.table(stored, SCHEMA)


def _scaled(columns: Mapping[str, NDArray[Any]], name: str) -> NDArray[np.float64]:
    largest = _LARGEST.get(name, _LARGEST_OTHER)
    scaled: NDArray[np.float64] = np.clip(columns[name], -largest, largest)
    scaled *= _PER_UNIT
    return np.rint(scaled, out=scaled)


def _common_step(arrays: Sequence[NDArray[np.float64]]) -> int:
    """The greatest common divisor. A sample gives a guess, and the rows that it misses mend it."""

    def divisor(values: NDArray[np.float64]) -> int:
        return int(np.gcd.reduce(values[~np.isnan(values)].astype(np.int64), initial=0))

    step = int(np.gcd.reduce([divisor(values[:: len(values) // _SAMPLE + 1]) for values in arrays]))
    for values in arrays:
        missed = values[np.rint(values / step) * step != values] if step else values
        step = int(np.gcd(step, divisor(missed)))
    return step or 1


def _whole(values: NDArray[Any], dtype: type) -> pa.Array:
    blank = np.isnan(values)
    if not blank.any():
        return pa.array(values.astype(dtype))
    return pa.array(np.where(blank, 0, values).astype(dtype), mask=blank)
