"""Add up rows of reports."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from aisfuel.schemas.fuels import CONSUMERS, FUELS
from aisfuel.schemas.reported import FUEL_NOT_UNDERWAY, FUEL_PARTS, FUEL_TOTALS, STATED_CF
from aisfuel.verification.ingest.reports.columns import EXTRA_SUMS, OTHER_FUEL, TRAVEL

FUEL_COLUMNS = (*FUEL_TOTALS, *FUEL_PARTS, *FUEL_NOT_UNDERWAY)
_DECIMALS = 9  # so that 0.1 + 0.2 t is 0.3 t, in whatever order the rows stand


def present(rows: pd.DataFrame, names: Sequence[str]) -> list[str]:
    return [name for name in names if name in rows]


def total(rows: pd.DataFrame, names: Sequence[str] = tuple(FUEL_TOTALS)) -> "pd.Series[float]":
    """The sum across columns, by default of all fuel; blank where all are."""
    values = rows[present(rows, names)].to_numpy("float64")
    known = ~np.isnan(values).all(axis=1)
    return pd.Series(
        np.where(known, np.nansum(values, axis=1).round(_DECIMALS), np.nan), rows.index
    )


def with_totals(rows: pd.DataFrame) -> pd.DataFrame:
    """A fuel's total, where it is not given, is the sum of its consumers' parts."""
    totals = {}
    for fuel in FUELS:
        if parts := present(rows, [f"{consumer}_{fuel}_t" for consumer in CONSUMERS]):
            name, summed = f"{fuel}_t", total(rows, parts)
            totals[name] = rows[name].fillna(summed) if name in rows else summed
    return rows.assign(**totals)


def add_up(rows: pd.DataFrame, groups: "pd.Series[Any]") -> pd.DataFrame:
    """One row for each group: quantities summed, each fuel's factors weighted by mass."""
    summed = [
        name for name in rows.columns if name.endswith("_t") or name in (*TRAVEL, *EXTRA_SUMS)
    ]
    grouped = rows.groupby(groups, sort=False)
    result = grouped[[name for name in rows.columns if name not in summed]].first()
    result[summed] = grouped[summed].sum(min_count=1).round(_DECIMALS)
    result["start_time"], result["end_time"] = (
        grouped["start_time"].min(),
        grouped["end_time"].max(),
    )
    for name in present(rows, (*OTHER_FUEL, *STATED_CF)):
        fuel = "other" if name in OTHER_FUEL else name.removesuffix("_cf")
        mass = with_totals(rows).get(f"{fuel}_t", rows[name] * np.nan).fillna(0)
        stated = rows[name] if fuel == "other" else rows[name].fillna(FUELS[fuel].cf_t_co2_per_t)
        weighted = (stated * mass).mask(mass == 0, 0).groupby(groups).sum(skipna=False)
        mean = (weighted / mass.groupby(groups).sum()).round(_DECIMALS)
        unburnt = mass.groupby(groups).sum() == 0
        result[name] = mean.where(result[name].notna()).mask(unburnt, result[name])
    if "other_fuel" in rows:
        named = rows["other_fuel"].dropna().str.split(", ").explode()
        result["other_fuel"] = named.groupby(groups[named.index].to_numpy()).unique().map(", ".join)
    if "filed_date" in rows:
        result["filed_date"] = grouped["filed_date"].max()
    return result


def differ(one: Any, other: Any) -> Any:
    """True where two sums differ by more than their rounding would."""
    return np.abs(one - other) > 0.01 * np.maximum(np.abs(one), np.abs(other)) + 1
