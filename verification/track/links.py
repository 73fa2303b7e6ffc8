"""Links: the gaps, and the steps across midnight or the end of a reporting period.

A batch of days cannot work these out alone, so `intervals.sql` hands over the records at their
ends. Here they are paired and routed, and their legs are cut into the rows of `link_legs`.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.verification.screen.limits import limit_of
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.geodesy import Bools, Ints
from aisfuel.verification.sea.land import sailing_mask
from aisfuel.verification.sea.paths import sea_path
from aisfuel.verification.track import places
from aisfuel.verification.track.periods import bounds_passed, clip
from aisfuel.verification.units import DAY_US, HOUR_US, Floats

_STRAY_HOURS = 72.0  # a fix is confirmed by another within this time
_HOP_NM = 5.0  # the land mask is too coarse to route a shorter gap
_CHECKED_AT_ONCE = 5000


class Links(NamedTuple):
    """An entry for each link."""

    start: Ints
    """Row of `ends`; the link runs to the next row."""
    hours: Floats
    direct_nm: Floats
    long: Bools
    """Longer than `gap_hours`."""
    gap: Bools
    """Long, and not a short silence through which the ship lay still."""
    still: Bools
    """Slow at both ends, and in the same place."""


def without_strays(ends: pd.DataFrame, periods: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """Leave out lone fixes dated days before or after the rest of a ship's track.

    Nothing confirms the time of such a fix, and a wrong one would add a passage to reach it.
    """
    imo, time_us = ends["imo"].to_numpy(), ends["time_us"].to_numpy()
    close = (np.diff(imo) == 0) & (np.diff(time_us) <= _STRAY_HOURS * HOUR_US)
    confirmed = pd.Series((np.r_[close, False] | np.r_[False, close])[: len(imo)])
    after_first, before_last = (confirmed[::way].groupby(imo[::way]).cummax() for way in (1, -1))
    stray = (after_first ^ before_last).sort_index().to_numpy()

    # A stray is reported only if the silence beside it lies in a reporting period.
    beside = np.flatnonzero((np.diff(imo) == 0) & (stray[1:] | stray[:-1]))
    silences = {"imo": imo[beside], "start_us": time_us[beside], "end_us": time_us[beside + 1]}
    findings = []
    for number in clip(pd.DataFrame(silences), periods)["imo"].unique().tolist():
        days = (time_us[stray & (imo == number)] // DAY_US).astype("datetime64[D]")
        message = (
            f"Lone fixes lie days before or after the rest of the track ({len(days)} in all: "
            f"{', '.join(map(str, days[:3]))}). Their times may be wrong, so the silence beside "
            "them counts as uncovered, and adds no distance and no fuel."
        )
        findings.append(Finding(number, "stray_fix_time", "note", message))
    return ends[~stray].reset_index(drop=True), findings


def find_links(ends: pd.DataFrame, periods: pd.DataFrame, settings: TrackSettings) -> Links:
    """The links that touch a reporting period. `ends` is in order of ship and time."""
    imo, time_us, lat, lon, sog_kn = (
        ends[name].to_numpy() for name in ("imo", "time_us", "lat", "lon", "sog_kn")
    )
    passed = bounds_passed(periods, imo, time_us)
    touches = (passed[:-1] % 2 == 1) | (np.diff(passed) > 0)
    a = np.flatnonzero(~ends["direct"].to_numpy()[:-1] & (np.diff(imo) == 0) & touches)
    b = a + 1
    direct_nm = geodesy.distance_nm(lat[a], lon[a], lat[b], lon[b])
    long = time_us[b] - time_us[a] > settings.gap_hours * HOUR_US
    slow = np.maximum(sog_kn[a], sog_kn[b]) <= settings.still_speed_kn
    still = slow & (direct_nm <= settings.still_distance_nm)
    hours = (time_us[b] - time_us[a]) / HOUR_US
    observed = still & (hours <= settings.still_observed_hours)
    return Links(a, hours, direct_nm, long, long & ~observed, still)


def route(
    ends: pd.DataFrame, periods: pd.DataFrame, limits: pd.DataFrame, settings: TrackSettings
) -> pd.DataFrame:
    """`ends` with a path from the start of each gap that has none yet.

    That is `path_nm`, `over_land`, and `waypoints` (lat, lon, lat, ...) unless it is straight.
    """
    links = find_links(ends, periods, settings)
    if "path_nm" not in ends:
        ends = ends.assign(path_nm=np.nan, over_land=False, waypoints=None)
    path_nm, over_land, waypoints = (
        ends[name].to_numpy(copy=True) for name in ("path_nm", "over_land", "waypoints")
    )
    new = links.gap & np.isnan(path_nm[links.start])
    path_nm[links.start[new]] = np.where(links.still, 0, links.direct_nm)[new]
    max_nm = limit_of(limits, "top_speed_kn", ends["imo"].to_numpy()[links.start]) * links.hours
    if settings.gap_fill == "sea_path":
        points = ends[["lat", "lon"]].to_numpy()
        sought = np.flatnonzero(new & (links.direct_nm > _HOP_NM) & (links.direct_nm <= max_nm))
        if len(sought):  # most gaps are far from any land
            lat, lon = points[links.start[sought]].T
            sought = sought[sailing_mask().maybe_within(lat, lon, links.direct_nm[sought])]
        for link in sought[_blocked(points, links.start[sought])]:
            row = links.start[link]
            path = sea_path(*points[row], *points[row + 1], max_nm=max_nm[link])
            path_nm[row], over_land[row] = path.distance_nm, not path.at_sea
            waypoints[row] = path.line.ravel() if path.at_sea else None
    return ends.assign(path_nm=path_nm, over_land=over_land, waypoints=waypoints)


def _blocked(points: Floats, rows: Ints) -> Bools:
    batches = (rows[i : i + _CHECKED_AT_ONCE] for i in range(0, len(rows), _CHECKED_AT_ONCE))
    clear = [sailing_mask().clear(points[batch], points[batch + 1]) for batch in batches]
    return ~np.concatenate([np.ones(0, dtype=bool), *clear])


def cut_legs(
    legs: pd.DataFrame,
    ends: pd.DataFrame,
    periods: pd.DataFrame,
    fillable: pd.DataFrame,
    limits: pd.DataFrame,
    settings: TrackSettings,
) -> pd.DataFrame:
    """The table `link_legs`: the legs, clipped and cut at each multiple of their `grid_us`.

    A leg runs along a great circle at one speed, and takes its other values from row `end`.
    One with a `grid_us` spans a silence, and counts only in the `fillable` part of the periods.
    """
    legs = legs.reset_index(drop=True).assign(
        leg_start_us=legs["start_us"].to_numpy(), leg_end_us=legs["end_us"].to_numpy()
    )
    silent = legs["grid_us"] > 0
    legs = pd.concat([clip(legs[~silent], periods), clip(legs[silent], fillable)])
    legs = legs.sort_index(kind="stable")
    grid_us = np.where(legs["grid_us"] > 0, legs["grid_us"], np.iinfo(np.int64).max // 2)
    first, last = legs["start_us"].to_numpy() // grid_us, (legs["end_us"].to_numpy() - 1) // grid_us
    row, nth = geodesy.spread(last - first + 1)
    leg = {str(name): values.to_numpy()[row] for name, values in legs.items()}
    cut_us = (first[row] + nth) * grid_us[row]
    start_us = np.maximum(leg["start_us"], cut_us)
    end_us = np.minimum(leg["end_us"], cut_us + grid_us[row])

    lat, lon, speed_kn = leg["lat"], leg["lon"], leg["speed_kn"]
    sailed = leg["filled"] & (speed_kn > 0)
    share = (start_us - leg["leg_start_us"]) / (leg["leg_end_us"] - leg["leg_start_us"])
    later = sailed & (share > 0)
    line = [leg[name][later] for name in ("lat", "lon", "next_lat", "next_lon")]
    lat[later], lon[later] = geodesy.interpolate(line[0], line[1], line[2], line[3], share[later])

    # A ship that sails out of a port is not in it for the hours that follow.
    placed = ~sailed | (speed_kn <= settings.sea_speed_kn)
    tanker = limit_of(limits, "tanker", leg["imo"])[placed]
    zone = np.full(len(lat), places.OPEN_SEA, dtype=np.int8)
    zone[placed] = places.zones(lat[placed], lon[placed], speed_kn[placed], tanker, settings)

    known = ends[["cog_deg", "heading_deg", "nav_status", "draught_m"]].iloc[leg["end"]]
    pieces = known.reset_index(drop=True).assign(
        **{name: leg[name] for name in ("imo", "next_lat", "next_lon", "speed_kn", "filled")},
        batch=np.int32(-1),
        step=np.arange(len(lat)),
        time_us=start_us,
        hours=(end_us - start_us) / HOUR_US,
        lat=lat,
        lon=lon,
        zone=zone,
    )
    pieces.loc[sailed, ["cog_deg", "heading_deg"]] = np.nan
    return pieces
