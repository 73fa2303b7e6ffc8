"""A window's AIS records, read and put in order.

They are held as NumPy arrays, which DuckDB scans in place: that costs a fraction of a table.
A blank is NaN, or -1 in a column of whole numbers.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aisfuel.verification.sea.geodesy import Ints
from aisfuel.verification.sql import Connection, parquet, script
from aisfuel.verification.units import DAY_US

Columns: TypeAlias = dict[str, NDArray[Any]]

_TIME_BITS = 48  # microseconds in eight years
_BATCH = 1 << 17
_READ = (
    {"mmsi": np.int64, "time_us": np.int64, "nav_status": np.int8}
    | dict.fromkeys(("lat", "lon", "sog_kn", "cog_deg", "heading_deg", "draught_m"), np.float64)
    | {"imo": np.int64, "trust": np.int8, "source": np.int32}
)


def offer(con: Connection, name: str, columns: Mapping[str, NDArray[Any]]) -> None:
    """Let SQL read these columns as the relation `name`, in which NaN is NULL."""
    con.register(name, dict(columns))


def fetch(con: Connection, query: str) -> Columns:
    """The query's result, with NaN for NULL."""
    return {
        name: np.ma.filled(values, np.nan) if np.ma.is_masked(values) else np.asarray(values)
        for name, values in con.execute(query).fetchnumpy().items()
    }


def spread_over(values: NDArray[Any], rows: Ints, count: int, blank: float) -> NDArray[Any]:
    """A column of `count` rows, with the values in these rows."""
    column = np.full(count, blank, dtype=values.dtype)
    column[rows] = values
    return column


def run_starts(*keys: NDArray[Any]) -> Ints:
    """The first row of each run of rows that agree in every key."""
    differs = np.zeros(len(keys[0]), dtype=bool)
    differs[:1] = True
    for key in keys:
        differs[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(differs)


def ship_time(imo: Ints, time_us: Ints) -> NDArray[np.uint64]:
    """One number that sorts these rows by ship, then by time to the microsecond."""
    starts = run_starts(imo)
    ship = np.unique(imo[starts], return_inverse=True)[1].astype(np.uint64)
    key = np.repeat(ship << _TIME_BITS, np.diff(starts, append=len(imo)))
    key |= (time_us - time_us.min(initial=np.iinfo(np.int64).max)).view(np.uint64)
    return key


def read_records(
    con: Connection, files: Mapping[int, Path], claims: pd.DataFrame
) -> dict[int, Columns]:
    """The claimed records of each `part`, in one pass. `files` has the file of each `source`.

    Stored AIS is in long runs of one sender and day, so a claim is looked up once a run.
    """
    senders = claims[["mmsi", "stated", "day", "imo", "trust", "part"]].fillna(-1).drop_duplicates()
    of = {name: senders[name].to_numpy(np.int64) for name in senders.columns}
    index = pd.MultiIndex.from_arrays([of["mmsi"], of["stated"], of["day"]])
    sizes = claims.groupby("part")["records"].sum().to_dict()
    parts: dict[Any, Columns] = {
        part: {name: np.empty(size, dtype) for name, dtype in _READ.items()}
        for part, size in sizes.items()
    }
    filled = dict.fromkeys(parts, 0)
    query = script(__file__, "records").format(ais=parquet(files.values()), wanted=_wanted(claims))
    sources = np.array(list(files), dtype=np.int32)
    for read in con.sql(query).to_arrow_reader(_BATCH):
        batch = {name: read[name].to_numpy() for name in read.schema.names}
        batch["source"] = sources[batch["source"]]
        keys = batch["mmsi"], batch.pop("stated"), batch["time_us"] // DAY_US
        starts = run_starts(*keys)
        lengths = np.diff(starts, append=len(keys[0]))
        claim = index.get_indexer(pd.MultiIndex.from_arrays([key[starts] for key in keys]))
        part_of = np.where(claim < 0, -1, of["part"][claim])
        for part in np.unique(part_of[claim >= 0]).tolist():
            runs, records = part_of == part, parts[part]
            rows = np.flatnonzero(np.repeat(runs, lengths))
            place = slice(filled[part], filled[part] + len(rows))
            taken = slice(rows[0], rows[-1] + 1) if rows[-1] - rows[0] < len(rows) else rows
            for name, values in batch.items():
                records[name][place] = values[taken]
            for name in ("imo", "trust"):
                records[name][place] = np.repeat(of[name][claim[runs]], lengths[runs])
            filled[part] = place.stop
    if filled != sizes:
        raise ValueError("the stored AIS differs from its index")
    for records in parts.values():
        _put_in_order(con, records)
    return parts


def _wanted(claims: pd.DataFrame) -> str:
    mmsis, imos = claims["mmsi"].dropna(), claims["stated"][claims["mmsi"].isna()]
    senders = [
        f"a.{name} BETWEEN {numbers.min()} AND {numbers.max()} "
        f"AND a.{name} IN ({', '.join(map(str, numbers.unique()))})"
        for name, numbers in (("mmsi", mmsis), ("imo", imos))
        if len(numbers)
    ]
    start, end = (
        f"make_timestamptz({int(day) * DAY_US}::BIGINT)"
        for day in (claims["day"].min(), claims["day"].max() + 1)
    )
    return f"({' OR '.join(senders)}) AND a.time >= {start} AND a.time < {end}"


def _put_in_order(con: Connection, records: Columns) -> None:
    """By ship and time. A window of one file is often so already."""
    key = ship_time(records["imo"], records["time_us"])
    if (key[1:] > key[:-1]).all():
        return
    rows = np.argsort(key, kind="stable")  # quick on long sorted runs
    key = key[rows]
    same = key[1:] == key[:-1]
    if (tied := np.flatnonzero(np.r_[same, False] | np.r_[False, same])).size:
        columns = {name: values[rows[tied]] for name, values in records.items()}
        offer(con, "tied", columns | {"key": key[tied], "row": rows[tied]})
        rows[tied] = fetch(con, script(__file__, "ties"))["row"]
    for name, values in records.items():
        records[name] = values[rows]
