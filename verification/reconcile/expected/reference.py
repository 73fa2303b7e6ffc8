"""The reference fleet: what ships of a type, size and age burn a mile, and how much they scatter.

For each type, log(fuel / distance) is a sum of `terms`, fitted by `refit.py` on reports that were
verified under EU MRV. It needs no engine data.
"""

from collections.abc import Mapping
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from aisfuel.schemas.fuels import FUELS

TABLE = Path(__file__).with_name("data") / "reference_fleet_2023.csv"

Fit = Mapping[str, Any]
"""Each part of the table, by name: one type's numbers, or a row of them for each ship."""

# EU MRV has too few combination carriers for a fit of their own.
FITTED_AS = {"combination_carrier": "oil_tanker"}
# These go with the gross tonnage, so each enters as its departure from the usual for that size.
BY_SIZE = ("dwt", "loa_m", "beam_m", "speed")
_DIMENSIONS = ["dwt", "loa_m", "beam_m"]
_SCALES = ("centre", "slope", "scale")
_KNOTS = (-1.3, -0.65, 0, 0.65, 1.3)
_LPP_TO_LOA = 1.04
_ABSURD_SIZE = np.log(2.5)
_ABSURD_SD = 8
_SIZE_MARGIN = np.log(1.5)
_SMALLEST_GT = 5000  # EU MRV's threshold; the few smaller ships in it are no sample
# Standard deviation of log(fuel) that a blank adds: the loss in fit when it is left out.
_BLANK_SD = pd.Series({"gt": 0.04, "dwt": 0.03, "loa_m": 0.03, "beam_m": 0.04, "built": 0.06})
# Fuel a mile goes as speed to this power: the cube law's 2, less the auxiliaries' steady burn and
# the weather that slows a ship without saving fuel.
_SPEED_EXPONENT = 1.0
# In standard deviations: about a tenth below the usual speed, and a long year in MRV.
_SLOWEST_TRACK, _LONGEST_TRACK = -0.65, 1.0
_YEAR_HOURS = 8760
# After the fit's last year, log(fuel a mile) falls by this much a year: the mean of 2022 and 2023
# against the years before each. A type also drifts from that trend, as a random walk.
_YEARLY_FALL, _YEARLY_DRIFT = 0.01, 0.025


@cache
def read_table(file: Path = TABLE) -> pd.DataFrame:
    """A column for each ship type, and a row for each fitted number."""
    return pd.read_csv(file, comment="#", index_col=["part", "name"]).sort_index()


def reference_fuel(rows: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """What the reference fleet burns for each row's miles and hours. Blank where it has no say.

    `fuel_t` is in the row's `main_fuel`, or else in the type's usual mix. `sd` is the standard
    deviation of log(fuel) for this row, and `year_sd` that for a full year of a usual ship.
    `set_aside` names the particulars that do not fit the others and were not used.
    """
    types = rows["ship_type"].replace(FITTED_AS)
    types, index = types[types.isin(table.columns)], rows.index
    fit = {
        part: table.xs(part).T.loc[types].set_axis(types.index) for part in table.index.unique(0)
    }
    return _evaluate(rows.loc[types.index], fit).reindex(index)


def _evaluate(rows: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    given = logs_of(rows)
    logs = _without_absurd(given, fit)
    raw = standardised(logs, fit)
    z = _within_fit(raw, fit).fillna(0)
    year, beyond = _as_mrv_year(rows, raw, fit)
    years_on = (rows["year"].astype(float) - fit["fleet"]["last_year"]).fillna(1).clip(0, 10)
    fitted = (terms(year) * fit["fuel"]).sum(axis=1)
    t_per_nm = np.exp(fitted + _SPEED_EXPONENT * beyond - _YEARLY_FALL * years_on)
    lcv = rows["main_fuel"].map({name: fuel.lcv_mj_per_kg for name, fuel in FUELS.items()})
    energy = (fit["fleet"]["lcv_mj_per_kg"] / lcv.astype(float)).fillna(1)
    blanks = logs.assign(gt=logs["gt"].where(logs["gt"] == given["gt"]))[_BLANK_SD.index].isna()
    log_sd = (spread_terms(z) * fit["spread"]).sum(axis=1)
    # MRV's longest years scatter least, but they are no guide to a whole year's track.
    least_sd = fit["fleet"]["year_sd"] * rows["tracked"]
    variance = np.maximum(np.exp(log_sd), least_sd) ** 2 + (blanks * _BLANK_SD**2).sum(axis=1)
    variance += _YEARLY_DRIFT**2 * (years_on - 1).clip(lower=0)  # the spread has the first year's
    ignored = (given.notna() & (logs != given))[["gt", *_DIMENSIONS]]
    small = (logs["gt"] < np.log(_SMALLEST_GT)) & rows["physics_t"].notna()
    outside: pd.Series[bool] = logs["gt"].isna() | small
    outside |= (raw - z)["gt"].abs() * fit["scale"]["gt"] > _SIZE_MARGIN
    result = pd.DataFrame(
        {
            "fuel_t": t_per_nm * rows["distance_nm"] * energy,
            "sd": np.sqrt(variance + (beyond / 3) ** 2),
            "year_sd": fit["fleet"]["year_sd"],
            "set_aside": ignored.dot(pd.Series(ignored.columns + " ", ignored.columns)).str.strip(),
        }
    )
    return result.drop(result.index[outside.to_numpy()])


def _within_fit(z: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    lowest, highest = (fit[end][z.columns].to_numpy() for end in ("lowest", "highest"))
    return pd.DataFrame(z.to_numpy(float).clip(lowest, highest), z.index, z.columns)


def _as_mrv_year(
    rows: pd.DataFrame, raw: pd.DataFrame, fit: Fit
) -> "tuple[pd.DataFrame, pd.Series[float]]":
    """The nearest point that the fit holds for, and log(speed / the speed at that point).

    A track stands for a whole year sailed like it, so a part of a year burns the same a mile.
    The longest years in MRV are those of ships that never leave Europe, and are no guide to others.
    In MRV a very low mean speed means hours at anchor counted as hours at sea, and fuel a mile
    rises there. A low speed on a track is real and saves fuel, so the fit is not followed down.
    """
    tracked = rows["tracked"]
    share_of_year = rows[["hours", "usual_hours"]].min(axis=1) / _YEAR_HOURS
    hours = raw["hours"] - np.log(share_of_year.where(tracked, 1)) / fit["scale"]["hours"]
    speed = raw["speed"].mask(tracked, raw["speed"].clip(lower=_SLOWEST_TRACK))
    hours = hours.mask(tracked, hours.clip(upper=_LONGEST_TRACK))
    z = _within_fit(raw.assign(hours=hours, speed=speed), fit)
    beyond = (raw["speed"] - z["speed"]) * fit["scale"]["speed"]
    return z.fillna(0), beyond.where(tracked, beyond.clip(lower=0))


def logs_of(rows: pd.DataFrame) -> pd.DataFrame:
    """What the fit reads of a ship-year: logarithms, and the year of build as it is."""
    values = rows[["gt", *_DIMENSIONS]].assign(
        loa_m=rows["loa_m"].fillna(rows["lpp_m"] * _LPP_TO_LOA),
        speed=rows["mean_sea_speed_kn"],
        hours=rows["sea_hours"],
    )
    return pd.DataFrame(np.log(values.where(values > 0))).assign(built=rows["built"].astype(float))


def _without_absurd(logs: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    """Each dimension implies a gross tonnage. Their median replaces a blank or absurd one."""
    implied = (logs[_DIMENSIONS] - fit["centre"][_DIMENSIONS]) / fit["slope"][_DIMENSIONS]
    sizes = implied.add(fit["centre"]["gt"], axis=0).assign(gt=logs["gt"])
    # Of only two figures that disagree, the one nearer the type's usual size is believed.
    sizes["usual"] = np.where(sizes.count(axis=1) == 2, fit["centre"]["gt"], np.nan)
    size = sizes.median(axis=1)
    logs = logs.assign(gt=logs["gt"].where((logs["gt"] - size).abs() <= _ABSURD_SIZE, size))
    absurd = standardised(logs, fit)[_DIMENSIONS].abs() > _ABSURD_SD
    return logs.mask(absurd.reindex(columns=logs.columns, fill_value=False))


def standardised(logs: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    """In standard deviations from the usual ship of the type and gross tonnage."""
    centre, slope, scale = (fit[part][logs.columns].to_numpy() for part in _SCALES)
    size = (logs["gt"] - fit["centre"]["gt"]).to_numpy()[:, None]
    return pd.DataFrame((logs - centre - slope * size) / scale)


def terms(z: pd.DataFrame) -> pd.DataFrame:
    """A line in each variable that may bend at `_KNOTS`, and the product of each pair."""
    lines = {name: z[name].to_numpy() for name in sorted(z.columns)}
    bends = {
        f"{n} above {knot:g}": np.maximum(lines[n] - knot, 0) for n in lines for knot in _KNOTS
    }
    pairs = {f"{one} x {other}": lines[one] * lines[other] for one, other in combinations(lines, 2)}
    return pd.DataFrame({"constant": 1.0, **lines, **bends, **pairs}, z.index)


def spread_terms(z: pd.DataFrame) -> pd.DataFrame:
    """Few hours, an odd speed and odd proportions make a report less predictable."""
    return z[["hours", "gt", "built"]].assign(
        constant=1.0,
        slow=(-z["speed"]).clip(lower=0),
        fast=z["speed"].clip(lower=0),
        proportions=z[_DIMENSIONS].abs().mean(axis=1),
    )
