"""What follows from a log's columns: speeds, draught, true wind, and the time that a row covers."""

import numpy as np
import pandas as pd

from aisfuel.verification.ingest.onboard.reader import Log
from aisfuel.verification.sea.geodesy import wrap_deg
from aisfuel.verification.units import M_S_PER_KN, Floats

_REPORT_STEP_H = 3  # longer rows are reports, and shorter ones sensor data
_LONGEST_DAY_H = 26  # from noon to noon, with the clocks put back
_BEAUFORT_M_S = 0.836  # U = 0.836 B^1.5


def values(frame: pd.DataFrame, name: str) -> Floats:
    """A column; all blank if the log lacks it."""
    return frame[name].to_numpy(float) if name in frame else np.full(len(frame), np.nan)


def seconds(frame: pd.DataFrame) -> Floats:
    """The times, in seconds since 1970."""
    return np.asarray(frame["time"].to_numpy("datetime64[us]").astype(np.int64) / 1e6)


def step_s(frame: pd.DataFrame) -> float:
    """The usual time from one row to the next."""
    steps = np.diff(seconds(frame))
    return float(np.median(steps[steps > 0]))


def is_sensor_data(frame: pd.DataFrame) -> bool:
    """False if most of the time is covered by rows of several hours."""
    if "hours" not in frame:
        return step_s(frame) <= _REPORT_STEP_H * 3600
    hours = values(frame, "hours")
    return bool(hours[hours <= _REPORT_STEP_H].sum() > hours[hours > _REPORT_STEP_H].sum())


def completed(log: Log, *, timed: bool = True) -> pd.DataFrame:
    """The log with the columns that follow from its others. A logged value is never replaced."""
    frame = log.frame.copy(deep=False)
    if "draught_fore_m" in frame and "draught_aft_m" in frame:
        fore_m, aft_m = values(frame, "draught_fore_m"), values(frame, "draught_aft_m")
        _fill(frame, "draught_m", (fore_m + aft_m) / 2)
        _fill(frame, "trim_m", aft_m - fore_m)
    if timed and "hours" not in frame:
        frame["hours"] = _hours(log)
    if "distance_nm" in frame and "hours" in frame:
        _fill(frame, "sog_kn", values(frame, "distance_nm") / _positive(values(frame, "hours")))
    if "sog_kn" not in frame and "stw_kn" not in frame:
        raise log.lacks("sog_kn", "stw_kn")
    if "cog_deg" in frame:
        _fill(frame, "heading_deg", values(frame, "cog_deg"))
    _add_true_wind(frame)
    return frame


def fuel_rate(log: Log, frame: pd.DataFrame) -> Floats:
    """The main engine's tonnes a day, from a logged rate or from the amount and the hours."""
    if "fuel_t_per_day" not in frame and "main_fuel_t" not in frame:
        raise log.lacks("main_fuel_t", "fuel_t_per_day")
    rate, amount = values(frame, "fuel_t_per_day"), values(frame, "main_fuel_t")
    header = log.headers["fuel_t_per_day" if "fuel_t_per_day" in frame else "main_fuel_t"]
    if "main_fuel_t" not in frame:
        if not log.states_unit("fuel_t_per_day"):
            log.notes.append(f"{header!r} states no unit, and is taken as tonnes a day.")
    elif "hours" in log.frame or log.states_unit("main_fuel_t") or not is_sensor_data(frame):
        amount = 24 * amount / _positive(values(frame, "hours"))
    else:
        log.notes.append(f"{header!r} states no unit, and is taken as tonnes a day.")
    return np.where(np.isnan(rate), amount, rate)


def beaufort(wind_speed_kn: Floats) -> Floats:
    """The wind force, not rounded."""
    return np.asarray((wind_speed_kn * M_S_PER_KN / _BEAUFORT_M_S) ** (2 / 3))


def wind_sector(angle_deg: Floats) -> Floats:
    """1 for head wind (0 to 60°), 0 for beam wind, −1 for tail wind (Fam et al., section 2.1)."""
    off_bow = np.abs(wrap_deg(angle_deg))
    return np.where(np.isnan(off_bow), np.nan, (off_bow <= 60) * 1.0 - (off_bow > 120))


def ship_speed_kn(frame: pd.DataFrame) -> Floats:
    """Speed over ground, else through water."""
    return values(frame, "sog_kn" if "sog_kn" in frame else "stw_kn")


def add_head_wind(speed_kn: Floats, angle_deg: Floats, head_kn: Floats) -> tuple[Floats, Floats]:
    """A wind's speed and angle off the bow with a head wind added: from true to relative."""
    angle = np.radians(angle_deg)
    ahead, abeam = speed_kn * np.cos(angle) + head_kn, speed_kn * np.sin(angle)
    return np.hypot(ahead, abeam), np.degrees(np.arctan2(abeam, ahead))


def _hours(log: Log) -> Floats | float:
    """For a log that gives none: a report covers the time since the last, but not a missing one."""
    usual_h = step_s(log.frame) / 3600
    if is_sensor_data(log.frame):
        return usual_h
    log.notes.append("The log has no `hours`: a report covers the time since the one before.")
    since_h = np.diff(seconds(log.frame), prepend=np.nan) / 3600
    return np.where(since_h <= max(1.1 * usual_h, _LONGEST_DAY_H), since_h, np.nan)


def _add_true_wind(frame: pd.DataFrame) -> None:
    if "wind_from_deg" in frame and "heading_deg" in frame:
        off_bow = wrap_deg(values(frame, "wind_from_deg") - values(frame, "heading_deg"))
        _fill(frame, "wind_angle_deg", off_bow)
    if "wind_force_bft" in frame:
        speed_m_s = _BEAUFORT_M_S * values(frame, "wind_force_bft") ** 1.5
        _fill(frame, "wind_speed_kn", speed_m_s / M_S_PER_KN)
    if "relative_wind_speed_kn" in frame and "relative_wind_from_deg" in frame:
        speed_kn, angle_deg = add_head_wind(
            values(frame, "relative_wind_speed_kn"),
            values(frame, "relative_wind_from_deg"),
            -ship_speed_kn(frame),
        )
        _fill(frame, "wind_speed_kn", speed_kn)
        _fill(frame, "wind_angle_deg", angle_deg)


def _fill(frame: pd.DataFrame, name: str, derived: Floats) -> None:
    if name in frame:
        derived = np.where(frame[name].isna(), derived, frame[name])
    if not np.isnan(derived).all():
        frame[name] = derived


def _positive(numbers: Floats) -> Floats:
    return np.where(numbers > 0, numbers, np.nan)
