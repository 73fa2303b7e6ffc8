"""From ten-minute means to losses by day and by voyage, trends and shifted speed-power curves."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from aisfuel.schemas.onboard import DAILY_LOSSES, SPEED_POWER, TRENDS, VOYAGE_LOSSES
from aisfuel.schemas.table import conform
from aisfuel.verification.onboard.conditions import values
from aisfuel.verification.onboard.performance.indicators import trend_line
from aisfuel.verification.onboard.performance.miso import INPUTS
from aisfuel.verification.onboard.performance.reference import Reference
from aisfuel.verification.onboard.scoring import mean_error_percent, r_squared
from aisfuel.verification.units import DAY_S, Floats

FEWEST_POINTS = 5


class Method(NamedTuple):
    """A method's view of the log."""

    points: pd.DataFrame
    """Ten-minute means, or reports: `time_s`, `voyage`, `records`, `loading`, `loss_percent`, and
    `speed_kn` and `power_kw` as the method corrects them."""
    reference: Reference
    records: pd.DataFrame | None = None
    """MISO's RECORD_LOSSES."""


def miso_losses(speeds: pd.DataFrame) -> pd.DataFrame:
    """From `expected_kn`, `measured_kn`, the corrected `speed_kn` and each input's knots."""
    expected_kn = speeds["expected_kn"]
    parts_kn = {name: speeds[name] for name in INPUTS if name in speeds}
    parts_kn["total"] = expected_kn - speeds["measured_kn"]
    parts_kn["rest"] = expected_kn - speeds["speed_kn"]
    columns = {f"{name}_loss_percent": 100 * kn / expected_kn for name, kn in parts_kn.items()}
    columns |= {"expected_speed_kn": expected_kn, "measured_speed_kn": speeds["measured_kn"]}
    return pd.DataFrame(columns, copy=False)


def daily_losses(methods: Mapping[str, Method]) -> pd.DataFrame:
    days = _losses(methods, "day")
    return conform(days.assign(day=pd.to_datetime(days.index, unit="D")), DAILY_LOSSES)


def voyage_losses(methods: Mapping[str, Method], voyages: pd.DataFrame) -> pd.DataFrame:
    """`voyages` is indexed by their number, and has their times and draught."""
    table = voyages.join(_losses(methods, "voyage"))
    return conform(table.assign(voyage=table.index), VOYAGE_LOSSES)


def trends(methods: Mapping[str, Method], cleanings_s: Sequence[float]) -> pd.DataFrame:
    rows = []
    for name in (name for name in ("iso19030", "miso") if name in methods):
        points = methods[name].points
        for _, part in points.groupby(np.searchsorted(cleanings_s, points["time_s"], "right")):
            time_s = values(part, "time_s")
            if len(np.unique(time_s)) >= FEWEST_POINTS:
                start, end, scatter = trend_line(time_s, values(part, "loss_percent"))
                rows.append(
                    {
                        "method": name,
                        "start_time": pd.Timestamp(round(time_s[0]), unit="s"),
                        "end_time": pd.Timestamp(round(time_s[-1]), unit="s"),
                        "start_loss_percent": start,
                        "end_loss_percent": end,
                        "percent_per_year": (end - start) / np.ptp(time_s) * 365.25 * DAY_S,
                        "scatter_percent": scatter,
                    }
                )
    return conform(pd.DataFrame(rows), TRENDS)


def speed_power(methods: Mapping[str, Method]) -> pd.DataFrame:
    table = conform(pd.DataFrame(_shifted_curves(methods)), SPEED_POWER)
    return table.sort_values("voyage", kind="stable", ignore_index=True)


def shift_kn(reference: Reference, speed_kn: Floats, power_kw: Floats, loading: Floats) -> float:
    """V0 of power = curve(speed − V0), by least squares in power (MISO paper, equation 12)."""

    def squared_error(shift: float) -> float:
        return float(np.mean((reference.power_kw(speed_kn - shift, loading) - power_kw) ** 2))

    own = speed_kn - reference.speed_kn(power_kw, loading)
    highest = min(own.max(), 0.99 * speed_kn.min())
    return float(minimize_scalar(squared_error, bounds=(min(own.min(), highest), highest)).x)


def _shifted_curves(methods: Mapping[str, Method]) -> Iterator[dict[str, Any]]:
    for name, (points, reference, _) in methods.items():
        for voyage, part in points.groupby("voyage"):
            if len(part) < FEWEST_POINTS:
                continue
            speed, power, loading = (values(part, c) for c in ("speed_kn", "power_kw", "loading"))
            shift = shift_kn(reference, speed, power, loading)
            fitted_kw = reference.power_kw(speed - shift, loading)
            yield {
                "voyage": voyage,
                "method": name,
                "points": len(part),
                "shift_kn": shift,
                "r2": r_squared(fitted_kw, power),
                "mape_percent": mean_error_percent(fitted_kw, power),
            }


def _losses(methods: Mapping[str, Method], by: str) -> pd.DataFrame:
    tables = []
    if "iso19030" in methods:
        means = _means(methods["iso19030"].points, by)
        tables.append(means[["records", "loss_percent"]].add_prefix("iso_"))
    if "miso" in methods:
        means = _means(methods["miso"].points, by)
        tables.append(miso_losses(means).assign(miso_records=means["records"]))
    return pd.concat(tables, axis="columns").sort_index()


def _means(points: pd.DataFrame, by: str) -> pd.DataFrame:
    """Means over the records of each day or voyage."""
    key = (points["time_s"] // DAY_S if by == "day" else points[by]).to_numpy(int)
    records = points["records"].groupby(key).sum()
    sums = points.mul(points["records"], axis="index").groupby(key).sum()
    return sums.div(records, axis="index").assign(records=records)
