"""The table `records_by_day`, and the days on which the whole fleet's AIS is missing."""

import numpy as np
import pandas as pd

from aisfuel.verification.sea.geodesy import Bools, Ints

_QUIET_SHARE = 0.25
"""A day is far quieter than usual with less than this share of the usual ships or records."""
_AMPLE_RECORDS_A_SHIP = 24
"""A record an hour is enough, however many more the supplier sends in other months."""
_FEWEST_SHIPS = 3
"""With fewer ships to be heard, one ocean crossing would look like a fault of the supplier."""
_SMALL_FLEET_SILENCE_DAYS = 30
"""So a smaller fleet counts as silent only if it is unheard for longer than a crossing takes."""


def records_by_day(sender_days: pd.DataFrame, year: int, reported: pd.DataFrame) -> pd.DataFrame:
    """The fleet's `records` and `ships` on each `day` of the year, and whether it is `silent`."""
    days = np.arange(str(year), str(year + 1), dtype="datetime64[D]")
    counts = sender_days.groupby("day").agg(records=("records", "sum"), ships=("imo", "nunique"))
    counts = counts.reindex(days.astype(np.int64), fill_value=0).reset_index(drop=True)
    return counts.assign(day=days, silent=is_silent(counts, _ships_reporting(reported, days)))


def is_silent(counts: pd.DataFrame, reporting: Ints) -> Bools:
    """Whether each of these consecutive days is silent, or far quieter than usual.

    A usual day is the upper quartile of the days with records, which holds even if most of the
    year is thin. No more ships are expected on a day than are `reporting` for it.
    """
    records, ships = counts["records"].to_numpy(), counts["ships"].to_numpy()
    usual = counts.loc[records > 0, ["records", "ships"]].quantile(0.75).fillna(1)
    expected = np.minimum(usual["ships"], reporting)
    few_a_ship = min(_QUIET_SHARE * usual["records"] / usual["ships"], _AMPLE_RECORDS_A_SHIP)
    thin = (ships < _QUIET_SHARE * expected) | (records < few_a_ship * expected)

    unheard = (records == 0) & (reporting > 0)
    spell = np.cumsum(~unheard)  # the same on consecutive unheard days
    long_unheard = unheard & (np.bincount(spell, unheard)[spell] >= _SMALL_FLEET_SILENCE_DAYS)
    silent: Bools = np.where(expected >= _FEWEST_SHIPS, thin, long_unheard)
    return silent


def _ships_reporting(reported: pd.DataFrame, days: np.ndarray) -> Ints:
    """How many reports cover noon of each day. Without any report, every ship is expected."""
    if reported.empty:
        return np.full(len(days), np.iinfo(np.int64).max)
    noon = days.astype("datetime64[us]") + np.timedelta64(12, "h")
    begun, ended = (
        np.sort(reported[name].to_numpy("datetime64[us]")).searchsorted(noon, side="right")
        for name in ("start_time", "end_time")
    )
    reporting: Ints = begun - ended
    return reporting
