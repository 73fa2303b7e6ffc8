"""A window's AIS records, read and put in order.

They are held as NumPy arrays, which DuckDB scans in place: that costs a fraction of a table.
A blank is NaN, or -1 in a column of whole numbers.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from verification.sea.geodesy import Ints
from verification.sql import Connection, parquet, script
from verification.track.periods import DAY_US

Columns: TypeAlias = dict[str, NDArray[Any]]

_TIME_BITS = 48  # microseconds in eight years


def offer(con: Connection, name: str, columns: Mapping[str, NDArray[Any]]) -> None:
    """Let SQL read these columns as the relation `name`, in which NaN is NULL."""
    con.register(name, pd.DataFrame(columns, copy=False))


def fetch(con: Connection, query: str) -> Columns:
    """The query's result, with NaN for NULL."""
    return {
        name: np.ma.filled(values, np.nan) if np.ma.is_masked(values) else np.asarray(values)
        for name, values in con.sql(query).fetchnumpy().items()
    }


def spread_over(values: NDArray[Any], rows: Ints, count: int, blank: float) -> NDArray[Any]:
    """A column of `count` rows, with the values in these rows."""
    column = np.full(count, blank, dtype=values.dtype)
    column[rows] = values
    return column


def read_records(
    con: Connection, files: Mapping[int, Path], claims: pd.DataFrame
) -> dict[int, Columns]:
    """The claimed records of each `part`, in one pass. `files` has the file of each `source`."""
    senders = claims[["mmsi", "stated", "day", "imo", "trust", "part"]].fillna(-1).drop_duplicates()
    of = {name: senders[name].to_numpy(np.int64) for name in senders.columns}
    offer(con, "claims", of | {"claim": np.arange(len(senders), dtype=np.int32)})
    query = script(__file__, "records").format(ais=parquet(files.values()), wanted=_wanted(claims))
    read = fetch(con, query)
    read["source"] = np.array(list(files), dtype=np.int32)[read["source"]]
    claim = read.pop("claim")
    part_of = of["part"].astype(np.int16)[claim]
    ship_of = np.unique(of["imo"], return_inverse=True)[1].astype(np.uint64) << _TIME_BITS

    def gather(rows: Ints) -> Columns:
        own = claim[rows]
        known = {"imo": of["imo"], "mmsi": of["mmsi"], "trust": of["trust"].astype(np.int8)}
        return {name: values[rows] for name, values in read.items()} | {
            name: values[own] for name, values in known.items()
        }

    parts = {}
    for part in np.unique(of["part"]).tolist():
        rows = np.flatnonzero(part_of == part)
        since_us = read["time_us"][rows] - of["day"].min() * DAY_US
        key = ship_of[claim[rows]] | since_us.view(np.uint64)
        order = np.argsort(key, kind="stable")  # quick, for stored AIS is in long sorted runs
        rows, key = rows[order], key[order]
        same = key[1:] == key[:-1]
        if (tied := np.flatnonzero(np.r_[same, False] | np.r_[False, same])).size:
            offer(con, "tied", gather(rows[tied]) | {"key": key[tied], "row": rows[tied]})
            rows[tied] = fetch(con, script(__file__, "ties"))["row"]
        parts[part] = gather(rows)
    return parts


def _wanted(claims: pd.DataFrame) -> str:
    mmsis, imos = claims["mmsi"].dropna(), claims["stated"][claims["mmsi"].isna()]
    senders: Sequence[str] = [
        f"a.{name} BETWEEN {numbers.min()} AND {numbers.max()}"
        for name, numbers in (("mmsi", mmsis), ("imo", imos))
        if len(numbers)
    ]
    start, end = (
        f"make_timestamptz({int(day) * DAY_US}::BIGINT)"
        for day in (claims["day"].min(), claims["day"].max() + 1)
    )
    return f"({' OR '.join(senders)}) AND a.time >= {start} AND a.time < {end}"
