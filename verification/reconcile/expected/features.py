"""What the peer model knows of a ship-year, apart from its reported fuel."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aisfuel.verification.reconcile.expected.baseline import WIDE_DISAGREEMENT


class Feature(NamedTuple):
    step: float
    """A usual difference between two ships of a type."""
    effect: float
    """Prior standard deviation of what one step does to log(reported / physics).

    A baseline that is more certain than the physics has smaller effects, in proportion.
    """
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
    "physics": Feature(0.15, 0.15),
}
_FROM_ENGINE = ["power", "reference_speed", "main_share", "physics"]
_MOST_STEPS = 6


def with_features(s: pd.DataFrame) -> pd.DataFrame:
    """The rows of `baseline`, with a column `x_<name>` for each feature."""
    side = s["dwt"] ** (1 / 3)
    ratios = pd.DataFrame(
        {
            "size": s["dwt"].fillna(s["gt"] * 1.6),
            "power": s["main_engine_kw"] / side**2 / s["service_speed_kn"] ** 3,
            "reference_speed": s["service_speed_kn"],
            "volume": s["gt"] / s["dwt"],
            "length": s["lpp_m"].fillna(s["loa_m"]) / side,
            "beam": s["beam_m"] / side,
            "design_draught": s["design_draught_m"] / side,
            "speed": s["mean_sea_speed_kn"],
            "slow_miles": s["distance_nm"] / s["sea_hours"] / s["mean_sea_speed_kn"],
            "uneven_speed": s["unevenness"],
            "draught": s["load_hours"] / s["cube_hours"],
            "main_share": 1 - s["hotel_t"] / s["physics_t"],
            "distance": s["distance_nm"],
            "weather": s["weather_fuel_t"] / s["imo4_fuel_t"],
            "physics": s["physics_t"] / s["baseline_t"],
        }
    )
    # A wrong engine in the register must not pull the estimate through the peers either.
    ratios.loc[s["disagreement"].abs() > WIDE_DISAGREEMENT, _FROM_ENGINE] = np.nan
    features = pd.DataFrame(np.log(ratios.where((ratios > 0) & (ratios < np.inf)))).assign(
        built=s["built"],
        eedi_era=((s["built"] - 2011) / 4).clip(0, 1),  # EEDI came in with the orders of 2013
        sea_share=s["sea_hours"] / s["hours"],
    )
    return pd.concat([s, features.add_prefix("x_")], axis=1)


def steps(described: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """Each feature as steps from the middle of the ship's type. A blank is in the middle."""
    columns = [f"x_{name}" for name in FEATURES]
    middles = reference.groupby("ship_type")[columns].median().reindex(described["ship_type"])
    offsets = described[columns] - middles.to_numpy()
    sizes = [feature.step for feature in FEATURES.values()]
    return (offsets / sizes).fillna(0).clip(-_MOST_STEPS, _MOST_STEPS)
