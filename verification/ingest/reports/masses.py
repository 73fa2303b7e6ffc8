"""Tonnes of each fuel in each row of a sheet."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.fuel_words import lexicon
from aisfuel.verification.ingest.parse.headers import unit_factor
from aisfuel.verification.ingest.parse.vocabulary import FuelName
from aisfuel.verification.ingest.reports.fuel_columns import FuelColumn
from aisfuel.verification.ingest.tables import Cells

# Blank elsewhere; here they would make the ship's total smaller.
_NOT_KNOWN = ("unknown", "undefined", "not available", "#n/a")

Notes = Mapping[tuple[int, str], FuelName]
"""The fuel of each delivery note, by IMO number and note number."""


class Slot(NamedTuple):
    role: str
    consumer: str
    fuel: str

    @property
    def column(self) -> str:
        """As in `main_hfo_t` or `opening_hfo_t`."""
        prefix = self.consumer if self.role == "burnt" else self.role
        return f"{prefix}_{self.fuel}_t".removeprefix("_")


@dataclass
class Masses:
    tonnes: dict[Slot, "pd.Series[float]"] = field(default_factory=dict)
    doubts: list[tuple[int, str, str]] = field(default_factory=list)
    """Each row whose fuel is only suggested by its name, with the name and the fuel."""

    def add(self, slot: Slot, tonnes: "pd.Series[float]") -> None:
        if slot in self.tonnes:
            tonnes = self.tonnes[slot].add(tonnes, fill_value=0)
        self.tonnes[slot] = tonnes


def read_masses(
    cells: Cells, columns: list[FuelColumn], imo: "pd.Series[Any]", notes: Notes
) -> Masses:
    masses = Masses()
    known = lexicon(cells.settings.fuels)
    consumers = None
    if match := cells.matches.get("consumer"):
        consumers = cells.read(match, known.consumer, "str").fillna("")
    factors = (
        cells.read(unit, _read_unit, "float64") if (unit := cells.matches.get("unit")) else None
    )
    # OVD may give a consumer's fuel both by type and by delivery note. It counts once.
    by_type: dict[str, pd.Series[bool]] = {}
    for column in sorted(columns, key=_is_by_note):
        tonnes = read_tonnes(cells, column)
        if factors is not None and not column.phrase.all("unit"):
            tonnes *= factors.fillna(1)
        if not _is_by_note(column):
            if column.role in ("", "burnt"):
                by_type[column.consumer] = (tonnes > 0) | by_type.get(column.consumer, False)
        elif column.consumer in by_type:
            tonnes = tonnes.mask(by_type[column.consumer])
        for name, fuel, share in _by_fuel(cells, column, tonnes, imo, notes):
            role = column.role or "burnt"
            if fuel.in_doubt and fuel.fuel != "other":
                masses.doubts += [(row, name, fuel.fuel) for row in share.index[share > 0]]
            if consumers is None or column.consumer:
                masses.add(Slot(role, column.consumer, fuel.fuel), share)
            else:
                for who in consumers.unique():
                    masses.add(Slot(role, who, fuel.fuel), share.where(consumers == who))
    return masses


def read_tonnes(cells: Cells, column: FuelColumn) -> "pd.Series[float]":
    problem = "{} is no quantity; if there was none, leave it blank"
    cells.refuse_cells(column.match, lambda text: text.casefold() in _NOT_KNOWN, problem)
    return cells.convert(column.match)


def _is_by_note(column: FuelColumn) -> bool:
    return column.named_by is not None and column.named_by.role == "note"


def _read_unit(text: str) -> float:
    if factor := unit_factor(text, "t"):
        return factor
    raise ValueError("is no unit of mass; give fuel in t or kg")


def _by_fuel(
    cells: Cells,
    column: FuelColumn,
    tonnes: "pd.Series[float]",
    imo: "pd.Series[Any]",
    notes: Notes,
) -> Iterator[tuple[str, FuelName, "pd.Series[float]"]]:
    """A column's tonnes, split by the fuel that each row names."""
    if not (namer := column.named_by):
        assert column.fuel
        yield column.phrase.one("name").upper(), column.fuel, tonnes
        return
    cells.used[namer.position] = ("fuel" if namer.role == "type" else "note_number", "")
    grade = cells.column("grade").fillna("")
    keys = [cells.text[namer.position], grade, cells.column("viscosity").fillna(0)]
    keys.append(imo.fillna(0) * _is_by_note(column))
    rows: dict[tuple[str, FuelName], list[int]] = {}
    given = tonnes.dropna()
    groups: dict[Any, Any] = given.groupby([k[given.index] for k in keys]).indices
    for (name, graded, viscosity, ship), places in groups.items():
        try:
            if _is_by_note(column):
                name, fuel = f"note {name}", _of_note(notes, ship, name)
            else:
                fuel = _named(cells, column, name, graded, viscosity)
        except ValueError as error:
            for row in given.index[places][given.iloc[places] != 0]:
                cells.fault(row, namer.match, f"{cells.text[namer.position][row]!r} {error}")
        else:
            rows.setdefault((name * fuel.in_doubt, fuel), []).extend(given.index[places])
    for (name, fuel), index in rows.items():
        yield name, fuel, tonnes.where(tonnes.index.isin(index))


def _of_note(notes: Notes, imo: int, number: str) -> FuelName:
    if fuel := notes.get((imo, number)):
        return fuel
    raise ValueError("is in no bunker report, so its fuel is unknown; add the ship's bunker report")


def _named(cells: Cells, column: FuelColumn, name: str, grade: str, viscosity: float) -> FuelName:
    try:
        return lexicon(cells.settings.fuels).fuel(name, grade, viscosity)
    except ValueError:
        if column.fuel:  # the header has said `other`, and this is what the company calls it
            return column.fuel
        if numbers.is_blank(name):
            raise ValueError(f"names no fuel; give one of {', '.join(FUELS)}") from None
        raise
