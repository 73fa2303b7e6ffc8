"""Periods of time: frames of `imo`, `start_us` and `end_us`, in order and without overlaps."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from aisfuel.verification.screen.senders import Span
from aisfuel.verification.sea.geodesy import Ints, spread
from aisfuel.verification.units import DAY_US, SECOND_US

_LAST_US = 80_000 * DAY_US  # later than any record


def reporting_periods(year: int, ships: pd.DataFrame, reported: pd.DataFrame) -> pd.DataFrame:
    """Reports that meet or overlap make one period. A ship with no report gets the year."""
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


def outside(periods: pd.DataFrame) -> pd.DataFrame:
    """The time before, between and after each ship's periods."""
    earlier_end_us = periods.groupby("imo")["end_us"].shift(fill_value=0)
    before = periods.assign(start_us=earlier_end_us, end_us=periods["start_us"])
    last = periods.drop_duplicates("imo", keep="last")
    rest = pd.concat([before, last.assign(start_us=last["end_us"], end_us=_LAST_US)])
    return rest[rest["end_us"] > rest["start_us"]].sort_values(["imo", "start_us"])


def stretches(periods: pd.DataFrame) -> pd.DataFrame:
    """All of each ship's time, cut at the ends of its periods."""
    return pd.concat([periods.assign(in_period=True), outside(periods).assign(in_period=False)])


def during(spans: pd.DataFrame, days: "pd.Series[int]") -> pd.DataFrame:
    """The spans that touch the time from the first of these days to the last."""
    first_us, end_us = float(days.min()) * DAY_US, float(days.max() + 1) * DAY_US
    return spans[(spans["end_us"] > first_us) & (spans["start_us"] < end_us)]


def clip(spans: pd.DataFrame, periods: pd.DataFrame) -> pd.DataFrame:
    """The parts of the spans that lie in a period of their ship. Each keeps its span's index."""
    imo, start_us, end_us = (spans[name].to_numpy() for name in ("imo", "start_us", "end_us"))
    first = bounds_passed(periods, imo, start_us) // 2
    stop = (bounds_passed(periods, imo, end_us - 1) + 1) // 2
    row, nth = spread(np.where(end_us > start_us, stop - first, 0))
    return spans.iloc[row].assign(
        start_us=np.maximum(start_us[row], periods["start_us"].to_numpy()[first[row] + nth]),
        end_us=np.minimum(end_us[row], periods["end_us"].to_numpy()[first[row] + nth]),
    )


def without_days(periods: pd.DataFrame, days: Ints) -> pd.DataFrame:
    """The periods less these days, which are in order and numbered from 1970."""
    between = pd.DataFrame(
        {"start_us": np.r_[0, (days + 1) * DAY_US], "end_us": np.r_[days * DAY_US, _LAST_US]}
    ).query("end_us > start_us")
    return clip(periods, periods[["imo"]].drop_duplicates().merge(between, how="cross"))


def unreported_periods(year: int, ships: pd.DataFrame, periods: pd.DataFrame) -> pd.DataFrame:
    """The time of the year that a ship spent under this flag and outside its reports."""
    start_us, end_us = _year_us(year)
    last_day_us = microseconds(ships["flag_to"].fillna(pd.Timestamp(year, 12, 31)))
    flagged = ships[["imo"]].astype(np.int64)
    flagged["start_us"] = np.maximum(microseconds(ships["flag_from"]), start_us)  # NaT is least
    flagged["end_us"] = np.minimum(last_day_us + DAY_US, end_us)
    return clip(flagged.sort_values("imo"), outside(periods)).reset_index(drop=True)


def bounds_passed(periods: pd.DataFrame, imo: Ints, time_us: Ints) -> Ints:
    """How many starts and ends of periods come up to each time. It is odd inside a period."""
    bounds = ship_second(periods["imo"], periods[["start_us", "end_us"]].T).T.ravel()
    return np.searchsorted(bounds, ship_second(imo, time_us), side="right")


def ship_second(imo: ArrayLike, time_us: ArrayLike) -> Ints:
    """One number that sorts by ship, then by time."""
    return np.asarray(imo, np.int64) << 33 | np.asarray(time_us, np.int64) // SECOND_US


def microseconds(times: "pd.Series[pd.Timestamp]") -> Ints:
    return times.to_numpy("datetime64[us]").astype(np.int64)


def _year_us(year: int) -> list[int]:
    return [int(np.datetime64(str(y), "us").astype(np.int64)) for y in (year, year + 1)]
