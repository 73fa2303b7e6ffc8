"""Tracklets: runs of fixes in which each is within reach of the last, so that one ship sent them.

They never cross midnight, so they are the same however the year is cut into batches.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.verification.sea.geodesy import NM_PER_DEG, Bools, Ints, distance_nm
from aisfuel.verification.units import DAY_US, HOUR_US, Floats

Joins = Callable[[Ints, Ints], Bools]

_LOOK_AHEAD = ((2, 4), (4, 12), (12, 65))  # a partner is sought this many items on, in rounds


class Fixes(NamedTuple):
    """Columns of `checked`. Tracklets are built from the usable records, in `track_order`."""

    imo: Ints
    time_us: Ints
    lat: Floats
    lon: Floats
    sog_kn: Floats
    credible_draught_m: Floats
    match_strength: Ints
    record: Ints

    def take(self, rows: Ints) -> "Fixes":
        return Fixes._make(column[rows] for column in self)


def track_order(fixes: Fixes) -> tuple[Ints, pd.DataFrame]:
    """The rows in order of ship, time, speed and position, and the times that records share."""
    order = np.lexsort((fixes.time_us, fixes.imo))
    same = (np.diff(fixes.imo[order]) == 0) & (np.diff(fixes.time_us[order]) == 0)
    tied = np.union1d(np.flatnonzero(same), np.flatnonzero(same) + 1)
    ties = fixes.take(order[tied])
    order[tied] = order[tied][np.lexsort((ties.lon, ties.lat, ties.sog_kn, ties.time_us, ties.imo))]
    return order, pd.DataFrame({"imo": ties.imo, "time_us": ties.time_us})


def reach_nm(top_speed_kn: Floats, step_us: Ints, settings: TrackSettings) -> Floats:
    """How far apart two fixes of one ship can be."""
    hours = step_us / HOUR_US + settings.clock_tolerance_s / 3600
    return top_speed_kn * hours + settings.position_tolerance_nm


def find_tracklets(fixes: Fixes, top_speed_kn: Floats, settings: TrackSettings) -> Ints:
    """The tracklet of each fix, numbered in the order in which they start."""
    imo, time_us, lat, lon = fixes[:4]
    if not len(imo):
        return imo
    step_us = np.diff(time_us)
    longest_us = settings.gap_hours * HOUR_US
    cut = (np.diff(imo) != 0) | (np.diff(time_us // DAY_US) != 0) | (step_us > longest_us)
    # A fix beside a cut is a tracklet of its own, so that it can be rejected by itself.
    cut = cut | np.r_[True, cut[:-1]][: len(cut)] | np.r_[cut[1:], True][: len(cut)]
    group = np.r_[0, np.cumsum(cut)]

    def joins(i: Ints, j: Ints) -> Bools:
        reach = reach_nm(top_speed_kn[i], time_us[j] - time_us[i], settings)
        near: Bools = distance_nm(lat[i], lon[i], lat[j], lon[j]) <= reach
        return np.where(group[i] == group[j], near, False)

    # A cheap upper bound on the distance settles most steps.
    at_most_nm = (np.abs(np.diff(lat)) + np.abs(np.diff(lon))) * NM_PER_DEG
    follows = ~cut & (at_most_nm <= reach_nm(top_speed_kn[1:], step_us, settings))
    unsure = np.flatnonzero(~cut & ~follows)
    follows[unsure] = joins(unsure, unsure + 1)
    return chains(follows, ~cut & ~follows, joins)


def chains(follows: Bools, broken: Bools, joins: Joins) -> Ints:
    """Number the chains in a sequence. Item i + 1 `follows` item i, or the step may be `broken`.

    At a broken step each side seeks the nearest item that `joins` it. Two items are chained
    only if each is the other's choice and no third chose either, so doubt ends a chain.
    """
    count, breaks = len(follows) + 1, np.flatnonzero(broken)
    tails, successors = _nearest(breaks, 1, count, joins)
    heads, predecessors = _nearest(breaks + 1, -1, count, joins)
    follows = follows.copy()
    follows[successors - 1] = follows[predecessors] = False
    run = np.r_[0, np.cumsum(~follows)]

    chosen = np.isin(tails * count + successors, predecessors * count + heads)
    chosen &= _once(successors, successors) & _once(tails, predecessors)
    first = np.arange(run[-1] + 1)
    first[run[successors[chosen]]] = run[tails[chosen]]
    while ((further := first[first]) != first).any():
        first = further
    numbers: Ints = np.unique(first, return_inverse=True)[1][run]
    return numbers


def _nearest(items: Ints, direction: int, count: int, joins: Joins) -> tuple[Ints, Ints]:
    """The items that have a partner in this direction, and the nearest partner of each."""
    partner = np.full(len(items), -1)
    for offsets in _LOOK_AHEAD:
        open_ = np.flatnonzero(partner < 0)
        own = items[open_, None]
        others = own + direction * np.arange(*offsets)
        found = joins(*(own, np.clip(others, 0, count - 1))[::direction])
        found &= (others >= 0) & (others < count)
        partner[open_] = np.where(found.any(axis=1), others[:, 0] + direction * found.argmax(1), -1)
    return items[partner >= 0], partner[partner >= 0]


def _once(values: Ints, among: Ints) -> Bools:
    among = np.sort(among)
    once: Bools = np.searchsorted(among, values, "right") - np.searchsorted(among, values) == 1
    return once


def summarise(fixes: Fixes, tracklet: Ints) -> pd.DataFrame:
    """A row for each tracklet: its size, its first and last fix, and its last credible draught."""
    # A tracklet has several runs of rows if another sender's fixes come in between.
    starts = np.flatnonzero(np.diff(tracklet, prepend=-1))
    stops, of_run = np.r_[starts, len(tracklet)][1:], tracklet[starts]

    def greatest(of_each_run: Ints) -> Ints:
        result = np.full(of_run.max(initial=-1) + 1, -1)
        np.maximum.at(result, of_run, of_each_run)
        return result

    first, last = starts[np.unique(of_run, return_index=True)[1]], greatest(stops - 1)
    with_draught = np.where(np.isnan(fixes.credible_draught_m), -1, np.arange(len(tracklet)))
    stated = greatest(np.maximum.reduceat(with_draught, starts))
    return pd.DataFrame(
        {
            "tracklet": np.arange(len(first)),
            "imo": fixes.imo[first],
            "records": np.bincount(of_run, stops - starts).astype(np.int64),
            "runs": np.bincount(of_run),
            "match_strength": greatest(np.maximum.reduceat(fixes.match_strength, starts)),
            "draught_time_us": fixes.time_us[stated],
            "draught_m": np.where(stated < 0, np.nan, fixes.credible_draught_m[stated]),
        }
        | {
            f"{end}_{name}": getattr(fixes, name)[rows]
            for end, rows in (("first", first), ("last", last))
            for name in ("time_us", "lat", "lon", "sog_kn")
        }
    )


def record_runs(fixes: Fixes, tracklet: Ints) -> pd.DataFrame:
    """The table `tracklet_runs`: each tracklet's records, as runs of consecutive numbers."""
    new = (np.diff(tracklet, prepend=-1) != 0) | (np.diff(fixes.record, prepend=-1) != 1)
    starts = np.flatnonzero(new)
    return pd.DataFrame(
        {
            "tracklet": tracklet[starts],
            "imo": fixes.imo[starts],
            "day": (fixes.time_us[starts] // DAY_US).astype(np.int32),
            "first_record": fixes.record[starts],
            "records": np.diff(starts, append=len(tracklet)),
        }
    )
