"""The draught of a record: its own if that is credible, else the last credible one known."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from aisfuel.schemas.track import OUTCOMES
from aisfuel.verification.sql import Connection, parquet, script
from aisfuel.verification.track.periods import each, ship_second
from aisfuel.verification.track.records import Columns, fetch
from aisfuel.verification.units import DAY_US, Floats


def credible(records: Columns, ships: pd.DataFrame) -> Floats:
    """The records' draughts, but NaN for one that the ship cannot float at."""
    low_m, high_m = (each(ships[f"{end}_draught_m"], records["imo"]) for end in ("min", "max"))
    draught_m = records["draught_m"]
    return np.where((draught_m >= low_m) & (draught_m <= high_m), draught_m, np.nan)


def from_statics(
    con: Connection, files: Sequence[Path], claims: pd.DataFrame, ships: pd.DataFrame
) -> pd.DataFrame:
    """`imo`, `time_us` and `draught_m` of each change of draught in the static messages."""
    days = claims["day"].groupby([claims["imo"], claims["mmsi"].fillna(-claims["imo"])])
    senders = pd.DataFrame({"first_day": days.min(), "last_day": days.max()})
    senders = senders.reset_index(names=["imo", "sender"])
    con.register("senders", senders.join(ships, on="imo"))
    return pd.DataFrame(
        fetch(con, script(__file__, "static_draughts").format(statics=parquet(files)))
    )


def for_days(
    statics: pd.DataFrame, tracklets: pd.DataFrame, first_day: int, last_day: int
) -> pd.DataFrame:
    """Each ship's last draught before these days, and its static messages during them."""
    start_us, end_us = first_day * DAY_US, (last_day + 1) * DAY_US
    stated = tracklets[["imo", "draught_time_us", "draught_m"]].dropna()
    stated = stated.rename(columns={"draught_time_us": "time_us"})
    earlier = pd.concat([frame[frame["time_us"] < start_us] for frame in (statics, stated)])
    last = earlier.sort_values("time_us", kind="stable").drop_duplicates("imo", keep="last")
    during = statics[statics["time_us"].between(start_us, end_us - 1)]
    return pd.concat([last, during]).sort_values(["imo", "time_us"], kind="stable")


def last_known(records: Columns, ships: pd.DataFrame, others: pd.DataFrame) -> Floats:
    """A draught for each record that has a position of the track's, with those of `for_days`."""
    imo, draught_m = records["imo"], credible(records, ships)
    ours = records["outcome"] > OUTCOMES.index("position_jump")
    stated = ~np.isnan(draught_m)
    blank, stated = ours & ~stated, ours & stated
    if blank.any() and (stated.any() or len(others)):
        keys = ship_second(imo, records["time_us"])
        known = np.r_[0, ship_second(others["imo"], others["time_us"]), keys[stated]]
        order = np.argsort(known, kind="stable")
        latest = order[np.searchsorted(known[order], keys[blank], side="right") - 1]
        own = np.r_[0, others["imo"], imo[stated]][latest] == imo[blank]
        draught_m[blank] = np.where(
            own, np.r_[0, others["draught_m"], draught_m[stated]][latest], np.nan
        )
    return draught_m
