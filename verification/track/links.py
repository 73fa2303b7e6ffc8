"""Links: the steps that a day's records cannot settle alone.

They are the gaps, and the steps across midnight or the end of a period. A window hands over the
records at their `ends`; here they are paired, routed, and cut to the reporting periods.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.geodesy import Bools, Ints
from aisfuel.verification.sea.land import sailing_mask
from aisfuel.verification.sea.paths import sea_path
from aisfuel.verification.track import places
from aisfuel.verification.track.periods import each, ship_second, stretch
from aisfuel.verification.track.records import Columns
from aisfuel.verification.units import HOUR_US, Floats

_HOP_NM = 5.0  # the land mask is too coarse to route a shorter gap
_CHECKED_AT_ONCE = 5000


class Links(NamedTuple):
    start: Ints
    """Row of `ends`; the link runs to the next row."""
    hours: Floats
    direct_nm: Floats
    long: Bools
    gap: Bools
    """Long, and not a short silence through which the ship lay still."""
    still: Bools


def find_links(ends: pd.DataFrame, periods: pd.DataFrame, settings: TrackSettings) -> Links:
    """The links that touch a reporting period. `ends` is in order of ship and time."""
    imo, time_us, lat, lon, sog_kn = (
        ends[name].to_numpy() for name in ("imo", "time_us", "lat", "lon", "sog_kn")
    )
    passed = stretch(periods, ship_second(imo, time_us))
    touches = (passed[:-1] % 2 == 1) | (np.diff(passed) > 0)
    a = np.flatnonzero(~ends["whole"].to_numpy()[:-1] & (np.diff(imo) == 0) & touches)
    b = a + 1
    direct_nm = geodesy.distance_nm(lat[a], lon[a], lat[b], lon[b])
    long = time_us[b] - time_us[a] > settings.gap_hours * HOUR_US
    slow = np.maximum(sog_kn[a], sog_kn[b]) <= settings.still_speed_kn
    still = slow & (direct_nm <= settings.still_distance_nm)
    hours = (time_us[b] - time_us[a]) / HOUR_US
    observed = still & (hours <= settings.still_observed_hours)
    return Links(a, hours, direct_nm, long, long & ~observed, still)


def route(
    ends: pd.DataFrame, periods: pd.DataFrame, ships: pd.DataFrame, settings: TrackSettings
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
    max_nm = each(ships["top_speed_kn"], ends["imo"].to_numpy()[links.start]) * links.hours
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


def clip(spans: pd.DataFrame, periods: pd.DataFrame) -> tuple[Ints, Ints, Ints]:
    """The row, start and end of each part of a span that lies in a period of its ship."""
    imo, start_us, end_us = (spans[name].to_numpy() for name in ("imo", "start_us", "end_us"))
    first = stretch(periods, ship_second(imo, start_us)) // 2
    stop = (stretch(periods, ship_second(imo, end_us - 1)) + 1) // 2
    row, nth = geodesy.spread(np.where(end_us > start_us, stop - first, 0))
    period = first[row] + nth
    return (
        row,
        np.maximum(start_us[row], periods["start_us"].to_numpy()[period]),
        np.minimum(end_us[row], periods["end_us"].to_numpy()[period]),
    )


def as_steps(
    legs: pd.DataFrame,
    ends: pd.DataFrame,
    periods: pd.DataFrame,
    ships: pd.DataFrame,
    settings: TrackSettings,
) -> Columns:
    """Legs clipped to the periods, and cut at each multiple of their `grid_us` if that is set.

    A leg runs along a great circle at one speed, and takes what else it needs from row `end`.
    """
    leg, start_us, end_us = clip(legs, periods)
    grid_us = legs["grid_us"].to_numpy()[leg]
    grid_us = np.where(grid_us > 0, grid_us, np.iinfo(np.int64).max // 2)
    part, nth = geodesy.spread((end_us - 1) // grid_us - start_us // grid_us + 1)
    cut_us = (start_us[part] // grid_us[part] + nth) * grid_us[part]
    start_us = np.maximum(start_us[part], cut_us)
    end_us = np.minimum(end_us[part], cut_us + grid_us[part])

    of: dict[Any, Any] = {name: legs[name].to_numpy()[leg[part]] for name in legs.columns}
    lat, lon = of["lat"].copy(), of["lon"].copy()
    sailed = of["filled"] & (of["speed_kn"] > 0)
    later = sailed & (start_us > of["start_us"])
    share = (start_us - of["start_us"]) / (of["end_us"] - of["start_us"])
    line = [of[name][later] for name in ("lat", "lon", "next_lat", "next_lon")]
    lat[later], lon[later] = geodesy.interpolate(line[0], line[1], line[2], line[3], share[later])
    steps = {name: of[name] for name in ("imo", "next_lat", "next_lon", "speed_kn", "filled")}
    for name in ("cog_deg", "heading_deg", "nav_status", "last_draught_m"):
        steps[name] = ends[name].to_numpy()[of["end"]]
    steps["cog_deg"][sailed] = steps["heading_deg"][sailed] = np.nan

    tanker = each(ships["tanker"], of["imo"])
    # A ship that sails out of a port is not in it for the hours that follow.
    placed = np.flatnonzero(~sailed | (of["speed_kn"] <= settings.sea_speed_kn))
    zone = np.full(len(lat), places.OPEN_SEA, dtype=np.int8)
    speed_kn = of["speed_kn"][placed]
    zone[placed] = places.zones(lat[placed], lon[placed], speed_kn, tanker[placed], settings)
    # No step of a link is an AIS record.
    blanks = {"mmsi": np.int64, "outcome": np.int8, "source": np.int32}
    return (
        steps
        | {name: np.full(len(lat), -1, dtype) for name, dtype in blanks.items()}
        | {"time_us": start_us, "hours": (end_us - start_us) / HOUR_US, "lat": lat, "lon": lon}
        | {"sog_kn": of["speed_kn"], "zone": zone, "draught_m": np.full(len(lat), np.nan)}
    )
