"""The CO2 factors that a report states, and what its other fuel is."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.ingest.parse.fuel_words import other_fuel_named
from aisfuel.verification.ingest.parse.headers import key
from aisfuel.verification.ingest.reports.masses import Named
from aisfuel.verification.ingest.tables import Cells


def fuel_factors(cells: Cells, named: Sequence[Named]) -> dict[str, "pd.Series[Any]"]:
    """`hfo_cf`, `other_cf`, `other_fuel` and the like, by row. Several fuels are weighted by mass.

    A listed fuel's Cf is blank unless it has a column of its own or is not the listed one.
    """
    burnt = [each for each in named if each.column.is_burnt and (each.tonnes > 0).any()]
    factors: dict[str, pd.Series[Any]] = {}
    for fuel, listed in FUELS.items():
        own = [each for each in burnt if each.fuel.fuel == fuel]
        if fuel == "other" and own:
            factors |= _other_fuel(cells, own)
        elif listed.cf_t_co2_per_t:
            cf = cells.column(f"{fuel}_cf") if f"{fuel}_cf" in cells.matches else None
            if (stated := _stated_cf(cells, own, burnt, listed.cf_t_co2_per_t)) is not None:
                cf = stated if cf is None else cf.fillna(stated)
            factors |= {} if cf is None else {f"{fuel}_cf": cf}
    if "other_cf" in cells.matches:
        # One that is for no fuel of its row stays, for the verdict to ask what it is for.
        unused = cells.column("other_cf").where(lambda cf: cf > 0)
        for each in burnt:
            is_used = each.fuel.fuel == "other" or _is_of_its_row(cells, each, burnt)
            unused = unused.mask((each.tonnes > 0) & is_used)
        factors["other_cf"] = factors.get("other_cf", unused).fillna(unused)
    return factors


def _is_of_its_row(cells: Cells, own: Named, burnt: list[Named]) -> "pd.Series[bool]":
    """True where the column of Cf is this fuel's: the row has no other, and the header allows."""
    match = cells.matches["other_cf"]
    is_bare = "other" not in key(match.header) and not match.is_part
    alone = pd.Series(is_bare or own.column.named_by is not None, own.tonnes.index)
    for each in burnt:
        if each.fuel.fuel != own.fuel.fuel:
            alone &= ~(each.tonnes > 0)
    return alone


def _stated_cf(
    cells: Cells, own: list[Named], burnt: list[Named], listed_cf: float
) -> "pd.Series[float] | None":
    """From the fuel's header, or from a bare `Cf` in the rows that have no other fuel."""
    if own and "other_cf" in cells.matches:
        by_row = cells.column("other_cf").where(_is_of_its_row(cells, own[0], burnt))
    elif any(each.column.phrase.cf is not None for each in own):
        by_row = pd.Series(np.nan, cells.text.index)
    else:
        return None
    in_headers = (listed_cf if e.column.phrase.cf is None else e.column.phrase.cf for e in own)
    cf = _weighted(own, [by_row.fillna(stated) for stated in in_headers])
    return cf.mask((cf - listed_cf).abs() < 0.0005)


def _other_fuel(cells: Cells, own: list[Named]) -> dict[str, "pd.Series[Any]"]:
    """What the report states comes first, and then what the fuel's name says."""
    stated = cells.column("other_fuel")
    names = [
        stated.fillna(each.name if each.fuel.in_doubt or each.column.named_by else "")
        for each in own
    ]
    names = [name.mask(name.str.fullmatch("(?i)others?"), "") for name in names]
    by_name = {
        "other_cf": [pd.Series(each.column.phrase.cf, stated.index, "float64") for each in own],
        "other_lcv_mj_kg": [_property(name, "lcv_mj_per_kg") for name in names],
        "other_fossil_cf": [_property(name, "cf_t_co2_per_t") for name in names],
    }
    factors = {
        column: _weighted(own, [cells.column(column).fillna(value) for value in values])
        for column, values in by_name.items()
    }
    given = pd.concat([n.where(e.tonnes > 0, "") for n, e in zip(names, own, strict=True)], axis=1)
    joined = [", ".join(dict.fromkeys(filter(None, row))) or None for row in given.to_numpy()]
    return factors | {"other_fuel": pd.Series(joined, stated.index, "str")}


def _property(names: "pd.Series[str]", which: str) -> "pd.Series[float]":
    values = {name: getattr(other_fuel_named(name), which, None) for name in names.unique()}
    return names.map(values).astype("float64")


def _weighted(named: list[Named], values: list["pd.Series[float]"]) -> "pd.Series[float]":
    """Blank where no fuel was burnt, or one was that has no value."""
    mass_t = np.column_stack([each.tonnes.clip(lower=0).fillna(0) for each in named])
    products = np.where(mass_t > 0, mass_t * np.column_stack(values), 0).sum(axis=1)
    total_t = pd.Series(mass_t.sum(axis=1), values[0].index)
    return (pd.Series(products, total_t.index, "float64") / total_t.where(total_t > 0)).round(9)
