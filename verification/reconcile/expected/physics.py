"""The estimate by physics for a table of ship-years, and how far it can be trusted."""

import math
from typing import Any

import numpy as np
import pandas as pd

from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.fuel.imo4.model import DRAUGHT_EXPONENT, Ship
from aisfuel.verification.fuel.imo4.tables import base_sfc_g_kwh, same_energy
from aisfuel.verification.fuel.in_service import main_engine_t, other_consumers

_SUMS = ["hours", "sea_hours", "distance_nm", "mean_sea_speed_kn", "cube_hours", "load_hours"]
_PARTS = ["main_t", "hotel_t", "still_t_per_hour", "still_sd"]
_POSSIBLE = {
    "built": (1900, 2100),
    "sfoc_g_kwh": (100, 420),  # from a gas engine on LNG to a diesel on methanol
    "main_engine_kw": (30, 150_000),
    "service_speed_kn": (3, 60),
    "design_draught_m": (0.5, 30),
    "dwt": (1, 600_000),
    "gt": (1, 450_000),
}
_DRAUGHT_FACTOR = (0.35, 1.25)
_USUAL_HOTEL_SHARE = 0.25  # up to this, the published spread allows for auxiliaries and boilers
# An EU MRV report holds voyages and their port calls: about as long in port as at sea, at most.
# Ships on short lines report their whole year, with their nights in port.
_SEA_SHARE = 0.5
_SEA_SHARE_OF = {"ferry_ropax": 0.35, "ro_ro": 0.45, "cruise": 0.45}
_YEAR_HOURS = 8784


def with_physics(rows: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """`rows` of `PEER_YEARS` with their blank sums worked out, and these columns.

    `physics_t` is blank without an engine power and speed. `tracked` says that the sums come from
    a track, as they must if the time in port is known. `usual_hours` is the time at sea and in
    port that usually goes with the row's hours at sea. `hotel_t` is the fuel of the auxiliaries
    and boilers, and `still_t_per_hour` their rate while the ship waits, with its `still_sd`.
    """
    numbers = rows[list(_POSSIBLE)].astype(float)
    ships = rows.assign(
        **{
            name: numbers[name].where(numbers[name].between(*_POSSIBLE[name])) for name in _POSSIBLE
        },
        ship_type=rows["ship_type"].fillna(""),
        tracked=rows["hours"] > 0,
    )
    guessed = ships[["dwt", "design_draught_m", "sfoc_g_kwh"]].isna().sum(axis=1)
    ships = _complete_sums(ships, settings)
    parts = pd.DataFrame(map(_from_sums, _as_ships(ships)), ships.index, _PARTS, float)
    of_work = rows["filled_cube_hours"] / rows["cube_hours"]
    return ships.assign(
        **parts,
        physics_t=ships["physics_fuel_t"].where(
            ships["physics_fuel_t"] > 0, parts["main_t"] + parts["hotel_t"]
        ),
        filled_share=of_work.fillna(ships["filled_hours"] / ships["hours"]).fillna(0).clip(0, 1),
        assumed=ships["assumed_particulars"].astype(float).fillna(guessed),
    )


def _complete_sums(ships: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Work out each blank sum from the others."""
    s = ships[_SUMS].where(ships[_SUMS] > 0)
    sea_hours = s["sea_hours"].fillna(s["distance_nm"] / s["mean_sea_speed_kn"])
    sea_hours = sea_hours.mask(ships["sea_hours"] == 0, 0)
    speed_kn = s["mean_sea_speed_kn"].fillna(s["distance_nm"] / s["sea_hours"])
    steady_hours = sea_hours * (speed_kn / ships["service_speed_kn"]) ** 3
    cube_hours = s["cube_hours"].fillna(steady_hours)
    factors = [
        s["load_hours"] / s["cube_hours"],
        (ships["mean_draught_m"].clip(lower=0) / ships["design_draught_m"]) ** DRAUGHT_EXPONENT,
    ]
    by_sum, by_mean = (factor.where(factor.between(*_DRAUGHT_FACTOR)) for factor in factors)
    factor = by_sum.fillna(by_mean).fillna(settings.fuel.unknown_draught_ratio**DRAUGHT_EXPONENT)
    sea_share = ships["ship_type"].map(_SEA_SHARE_OF).astype(float).fillna(_SEA_SHARE)
    usual_hours = (sea_hours / sea_share).clip(upper=_YEAR_HOURS).clip(lower=sea_hours)
    return ships.assign(
        hours=s["hours"].fillna(usual_hours).clip(lower=sea_hours),
        usual_hours=usual_hours,
        sea_hours=sea_hours,
        distance_nm=s["distance_nm"].fillna(sea_hours * speed_kn),
        mean_sea_speed_kn=speed_kn,
        unevenness=s["cube_hours"] / steady_hours.where(steady_hours > 0),
        cube_hours=cube_hours,
        load_hours=cube_hours * factor,
    )


def _as_ships(rows: pd.DataFrame) -> list[Ship]:
    """Each row as a ship with its sums. A size that the row lacks comes from a rule of thumb."""
    dwt, fuel = rows["dwt"].fillna(rows["gt"] * 1.6), rows["main_fuel"].fillna("hfo")
    ships = rows[["ship_type", "built", "main_engine_kw", "gt", *_SUMS]].assign(
        dwt=dwt,
        teu=dwt / 12,
        capacity_m3=dwt * 1.7,
        main_fuel=fuel,
        aux_fuel=fuel,
        sfoc_g_kwh=rows["sfoc_g_kwh"].fillna(
            fuel.map(lambda name: base_sfc_g_kwh("ssd", "hfo", None) * same_energy("hfo", name))
        ),
        # A row with IMO4's estimate comes from a run, whose reference speed is the one at MCR.
        max_speed_kn=rows["service_speed_kn"].where(rows["imo4_fuel_t"].notna()),
    )
    return list(ships.to_dict("records"))


def _from_sums(ship: Ship) -> tuple[float, float, float, float]:
    """The `_PARTS` of a row of `_as_ships`."""
    still = other_consumers(ship, {"hours": 1, "sea_hours": 0}, cargo_t=0)
    main_t = main_engine_t(ship, ship) if ship["main_engine_kw"] > 0 else math.nan
    return main_t, other_consumers(ship, ship).total_t, still.total_t, still.log_sd


def physics_doubt(ship: Any, rules: VerdictSettings) -> Any:
    """What widens the published spread, as an end of a 90% range in logs. For a row or a frame."""
    hotel_share = ship["hotel_t"] / np.maximum(ship["physics_t"], 1e-9)
    return np.sqrt(
        rules.assumed_margin**2 * ship["assumed"]
        + rules.unvalidated_margin**2 * np.isin(ship["ship_type"], rules.unvalidated_types)
        + (rules.hotel_margin * np.maximum(hotel_share - _USUAL_HOTEL_SHARE, 0)) ** 2
    )


def physics_range(ship: Any, rules: VerdictSettings) -> tuple[Any, Any]:
    """The ends of the range on physics alone, as multiples of the estimate."""
    doubt, filled = physics_doubt(ship, rules), rules.filled_margin * ship["filled_share"]
    return (
        (1 - filled) * np.exp(-np.hypot(math.log(rules.physics_ratio_low), doubt)),
        (1 + filled) * np.exp(np.hypot(math.log(rules.physics_ratio_high), doubt)),
    )
