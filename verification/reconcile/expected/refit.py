"""Fits the reference fleet's table on a file of ship-years verified under EU MRV.

python -m aisfuel.verification.reconcile.expected.refit MRV_SHIP_YEARS.csv [TABLE.csv]

The file needs `ship_id`, `year`, `ship_type`, `gt`, `dwt`, `built`, `loa_m`, `beam_m`,
`sea_hours`, `distance_nm`, `reported_fuel_t` and `co2_t`, and two years or more.
"""

import sys
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd

from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.reconcile.expected.reference import (
    BY_SIZE,
    FITTED_AS,
    TABLE,
    logs_of,
    spread_terms,
    standardised,
    terms,
)
from aisfuel.verification.units import Floats

_SEA_HOURS, _SPEED_KN = (100, 8784), (4, 35)
_FEWEST_ROWS = 200
_FULL_YEAR_HOURS = 3000
_HALF_WEIGHT_HOURS = 1500
_YEARLY_DECAY = 0.7
_HUBER, _OUTLIER = 0.08, 0.7  # in log(fuel)
_RIDGE = {"constant": 1e-6, "line": 0.3, "bend": 1.0, "pair": 10.0}
_HEADER = """\
# The reference fleet: fitted by refit.py on {count:,} ship-years of {first} to {last}.
# It holds no ship's row. reference.py says how the numbers are used.
# Fuel, distance and hours: EMSA's public EU MRV reports (Regulation (EU) 2015/757), as gathered in
# github.com/emlab-ucsb/paper-ocean-ghg (CC BY 4.0).
# Size and age: github.com/jeroen41-hash/dirtiestships-website.
"""


def fit_table(years: pd.DataFrame) -> pd.DataFrame:
    """The table that `reference.read_table` gives."""
    rows = years.assign(mean_sea_speed_kn=years["distance_nm"] / years["sea_hours"], lpp_m=np.nan)
    credible = rows["sea_hours"].between(*_SEA_HOURS) & rows["mean_sea_speed_kn"].between(
        *_SPEED_KN
    )
    rows = rows[credible & (rows["reported_fuel_t"] > 0) & logs_of(rows).notna().all(axis=1)]
    types = rows.groupby(rows["ship_type"].replace(FITTED_AS))
    fits = {kind: _fit_type(own) for kind, own in types if len(own) >= _FEWEST_ROWS}
    return pd.DataFrame(fits).rename_axis(["part", "name"]).sort_index()


def _fit_type(rows: pd.DataFrame) -> "pd.Series[float]":
    logs = logs_of(rows)
    scales = _scales(logs)
    z = standardised(logs, scales)
    limits = {"lowest": z.quantile(0.005), "highest": z.quantile(0.995)}
    z = z.clip(limits["lowest"], limits["highest"], axis=1)
    x, y = terms(z), np.log(rows["reported_fuel_t"] / rows["distance_nm"]).to_numpy()
    # A DCS report is of a whole and recent year, so such rows count most.
    weights = _YEARLY_DECAY ** (rows["year"].max() - rows["year"]).to_numpy()
    weights *= (rows["sea_hours"] / (rows["sea_hours"] + _HALF_WEIGHT_HOURS)).to_numpy()
    # The spread is that of each year's reports about a fit on the years before it.
    years = rows["year"].to_numpy()
    later, residuals = years > years.min(), np.zeros(len(y))
    for year in np.unique(years[later]):
        past, now = years < year, years == year
        as_then = weights[past] / _YEARLY_DECAY ** (years.max() - year + 1)
        residuals[now] = y[now] - x[now] @ _robust_ridge(x[past], y[past], as_then)
    yearly_weights = weights * rows["sea_hours"].to_numpy() / _FULL_YEAR_HOURS
    spread = _fit_spread(spread_terms(z)[later], residuals[later], yearly_weights[later])
    full = rows["sea_hours"] >= min(_FULL_YEAR_HOURS, rows["sea_hours"].quantile(0.8))
    fleet = {
        "ship_years": len(rows),
        "last_year": years.max(),
        "year_sd": np.exp(spread_terms(z[full]).dot(spread)).median(),
        "lcv_mj_per_kg": _lcv_mj_per_kg(rows["co2_t"] / rows["reported_fuel_t"]),
    }
    fuel = pd.Series(_robust_ridge(x, y, weights), x.columns)
    parts = {"fleet": pd.Series(fleet), "fuel": fuel, "spread": spread} | scales | limits
    return pd.Series(pd.concat(parts))


def _scales(logs: pd.DataFrame) -> "dict[str, pd.Series[float]]":
    """The middle of each variable, its slope on log(GT), and its scatter about that line."""
    size = logs["gt"] - logs["gt"].median()
    slope = pd.Series({n: np.polyfit(size, logs[n], 1)[0] * (n in BY_SIZE) for n in logs})
    rest = logs - np.outer(size, slope)
    return {"centre": rest.median(), "slope": slope, "scale": rest.std()}


def _robust_ridge(terms: pd.DataFrame, y: Floats, weights: Floats) -> Floats:
    """Huber's regression, with weights that fall to nothing for a report that is far out."""
    kinds = ["pair" if " x " in n else "bend" if " above " in n else "line" for n in terms.columns]
    penalty = np.diag([_RIDGE[kind] for kind in ["constant", *kinds[1:]]])
    x, robust = terms.to_numpy(), weights
    for _ in range(8):
        coefficients = np.linalg.solve((x.T * robust) @ x + penalty, (x.T * robust) @ y)
        size = np.abs(y - x @ coefficients)
        robust = weights / np.maximum(size / _HUBER, 1) / (1 + (size / _OUTLIER) ** 4)
    return np.asarray(coefficients)


def _fit_spread(terms: pd.DataFrame, residuals: Floats, weights: Floats) -> "pd.Series[float]":
    """log(sd) by a gamma regression of |residual|, scaled so that ±1.645 sd holds 90%."""
    x, size = terms.to_numpy(), np.abs(residuals)
    free = (terms.columns == "constant").astype(float)
    coefficients = free * np.log(np.median(size))
    penalty = np.diag(20 * (1 - free))
    for _ in range(20):
        excess = np.minimum(size / np.exp(x @ coefficients), 4) - 1
        gradient = x.T @ (weights * excess) - penalty @ coefficients
        coefficients += np.linalg.solve((x.T * weights) @ x + penalty, gradient)
    scaled = size / np.exp(x @ coefficients)
    reach = np.quantile(scaled, 0.9, weights=weights, method="inverted_cdf")
    return pd.Series(
        coefficients + free * np.log(reach / NormalDist().inv_cdf(0.95)), terms.columns
    )


def _lcv_mj_per_kg(cf: "pd.Series[float]") -> float:
    """The mean energy of the type's fuel, from its CO2 a tonne: a mix of LNG and the oils."""
    fuels = [FUELS[name] for name in ("lng", "hfo", "lfo", "mdo")]
    factors = np.array([fuel.cf_t_co2_per_t for fuel in fuels], float)
    return float(np.interp(cf.dropna(), factors, [fuel.lcv_mj_per_kg for fuel in fuels]).mean())


def main(source: Path, out: Path = TABLE) -> None:
    years = pd.read_csv(source)
    table = fit_table(years)
    count = int(table.xs("ship_years", level="name").to_numpy().sum())
    header = _HEADER.format(count=count, first=years["year"].min(), last=years["year"].max())
    out.write_text(header + table.round(4).to_csv(lineterminator="\n"), encoding="utf-8")


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:3]))
