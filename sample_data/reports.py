"""What the sample's companies send: the truth to within their meters, or what their story says."""

from typing import Any

import numpy as np
import pandas as pd

from aisfuel.sample_data.ships import HOURS
from aisfuel.schemas.fuels import FUELS

YEAR = 2025
FUEL_COLUMNS = ["hfo_t", "lfo_t", "mdo_t", "lng_t"]
LEFT_FLAG_HOUR = 273 * 24  # 1 October

_ITEMISED = ("container", "vehicle", "oil_tanker")  # these report their consumers apart
_PERIODS = {
    "two_reports": [(0, 243 * 24), (243 * 24, HOURS)],
    "half_year_reported": [(0, 181 * 24)],
    "left_the_flag": [(0, LEFT_FLAG_HOUR)],
    "not_reported": [],
}
# Reported / true fuel, from this year backwards. Other ships have one honest earlier year.
_FUEL_SHARES = {
    "fuel_understated_8": (0.92, 1),
    "fuel_understated_20": (0.8, 1),
    "fuel_understated_25": (0.75, 1),
    "fuel_understated_30": (0.7, 1),
    "fuel_understated_40": (0.6, 1),
    "ais_off_fuel_halved": (0.5, 1),
    "engine_understated": (0.7, 1),
    "creeping_down": (0.82, 0.88, 0.94, 1),
    "understated_last_year": (1, 0.68),
}
_BEFORE_REFIT = 1.3
_SEA_KN = 5


def day(hour: int) -> str:
    return f"{pd.Timestamp(YEAR, 1, 1) + pd.Timedelta(hours=hour):%Y-%m-%d}"


def burnt_t(ship: dict[Any, Any], steps: pd.DataFrame) -> "pd.Series[float]":
    """Tonnes by consumer and fuel. A ship on light fuel oil changes to gas oil in North Europe."""
    fuel = ship["main_fuel"]
    controlled = (fuel == "lfo") & (steps["lat"] > 48.5) & steps["lon"].between(-5, 31)
    as_gas_oil = FUELS[fuel].lcv_mj_per_kg / FUELS["mdo"].lcv_mj_per_kg
    parts = [("aux", ship["aux_fuel"], steps["aux_t"].sum())]
    for consumer in ("main", "boiler"):
        tonnes = steps[f"{consumer}_t"]
        parts.append((consumer, fuel, tonnes[~controlled].sum()))
        parts.append((consumer, "mdo", tonnes[controlled].sum() * as_gas_oil))
    table = pd.DataFrame(parts, columns=["consumer", "fuel", "t"]).query("t > 0")
    return table.groupby(["consumer", "fuel"])["t"].sum()


def fuel_shares(ship: dict[Any, Any]) -> tuple[float, ...]:
    return _FUEL_SHARES.get(ship["story"], (1, 1))


def this_year(
    ship: dict[Any, Any], steps: pd.DataFrame, rng: np.random.Generator
) -> list[dict[str, Any]]:
    """Rows of `reported.csv`."""
    story, meters = ship["story"], rng.normal(1, 0.015)
    share = fuel_shares(ship)[0]
    fuel_share = meters if share == 1 else share
    padding = 1.09 if story == "distance_padded" else 1
    if story == "voyages_left_out":
        steps = steps[~steps["hour"].between(0.4 * HOURS, 0.65 * HOURS)]
    reports = []
    for start, end in _PERIODS.get(story, [(0, HOURS)]):
        part = steps[steps["hour"].clip(0, HOURS - 1).between(start, end, inclusive="left")]
        fuel_t = (burnt_t(ship, part) * fuel_share).round(1)
        report = {
            "imo": ship["imo"],
            "start_date": day(start),
            "end_date": day(end - 1),
            "distance_nm": round(part["distance_nm"].sum() * padding * rng.normal(1, 0.01)),
            "hours_underway": round(part["hours_underway"].sum() * rng.normal(1, 0.01)),
        }
        report |= {f"{fuel}_t": round(t, 1) for fuel, t in fuel_t.groupby("fuel").sum().items()}
        if ship["ship_type"] in _ITEMISED:
            report |= {"_".join(key) + "_t": t for key, t in zip(fuel_t.index, fuel_t, strict=True)}
        reports.append(report)
    return reports


def earlier_year(ship: dict[Any, Any], steps: pd.DataFrame, years_ago: int) -> dict[str, Any]:
    """A row of `peers.csv`, as a run of that year would have exported it."""
    hours, at_sea = steps["hours_underway"], steps["sog_kn"] > _SEA_KN
    cube_hours = (steps["sog_kn"] / ship["max_speed_kn"]) ** 3 * hours
    draught = (steps["draught_m"] / ship["design_draught_m"]) ** 0.66
    fuels_t = burnt_t(ship, steps).groupby("fuel").sum()
    energy = fuels_t.dot([FUELS[fuel].lcv_mj_per_kg for fuel in fuels_t.index])
    share = fuel_shares(ship)[years_ago] * (_BEFORE_REFIT if ship["story"] == "refitted" else 1)
    return {
        "imo": ship["imo"],
        "year": YEAR - years_ago,
        **{name: ship[name] for name in ("name", "main_fuel", "main_engine_kw", "sfoc_g_kwh")},
        "service_speed_kn": ship["max_speed_kn"],
        "design_draught_m": ship["design_draught_m"],
        "hours": HOURS,
        "sea_hours": round(hours[at_sea].sum()),
        "distance_nm": round(steps["distance_nm"].sum()),
        "mean_sea_speed_kn": round(steps["distance_nm"][at_sea].sum() / hours[at_sea].sum(), 2),
        "cube_hours": round(cube_hours.sum()),
        "load_hours": round((cube_hours * draught).sum()),
        "reported_fuel_t": round(share * energy / FUELS[ship["main_fuel"]].lcv_mj_per_kg, 1),
    }
