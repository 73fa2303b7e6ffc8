"""Speed and fuel from the logged revolutions, by ISO 15016 (Kim and Roh 2020, section 3.2)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from aisfuel.schemas.onboard import FROM_RPM, RPM_SCORES
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.table import conform
from aisfuel.verification.errors import InputError
from aisfuel.verification.fuel import iso
from aisfuel.verification.fuel.imo4.model import known
from aisfuel.verification.fuel.iso.propeller import PITCH_RANGE
from aisfuel.verification.fuel.iso.ship import read_curves
from aisfuel.verification.ingest.onboard.reader import Log
from aisfuel.verification.onboard import conditions
from aisfuel.verification.onboard.conditions import values
from aisfuel.verification.onboard.pages import thinned
from aisfuel.verification.onboard.scoring import mean_error_percent
from aisfuel.verification.onboard.voyages import steady_rows
from aisfuel.verification.sea.geodesy import wrap_deg
from aisfuel.verification.sea.weather import Conditions
from aisfuel.verification.units import M_S_PER_KN, Floats

# T1 = 3.86 √Hs in a developed sea (Pierson and Moskowitz). Lower waves are mostly swell.
_PERIOD_S_PER_ROOT_M, _LOWEST_WIND_SEA_M = 3.86, 1.5
_PITCH_ROWS = 200
_FEWEST_ROWS = 4
# Each column of FROM_RPM that is scored, and the logged column that it is scored against.
SCORED = {
    "speed_kn": "logged_speed_kn",
    "fuel_t_per_day": "logged_t_per_day",
    "direct_power_t_per_day": "logged_t_per_day",
    "from_speed_t_per_day": "logged_t_per_day",
}


@dataclass(frozen=True)
class FromRpm:
    log: Log
    rows: pd.DataFrame
    scores: pd.DataFrame


def solve_log(
    log: Log, ship: Mapping[Any, Any], settings: Settings, sfoc: Mapping[float, float] | None = None
) -> FromRpm:
    """`ship` is a row of `SHIPS`; `sfoc` is the engine's g/kWh by rpm. No logged fuel is used."""
    rows = _steady(log, settings)
    first_scored = 0
    try:
        if not known(ship, "propeller_pitch_ratio"):
            first_scored = int(settings.onboard.training_share * len(rows))
            pitch = _fit_pitch(log, ship, rows[:first_scored], settings)
            ship = {**ship, "propeller_pitch_ratio": pitch}
        model, assumptions = iso.ship_model(ship, settings)
    except iso.NotCovered as why:
        raise InputError(f"ISO 15016 does not cover ship {ship['imo']}: {why}.") from why
    log.notes.extend(f"Assumed {each.field} = {each.value} ({each.basis})." for each in assumptions)
    if not model.design.trial:
        log.notes.append(
            "With no `trial_curve`, the level of the fuel rests on an assumed hull. That is far "
            "too low on small ships and ro-ros, so a difference from the log proves nothing."
        )

    rpm, state = values(rows, "rpm"), _state(rows, model)
    solved = iso.at_rpm(model, rpm, *state)
    direct = iso.direct_power_method(model, rpm, *state)
    from_speed = model.at_speed(values(rows, "logged_speed_kn"), *state)
    sfoc_g_kwh = _sfoc_g_kwh(log, model, rpm, sfoc)
    rows = rows.assign(
        speed_kn=solved.sog_kn,
        brake_kw=solved.brake_kw,
        sfoc_g_kwh=sfoc_g_kwh,
        fuel_t_per_day=24e-6 * sfoc_g_kwh * solved.brake_kw,  # eq. 28
        direct_power_t_per_day=24e-6 * sfoc_g_kwh * direct.brake_kw,
        from_speed_t_per_day=24 * from_speed.fuel_t_per_hour,
        scored=np.arange(len(rows)) >= first_scored,
    )
    return FromRpm(log, conform(rows, FROM_RPM), _scores(rows[rows["scored"]]))


def sea_on_course(rows: pd.DataFrame) -> Conditions:
    """A log's weather for a ship that heads north. Waves come with the wind, as a developed sea.

    A log gives no direction or period of its waves. Wind of no logged direction is from ahead.
    """
    angle_deg = np.nan_to_num(values(rows, "wind_angle_deg"))
    wind_m_s, height_m = values(rows, "wind_speed_kn") * M_S_PER_KN, values(rows, "wave_height_m")
    return Conditions(
        wind_east_m_s=-wind_m_s * np.sin(np.radians(angle_deg)),
        wind_north_m_s=-wind_m_s * np.cos(np.radians(angle_deg)),
        current_east_m_s=np.zeros(len(rows)),
        current_north_m_s=values(rows, "current_kn") * M_S_PER_KN,
        wave_height_m=height_m,
        wave_period_s=_PERIOD_S_PER_ROOT_M * np.sqrt(np.maximum(height_m, _LOWEST_WIND_SEA_M)),
        wave_from_deg=angle_deg,
        water_temperature_c=values(rows, "water_temp_c"),
        depth_m=values(rows, "depth_m"),
    )


def _steady(log: Log, settings: Settings) -> pd.DataFrame:
    if "rpm" not in log.frame:
        raise log.lacks("rpm")
    frame = conditions.completed(log)
    names = ["rpm", "draught_m", "wind_speed_kn", "wave_height_m", "water_temp_c", "depth_m"]
    rows = frame.reindex(columns=names).assign(speed_kn=conditions.ship_speed_kn(frame))
    if "sog_kn" in frame:  # a speed through the water needs no current
        sog, stw, current = (values(frame, name) for name in ("sog_kn", "stw_kn", "current_kn"))
        rows["current_kn"] = np.where(np.isnan(current), sog - stw, current)
    has_fuel = "fuel_t_per_day" in frame or "main_fuel_t" in frame
    rows["logged_t_per_day"] = conditions.fuel_rate(log, frame) if has_fuel else np.nan
    # Angles either side of the bow are alike, and only so can sensor data be averaged.
    rows["wind_angle_deg"] = np.abs(wrap_deg(values(frame, "wind_angle_deg")))
    rows = steady_rows(frame, rows, settings.onboard, needed="rpm")
    if len(rows) < _FEWEST_ROWS:
        raise InputError(
            f"{log.path}: {len(rows)} rows of steady running above "
            f"{settings.onboard.min_speed_kn:g} kn have an rpm, and {_FEWEST_ROWS} are needed. "
            "Give a longer log, and check the units of speed and hours."
        )
    stand_ins = {
        "draught_m": "the design draught",
        "wind_speed_kn": "still air",
        "wind_angle_deg": "wind and waves from ahead",
        "wave_height_m": "calm water",
    }
    for name, stand_in in stand_ins.items():
        if blank := rows[name].isna().sum():
            log.notes.append(
                f"Rows with no `{name}`, given {stand_in}: {blank:,} of {len(rows):,}."
            )
    return rows.rename(columns={"speed_kn": "logged_speed_kn"})


def _state(rows: pd.DataFrame, model: iso.Ship) -> tuple[float, Conditions, Floats]:
    """The course, the weather and the draught."""
    return 0.0, sea_on_course(rows), rows["draught_m"].fillna(model.design.draught_m).to_numpy()


def _fit_pitch(log: Log, ship: Mapping[Any, Any], rows: pd.DataFrame, settings: Settings) -> float:
    """The pitch ratio at which the model turns as the log does, at the logged speeds.

    It stands for the paper's relation of speed to rpm, which comes from the ship's sea trial.
    """
    sample = thinned(rows, _PITCH_ROWS)

    def excess(pitch: float) -> float:
        given = {**ship, "propeller_pitch_ratio": pitch}
        model = iso.Ship(read_curves(given, settings.iso, "2015")[0])
        rpm = model.at_speed(values(sample, "logged_speed_kn"), *_state(sample, model)).rpm
        return float(np.median(rpm / sample["rpm"]) - 1)

    if not excess(PITCH_RANGE[0]) > 0 > excess(PITCH_RANGE[1]):
        speed_kn, rpm = rows[["logged_speed_kn", "rpm"]].median()
        raise InputError(
            f"{log.path}: no usual propeller on this hull makes {speed_kn:.1f} kn at {rpm:.0f} "
            "rpm. `rpm` must be the shaft speed of a fixed-pitch propeller. Check it, or give "
            "`propeller_diameter_m` in the register."
        )
    pitch = float(brentq(excess, *PITCH_RANGE, xtol=1e-3))
    log.notes.append(
        f"The register has no `propeller_pitch_ratio`. {pitch:.3f} fits the speed and rpm of the "
        f"first {len(rows):,} rows, which are therefore not scored."
    )
    return pitch


def _sfoc_g_kwh(
    log: Log, model: iso.Ship, rpm: Floats, given: Mapping[float, float] | None
) -> Floats:
    """The engine's own curve, else the part-load curve at the load of this rpm in calm water."""
    if not given:
        calm = iso.at_rpm(model, rpm, 0.0, Conditions())
        return np.asarray(
            1e6 * calm.fuel_t_per_hour / np.where(calm.brake_kw, calm.brake_kw, np.nan)
        )
    at_rpm, g_kwh = np.array(sorted(given.items())).T
    if outside := ((rpm < at_rpm[0]) | (rpm > at_rpm[-1])).sum():
        log.notes.append(f"Rows outside the SFOC curve, given its nearest end: {outside:,}.")
    return np.interp(rpm, at_rpm, g_kwh)


def _scores(rows: pd.DataFrame) -> pd.DataFrame:
    scores = []
    for name, against in SCORED.items():
        both = rows[(rows[against] > 0) & rows[name].notna()]
        if len(both):
            solved, logged, hours = (values(both, column) for column in (name, against, "hours"))
            scores.append(
                {
                    "quantity": name,
                    "scored_rows": len(both),
                    "mean_error_percent": mean_error_percent(solved, logged),
                    "total_error_percent": 100 * (solved @ hours / (logged @ hours) - 1),
                }
            )
    return conform(pd.DataFrame(scores), RPM_SCORES)
