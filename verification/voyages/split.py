"""Port calls and the voyages between them, from a ship's hourly rows."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.schemas.stops import STOPS
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.geodesy import Ints
from aisfuel.verification.units import HOUR_US
from aisfuel.verification.voyages.cargo import estimate_cargo
from aisfuel.verification.voyages.stops import draught_quantiles, find_stops


class Voyages(NamedTuple):
    voyages: pd.DataFrame
    """The columns of `VOYAGES` that are no sums."""
    of_hour: Ints
    """For each hourly row, its row of `voyages`."""
    stops: pd.DataFrame
    """The columns of `STOPS`."""


def split_into_voyages(
    hourly: pd.DataFrame, ships: pd.DataFrame, settings: TrackSettings
) -> Voyages:
    """`hourly` is in order of ship and time, with `time_us` and the flags `stopped` and `at_berth`.

    A voyage runs from one departure to the next, so a ship's voyages add up to its year.
    """
    imo, time_us = hourly["imo"].to_numpy(), hourly["time_us"].to_numpy()
    ends_us = time_us + np.round(hourly["hours"].to_numpy() * HOUR_US).astype(np.int64)
    stops = find_stops(hourly, settings)
    stops["call"] = _group_into_calls(hourly, stops, settings)
    calls = _calls(stops)

    # A track that starts in port starts its first voyage there, not one of no length.
    so_far = hourly.groupby("imo")[["distance_nm", "sea_distance_nm"]].cumsum().iloc[calls["first"]]
    opening = ~calls["imo"].duplicated().to_numpy()
    opening &= so_far["distance_nm"].to_numpy() <= settings.port_name_radius_nm
    opening &= so_far["sea_distance_nm"].to_numpy() == 0
    starts = np.diff(imo, prepend=0) != 0
    leaves = calls["last"].to_numpy() + 1
    stays = np.append(starts, True)[leaves]
    starts[leaves[~opening & ~stays]] = True
    of_hour = starts.cumsum() - 1

    first = np.flatnonzero(starts)
    voyages = pd.DataFrame({"imo": imo[first], "start_us": time_us[first]})
    following_us = voyages.groupby("imo")["start_us"].shift(-1).astype("Int64")
    voyages["end_us"] = following_us.fillna(pd.Series(ends_us).groupby(of_hour).max())
    voyages["voyage"] = voyages.groupby("imo").cumcount() + 1
    calls = calls.assign(arrival_us=time_us[calls["first"]]).set_index(of_hour[calls["first"]])
    arrivals, origins = calls[~opening | stays], calls[opening]
    voyages["arrival_us"] = arrivals["arrival_us"].astype("Int64")
    for column, name in (("port", "place"), ("locode", "locode")):
        voyages[f"to_{column}"] = arrivals[name]
        previous = voyages.groupby("imo")[f"to_{column}"].shift()
        voyages[f"from_{column}"] = previous.fillna(origins[name].reindex(previous.index))

    stops = stops.assign(
        stop=stops.groupby("imo").cumcount() + 1,
        voyage=voyages["voyage"].to_numpy()[of_hour[stops["first"]]],
        start_time=pd.to_datetime(time_us[stops["first"]], unit="us", utc=True),
        end_time=pd.to_datetime(ends_us[stops["last"]], unit="us", utc=True),
        port_call=stops["call"].notna(),
    )
    voyages = voyages.join(_cargo(hourly, first, ships))
    return Voyages(voyages, of_hour, stops[list(STOPS.columns)])


def _group_into_calls(
    hourly: pd.DataFrame, stops: pd.DataFrame, settings: TrackSettings
) -> pd.Series:
    """The number of the call that each stop is part of; blank for a stop on passage.

    A shift between berths, or between a port and its roads, is no voyage.
    """
    sailed_nm = np.append(0, hourly["distance_nm"].to_numpy().cumsum())
    stops = stops.assign(from_nm=sailed_nm[stops["first"]], to_nm=sailed_nm[stops["last"] + 1])

    def apart_nm(these: pd.DataFrame) -> pd.Series:
        """To the next of these stops. The straight line counts where AIS did not see the way."""
        following = these.groupby("imo")[["from_nm", "lat", "lon"]].shift(-1)
        straight_nm = geodesy.distance_nm(
            these["lat"], these["lon"], following["lat"], following["lon"]
        )
        return (following["from_nm"] - these["to_nm"]).clip(lower=straight_nm)

    ends = ~(apart_nm(stops) <= settings.port_name_radius_nm)
    # Two ports close together are two calls. Waiting between them belongs to the second.
    in_port = stops.assign(chain=ends.shift(fill_value=False).cumsum())[
        stops["in_port"] & stops["is_call"]
    ]
    other_port = in_port["place"] != in_port.groupby("chain")["place"].shift(-1).fillna(
        in_port["place"]
    )
    ends[in_port.index[other_port & (apart_nm(in_port) > settings.port_call_radius_nm)]] = True
    call = ends.shift(fill_value=False).cumsum()
    return call.where(stops["is_call"].groupby(call).transform("any"))


def _calls(stops: pd.DataFrame) -> pd.DataFrame:
    """`imo`, the `first` and `last` hourly row, `place` and `locode` of each call."""
    extent = stops.groupby("call").agg({"imo": "first", "first": "min", "last": "max"})
    ranked = stops.assign(waiting=stops["kind"] != "berth", passing=~stops["is_call"])
    ranked = ranked.sort_values(["passing", "waiting", "port_distance_nm"], kind="stable")
    return extent.join(ranked.drop_duplicates("call").set_index("call")[["place", "locode"]])


def _cargo(hourly: pd.DataFrame, first: Ints, ships: pd.DataFrame) -> pd.DataFrame:
    """The columns of `CARGO`, for the voyages that begin at these hourly rows."""
    last = np.append(first, len(hourly))[1:] - 1
    under_way = hourly.assign(distance_nm=hourly["sea_distance_nm"])
    least_m, median_m, most_m = draught_quantiles(under_way, first, last, [0.1, 0.5, 0.9])
    draughts = {"least_m": least_m, "median_m": median_m, "most_m": most_m}
    cargo = estimate_cargo(pd.DataFrame({"imo": hourly["imo"].to_numpy()[first]} | draughts), ships)
    distance_nm = np.add.reduceat(hourly["distance_nm"].to_numpy(), first)
    return cargo.assign(draught_m=median_m, transport_work_t_nm=cargo["cargo_t"] * distance_nm)
