"""What the calibration knows of a ship-year, apart from its reported fuel."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.settings import Settings
from aisfuel.verification.fuel.imo4.model import (
    DRAUGHT_EXPONENT,
    Ship,
    hotel_t_per_hour,
    load_factor,
    sfc_factor,
)
from aisfuel.verification.fuel.imo4.tables import base_sfc_g_kwh
from aisfuel.verification.reconcile.expected.particulars import PARTICULARS, logs_of, mend


class Feature(NamedTuple):
    step: float
    """A usual difference between two ships of a type."""
    effect: float
    """Prior standard deviation of what one step does to log(reported / physics)."""
    design: bool = False
    """It tells sister ships from others."""
    trade: bool = False
    """It tells ships that are run alike from others."""


# The effect is large where the physics is weakest: in the register's power and speed, and in
# the cube law itself, which takes a ship slowed by weather for one that is saving fuel.
FEATURES = {
    "size": Feature(0.6, 0.06, design=True, trade=True),
    "power": Feature(0.2, 0.12, design=True, trade=True),
    "reference_speed": Feature(0.06, 0.02, design=True),
    "volume": Feature(0.1, 0.04, design=True, trade=True),
    "length": Feature(0.05, 0.015, design=True),
    "beam": Feature(0.06, 0.015, design=True),
    "design_draught": Feature(0.04, 0.015, design=True),
    "built": Feature(6, 0.02, design=True, trade=True),
    "eedi_era": Feature(0.4, 0.03),
    "speed": Feature(0.09, 0.1, trade=True),
    "slow_miles": Feature(0.05, 0.04),
    "uneven_speed": Feature(0.14, 0.04, trade=True),
    "draught": Feature(0.08, 0.03, trade=True),
    "main_share": Feature(0.1, 0.05),
    "sea_share": Feature(0.15, 0.03, trade=True),
    "distance": Feature(0.7, 0.02, trade=True),
    "weather": Feature(0.1, 0.05),
}
_MOST_STEPS = 6
_SFOC_G_KWH = (100, 420)  # from a gas engine on LNG to a diesel on methanol
_DRAUGHT_FACTOR = (0.35, 1.25)
_MOST_SPEED_RATIO = 1.6


def describe(rows: pd.DataFrame, reference: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """`rows` mended, with `physics_t`, `filled_share` and a column `x_<name>` for each feature.

    `assumed` counts the guessed particulars that the physics needs; `unknowns`, the others.
    """
    given = rows[["main_engine_kw", "service_speed_kn", "dwt", "design_draught_m", "sfoc_g_kwh"]]
    ships = rows.assign(**mend(rows, reference))
    built = ships["built"].astype(float)
    ships["built"] = built.where(built.between(1900, 2100))
    ships["sfoc_g_kwh"] = (
        ships["sfoc_g_kwh"]
        .where(ships["sfoc_g_kwh"].between(*_SFOC_G_KWH))
        .fillna(base_sfc_g_kwh("ssd", "hfo", None))
    )
    guessed = ships[given.columns] != given
    ships = _complete_sums(ships, guessed["service_speed_kn"], settings)
    trusted = ~guessed[["main_engine_kw", "service_speed_kn"]].any(axis=1)
    imo4_t = ships["imo4_fuel_t"].where(trusted & (ships["imo4_fuel_t"] > 0))
    ships["physics_t"] = imo4_t.fillna(_imo4_from_sums_t(ships)) if imo4_t.hasnans else imo4_t
    of_work = rows["filled_cube_hours"] / rows["cube_hours"]
    of_time = ships["filled_hours"] / ships["hours"]
    ships["filled_share"] = of_work.fillna(0).clip(lower=of_time).clip(0, 1)
    ships["assumed"] = np.fmax(guessed.sum(axis=1), ships["assumed_particulars"].astype(float))
    ships["unknowns"] = ships["built"].isna().astype(int) + (ships["gt"] != rows["gt"])
    return pd.concat([ships, _features(ships).add_prefix("x_")], axis=1)


def _complete_sums(
    ships: pd.DataFrame, speed_guessed: "pd.Series[bool]", settings: Settings
) -> pd.DataFrame:
    """Work out each blank sum from the others."""
    sums = ["hours", "sea_hours", "distance_nm", "mean_sea_speed_kn", "cube_hours", "load_hours"]
    s = ships[sums].where(ships[sums] > 0)
    sea_hours = s["sea_hours"].fillna(s["distance_nm"] / s["mean_sea_speed_kn"])
    speed_kn = s["mean_sea_speed_kn"].fillna(s["distance_nm"] / sea_hours)
    steady_hours = sea_hours * (speed_kn / ships["service_speed_kn"]) ** 3
    # An absurd reference speed may have gone into the sum, or may be a slip in this file only.
    far = np.abs(np.log(s["cube_hours"] / steady_hours)) > 3 * np.log(_MOST_SPEED_RATIO)
    cube_hours = s["cube_hours"].mask(speed_guessed & far).fillna(steady_hours)
    factors = [
        s["load_hours"] / s["cube_hours"],
        (ships["mean_draught_m"].clip(lower=0) / ships["design_draught_m"]) ** DRAUGHT_EXPONENT,
    ]
    by_sum, by_mean = (factor.where(factor.between(*_DRAUGHT_FACTOR)) for factor in factors)
    factor = by_sum.fillna(by_mean).fillna(settings.fuel.unknown_draught_ratio**DRAUGHT_EXPONENT)
    ships = ships.assign(
        hours=np.fmax(s["hours"], sea_hours),
        sea_hours=sea_hours,
        distance_nm=s["distance_nm"].fillna(sea_hours * speed_kn),
        mean_sea_speed_kn=speed_kn,
        cube_hours=cube_hours,
        load_hours=cube_hours * factor,
    )
    blank = ~(ships["aux_boiler_fuel_t"] >= 0)
    ships.loc[blank, "aux_boiler_fuel_t"] = list(map(_hotel_t, _as_ships(ships[blank])))
    return ships


def _as_ships(rows: pd.DataFrame) -> list[Ship]:
    """Rows as IMO4 takes a ship. A container or gas ship's class is picked by a rule of thumb."""
    ships = rows[[*PARTICULARS, "ship_type", "built", "hours", "sea_hours"]].assign(
        main_fuel="hfo", aux_fuel="hfo", teu=rows["dwt"] / 12, capacity_m3=rows["dwt"] * 1.7
    )
    return list(ships.to_dict("records"))


def _hotel_t(ship: Ship) -> float:
    rates = hotel_t_per_hour(ship)
    at_sea, at_berth = (
        rates[f"aux_{phase}_t_per_hour"] + rates[f"boiler_{phase}_t_per_hour"]
        for phase in ("sea", "berth")
    )
    return float(ship["hours"] * at_berth + ship["sea_hours"] * (at_sea - at_berth))


def _imo4_from_sums_t(ships: pd.DataFrame) -> "pd.Series[float]":
    """Fourth IMO GHG Study, eq. 8, with the specific consumption taken at the mean load."""
    factors = [load_factor(ship) for ship in _as_ships(ships)]
    load = (ships["load_hours"] * factors / ships["sea_hours"]).clip(upper=1)
    kwh = load * ships["sea_hours"] * ships["main_engine_kw"]
    main_t = kwh * sfc_factor(load.to_numpy()) * ships["sfoc_g_kwh"] / 1e6
    return main_t + ships["aux_boiler_fuel_t"]


def _features(s: pd.DataFrame) -> pd.DataFrame:
    side = s["dwt"] ** (1 / 3)
    speed_ratio = s["mean_sea_speed_kn"] / s["service_speed_kn"]
    ratios = pd.DataFrame(
        {
            "size": s["dwt"].fillna(s["gt"]),
            "power": s["main_engine_kw"] / side.fillna(1) ** 2 / s["service_speed_kn"] ** 3,
            "reference_speed": s["service_speed_kn"],
            "volume": s["gt"] / s["dwt"],
            "length": s["lpp_m"] / side,
            "beam": s["beam_m"] / side,
            "design_draught": s["design_draught_m"] / side,
            "speed": s["mean_sea_speed_kn"],
            "slow_miles": s["distance_nm"] / s["sea_hours"] / s["mean_sea_speed_kn"],
            "uneven_speed": s["cube_hours"] / s["sea_hours"] / speed_ratio**3,
            "draught": s["load_hours"] / s["cube_hours"],
            "main_share": 1 - s["aux_boiler_fuel_t"] / s["physics_t"],
            "distance": s["distance_nm"],
            "weather": s["weather_fuel_t"] / s["imo4_fuel_t"],
        }
    )
    return logs_of(ratios).assign(
        built=s["built"],
        eedi_era=((s["built"] - 2011) / 4).clip(0, 1),  # EEDI came in with the orders of 2013
        sea_share=s["sea_hours"] / s["hours"],
    )


def steps(described: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """Each feature as steps from the middle of the ship's type. A blank is in the middle."""
    columns = [f"x_{name}" for name in FEATURES]
    middles = reference.groupby("ship_type")[columns].median().reindex(described["ship_type"])
    offsets = described[columns] - middles.to_numpy()
    sizes = [feature.step for feature in FEATURES.values()]
    return (offsets / sizes).fillna(0).clip(-_MOST_STEPS, _MOST_STEPS)
