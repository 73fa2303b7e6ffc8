"""The fuel that a ship's own earlier years predict: a second test, apart from the expected fuel.

A ship that burnt 10% more than its baseline last year will most likely do so again. That catches a
new understatement, but follows one that is kept up. The constants were chosen on the EU MRV reports
of 2021 to 2023.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.reconcile.expected.calibration import credible, sailed
from aisfuel.verification.reconcile.expected.model import USUAL_SD_MARGIN, normal_reach

HISTORY = ["history_fuel_t", "history_low_t", "history_high_t"]

# Last year has a weight of 1 if it had this many hours at sea, at this year's speed.
_FULL_WEIGHT_HOURS = 4000
_YEARLY_DECAY = 0.5
_HALF_WEIGHT_SPEED = 0.15  # |log| of the ratio of the two years' speeds
_EXPECTED_WEIGHT = 0.2  # of the expected fuel, to which a short history stays close
_OUTLIER_SD = 1.5
_YEARLY_SD = 0.08  # the market, weather, fouling and cargo, which no history foretells
_OWN_SCATTER_SHARE = 0.4
# The lower end is set further out, so that the two tests together put few more honest reports under
# review than one does.
_LOW_REACH, _HIGH_REACH = 1.07, 0.9


class History(NamedTuple):
    ranges: pd.DataFrame
    """The `HISTORY` of each target; blank without an earlier year that counts."""
    years: pd.DataFrame
    """The earlier years of each target, under its label and in order of time.

    `expected_t` is that year's baseline as this year's peers move it, and `weight` is its say.
    """


def history(targets: pd.DataFrame, known: pd.DataFrame, rules: VerdictSettings) -> History:
    """`targets` are rows of `calibrate`, and `known` rows of `baseline` with their reports."""
    now = targets[sailed(targets, rules)]
    years = _earlier_years(now, known[sailed(known, rules)])
    counted = years[years["weight"] > 0]
    departure = np.log(counted["reported_fuel_t"] / counted["expected_t"])

    def total(values: "pd.Series[float]") -> "pd.Series[float]":
        return values.groupby(level=0).sum()

    shift = total(0 * departure)
    for _ in range(3):  # a year far from the others is weighted down
        off = (departure - shift[departure.index].to_numpy()).abs() / counted["sd"]
        weight = counted["weight"] / (off / _OUTLIER_SD).clip(lower=1) ** 2
        weights = total(weight) + _EXPECTED_WEIGHT
        shift = total(weight * departure) / weights
    scatter = total(weight * departure**2) - total(weight * departure) ** 2 / total(weight)
    now, reach = now.loc[shift.index], normal_reach(rules.range_probability)
    variance = _EXPECTED_WEIGHT * (now["half_width"] / reach) ** 2 + _OWN_SCATTER_SHARE * scatter
    # A few days, or a track with many gaps, scatter more than the whole years in the fit.
    # A disagreement of the physics is left out: a wrong engine must not weaken this test too.
    sd = now["reference_sd"].fillna(now["sd"])
    excess = (sd**2 - (USUAL_SD_MARGIN * now["model_sd"]) ** 2).clip(lower=0)
    width = reach * np.sqrt(variance / weights + _YEARLY_SD**2 + excess * now["tracked"])
    fuel_t = now["expected_fuel_t"] * np.exp(shift)
    ends = [fuel_t, fuel_t * np.exp(-_LOW_REACH * width), fuel_t * np.exp(_HIGH_REACH * width)]
    return History(pd.concat(ends, axis=1, keys=HISTORY).reindex(targets.index), years)


def _earlier_years(now: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    this_year = now[["ship_id", "year", "mean_sea_speed_kn", "refit_date"]].assign(
        by_peers=now["expected_fuel_t"] / now["baseline_t"], target=now.index
    )
    years = known.assign(credible=credible(known)).merge(
        this_year, on="ship_id", suffixes=("", "_now")
    )
    years = years[(years["year"] < years["year_now"]).fillna(False)]
    year, year_now = years["year"].astype(float), years["year_now"].astype(float)
    refit = years["refit_date_now"].fillna(years.groupby("target")["refit_date"].transform("max"))
    # A year counts only if it began on or after the day of the refit.
    refit_year = (refit - pd.Timedelta(days=1)).dt.year
    before_refit = (year <= refit_year) & (refit.dt.year <= year_now)
    speed = np.log(years["mean_sea_speed_kn"] / years["mean_sea_speed_kn_now"]) / _HALF_WEIGHT_SPEED
    weight = _YEARLY_DECAY ** (year_now - year - 1) * years["sea_hours"] / _FULL_WEIGHT_HOURS
    years = years.assign(
        expected_t=years["baseline_t"] * years["by_peers"],
        before_refit=before_refit,
        weight=(weight / (1 + speed**2)).where(years["credible"] & ~before_refit, 0),
    )
    return years.sort_values(["target", "year"], kind="stable").set_index("target")
