"""A window's AIS records, read and put in order.

They are held as NumPy arrays, which DuckDB scans in place: that costs a fraction of a table.
A blank is NaN, or -1 in a column of whole numbers.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
from numpy.typing import NDArray

from verification.sea.geodesy import Ints
from verification.sql import Connection, script
from verification.track.periods import DAY_US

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
    for source, batch in _batches(files, _wanted(claims)):
        keys = batch["mmsi"], batch.pop("imo"), batch["time_us"] // DAY_US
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
            records["source"][place], filled[part] = source, place.stop
    if filled != sizes:
        raise ValueError("the stored AIS differs from its index")
    for records in parts.values():
        _put_in_order(con, records)
    return parts


def _wanted(claims: pd.DataFrame) -> ds.Expression:
    """Lets the reader skip the row groups of other ships and days."""
    mmsis, imos = claims["mmsi"].dropna(), claims["stated"][claims["mmsi"].isna()]
    senders = ds.scalar(False)
    for name, numbers in (("mmsi", mmsis), ("imo", imos)):
        if len(numbers):
            senders |= (ds.field(name) >= numbers.min()) & (ds.field(name) <= numbers.max())
    start, end = (
        pa.scalar(int(day) * DAY_US, pa.timestamp("us", "UTC"))
        for day in (claims["day"].min(), claims["day"].max() + 1)
    )
    return senders & (ds.field("time") >= start) & (ds.field("time") < end)


def _batches(files: Mapping[int, Path], wanted: ds.Expression) -> Iterator[tuple[int, Columns]]:
    """Each source's row groups that may hold wanted records, a batch at a time."""
    for source, file in files.items():
        with pa.OSFile(str(file)) as stream:
            fragment = ds.ParquetFileFormat().make_fragment(stream)
            groups = [group.id for group in fragment.subset(wanted).row_groups]
            reader = pq.ParquetFile(stream, metadata=fragment.metadata, pre_buffer=False)
            for batch in reader.iter_batches(_BATCH, groups, use_threads=False):
                columns = dict(zip(batch.schema.names, batch.columns, strict=True))
                columns["time_us"] = columns.pop("time").cast(pa.int64())
                yield source, {name: _with_blanks(values) for name, values in columns.items()}


def _with_blanks(values: pa.Array) -> NDArray[Any]:
    if values.null_count and pa.types.is_integer(values.type):
        values = values.fill_null(-1)
    return np.asarray(values)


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
