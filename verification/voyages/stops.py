"""Stops, found in a ship's hourly rows: where it lay, how, and how its draught changed."""

from typing import Any

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.geodesy import Bools, Ints
from aisfuel.verification.sea.land import near_land
from aisfuel.verification.sea.ports import nearest_port
from aisfuel.verification.track.places import inshore
from aisfuel.verification.units import EARTH_RADIUS_NM, HOUR_US, Floats

# A stop ends when the ship is this far from its middle. Inshore, a berth and its anchorage lie
# close together; at sea, a waiting ship drifts some miles and steams back.
INSHORE_RADIUS_NM = 2.0
OPEN_SEA_RADIUS_NM = 10.0
# A ship alongside moves less than this from one hour to the next, for this share of its stop.
_MOORED_STEP_NM, _MOORED_SHARE = 0.01, 0.8
# A ship at anchor swings, but its hourly positions move slower than this.
_SWINGING_KN = 0.25
# Away from the shore, a stop is a call if AIS saw it last this long...
OFFSHORE_CALL_HOURS = 72.0
# ...or this long with this change of draught, as a share of the draught.
TRANSFER_HOURS = 8.0
TRANSFER_DRAUGHT_SHARE = 0.08


def find_stops(hourly: pd.DataFrame, settings: TrackSettings) -> pd.DataFrame:
    """Each stop's `first` and `last` hourly row, `in_port`, `is_call`, and most of `STOPS`.

    `hourly` is in order of ship and time. `is_call` is true where a stop is a call by itself.
    """
    stops = _stays(hourly, settings)
    stops = stops.join(_draughts(hourly, stops))
    lat, lon = stops["lat"].to_numpy(), stops["lon"].to_numpy()
    port = nearest_port(lat, lon)
    in_port = (port["distance_nm"] <= settings.port_call_radius_nm).to_numpy()
    in_roads = (port["distance_nm"] <= settings.port_name_radius_nm).to_numpy()
    by_shore = near_land(lat, lon, settings.port_radius_nm)
    sheltered = in_port | by_shore | (in_roads & near_land(lat, lon, settings.coast_nm))

    seen_hours = stops["hours"] - stops["filled_hours"]
    changed = stops["draught_change_m"].abs() >= TRANSFER_DRAUGHT_SHARE * stops["arrival_draught_m"]
    is_call = (
        (sheltered & (stops["still_hours"] >= settings.port_call_hours))
        | (stops["berth_hours"] > 0) & (in_roads | by_shore | (seen_hours >= TRANSFER_HOURS))
        | (seen_hours >= OFFSHORE_CALL_HOURS)
        | (changed & (seen_hours >= TRANSFER_HOURS))
    )
    moored = stops["moored_hours"] >= _MOORED_SHARE * stops["hours"]
    kinds: dict[str, Any] = {
        "offshore": is_call & ~in_roads & ~by_shore,
        "berth": moored & (by_shore | in_port),
        "anchorage": stops["made_good_nm"] <= _SWINGING_KN * stops["hours"],
    }
    positions = pd.Series(map(_position, lat, lon), dtype="str")
    return stops.assign(
        place=port["name"].where(in_roads, positions),
        locode=port["locode"].where(in_roads),
        port_distance_nm=port["distance_nm"],
        kind=np.select(list(kinds.values()), list(kinds), "drifting"),
        in_port=in_port,
        is_call=is_call,
    )


def _stays(hourly: pd.DataFrame, settings: TrackSettings) -> pd.DataFrame:
    """The times of `port_call_hours` or more that a slow ship kept to one place."""
    imo, hours = hourly["imo"].to_numpy(), hourly["hours"].to_numpy()
    distance_nm, stopped = hourly["distance_nm"].to_numpy(), hourly["stopped"].to_numpy()
    slow = stopped | ((hours > 0) & (distance_nm <= settings.anchor_speed_kn * hours))
    rows = np.flatnonzero(slow)
    lat, lon = hourly["lat"].to_numpy()[rows], hourly["lon"].to_numpy()[rows]
    radius_nm = np.where(inshore(lat, lon, settings), INSHORE_RADIUS_NM, OPEN_SEA_RADIUS_NM)

    # Between two slow rows the ship may have sailed away and back, or not been seen at all.
    away_nm = np.diff(np.cumsum(distance_nm * ~slow)[rows], prepend=0)
    start_hours = hourly["time_us"] / HOUR_US
    seen_until = (start_hours + hours).groupby(imo).cummax().shift()
    silences = np.cumsum((start_hours - seen_until > 1).to_numpy())
    begins = np.diff(imo[rows], prepend=0) != 0
    begins |= (away_nm > 2 * radius_nm) | (np.diff(silences[rows], prepend=0) > 0)
    points = geodesy.unit_vectors(lat, lon)
    weights = hours[rows] + 1e-6  # a row of no duration still has a place
    begins = _split_by_displacement(points, weights, radius_nm, begins)

    starts = np.flatnonzero(begins)
    first, last = rows[begins], rows[np.roll(begins, -1)]
    step_nm = np.linalg.norm(np.diff(points, axis=0, append=points[-1:]), axis=1) * EARTH_RADIUS_NM
    step_nm[np.roll(begins, -1)] = 0
    x, y, z = np.add.reduceat(points * weights[:, None], starts).T

    def total(values: Floats) -> Floats:
        """Over every row of each stay, the brief faster ones too."""
        return np.asarray(
            np.add.reduceat(np.append(values, 0), np.c_[first, last + 1].ravel())[::2]
        )

    stays = pd.DataFrame(
        {
            "imo": imo[first],
            "first": first,
            "last": last,
            "lat": np.degrees(np.arctan2(z, np.hypot(x, y))),
            "lon": np.degrees(np.arctan2(y, x)),
            "hours": total(hours),
            "filled_hours": total(hours * hourly["filled"].to_numpy()),
            "still_hours": total(hours * stopped),
            "berth_hours": total(hours * hourly["at_berth"].to_numpy()),
            "moored_hours": np.add.reduceat(hours[rows] * (step_nm <= _MOORED_STEP_NM), starts),
            "made_good_nm": np.add.reduceat(step_nm, starts),
        }
    )
    long_enough = stays["hours"].round(6) >= settings.port_call_hours
    return stays[long_enough].reset_index(drop=True)


def _split_by_displacement(
    points: Floats, weights: Floats, radius_nm: Floats, begins: Bools
) -> Bools:
    """`begins`, with a new stay wherever a point leaves the radius around the stay's middle.

    Each pass makes the first cut in every stay that needs one, and goes on with what follows it.
    """
    begins = begins.copy()
    rows = np.arange(len(points))
    while len(rows):
        stay = begins[rows].cumsum()
        first = np.flatnonzero(begins[rows])[stay - 1]
        weighted = points[rows] * weights[rows, None]
        before = pd.DataFrame(weighted).groupby(stay).cumsum().to_numpy() - weighted
        before[begins[rows]] = points[rows][begins[rows]]
        middle = before / np.linalg.norm(before, axis=1, keepdims=True)
        off_nm = np.linalg.norm(points[rows] - middle, axis=1) * EARTH_RADIUS_NM
        beyond = off_nm > np.minimum(radius_nm[rows], radius_nm[rows[first]])
        passed = beyond.cumsum() - beyond.cumsum()[first]
        begins[rows[beyond & (passed == 1)]] = True
        rows = rows[passed > 0]
    return begins


def _draughts(hourly: pd.DataFrame, stops: pd.DataFrame) -> pd.DataFrame:
    """The draught on the passages either side of each stop.

    Crews often type the new draught some hours after they sail, so a passage's median is a better
    guide than the value at the berth. A passage includes the last row of the stop before it and
    the first of the stop after, so that a shift between two fixes has a draught too.
    """
    imo, first, last = hourly["imo"].to_numpy(), stops["first"], stops["last"]
    ship_first, ship_end = (imo.searchsorted(stops["imo"], side) for side in ("left", "right"))
    since = np.maximum(last.shift(fill_value=0).to_numpy(), ship_first)
    until = np.minimum(first.shift(-1, fill_value=len(imo)).to_numpy(), ship_end - 1)
    arrival_m = draught_quantiles(hourly, since, first.to_numpy(), [0.5])[0]
    departure_m = draught_quantiles(hourly, last.to_numpy(), until, [0.5])[0]
    return pd.DataFrame(
        {
            "arrival_draught_m": arrival_m,
            "departure_draught_m": departure_m,
            "draught_change_m": (departure_m - arrival_m).round(2),
        }
    )


def draught_quantiles(hourly: pd.DataFrame, first: Ints, last: Ints, shares: list[float]) -> Floats:
    """Quantiles of the draught, weighted by distance, from each `first` row to its `last`."""
    passage, nth = geodesy.spread(last - first + 1)
    rows = first[passage] + nth
    draught_m = (hourly["draught_m_hours"] / hourly["draught_hours"]).groupby(hourly["imo"]).ffill()
    # Hours decide only where the ship did not move.
    weight = hourly["distance_nm"] + 1e-3 * hourly["hours"] + 1e-9
    draughts = pd.DataFrame(
        {
            "passage": passage,
            "draught_m": draught_m.to_numpy()[rows].round(2),
            "weight": weight.to_numpy()[rows],
        }
    )
    weight = draughts.groupby(["passage", "draught_m"])["weight"].sum()
    by_passage = weight.groupby("passage")
    reached = (by_passage.cumsum() / by_passage.transform("sum")).reset_index()
    found = (
        reached[reached["weight"] >= share].groupby("passage")["draught_m"] for share in shares
    )
    return np.array([each.first().reindex(range(len(first))) for each in found], dtype=float)


def _position(lat: float, lon: float) -> str:
    return f"{abs(lat):.1f}°{'S' if lat < 0 else 'N'} {abs(lon):.1f}°{'W' if lon < 0 else 'E'}"
