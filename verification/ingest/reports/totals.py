"""Add up the columns of one fuel and consumer, so that nothing is lost or counted twice.

Grades add up, and so do engines and activities. A whole stands for its parts in each row that has
it; parts that come to more than their whole were no parts of it, and are named as not read.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NamedTuple

import pandas as pd

from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.ingest.reports.fuel_columns import FuelColumn
from aisfuel.verification.ingest.reports.sums import differ

AT_SEA = frozenset({"sea", "laden", "ballast"})


class Amount(NamedTuple):
    tonnes: "pd.Series[float]"
    columns: tuple[FuelColumn, ...]
    """Those that it was made from."""


def added(amounts: Iterable[Amount]) -> Amount:
    return reduce(
        lambda a, b: Amount(a.tonnes.add(b.tonnes, fill_value=0), a.columns + b.columns), amounts
    )


def is_within(share: str, shares: Collection[str]) -> bool:
    """True if another of the `shares` holds this one, as `not under way` holds `at anchor`."""
    if share in ("laden", "ballast"):
        return AT_SEA.issubset(shares)
    if share in ("eca", "outside_eca"):
        return not AT_SEA.isdisjoint(shares)
    if share in ("loading", "discharging") and "cargo" in shares:
        return True
    return share not in ("", "sea", "stopped", "drifting") and "stopped" in shares


@dataclass
class Adder:
    excess: list[tuple[FuelColumn, list[int], str]] = field(default_factory=list)
    """Each column that was taken for a part and cannot be one, with the rows and the reason."""

    def total(self, amounts: Sequence[Amount]) -> Amount:
        """From an amount for each column of one fuel and consumer."""
        if len(amounts) == 1:
            return amounts[0]
        figures = [self._first(same, _precedence) for same in _grouped(amounts, "identity")]
        families = [a for a in figures if _is_family_total(a.columns[0])]
        grades = [self._grade(same) for same in _grouped(figures, "grade", but=families)]
        wholes = [self._grade(families)] if families else _sum_of_others(grades)
        parts = [grade for grade in grades if not any(grade is whole for whole in wholes)]
        return reduce(self.prefer, [*wholes, *([added(parts)] if parts else [])])

    def _grade(self, amounts: Sequence[Amount]) -> Amount:
        shares = {amount.columns[0].share for amount in amounts}
        tiers: dict[tuple[bool, ...], list[Amount]] = {}
        for amount in amounts:
            share, index = amount.columns[0].share, amount.columns[0].index
            tier = is_within(share, shares), bool(share), bool(index)
            tiers.setdefault(tier, []).append(amount)
        return reduce(self.prefer, (added(tiers[tier]) for tier in sorted(tiers)))

    def _first(self, amounts: Sequence[Amount], rank: Callable[[FuelColumn], Any]) -> Amount:
        return reduce(self.prefer, sorted(amounts, key=lambda amount: rank(amount.columns[0])))

    def prefer(self, whole: Amount, parts: Amount) -> Amount:
        """`whole`, and `parts` in the rows that have none."""
        lacking = whole.tonnes.fillna(0) == 0
        self.check(Amount(whole.tonnes.mask(lacking), whole.columns), parts)
        return Amount(
            whole.tonnes.mask(lacking & parts.tonnes.notna(), parts.tonnes), whole.columns
        )

    def check(self, whole: Amount, parts: Amount) -> None:
        over = (parts.tonnes > whole.tonnes) & differ(parts.tonnes, whole.tonnes)
        if (over := over & (parts.tonnes > 0)).any():
            reason = f"it was taken for a part of {whole.columns[0].header!r}, but comes to more"
            self.excess += [
                (column, over.index[over].tolist(), reason)
                for column in parts.columns
                # The verdict checks the fuel not under way against its total.
                if column.is_burnt and column.share != "stopped"
            ]


def _grouped(amounts: Sequence[Amount], by: str, but: Sequence[Amount] = ()) -> list[list[Amount]]:
    groups: dict[object, list[Amount]] = {}
    for amount in amounts:
        if not any(amount is other for other in but):
            groups.setdefault(getattr(amount.columns[0], by), []).append(amount)
    return list(groups.values())


def _precedence(column: FuelColumn) -> tuple[bool, bool]:
    return column.is_volume, "total" not in column.phrase.all("plain")


def _is_family_total(column: FuelColumn) -> bool:
    """`Total HFO` holds HSFO and VLSFO."""
    return "total" in column.phrase.all("plain") and _names_family(column)


def _names_family(column: FuelColumn) -> bool:
    return column.phrase.one("name") in ("", *FUELS) and not column.phrase.all("grade")


def _sum_of_others(grades: list[Amount]) -> list[Amount]:
    """A bare `HFO` is no grade of its own if in every row it is the sum of several others."""
    for grade in grades if len(grades) > 2 else ():
        others = [other for other in grades if other is not grade and other.tonnes.any()]
        if len(others) > 1 and _names_family(grade.columns[0]) and not grade.columns[0].mapped:
            gap = grade.tonnes.fillna(0) - added(others).tonnes.fillna(0)
            if (gap.abs() <= 0.001 * grade.tonnes.fillna(0)).all():
                return [grade]
    return []
