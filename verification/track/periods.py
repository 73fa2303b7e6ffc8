"""Reporting periods, and the whole numbers by which ships and times are looked up."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from aisfuel.verification.sea.geodesy import Bools, Ints
from aisfuel.verification.units import DAY_US, SECOND_US


class Span(NamedTuple):
    """The days whose records a run counts, numbered from 1970. Both are included."""

    first_day: int
    last_day: int

    def holds(self, time_us: Ints) -> Bools:
        return (time_us >= self.first_day * DAY_US) & (time_us < (self.last_day + 1) * DAY_US)


def reporting_periods(year: int, ships: pd.DataFrame, reported: pd.DataFrame) -> pd.DataFrame:
    """`imo`, `start_us` and `end_us`, in order. Reports that meet or overlap make one period."""
    given = pd.DataFrame(
        {"imo": reported["imo"].to_numpy(np.int64)}
        | {f"{end}_us": microseconds(reported[f"{end}_time"]) for end in ("start", "end")}
    )
    given = given[(given["end_us"] > given["start_us"]) & given["imo"].isin(ships["imo"])]
    silent = np.setdiff1d(ships["imo"].to_numpy(np.int64), given["imo"])
    start_us, end_us = _year_us(year)
    whole_year = pd.DataFrame({"imo": silent, "start_us": start_us, "end_us": end_us})
    rows = pd.concat([given, whole_year], ignore_index=True).sort_values(["imo", "start_us"])
    reached_us = rows.groupby("imo")["end_us"].cummax().groupby(rows["imo"]).shift()
    period = (~(rows["start_us"] <= reached_us)).cumsum().to_numpy()
    merged = rows.groupby(period).agg({"imo": "first", "start_us": "min", "end_us": "max"})
    return merged.reset_index(drop=True).astype(np.int64)


def span_of(year: int, periods: pd.DataFrame) -> Span:
    """The year, and any part of a period that lies outside it."""
    start_us, end_us = _year_us(year)
    return Span(
        int(periods["start_us"].to_numpy().min(initial=start_us) // DAY_US),
        int((periods["end_us"].to_numpy().max(initial=end_us) - 1) // DAY_US),
    )


def stretch(periods: pd.DataFrame, keys: Ints) -> Ints:
    """How many starts and ends of periods each `ship_second` has passed: odd inside a period."""
    imo, *ends_us = (periods[name].to_numpy() for name in ("imo", "start_us", "end_us"))
    bounds = ship_second(imo, ends_us).T.ravel()
    return np.searchsorted(bounds, keys, side="right")


def ship_second(imo: ArrayLike, time_us: ArrayLike) -> Ints:
    """One number that sorts by ship, then by time."""
    return np.asarray(imo, np.int64) << 33 | np.asarray(time_us, np.int64) // SECOND_US


def each(values: "pd.Series[Any]", imo: Ints) -> NDArray[Any]:
    """A value of the ship for each entry of `imo`. Both are in order of IMO number."""
    return np.repeat(values.to_numpy(), np.diff(imo.searchsorted(values.index), append=len(imo)))


def microseconds(times: "pd.Series[pd.Timestamp]") -> Ints:
    return times.to_numpy("datetime64[us]").astype(np.int64)


def _year_us(year: int) -> list[int]:
    return [int(np.datetime64(str(y), "us").astype(np.int64)) for y in (year, year + 1)]
