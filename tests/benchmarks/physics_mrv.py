"""The physics against verified years: fuel in port by type, bulk carriers, and ISO against IMO4.

python -m tests.benchmarks.physics_mrv REAL_DATA_FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from aisfuel.schemas.settings import Settings
from aisfuel.verification.fuel.imo4.model import (
    hotel_t_per_hour,
    load_factor,
    main_fuel_kg_per_hour,
    sfc_factor,
)
from aisfuel.verification.fuel.in_service import main_engine_t, other_consumers
from aisfuel.verification.fuel.in_service.main_engine import BULK_CARRIER, USUAL_WEATHER
from aisfuel.verification.fuel.in_service.other_consumers import TANKERS
from aisfuel.verification.fuel.iso import ship_model
from aisfuel.verification.sea.weather import Conditions
from tests.benchmarks import real_logs
from tests.benchmarks.physics import FOULING

LEAST_PORT_FACTOR = 0.5
# Type, deadweight from and to, and a usual engine (kW), speed (kn) and draught (m): model-supplied.
CLASSES = [
    ("general_cargo", 5_000, 10_000, 3_200, 12.7, 7.0),
    ("chemical_tanker", 5_000, 10_000, 3_600, 13.3, 7.0),
    ("container", 7_000, 14_000, 8_000, 18.0, 8.2),
    ("ro_ro", 5_000, 10_000, 11_000, 18.5, 6.4),
    ("ro_ro", 10_000, 15_000, 16_000, 20.0, 7.2),
    ("vehicle", 15_000, 25_000, 14_000, 19.7, 9.5),
    ("bulk_carrier", 60_000, 100_000, 9_800, 14.4, 14.2),
]


def as_ships(rows):
    sizes = {"teu": rows["dwt"] / 12, "capacity_m3": rows["dwt"] * 1.7}
    return rows.assign(main_fuel="hfo", aux_fuel="hfo", **sizes).to_dict("records")


def berth_ratios(mrv):
    """Fuel at berth for each hour not at sea, over IMO4's rate and over `auto`'s.

    MRV counts European ports only, and gives no hours for them. So this takes ships with 4,000
    hours at sea or more, which spent most of the year there, and is still a lower bound.
    """
    rows = mrv[mrv["sea_hours"].between(4000, 7500) & (mrv["berth_co2_t"] > 0)]
    rows = rows[(rows["distance_nm"] / rows["sea_hours"]).between(7, 25)].dropna(subset="dwt")
    berth_t = rows["reported_fuel_t"] * rows["berth_co2_t"] / rows["co2_t"]
    t_per_hour = berth_t / (8760 - rows["sea_hours"])
    ships, hour = as_ships(rows), {"hours": 1, "sea_hours": 0}
    imo4 = pd.DataFrame(map(hotel_t_per_hour, ships), index=rows.index).filter(like="berth")
    auto = [other_consumers(ship, hour).total_t for ship in ships]
    return rows.assign(imo4=t_per_hour / imo4.sum(axis=1), auto=t_per_hour / auto)


def fit_port_factors(ratios):
    """The upper quartile against IMO4, scaled by what that quartile misses on tankers.

    The tankers' true rate is known from their logs. A deep-sea ship makes half of its calls
    outside Europe, so no factor goes below a half.
    """
    tanker = ratios["ship_type"].isin(TANKERS)
    seen_share = ratios.loc[tanker, "auto"].quantile(0.75)
    by_type = ratios[~tanker & (ratios["ship_type"] != "miscellaneous_other")].groupby("ship_type")[
        "imo4"
    ]
    factors = {
        "port_factor": (by_type.quantile(0.75) / seen_share).clip(LEAST_PORT_FACTOR, 1),
        "port_log_sd": np.log(by_type.quantile(0.84) / by_type.median()).clip(upper=0.7),
    }
    return seen_share, pd.DataFrame(factors)[by_type.size() >= 100].round(2)


def port_fuel(mrv):
    ratios = berth_ratios(mrv)
    odd = ratios["ship_id"].str[-1].astype(int) % 2 == 1
    halves = {"fitted": fit_port_factors(ratios[odd]), "other": fit_port_factors(ratios[~odd])}
    seen_share, factors = fit_port_factors(ratios)
    print(f"MRV's upper quartile is {seen_share:.2f} of the tankers' logged rate.")
    print(factors.to_csv())
    table = ratios.groupby("ship_type")[["imo4", "auto"]].quantile(0.75)
    table = table.assign(
        **{f"{name} ships": half[1]["port_factor"] for name, half in halves.items()}
    )
    print(table.assign(rows=ratios.groupby("ship_type").size()).round(2))


def bulk_carriers(rows):
    """The load is fitted on 2019, and scored on 2020's other ships."""
    rows = rows[rows["main_engine_kw"] > 2000].dropna(subset=["load_hours", "service_speed_kn"])
    ships, reported_t = as_ships(rows), rows["reported_fuel_t"]
    others_t = np.array([other_consumers(ship, ship).total_t for ship in ships])

    def auto(service_load):
        curve = BULK_CARRIER._replace(service_load=service_load)
        return ([main_engine_t(ship, ship, curve) for ship in ships] + others_t) / reported_t - 1

    def fitted_load(on):
        return brentq(lambda load: auto(load)[on].median(), 0.5, 2, xtol=1e-3)

    earlier = rows["year"] == 2019
    later = ~rows["ship_id"].isin(rows.loc[earlier, "ship_id"])
    load = (rows["load_hours"] * list(map(load_factor, ships)) / rows["sea_hours"]).clip(upper=1)
    main_t = (
        load * sfc_factor(load) * rows[["sea_hours", "main_engine_kw", "sfoc_g_kwh"]].prod(axis=1)
    )
    imo4 = (main_t / 1e6 + rows["aux_boiler_fuel_t"]) / reported_t - 1
    print(
        f"\nBulk carriers' load on all rows: {fitted_load(rows.index):.2f}; {later.sum()} held out"
    )
    for name, errors in (("imo4", imo4[later]), ("auto", auto(fitted_load(earlier))[later])):
        print(f"{name}: median {errors.median():+.1%}, mean error {errors.abs().mean():.1%}")


def iso_against_imo4(mrv):
    """Each method's main engine over the reported one, at the year's mean speed.

    MRV names no engine, so a class is one ship of its median size with a usual engine. Reported
    fuel is that outside the berth, less the auxiliaries and boilers at sea.
    """
    mrv = mrv.assign(speed_kn=mrv["distance_nm"] / mrv["sea_hours"])
    mrv = mrv[(mrv["sea_hours"] >= 2000) & (mrv["berth_co2_t"] > 0)]
    table = {}
    for ship_type, least_dwt, most_dwt, engine_kw, speed_kn, design_m in CLASSES:
        rows = mrv[(mrv["ship_type"] == ship_type) & mrv["dwt"].between(least_dwt, most_dwt)]
        rows = rows[rows["speed_kn"].between(0.65 * speed_kn, 1.1 * speed_kn)]
        given = dict(rows[["dwt", "gt", "loa_m", "beam_m"]].median())
        given |= {"ship_type": ship_type, "main_engine_kw": engine_kw, "service_speed_kn": speed_kn}
        given |= {"design_draught_m": design_m, "teu": round(given["dwt"] / 12)}
        (ship,) = real_logs.completed(pd.DataFrame([given]))
        model, _ = ship_model(ship, Settings())
        at_sea_t = rows["reported_fuel_t"] * (1 - rows["berth_co2_t"] / rows["co2_t"])
        others = other_consumers(ship, {"hours": 1, "sea_hours": 1}, 0).total_t
        reported = at_sea_t / rows["sea_hours"] - others
        speeds_kn, draught_m = rows["speed_kn"].to_numpy(), 0.85 * design_m
        iso = model.at_speed(speeds_kn, 0.0, Conditions(), draught_m).fuel_t_per_hour
        imo4 = main_fuel_kg_per_hour(ship, speeds_kn, draught_m) / 1000
        table[f"{ship_type}, {least_dwt:,} to {most_dwt:,} dwt"] = {
            "rows": len(rows),
            "iso15016, calm": np.median(iso / reported),
            "with margins": np.median(iso / reported) * USUAL_WEATHER["stawave2"] * FOULING,
            "imo4": np.median(imo4 / reported),
        }
    print("", pd.DataFrame(table).T.round(2).to_string(), sep="\n")


if __name__ == "__main__":
    folder = Path(sys.argv[1], "fuel")
    mrv = pd.read_csv(folder / "mrv_ship_years.csv")
    port_fuel(mrv)
    iso_against_imo4(mrv)
    bulk_carriers(pd.read_csv(folder / "bulker_ship_years.csv"))
