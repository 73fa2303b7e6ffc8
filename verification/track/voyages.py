"""Port calls and the voyages between them, from a ship's hourly rows."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.verification.sea.geodesy import Ints
from aisfuel.verification.sea.land import near_land
from aisfuel.verification.sea.ports import nearest_port
from aisfuel.verification.units import HOUR_US


class Voyages(NamedTuple):
    voyages: pd.DataFrame
    """The columns of `VOYAGES` that are no sums."""
    of_hour: Ints
    """For each hourly row, its row of `voyages`."""


def find_voyages(hourly: pd.DataFrame, settings: TrackSettings) -> Voyages:
    """`hourly` is in order of ship and time, with `time_us` and whether the ship is `stopped`."""
    imo, time_us = hourly["imo"].to_numpy(), hourly["time_us"].to_numpy()
    calls = _calls(hourly, settings)
    starts = np.diff(imo, prepend=0) != 0
    # A track that starts in port starts its first voyage there, not one of no length.
    sailed_nm = hourly["distance_nm"].groupby(imo).cumsum().to_numpy()
    first_call = ~calls["imo"].duplicated().to_numpy()
    opening = first_call & (sailed_nm[calls["first"]] <= settings.port_name_radius_nm)
    opening &= hourly["sea_distance_nm"].groupby(imo).cumsum().to_numpy()[calls["first"]] == 0
    leaves = calls["last"].to_numpy() + 1
    stays = np.append(starts, True)[leaves]
    starts[leaves[~opening & ~stays]] = True
    of_hour = starts.cumsum() - 1

    first = np.flatnonzero(starts)
    ends_us = time_us + np.round(hourly["hours"].to_numpy() * HOUR_US).astype(np.int64)
    voyages = pd.DataFrame({"imo": imo[first], "start_us": time_us[first]})
    following_us = voyages.groupby("imo")["start_us"].shift(-1).astype("Int64")
    voyages["end_us"] = following_us.fillna(pd.Series(ends_us).groupby(of_hour).max())
    voyages["voyage"] = voyages.groupby("imo").cumcount() + 1
    calls = calls.assign(arrival_us=time_us[calls["first"]]).set_index(of_hour[calls["first"]])
    arrivals, origins = calls[~opening | stays], calls[opening]
    voyages["arrival_us"] = arrivals["arrival_us"].astype("Int64")
    for column, name in (("port", "name"), ("locode", "locode")):
        voyages[f"to_{column}"] = arrivals[name]
        previous = voyages.groupby("imo")[f"to_{column}"].shift()
        voyages[f"from_{column}"] = previous.fillna(origins[name].reindex(previous.index))
    return Voyages(voyages, of_hour)


def _calls(hourly: pd.DataFrame, settings: TrackSettings) -> pd.DataFrame:
    """`imo`, the `first` and `last` hourly row, `name` and `locode` of each port call."""
    imo, stopped = hourly["imo"].to_numpy(), hourly["stopped"].to_numpy()
    lat, lon = hourly["lat"].to_numpy(), hourly["lon"].to_numpy()
    rows = np.flatnonzero(stopped)
    begins = (np.diff(rows, prepend=-2) > 1) | (np.diff(imo[rows], prepend=0) != 0)
    first, last = rows[begins], rows[np.roll(begins, -1)]
    hours = hourly["hours"].iloc[rows].groupby(begins.cumsum()).sum().to_numpy()
    stops = pd.DataFrame({"first": first, "last": last, "hours": hours})
    stops = stops[stops["hours"] >= settings.port_call_hours].reset_index(drop=True)
    middle = ((stops["first"] + stops["last"]) // 2).to_numpy()
    stops = _named(stops.assign(imo=imo[middle], lat=lat[middle], lon=lon[middle]), settings)
    in_port = (stops["distance_nm"] <= settings.port_call_radius_nm).to_numpy()

    # A shift between berths, or between a port and its roads, is no voyage.
    sailed_nm = np.append(0, hourly["distance_nm"].to_numpy().cumsum())
    between_nm = sailed_nm[stops["first"][1:]] - sailed_nm[stops["last"][:-1] + 1]
    same_port = (stops["name"] == stops["name"].shift()).to_numpy()[1:]
    shifts = (np.diff(stops["imo"]) == 0) & (between_nm <= settings.port_name_radius_nm)
    shifts &= (
        same_port | ~in_port[1:] | ~in_port[:-1] | (between_nm <= settings.port_call_radius_nm)
    )
    call = np.append(0, np.cumsum(~shifts))[: len(stops)]
    extent = stops.groupby(call).agg({"imo": "first", "first": "min", "last": "max"})
    nearest = stops.assign(call=call).sort_values("distance_nm", kind="stable")
    return extent.join(nearest.drop_duplicates("call").set_index("call")[["name", "locode"]])


def _named(stops: pd.DataFrame, settings: TrackSettings) -> pd.DataFrame:
    """The stops that are in a port, in its roads, or alongside where the list has no port."""
    stops = stops.join(nearest_port(stops["lat"], stops["lon"]))
    lat, lon, away_nm = (stops[name].to_numpy() for name in ("lat", "lon", "distance_nm"))
    is_call = away_nm <= settings.port_call_radius_nm
    unlisted = away_nm > settings.port_name_radius_nm
    for rows, shore_nm in (
        (~is_call & ~unlisted, settings.coast_nm),
        (unlisted, settings.port_radius_nm),
    ):
        if rows.any():
            is_call[rows] = near_land(lat[rows], lon[rows], shore_nm)
    for row in np.flatnonzero(is_call & unlisted).tolist():
        north, east = "NS"[int(lat[row] < 0)], "EW"[int(lon[row] < 0)]
        place = f"{abs(lat[row]):.1f}°{north} {abs(lon[row]):.1f}°{east}"
        stops.loc[row, ["name", "locode"]] = pd.Series({"name": place, "locode": None})
    return stops[is_call]
