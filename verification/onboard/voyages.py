"""Split a log into voyages, and keep its steady running (Fam et al., section 2.2)."""

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.onboard import OnboardSettings
from aisfuel.verification.onboard.blocks import Labels, Mask, block_means, run_labels
from aisfuel.verification.onboard.conditions import is_sensor_data, seconds, ship_speed_kn, values

_PASSAGE_EVENT = (
    r"(?i)(?:start|begin|commence|end).*(?:passage|voyage)|depart|arriv|\b(?:[bcse]osp|faop)\b"
)


def on_passage(frame: pd.DataFrame, settings: OnboardSettings) -> Mask:
    return ship_speed_kn(frame) > settings.min_speed_kn


def long_enough(frame: pd.DataFrame, settings: OnboardSettings) -> Mask:
    """The rows on passage, less the short reports around a port."""
    passage, hours = on_passage(frame, settings), values(frame, "hours")
    if is_sensor_data(frame) or not (passage := passage & (hours > 0)).any():
        return passage
    usual_h = float(np.percentile(hours[passage], 75))
    return passage & (hours >= min(settings.min_report_hours, usual_h / 2))


def number_voyages(frame: pd.DataFrame, settings: OnboardSettings) -> Labels:
    """Each row's voyage, from 1; 0 off passage.

    By the log's events; with none, by its voyage numbers and by breaks in time and draught.
    """
    passage = on_passage(frame, settings)
    voyage = np.zeros(len(frame), np.int64)
    if not passage.any():
        return voyage
    if "event" in frame and (events := frame["event"].str.contains(_PASSAGE_EVENT)).any():
        # A row covers the time before it, so the voyage changes after the event's row.
        keys = [events.shift(fill_value=False).to_numpy(np.int64).cumsum()[passage]]
    else:
        keys = [_breaks(frame, passage, settings)]
        if "voyage" in frame:
            keys.append(pd.factorize(frame["voyage"].ffill())[0][passage])
    voyage[passage] = run_labels(*keys) + 1
    return voyage


def steady_rows(
    frame: pd.DataFrame,
    rows: pd.DataFrame,
    settings: OnboardSettings,
    needed: str = "fuel_t_per_day",
) -> pd.DataFrame:
    """Those of `rows`, one for each of the log's, that are steady running with `needed` above zero.

    Sensor data become hourly means, kept where the speed holds from the hour before to the next.
    """
    rows = rows.assign(time=frame["time"], hours=frame["hours"])
    rows["voyage"] = number_voyages(frame, settings)
    steady = long_enough(frame, settings) & (rows[needed] > 0).to_numpy()
    if not is_sensor_data(frame):
        return rows[steady].reset_index(drop=True)
    hour = run_labels(np.ceil(seconds(frame) / 3600))
    speed_kn = block_means(values(rows, "speed_kn"), hour)
    change_kn = np.abs(np.diff(speed_kn, prepend=np.nan, append=np.nan))
    holds = ~(np.fmax(change_kn[:-1], change_kn[1:]) > settings.steady_change_kn)
    steady &= holds[hour]
    how = dict.fromkeys(rows.columns, "mean") | {"time": "last", "voyage": "last", "hours": "sum"}
    hourly = rows[steady].groupby(hour[steady]).agg(how)
    return hourly[hourly["hours"] >= 0.5].reset_index(drop=True)


def _breaks(frame: pd.DataFrame, passage: Mask, settings: OnboardSettings) -> Labels:
    time_s = seconds(frame)[passage]
    idle_h = np.diff(time_s, prepend=time_s[0]) / 3600 - values(frame, "hours")[passage]
    breaks = np.cumsum(~(idle_h < settings.voyage_break_hours), dtype=np.int64)
    # A draught sensor is noisy under way, so its means over some hours are compared.
    watch = run_labels(time_s // (6 * 3600), breaks)
    draught_m = pd.Series(block_means(values(frame, "draught_m")[passage], watch)).ffill()
    steps = (draught_m.diff().abs() >= settings.voyage_break_draught_m).to_numpy(np.int64).cumsum()
    return run_labels(breaks, steps[watch])
