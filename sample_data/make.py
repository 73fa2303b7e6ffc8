"""Makes the sample run folder: `python -m aisfuel.sample_data.make [FOLDER]`. It is seeded."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from aisfuel.sample_data import FOLDER, ais, reports
from aisfuel.sample_data.reports import FUEL_COLUMNS, LEFT_FLAG_HOUR, YEAR, day
from aisfuel.sample_data.ships import HOURS, TrueShip, read_fleet
from aisfuel.sample_data.voyages import sail_year
from aisfuel.sample_data.weather import Sea, make_weather, write_weather
from aisfuel.schemas.register import PARTICULARS

SEED = 2025
_COMPANIES = {
    "bulk_carrier": "Example Bulk Carriers",
    "container": "Specimen Container Line",
    "general_cargo": "Sample Coastal Shipping",
    "chemical_tanker": "Placeholder Chemical Tankers",
    "oil_tanker": "Fictive Tankers",
}
_OTHER_COMPANY = "Mock Marine Transport"


def make(folder: Path) -> None:
    for part in ("ais", "weather"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    weather = make_weather(YEAR, np.random.default_rng([SEED, 0]))
    write_weather(weather, folder / "weather" / f"synthetic-{YEAR}.nc")
    sea, fleet = Sea(weather), read_fleet(np.random.default_rng([SEED, 1]))
    feeds, filed, earlier, truths = [], [], [], []
    for ship in fleet:
        rng = np.random.default_rng([SEED, ship["imo"]])
        true_ship = TrueShip.draw(ship, rng)
        steps = sail_year(true_ship, sea, rng)
        feeds.append(ais.receive(ship, steps, YEAR, rng))
        own = reports.this_year(ship, steps, rng)
        filed += own
        for years_ago in range(1, len(reports.fuel_shares(ship))):
            then = np.random.default_rng([SEED, ship["imo"], years_ago])
            earlier.append(reports.earlier_year(ship, sail_year(true_ship, sea, then), years_ago))
        truths.append(_truth(ship, steps, own))
        if ship["ship_type"] == "ferry_ropax":
            at_sea = steps.loc[(steps["hour"] > HOURS / 2) & (steps["sog_kn"] > 15), "hour"].iloc[0]
            minutes = np.ceil(at_sea) + np.arange(360) / 60
            log = ais.records_at(ship, steps, YEAR, minutes, rng)
            ais.write_station_log(log, folder / "ais" / "coast-station.csv")
    records = pd.concat(feeds)
    for quarter, rows in records.groupby(records["time"].dt.quarter):
        ais.write_parquet(rows, folder / "ais" / f"satellite-{YEAR}-q{quarter}.parquet")
    register = pd.DataFrame([row for ship in fleet for row in _register_rows(ship)])
    reported = pd.DataFrame(filed)
    first = ["imo", "start_date", "end_date", "distance_nm", "hours_underway", *FUEL_COLUMNS]
    reported = reported[first + sorted(set(reported.columns) - set(first))]
    tables = {"ships": register, "reported": reported}
    tables |= {"peers": pd.DataFrame(earlier), "truth": pd.DataFrame(truths)}
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.9g", lineterminator="\n")


def _register_rows(ship: dict[Any, Any]) -> list[dict[str, Any]]:
    row = {"imo": ship["imo"], "mmsi": ship["mmsi"], "mmsi_from": None, "mmsi_to": None}
    row |= {name: ship[name] for name in PARTICULARS if name in ship}
    row["company"] = _COMPANIES.get(ship["ship_type"], _OTHER_COMPANY)
    row |= {"call_sign": f"Q0{ship['imo'] // 10 % 1000:03}", "port_of_registry": "Port Example"}
    row |= {
        "left_the_flag": {"flag_to": day(LEFT_FLAG_HOUR - 1)},
        "refitted": {"refit_date": day(-24 * 12)},
        "engine_understated": {"main_engine_kw": round(0.4 * ship["main_engine_kw"])},
        "no_engine_data": dict.fromkeys(("main_engine_kw", "max_speed_kn", "sfoc_g_kwh")),
    }.get(ship["story"], {})
    if ship["story"] == "service_speed_only":
        row["service_speed_kn"] = round(0.94 * row.pop("max_speed_kn"), 1)
        row["sfoc_g_kwh"] = row["block_coefficient"] = None
    if ship["story"] == "mmsi_changed":
        later = {"mmsi": ship["mmsi"] + 1, "mmsi_from": day(ais.NEW_MMSI_HOUR)}
        return [row | {"mmsi_to": day(ais.NEW_MMSI_HOUR - 1)}, row | later]
    return [row]


def _truth(
    ship: dict[Any, Any], steps: pd.DataFrame, filed: list[dict[str, Any]]
) -> dict[str, Any]:
    burnt_t = reports.burnt_t(ship, steps).groupby("consumer").sum()
    reported_t = sum(report.get(name, 0) for report in filed for name in FUEL_COLUMNS)
    return {
        "imo": ship["imo"],
        "name": ship["name"],
        "story": ship["story"],
        "true_distance_nm": round(steps["distance_nm"].sum()),
        "true_hours_underway": round(steps["hours_underway"].sum()),
        **{f"true_{name}_t": round(burnt_t[name], 1) for name in ("main", "aux", "boiler")},
        "true_fuel_t": round(burnt_t.sum(), 1),
        "reported_share": round(reported_t / burnt_t.sum(), 3) if filed else None,
    }


if __name__ == "__main__":
    make(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
