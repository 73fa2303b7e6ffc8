"""The bottom-up model of the Fourth IMO GHG Study 2020: main engine, auxiliaries and boilers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from aisfuel.schemas.settings.track import FuelSettings
from aisfuel.schemas.track import PHASES
from aisfuel.verification.fuel.imo4.tables import base_sfc_g_kwh, size_class, size_classes
from aisfuel.verification.sql import Connection, views_in
from aisfuel.verification.units import Floats

Ship = Mapping[Any, Any]

DRAUGHT_EXPONENT = 0.66
_RATES = [f"{consumer}_{phase}_t_per_hour" for consumer in ("aux", "boiler") for phase in PHASES]
_TURBINES = ("gas_turbine", "steam_turbine")


def known(ship: Ship, field: str) -> Any:
    """A particular, or None where it is blank."""
    return None if pd.isna(value := ship.get(field)) else value


def _class_of(ship: Ship) -> dict[str, Any]:
    ship_type = known(ship, "ship_type")
    size = known(ship, size_classes(ship_type)[0]["size_unit"]) or known(ship, "imo4_size")
    return size_class(ship_type, size)


def load_factor(ship: Ship) -> float:
    """δ / (η_weather × η_fouling) of eq. 8. A measured speed loss replaces the fouling factor."""
    row = _class_of(ship)
    loss_percent = known(ship, "speed_loss_percent")
    eta_fouling = row["eta_fouling"] if loss_percent is None else (1 - loss_percent / 100) ** 3
    return float(row["delta_speed_power"] / (row["eta_weather"] * eta_fouling))


def sfc_factor(load: Floats) -> Floats:
    """Specific consumption of a reciprocating engine at part load, over its base value."""
    return 0.455 * load**2 - 0.710 * load + 1.280


def main_fuel_kg_per_hour(
    ship: Ship,
    speed_kn: npt.ArrayLike,
    draught_m: npt.ArrayLike | None = None,
    settings: FuelSettings | None = None,
) -> Floats:
    """The main engine under way, by eq. 8 with the load capped at MCR. NaN draught is unknown."""
    settings = settings or FuelSettings()
    ratio = np.asarray(draught_m, dtype=float) / (known(ship, "design_draught_m") or np.nan)
    ratio = np.where(np.isnan(ratio), settings.unknown_draught_ratio, ratio)
    speed_ratio = np.asarray(speed_kn, dtype=float) / ship["reference_speed_kn"]
    load = np.minimum(load_factor(ship) * ratio**DRAUGHT_EXPONENT * speed_ratio**3, 1.0)
    curve = 1.0 if ship["engine_type"] in _TURBINES else sfc_factor(load)
    rate = load * curve * ship["main_engine_kw"] * ship["sfoc_g_kwh"] / 1e3
    return np.where(load < settings.imo4_min_load, 0.0, rate)


def hotel_t_per_hour(ship: Ship) -> dict[str, float]:
    """`aux_<phase>_t_per_hour` in the auxiliary fuel and `boiler_...` in the main: Table 17."""
    row, built = _class_of(ship), known(ship, "built")
    main_kw = known(ship, "main_engine_kw") or np.inf
    aux_g_kwh = base_sfc_g_kwh("auxiliary", ship["aux_fuel"], built)
    boiler_g_kwh = base_sfc_g_kwh("boiler", ship["main_fuel"], built)
    rates = {}
    for phase in PHASES:
        aux_kw, boiler_kw = row[f"aux_{phase}_kw"], row[f"boiler_{phase}_kw"]
        if main_kw < 150:
            aux_kw = boiler_kw = 0.0
        elif main_kw <= 500:
            aux_kw = 0.05 * main_kw
        rates[f"aux_{phase}_t_per_hour"] = aux_kw * aux_g_kwh / 1e6
        rates[f"boiler_{phase}_t_per_hour"] = boiler_kw * boiler_g_kwh / 1e6
    return rates


@dataclass(frozen=True)
class Imo4Model:
    """Follows the cube law, whose `speed_ratio` and `cube_hours` it uses."""

    settings: FuelSettings
    side_table: str = "imo4_ships"

    @property
    def fingerprint(self) -> str:
        return self.settings.model_dump_json()

    def prepare(self, con: Connection, ships: pd.DataFrame) -> pd.DataFrame:
        records = [dict(zip(ships.columns, row, strict=True)) for row in ships.to_numpy()]
        rates = [hotel_t_per_hour(ship) for ship in records]
        estimable = np.where(ships["estimable"].to_numpy(bool), 1.0, np.nan)
        parameters = {name: estimable * [rate[name] for rate in rates] for name in _RATES} | {
            "imo": ships["imo"].to_numpy(np.int64),
            "full_power_t_per_hour": estimable * ships["full_power_t_per_hour"].to_numpy(),
            "design_draught_m": ships["design_draught_m"].to_numpy(),
            "load_factor": np.array([load_factor(ship) for ship in records], dtype=float),
            "turbine": ships["engine_type"].isin(_TURBINES).to_numpy(),
        }
        return pd.DataFrame(parameters)

    def query(self) -> str:
        return views_in(__file__, "imo4", dict(self.settings))["imo4_fuel"]
