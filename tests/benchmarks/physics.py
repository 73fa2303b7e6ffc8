"""Each method's error on real tankers' days and years, and the fit of `fuel/in_service`.

python -m tests.benchmarks.physics REAL_DATA_FOLDER

`auto` is scored on each ship with coefficients fitted on the other eight.
"""

import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.optimize import minimize, nnls

from aisfuel.schemas.settings import Settings
from aisfuel.verification.fuel.imo4.model import (
    DRAUGHT_EXPONENT,
    hotel_t_per_hour,
    main_fuel_kg_per_hour,
)
from aisfuel.verification.fuel.in_service import (
    discharged_t,
    main_engine_t,
    other_consumers,
    share_main_engine_t,
    weather_factor,
)
from aisfuel.verification.fuel.in_service.main_engine import TANKER, USUAL_WEATHER, PowerCurve
from aisfuel.verification.fuel.in_service.other_consumers import TankerRates
from aisfuel.verification.fuel.iso import ship_model
from tests.benchmarks import real_logs

SPEED_BANDS_KN = [9, 11, 12, 13, 18]
WAVE_BANDS_M = [0, 1, 2, 3, 6]
FOULING = 1 / 0.917


def with_sums(logs, ships):
    """The logs with the sums that AIS would give, at each report's mean speed."""
    ship = pd.DataFrame(ships).T.loc[logs["ship"]].set_axis(logs.index).infer_objects()
    underway = logs["sea_hours"] + logs["manoeuvring_hours"].fillna(0)
    speed_kn = (logs["distance_nm"] / underway.where(underway > 0)).clip(upper=18).fillna(0)
    cube_hours = underway * (speed_kn / ship["reference_speed_kn"]) ** 3
    draught_ratio = (logs["draught_m"] / ship["design_draught_m"]).fillna(0.85)
    return logs.assign(
        underway_hours=underway,
        speed_kn=speed_kn,
        draught_ratio=draught_ratio,
        cube_hours=cube_hours,
        load_hours=cube_hours * draught_ratio**DRAUGHT_EXPONENT,
    )


def auto_main_t(log, ship, curve):
    year = log[["sea_hours", "underway_hours", "cube_hours", "load_hours"]].sum()
    return share_main_engine_t(main_engine_t(ship, year, curve), log, curve)


def fit_curve(logs, ships):
    """The load and draught exponent with the least mean error of a day.

    `day_exponent` is not fitted. Eight of the ships alone would put it near 0.5, and the VLCC,
    which alone changed its speed by choice, at 2. It was set with all nine in view.
    """
    each = [(ships[name], log, real_logs.full_days(log)) for name, log in logs.groupby("ship")]

    def error(values):
        curve = PowerCurve(*values)
        ratios = (auto_main_t(log, ship, curve) / days["main_fuel_t"] for ship, log, days in each)
        return np.mean([(ratio - 1).abs().mean() for ratio in ratios])

    options = {"xatol": 0.005, "fatol": 1e-4}
    return PowerCurve(*minimize(error, TANKER[:2], method="Nelder-Mead", options=options).x)


def main_engine_by_method(logs, ships):
    """Tonnes in each report."""
    estimates, hindcasts = [], iso_sums(logs, ships, "stawave2")
    for name, log in logs.groupby("ship"):
        ship, hours = ships[name], log["underway_hours"]
        curve = fit_curve(logs[logs["ship"] != name], ships)
        imo4_kg = main_fuel_kg_per_hour(ship, log["speed_kn"], log["draught_m"])
        methods = {
            "cube": log["cube_hours"] * ship["full_power_t_per_hour"],
            "imo4": imo4_kg * hours / 1000,
            "auto": auto_main_t(log, ship, curve),
        }
        methods["auto, weather"] = methods["auto"]
        if name in hindcasts:
            # Usual weather is that of the other logs, so that this one is held out here too.
            usual = np.mean(
                [rough_over_calm(hindcasts[other]) for other in hindcasts.keys() - {name}]
            )
            with patch.dict(USUAL_WEATHER, stawave2=usual):
                factor = weather_factor(hindcasts[name].sum(), "stawave2")
                shares_t = auto_main_t(log.assign(**hindcasts[name]), ship, curve)
            methods["auto, weather"] = factor * shares_t
            for waves in ("stawave2", "snnm"):
                at = iso(log, ship, waves)
                methods[f"iso15016, {waves}"] = at.fuel_t_per_hour * hours * FOULING
        estimates.append(pd.DataFrame(methods))
    return pd.concat(estimates)


def iso_sums(logs, ships, waves):
    """The sums that a run with weather would have, for each log that has a hindcast."""
    sums = {}
    for name, log in logs.groupby("ship"):
        if log["wave_height_m"].notna().any():
            at, hours = iso(log, ships[name], waves), log["underway_hours"]
            sums[name] = log[["underway_hours"]].assign(
                iso_fuel_t=at.fuel_t_per_hour * hours,
                iso_calm_t=at.calm * hours,
                iso_weather_hours=hours,
            )
    return sums


def rough_over_calm(sums):
    return sums["iso_fuel_t"].sum() / sums["iso_calm_t"].sum()


def iso(log, ship, waves):
    model, _ = ship_model(ship, Settings(iso={"waves": waves}))
    speed_kn, course_deg, draught_m = log[["speed_kn", "cog_deg", "draught_m"]].to_numpy().T
    return model.at_speed(speed_kn, course_deg, real_logs.weather(log), draught_m)


def score_days(days, estimates):
    """Mean error of a day, and the bias of the sum in each band, in percent."""
    bands = {
        "kn": pd.cut(days["sog_kn"], SPEED_BANDS_KN, include_lowest=True),
        "m": pd.cut(days["wave_height_m"], WAVE_BANDS_M, include_lowest=True),
        "": np.where(days["draught_ratio"] < 0.75, "ballast", "laden"),
        "ship": days["ship"],
    }
    logged, estimates = days["main_fuel_t"], estimates.loc[days.index].dropna(axis="columns")
    errors = (estimates.div(logged, axis="index") - 1).abs()
    groups = {"all": days.index} | {
        f"{band} {unit}": rows
        for unit, by in bands.items()
        for band, rows in days.groupby(by).groups.items()
        if len(rows)
    }
    cells = {
        label: {"days": len(rows)}
        | {
            method: f"{estimates[method][rows].sum() / logged[rows].sum() - 1:+.0%}, "
            f"{errors[method][rows].mean():.1%}"
            for method in estimates
        }
        for label, rows in groups.items()
    }
    return pd.DataFrame(cells).T


def fit_rates(logs, ships):
    """Least squares over months, since a draught is logged days after the pumps ran.

    The model is linear in its rates, so unit rates give the columns of the regression.
    """
    columns, burnt = [], []
    for name, log in logs.groupby("ship"):
        falls_t = (-log["cargo_t"].ffill().diff()).clip(lower=0).fillna(0)
        month = log["hours"].cumsum() // 730
        months = log.assign(fall_t=falls_t).groupby(month).sum(numeric_only=True)
        weight = (50_000 / ships[name]["dwt"]) ** 0.5
        for row in months.to_dict("records"):
            units = [TankerRates(*unit) for unit in np.eye(4)]
            each = (other_consumers(ships[name], row, row["fall_t"], unit) for unit in units)
            columns.append([weight * fuel.total_t for fuel in each])
        burnt.append(weight * months[["aux_fuel_t", "boiler_fuel_t"]])
    columns, burnt = np.array(columns), pd.concat(burnt)
    aux = burnt["aux_fuel_t"].sum() / columns[:, 0].sum()
    return TankerRates(aux, *nnls(columns[:, 1:], burnt["boiler_fuel_t"])[0])


def score_years(logs, ships, main_t):
    """Estimated over logged, less 1, for the eight logs that cover a whole year."""
    rows = {}
    for name, log in logs[logs["ship"] != "vlcc"].groupby("ship"):
        ship, year = ships[name], log.sum(numeric_only=True)
        rates = fit_rates(logs[logs["ship"] != name], ships)
        auto = other_consumers(ship, year, discharged_t(log["cargo_t"]), rates)
        # The noon reports do not tell anchor from berth: half of their still time is taken as each.
        anchored = year["anchored_hours"] or year["still_hours"] / 2
        hours = {"sea": year["sea_hours"], "manoeuvring": year["manoeuvring_hours"]}
        hours |= {"anchored": anchored, "berth": year["still_hours"] - anchored}
        per_hour = hotel_t_per_hour(ship)
        imo4 = [
            sum(hours[phase] * per_hour[f"{consumer}_{phase}_t_per_hour"] for phase in hours)
            for consumer in ("aux", "boiler")
        ]
        logged = year[["main_fuel_t", "aux_fuel_t", "boiler_fuel_t"]].to_numpy()
        for method, others in (("imo4", imo4), ("auto", auto[:2])):
            estimate = np.array([main_t[method][log.index].sum(), *others])
            parts = {"main": [0], "aux": [1], "boiler": [2], "others": [1, 2], "ship": [0, 1, 2]}
            rows[method, name] = {k: estimate[i].sum() / logged[i].sum() for k, i in parts.items()}
    return 100 * (pd.DataFrame(rows).T.sort_index() - 1)


def main(real):
    ships = real_logs.ships()
    logs = with_sums(real_logs.read_logs(real), ships)
    for fitted in (fit_curve(logs, ships), fit_rates(logs, ships)):
        print("Fitted on all nine:", {k: round(float(v), 2) for k, v in fitted._asdict().items()})
    days, main_t = real_logs.full_days(logs), main_engine_by_method(logs, ships)
    print("\nMain engine by day: bias, mean error", score_days(days, main_t).to_string(), sep="\n")
    hindcast = days[days["wave_height_m"].notna()]
    print("\nThe three logs with weather", score_days(hindcast, main_t).to_string(), sep="\n")
    years = score_years(logs, ships, main_t)
    print("\nThe year by consumer, %", years.round(), years.abs().groupby(level=0).mean(), sep="\n")
    for waves in ("stawave2", "snnm", "stawave1"):
        ratios = list(map(rough_over_calm, iso_sums(logs, ships, waves).values()))
        print(f"Rough over calm, {waves}:", np.round(ratios, 2))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
