"""What a ship did between two records: as observed if they are close in time, else inferred.

A gap is sailed along its path at the speed that the ship keeps at sea around that time, and the
rest of it is spent waiting. Its last speed over ground is never carried across.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.verification.screen.limits import limit_of
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.geodesy import Bools, Ints
from aisfuel.verification.track.links import Links
from aisfuel.verification.track.periods import clip, ship_second
from aisfuel.verification.units import DAY_US, HOUR_US, Floats

_TIDE_HOURS = 12.0  # a fair current may add the overspeed margin for this long
_SUSTAINED = 1.1  # of the reference speed: ballast and a following sea, for days on end
_STEADY = 0.9  # of the slower end's speed: a ship that averaged this did not stop
_OVER_LAND_NM = 60.0  # shorter gaps across land are rivers and canals that the mask lacks
_SORTED_AT_ONCE = 2000
_REQUEST = "The ship's logbook or noon reports for those days"


class Filling(NamedTuple):
    legs: pd.DataFrame
    longest_gaps: pd.DataFrame
    findings: list[Finding]


def fill(
    ends: pd.DataFrame,
    links: Links,
    at_sea: pd.DataFrame,
    periods: pd.DataFrame,
    limits: pd.DataFrame,
    settings: TrackSettings,
) -> Filling:
    """The legs of all links. `at_sea` has the observed hours at sea, in order of ship and time."""
    seen = links.start[~links.gap]
    long = links.long[~links.gap]
    speed_kn = np.where(long, 0, ends["speed_kn"].to_numpy()[seen])
    observed = _legs(ends, seen, seen, seen + 1).assign(
        speed_kn=speed_kn, grid_us=long * DAY_US, filled=False
    )

    a, hours = links.start[links.gap], links.hours[links.gap]
    gaps = _legs(ends, a, a, a + 1).assign(path_nm=ends["path_nm"].to_numpy()[a])
    usual_kn = _usual_speed_kn(gaps, ends, at_sea, settings)
    possible = gaps["path_nm"].to_numpy() <= _farthest_nm(gaps, hours, usual_kn, limits, settings)
    same_place = links.direct_nm[links.gap] <= settings.port_name_radius_nm
    filled = possible & ~(same_place & (hours > settings.still_filled_hours))
    inferred = _inferred(ends, a[filled], usual_kn[filled], settings)

    parts = clip(gaps, periods)
    inside_us = np.bincount(parts.index, parts["end_us"] - parts["start_us"], len(gaps))
    inside = gaps.assign(inside_hours=inside_us / HOUR_US)
    over_land = ends["over_land"].to_numpy()[a] & (gaps["path_nm"] > _OVER_LAND_NM)
    counted = inside["inside_hours"] > 0
    return Filling(
        pd.concat([observed, *inferred]).sort_values(["imo", "start_us"], kind="stable"),
        inside.groupby("imo")["inside_hours"].max().reset_index(name="longest_gap_hours"),
        _findings(inside[counted & ~possible], inside[counted & filled & over_land]),
    )


def _legs(ends: pd.DataFrame, link: Ints, here: Ints, there: Ints) -> pd.DataFrame:
    """A leg for the whole time of each link, from the place of one record to another's."""
    imo, time_us, lat, lon = (ends[name].to_numpy() for name in ("imo", "time_us", "lat", "lon"))
    return pd.DataFrame(
        {"imo": imo[link], "start_us": time_us[link], "end_us": time_us[link + 1], "end": here}
        | {"lat": lat[here], "lon": lon[here], "next_lat": lat[there], "next_lon": lon[there]}
    )


def _usual_speed_kn(
    gaps: pd.DataFrame, ends: pd.DataFrame, at_sea: pd.DataFrame, settings: TrackSettings
) -> Floats:
    """The median speed of the hours at sea nearest each gap; 0 for a ship never seen at sea.

    A ship that is heard too seldom to have such hours has its single records taken instead.
    """
    lone = ends[(ends["sog_kn"] > settings.sea_speed_kn) & ~ends["imo"].isin(at_sea["imo"])]
    samples = pd.concat([at_sea, lone[list(at_sea.columns)]]).sort_values("imo", kind="stable")
    imo, keys = gaps["imo"].to_numpy(), ship_second(samples["imo"], samples["time_us"])
    first, stop = (np.searchsorted(keys, ship_second(imo + n, 0)) for n in (0, 1))
    side = settings.gap_speed_hours // 2
    middle = np.searchsorted(keys, ship_second(imo, gaps["start_us"]), side="right")
    low = np.maximum(np.minimum(middle - side, stop - 2 * side), first)
    count = np.minimum(stop - low, 2 * side)
    speeds_kn, usual_kn = np.append(samples["sog_kn"], 0.0), np.zeros(len(gaps))
    for size in np.unique(count[count > 0]):
        starts, which = np.unique(low[count == size], return_inverse=True)
        nearby = np.lib.stride_tricks.sliding_window_view(speeds_kn, size)
        batches = np.array_split(starts, len(starts) // _SORTED_AT_ONCE + 1)
        # Sorting such short rows is several times quicker than `np.median`.
        middles = [np.sort(nearby[batch])[:, [(size - 1) // 2, size // 2]] for batch in batches]
        usual_kn[count == size] = np.concatenate(middles).mean(axis=1)[which]
    return usual_kn


def _farthest_nm(
    gaps: pd.DataFrame,
    hours: Floats,
    usual_kn: Floats,
    limits: pd.DataFrame,
    settings: TrackSettings,
) -> Floats:
    imo = gaps["imo"].to_numpy()
    top_kn, reference_kn = (limit_of(limits, f"{n}_speed_kn", imo) for n in ("top", "reference"))
    sustained_kn = _SUSTAINED * np.maximum(reference_kn, usual_kn)
    helped_nm = sustained_kn * hours + settings.overspeed_margin_kn * np.minimum(hours, _TIDE_HOURS)
    farthest_nm: Floats = np.fmin(helped_nm, top_kn * hours) + settings.position_tolerance_nm
    return farthest_nm


def _inferred(
    ends: pd.DataFrame, a: Ints, usual_kn: Floats, settings: TrackSettings
) -> list[pd.DataFrame]:
    """The legs of the gaps that start at rows `a`: a wait, the passage, and a wait."""
    whole, b = _legs(ends, a, a, a + 1), a + 1
    sog_kn, path_nm = ends["sog_kn"].to_numpy(), ends["path_nm"].to_numpy()[a]
    waypoints = ends["waypoints"].to_numpy()[a]
    length_us = (whole["end_us"] - whole["start_us"]).to_numpy()
    hours = length_us / HOUR_US
    slower_kn = np.minimum(sog_kn[a], sog_kn[b])
    steady = (slower_kn > settings.still_speed_kn) & (path_nm >= _STEADY * slower_kn * hours)
    if settings.gap_fill == "great_circle":
        sailed_nm, steady = path_nm, np.ones(len(a), dtype=bool)
    else:  # the detour is cut short if the ship's usual speed leaves no time for it
        detour = np.where(pd.isna(waypoints), settings.gap_detour, settings.gap_coastal_detour)
        sailed_nm = np.clip(usual_kn * hours, path_nm, path_nm * detour)
    speed_kn = np.where(steady, sailed_nm / hours, np.maximum(sailed_nm / hours, usual_kn))
    sailing_us = np.round(sailed_nm / np.maximum(speed_kn, 1e-9) * HOUR_US).astype(np.int64)
    waiting_us = np.maximum(length_us - sailing_us, 0)

    # The ship waits where it was seen to lie still, or else half at each end.
    lay_a, lay_b = (sog_kn[row] <= settings.still_speed_kn for row in (a, b))
    leaves_us = whole["start_us"] + np.where(lay_a == lay_b, waiting_us // 2, waiting_us * lay_a)
    arrives_us = leaves_us + length_us - waiting_us
    waiting = {"speed_kn": 0.0, "grid_us": DAY_US, "filled": True}
    passages = whole.assign(
        start_us=leaves_us,
        end_us=arrives_us,
        end=np.where(lay_a, b, a),  # a ship that leaves port has the draught that it arrives with
        speed_kn=speed_kn,
        grid_us=settings.gap_step_hours * HOUR_US,
        filled=True,
    )
    return [
        _legs(ends, a, a, a).assign(end_us=leaves_us, **waiting),
        *_by_waypoints(passages, waypoints),
        _legs(ends, a, b, b).assign(start_us=arrives_us, **waiting),
    ]


def _by_waypoints(passages: pd.DataFrame, waypoints: np.ndarray) -> list[pd.DataFrame]:
    """Each passage that goes round land, as a leg from each waypoint to the next."""
    bent: Bools = pd.notna(waypoints)
    if not bent.any():
        return [passages]
    lines = [np.reshape(np.asarray(flat), (-1, 2)) for flat in waypoints[bent]]
    reached = [np.append(0, geodesy.legs_nm(line).cumsum()) for line in lines]
    legs = passages[bent].iloc[np.repeat(np.arange(len(lines)), [len(x) - 1 for x in lines])]
    columns = {}
    for time, place, part in (("start_us", "", np.s_[:-1]), ("end_us", "next_", np.s_[1:])):
        share = np.concatenate([sailed_nm[part] / sailed_nm[-1] for sailed_nm in reached])
        after_us = np.round(share * (legs["end_us"] - legs["start_us"])).astype(np.int64)
        columns[time] = legs["start_us"] + after_us
        columns[f"{place}lat"], columns[f"{place}lon"] = np.vstack([x[part] for x in lines]).T
    return [passages[~bent], legs.assign(**columns)]


def _findings(impossible: pd.DataFrame, over_land: pd.DataFrame) -> list[Finding]:
    findings = []
    for imo, gaps in impossible.groupby("imo"):
        message = (
            f"The ship cannot have sailed {_described(gaps)} That time counts as uncovered, and "
            "adds no distance and no fuel."
        )
        findings.append(Finding(int(str(imo)), "impossible_gap", "note", message, _REQUEST))
    for imo, gaps in over_land.groupby("imo"):
        message = (
            f"No way by sea was found in the time of {_described(gaps)} The great circle was "
            "taken, as for a river or canal; the positions may be wrong."
        )
        findings.append(Finding(int(str(imo)), "gap_over_land", "note", message, _REQUEST))
    return findings


def _described(gaps: pd.DataFrame) -> str:
    worst = gaps.iloc[int(gaps["path_nm"].argmax())]
    day = np.datetime64(int(worst["start_us"] // DAY_US), "D")
    return (
        f"{len(gaps)} of its gaps ({gaps['inside_hours'].sum():,.0f} h). The longest is "
        f"{worst['path_nm']:,.0f} nm in {(worst['end_us'] - worst['start_us']) / HOUR_US:,.1f} h, "
        f"from {day}."
    )
