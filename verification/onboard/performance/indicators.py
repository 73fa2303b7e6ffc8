"""The performance indicators of ISO 19030-2, and the trend of the speed loss."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import theilslopes

from aisfuel.schemas.onboard import INDICATORS
from aisfuel.schemas.settings.onboard import OnboardSettings
from aisfuel.schemas.table import conform, empty
from aisfuel.verification.onboard.blocks import block_means
from aisfuel.verification.units import Floats

Period = tuple[pd.Timestamp, pd.Timestamp]

_DAY = pd.Timedelta(days=1)
_TREND_POINTS = 200


def trend_line(seconds: Floats, loss_percent: Floats) -> tuple[float, float, float]:
    """A Theil-Sen line through group means: its two ends, and the means' scatter about it."""
    group = np.arange(len(seconds)) * min(_TREND_POINTS, len(seconds)) // len(seconds)
    elapsed = block_means((seconds - seconds[0]) / (seconds[-1] - seconds[0]), group)
    loss = block_means(loss_percent, group)
    rise = theilslopes(loss, elapsed).slope
    start = float(np.mean(loss - rise * elapsed))
    return start, start + rise, float(np.std(loss - rise * elapsed))


def indicators(
    daily: pd.DataFrame,
    dockings: Sequence[pd.Timestamp],
    maintenance: Sequence[pd.Timestamp],
    settings: OnboardSettings,
) -> pd.DataFrame:
    """The four indicators, from DAILY_LOSSES. One that the log cannot give is blank, with why."""
    daily = daily[daily["iso_loss_percent"].notna()]
    if daily.empty:
        return empty(INDICATORS)
    first, end = daily["day"].min(), daily["day"].max() + _DAY
    short, long = settings.short_period_days * _DAY, settings.long_period_days * _DAY
    *earlier, docked = sorted(day for day in set(dockings) if day < end) or [first]
    stand_in = "" if docked in dockings else "The start of the log stands in for a docking."

    def row(
        name: str, event: pd.Timestamp, reference: list[Period], evaluation: Period, note: str = ""
    ) -> dict[str, Any]:
        before, before_days = _mean_performance(daily, reference)
        after, after_days = _mean_performance(daily, [evaluation])
        needed = long if name in ("dry_docking", "in_service") else short
        if not before_days or not after_days:
            note = f"No data in the {'evaluation' if before_days else 'reference'} period."
        elif min(evaluation[1], end) - evaluation[0] < needed:
            note = f"{note} The evaluation period is under {needed.days} days.".strip()
        return {
            "indicator": name,
            "event_date": event,
            "reference_days": before_days,
            "evaluation_days": after_days,
            "reference_percent": before,
            "evaluation_percent": after,
            "indicator_percent": after - before,
            "note": note or None,
        }

    rows = [{"indicator": "dry_docking", "note": "Needs the dates of two dockings (--docking)."}]
    if earlier:
        ends = [*earlier[1:], docked]
        years = [(day, min(day + long, stop)) for day, stop in zip(earlier, ends, strict=True)]
        rows = [row("dry_docking", docked, years, (docked, docked + long))]
    cleanings = dict.fromkeys(sorted(maintenance), "")
    if docked > first and not rows[0].get("reference_days"):
        # With no earlier docking to compare it with, a docking is judged as a cleaning is.
        cleanings[docked] = "The gain from the docking."
    latest = (max(end - short, docked + short), end)
    rows += [
        row("in_service", docked, [(docked, docked + long)], (docked + long, end), stand_in),
        row("maintenance_trigger", docked, [(docked, docked + short)], latest, stand_in),
    ]
    rows += [
        row("maintenance_effect", day, [(day - short, day)], (day, day + short), note)
        for day, note in cleanings.items()
    ] or [{"indicator": "maintenance_effect", "note": "Needs the date of one (--maintenance)."}]
    return conform(pd.DataFrame(rows), INDICATORS)


def _mean_performance(daily: pd.DataFrame, periods: list[Period]) -> tuple[float, int]:
    """The mean performance value of the records in `periods`, and their number of days."""
    within = [daily["day"].between(start, end, inclusive="left") for start, end in periods]
    days = daily[np.logical_or.reduce(within)]
    if days.empty:
        return np.nan, 0
    weights = days["iso_records"].astype(float)
    return -float(np.average(days["iso_loss_percent"], weights=weights)), len(days)
