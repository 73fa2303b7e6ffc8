"""Makes the sample run folder: `python -m aisfuel.sample_data.make [FOLDER]`. It is seeded."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from aisfuel.sample_data import FOLDER, ais
from aisfuel.sample_data.ships import HOURS, TrueShip, read_fleet
from aisfuel.sample_data.voyages import sail_year
from aisfuel.sample_data.weather import Sea, make_weather, write_weather
from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.register import PARTICULARS

YEAR = 2025
SEED = 2025
_FUEL_COLUMNS = ["hfo_t", "lfo_t", "mdo_t", "lng_t"]
_ITEMISED = ("container", "vehicle", "oil_tanker")  # these report their consumers apart


def make(folder: Path) -> None:
    for part in ("ais", "weather"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    weather = make_weather(YEAR, np.random.default_rng([SEED, 0]))
    write_weather(weather, folder / "weather" / f"synthetic-{YEAR}.nc")
    sea, fleet = Sea(weather), read_fleet(np.random.default_rng([SEED, 1]))
    feeds, reports, truths = [], [], []
    for ship in fleet:
        rng = np.random.default_rng([SEED, ship["imo"]])
        steps = sail_year(TrueShip.draw(ship, rng), sea, rng)
        feeds.append(ais.receive(ship, steps, YEAR, rng))
        own = _reports(ship, steps, rng)
        reports += own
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
    reported = pd.DataFrame(reports)
    first = ["imo", "start_date", "end_date", "distance_nm", "hours_underway", *_FUEL_COLUMNS]
    reported = reported[first + sorted(set(reported.columns) - set(first))]
    tables = {"ships": register, "reported": reported, "truth": pd.DataFrame(truths)}
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.9g", lineterminator="\n")


def _register_rows(ship: dict[Any, Any]) -> list[dict[str, Any]]:
    row = {"imo": ship["imo"], "mmsi": ship["mmsi"], "mmsi_from": None, "mmsi_to": None}
    row |= {name: ship[name] for name in PARTICULARS if name in ship}
    if ship["story"] == "service_speed_only":
        row["service_speed_kn"] = round(0.94 * row.pop("max_speed_kn"), 1)
        row["sfoc_g_kwh"] = row["block_coefficient"] = None
    if ship["story"] == "mmsi_changed":
        later = {"mmsi": ship["mmsi"] + 1, "mmsi_from": _day(ais.NEW_MMSI_HOUR)}
        return [row | {"mmsi_to": _day(ais.NEW_MMSI_HOUR - 1)}, row | later]
    return [row]


def _day(hour: int) -> str:
    return f"{pd.Timestamp(YEAR, 1, 1) + pd.Timedelta(hours=hour):%Y-%m-%d}"


def _burnt_t(ship: dict[Any, Any], steps: pd.DataFrame) -> "pd.Series[float]":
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


def _reports(
    ship: dict[Any, Any], steps: pd.DataFrame, rng: np.random.Generator
) -> list[dict[str, Any]]:
    """What the company sends: the truth to within its meters, unless its story says otherwise."""
    story = ship["story"]
    if story == "not_reported":
        return []
    fuel_share = rng.normal(1, 0.015)
    if story.startswith("fuel_understated"):
        fuel_share = 1 - int(story.rsplit("_", 1)[1]) / 100
    if story == "voyages_left_out":
        steps = steps[~steps["hour"].between(0.4 * HOURS, 0.65 * HOURS)]
    handover = 243 * 24
    periods = [(0, handover), (handover, HOURS)] if story == "two_reports" else [(0, HOURS)]
    reports = []
    for start, end in periods:
        part = steps[steps["hour"].clip(0, HOURS - 1).between(start, end, inclusive="left")]
        burnt_t = (_burnt_t(ship, part) * fuel_share).round(1)
        report = {
            "imo": ship["imo"],
            "start_date": _day(start),
            "end_date": _day(end - 1),
            "distance_nm": round(part["distance_nm"].sum() * rng.normal(1, 0.01)),
            "hours_underway": round(part["hours_underway"].sum() * rng.normal(1, 0.01)),
        }
        report |= {f"{fuel}_t": round(t, 1) for fuel, t in burnt_t.groupby("fuel").sum().items()}
        if ship["ship_type"] in _ITEMISED:
            report |= {
                "_".join(key) + "_t": t for key, t in zip(burnt_t.index, burnt_t, strict=True)
            }
        reports.append(report)
    return reports


def _truth(
    ship: dict[Any, Any], steps: pd.DataFrame, reports: list[dict[str, Any]]
) -> dict[str, Any]:
    burnt_t = _burnt_t(ship, steps).groupby("consumer").sum()
    reported_t = sum(report.get(name, 0) for report in reports for name in _FUEL_COLUMNS)
    return {
        "imo": ship["imo"],
        "name": ship["name"],
        "story": ship["story"],
        "true_distance_nm": round(steps["distance_nm"].sum()),
        "true_hours_underway": round(steps["hours_underway"].sum()),
        **{f"true_{name}_t": round(burnt_t[name], 1) for name in ("main", "aux", "boiler")},
        "true_fuel_t": round(burnt_t.sum(), 1),
        "reported_share": round(reported_t / burnt_t.sum(), 3) if reports else None,
    }


if __name__ == "__main__":
    make(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
