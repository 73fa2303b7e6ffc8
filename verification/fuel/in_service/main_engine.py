"""The main engine of a ship in service: its year's fuel, and each day's or voyage's share of it.

Between ships, fuel follows the cube of the speed that each keeps. Within one ship's year it does
not: the crew hold the power steady, and wind, waves and current make the day's speed.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aisfuel.verification.fuel.imo4.model import (
    DRAUGHT_EXPONENT,
    Ship,
    known,
    load_factor,
    sfc_factor,
)
from aisfuel.verification.fuel.in_service.other_consumers import TANKERS, Sums


class PowerCurve(NamedTuple):
    service_load: float
    """Share of MCR at the service speed and design draught, with usual weather and fouling."""
    draught_exponent: float = 0.4
    """Below IMO4's 0.66: in ballast the form is poor, and the propeller near the surface."""
    day_exponent: float = 1.5
    """Of a day's speed, for the day's share of the year's fuel."""


# Fitted by tests/benchmarks/physics.py: the exponents and the tankers' load on nine tankers' logs,
# and the bulk carriers' load on the ship-years of Peters et al. (alpeters/BulkShipDev).
TANKER = PowerCurve(service_load=0.93)
BULK_CARRIER = PowerCurve(service_load=1.13)
# The service speed over the speed at MCR: 83% of MCR on the cube law.
SERVICE_SPEED_RATIO = 0.94
# ISO 15016's fuel in a year's weather over its fuel in calm water, by wave method: the mean of
# three tankers' hindcasts. `service_load` and IMO4's margin allow for this much already.
USUAL_WEATHER = {"stawave2": 1.09, "snnm": 1.19, "stawave1": 1.08}
_WEATHER_FACTOR_RANGE = (0.8, 1.5)
_DAY_WEATHER_RANGE = (0.5, 3.0)
_TURBINES = ("gas_turbine", "steam_turbine")


def power_curve(ship_type: str | None) -> PowerCurve | None:
    """None for a type with no evidence against IMO4."""
    if ship_type in TANKERS:
        return TANKER
    return BULK_CARRIER if ship_type == "bulk_carrier" else None


def main_engine_t(ship: Ship, sums: Sums, curve: PowerCurve | None = None) -> float:
    """Fuel over a year, or over any period long enough to hold the ship's usual weather.

        load = service_load × (V / service speed)³ × (T / design draught)^draught_exponent

    A type with no `power_curve` has IMO4's eq. 8. The specific consumption is IMO4's at the mean
    load. `sums` has `sea_hours`, `cube_hours` and `load_hours`, whose reference speed is the
    ship's `max_speed_kn` if it has one, and otherwise its service speed.

    An MR tanker of 7,300 kW and 175 g/kWh, 24 hours at 85% of its service speed and its design
    draught: a load of 0.93 × 0.85³ = 0.571, and 17.9 t.
    """
    if sums["cube_hours"] == 0:
        return 0.0
    curve = curve or power_curve(known(ship, "ship_type"))
    if curve is None:
        full_load_hours = load_factor(ship) * sums["load_hours"]
    else:
        draught_ratio = (sums["load_hours"] / sums["cube_hours"]) ** (1 / DRAUGHT_EXPONENT)
        full_load_hours = sums["cube_hours"] * draught_ratio**curve.draught_exponent
        full_load_hours *= curve.service_load * _speed_and_hull_factor(ship)
    hours = max(sums["sea_hours"], known(sums, "underway_hours") or 0, 1e-9)
    load = np.minimum(full_load_hours / hours, 1.0)
    part_load = 1.0 if known(ship, "engine_type") in _TURBINES else sfc_factor(load)
    return float(load * hours * ship["main_engine_kw"] * part_load * ship["sfoc_g_kwh"] / 1e6)


def _speed_and_hull_factor(ship: Ship) -> float:
    """For a reference speed at MCR, and for a measured speed loss in place of usual fouling."""
    measured_hull = load_factor(ship) / load_factor({**ship, "speed_loss_percent": None})
    return measured_hull / SERVICE_SPEED_RATIO**3 if known(ship, "max_speed_kn") else measured_hull


def share_main_engine_t(
    total_t: float, parts: pd.DataFrame, curve: PowerCurve = TANKER, waves: str = "stawave2"
) -> "pd.Series[float]":
    """A year's `total_t`, shared among all its days or voyages. The shares add up to it.

        share ∝ hours under way × (V³ × weather)^(day_exponent / 3) × T^draught_exponent

    So a day that was slow only for its weather keeps its share. `parts` has `underway_hours`,
    `cube_hours` and `load_hours`, and the sums of ISO 15016 if the run had weather.
    """
    power = parts["cube_hours"] / parts["underway_hours"]
    if "iso_weather_hours" in parts:
        weather = [_weather_over_usual(part, waves) for part in parts.to_dict("records")]
        power *= np.clip(weather, *_DAY_WEATHER_RANGE)
    draught_ratio = (parts["load_hours"] / parts["cube_hours"]) ** (1 / DRAUGHT_EXPONENT)
    rate = power ** (curve.day_exponent / 3) * draught_ratio**curve.draught_exponent
    weight = (parts["underway_hours"] * rate).fillna(0)
    return total_t * weight / (weight.sum() or 1)


def weather_factor(sums: Sums, waves: str) -> float:
    """How much more fuel this ship's weather took than usual weather does; 1 without weather.

    Only ISO 15016's ratio of rough to calm is used. Its level rests on an assumed hull and
    propeller, and was further from real fuel than the register's engine and speed are.
    """
    return float(np.clip(_weather_over_usual(sums, waves), *_WEATHER_FACTOR_RANGE))


def _weather_over_usual(sums: Sums, waves: str) -> float:
    calm_t, weather_hours = known(sums, "iso_calm_t"), known(sums, "iso_weather_hours")
    if not calm_t or not weather_hours or not sums["underway_hours"]:
        return 1.0
    usual = USUAL_WEATHER[waves]
    unseen = max(1 - weather_hours / sums["underway_hours"], 0)
    rough_over_calm = sums["iso_fuel_t"] / calm_t + unseen * (usual - 1)
    return float(rough_over_calm / usual)
