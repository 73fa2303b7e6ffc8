"""Tonnes of each fuel in each row of a sheet."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.fuel_words import lexicon
from aisfuel.verification.ingest.parse.headers import MAPPED, Column, Match, unit_factor
from aisfuel.verification.ingest.parse.vocabulary import FuelName, tokens
from aisfuel.verification.ingest.reports.fuel_columns import FuelColumn, constant_fuel
from aisfuel.verification.ingest.reports.sums import differ
from aisfuel.verification.ingest.reports.totals import AT_SEA, Adder, Amount, added
from aisfuel.verification.ingest.tables import Cells

# Blank elsewhere; here they would make the ship's total smaller.
_NOT_KNOWN = ("unknown", "undefined", "not available", "#n/a")
_DENSITY_T_PER_M3 = (0.4, 1.1)  # from LNG to the heaviest residual fuel
_DENSITY_WORDS = {"density", "dens", "sg", "gravity", "밀도", "비중", "密度", "比重"}

Notes = Mapping[tuple[int, str], FuelName]
"""The fuel of each delivery note, by IMO number and note number."""


class Slot(NamedTuple):
    role: str
    consumer: str
    fuel: str

    @property
    def column(self) -> str:
        """As in `main_hfo_t`, `not_underway_main_hfo_t` or `opening_hfo_t`."""
        role = "" if self.role == "burnt" else self.role
        consumer = self.consumer if self.role in ("burnt", "not_underway") else ""
        return "_".join(filter(None, (role, consumer, self.fuel, "t")))


class Named(NamedTuple):
    """The rows of one column that have the same name for their fuel."""

    column: FuelColumn
    name: str
    fuel: FuelName
    tonnes: "pd.Series[float]"


@dataclass
class Masses:
    tonnes: dict[Slot, "pd.Series[float]"] = field(default_factory=dict)
    named: list[Named] = field(default_factory=list)
    unread: list[tuple[FuelColumn, list[int], str]] = field(default_factory=list)
    """Each column with figures that could not be used, with their rows and the reason."""

    @property
    def doubts(self) -> list[tuple[int, str, str]]:
        """Each row whose fuel is only suggested by its name, with the name and the fuel."""
        burnt = [named for named in self.named if named.column.is_burnt]
        return [
            (row, name, fuel.fuel)
            for _, name, fuel, tonnes in burnt or self.named
            if fuel.in_doubt and fuel.fuel != "other"
            for row in tonnes.index[tonnes > 0]
        ]


def read_masses(
    cells: Cells, columns: list[FuelColumn], imo: "pd.Series[Any]", notes: Notes
) -> Masses:
    masses, adder = Masses(), Adder()
    slots: dict[Slot, list[Amount]] = {}
    consumers = None
    if match := cells.matches.get("consumer"):
        consumers = cells.read(match, lexicon(cells.settings.fuels).consumer, "str").fillna("")
    weighed = {column: _weighed(cells, column, columns, masses) for column in columns}
    for column in columns:
        tonnes = _without_repeats(column, weighed, adder)
        for named in _by_fuel(cells, column, tonnes, imo, notes):
            masses.named.append(named)
            by_consumer = {column.consumer: named.tonnes}
            if consumers is not None and not column.consumer:
                by_consumer = {who: named.tonnes.where(consumers == who) for who in set(consumers)}
            for who, own in sorted(by_consumer.items()):
                slot = Slot(column.role or "burnt", who, named.fuel.fuel)
                _gather(slots.setdefault(slot, []), Amount(own, (column,)))
    for slot, amounts in slots.items():
        stopped = [amount for amount in amounts if amount.columns[0].share == "stopped"]
        if stopped and slot.role == "burnt":
            masses.tonnes[slot._replace(role="not_underway")] = adder.total(stopped).tonnes
        if counted := _without_portions(slot, slots, adder):
            masses.tonnes[slot] = adder.total(counted).tonnes
    masses.unread += adder.excess
    return masses


def _gather(amounts: list[Amount], amount: Amount) -> None:
    """One column may give a fuel under several names, in different rows."""
    if amounts and amounts[-1].columns == amount.columns:
        amount = Amount(amounts.pop().tonnes.fillna(amount.tonnes), amount.columns)
    amounts.append(amount)


def _without_portions(slot: Slot, slots: dict[Slot, list[Amount]], adder: Adder) -> list[Amount]:
    """`HFO in port` with no `HFO at sea` is a portion of whatever gives the fuel as a whole."""
    amounts = slots[slot]
    shares = {amount.columns[0].share for amount in amounts}
    if not any(shares) or shares & AT_SEA:
        return amounts
    alike = {s: a for s, a in slots.items() if (s.role, s.fuel) == (slot.role, slot.fuel)}
    wholes = {
        other.consumer: Adder().total(unshared)
        for other, own in alike.items()
        if (unshared := [a for a in own if not a.columns[0].share and a.tonnes.any()])
    }
    whole = wholes.get(slot.consumer) or wholes.get("")
    if not whole and wholes and not slot.consumer:
        whole = added(wholes.values())
    if not whole:
        return amounts
    counted = []
    for amount in amounts:
        if amount.columns[0].share:
            adder.check(whole, amount)
            amount = amount._replace(tonnes=amount.tonnes.where(whole.tonnes.isna()))
        if amount.tonnes.notna().any():
            counted.append(amount)
    return counted


def _without_repeats(
    column: FuelColumn, weighed: dict[FuelColumn, "pd.Series[float]"], adder: Adder
) -> "pd.Series[float]":
    """Fuel that stands both by type and by delivery note, or as a sum, counts once."""
    tonnes = weighed[column]
    if not column.is_burnt or not (column.by_note or column.assumed):
        return tonnes
    typed = [
        Amount(weighed[other], (other,))
        for other in weighed
        if other.is_burnt and not (other.by_note or other.assumed or other.mapped or other.share)
    ]
    own = [amount for amount in typed if amount.columns[0].consumer == column.consumer]
    if not (own := own or ([] if column.consumer else typed)):
        return tonnes
    whole = added(own)
    both = (whole.tonnes > 0) & (tonnes > 0)
    is_sum = "total" in column.phrase.all("plain") or not differ(whole.tonnes, tonnes)[both].any()
    if not (is_sum or any(other.by_note for other in weighed)):
        return tonnes  # as `Fuel oil` beside `Diesel oil`
    adder.check(whole._replace(tonnes=whole.tonnes.where(both)), Amount(tonnes, (column,)))
    return tonnes.mask(whole.tonnes > 0)


def read_amounts(cells: Cells, column: FuelColumn) -> "pd.Series[float]":
    """In tonnes, or in cubic metres if the header says that it is a volume."""
    problem = "{} is no quantity; if there was none, leave it blank"
    cells.refuse_cells(column.match, lambda text: text.casefold() in _NOT_KNOWN, problem)
    return cells.convert(column.match)


def _weighed(
    cells: Cells, column: FuelColumn, columns: list[FuelColumn], masses: Masses
) -> "pd.Series[float]":
    """A column in tonnes. A volume is multiplied by its density."""
    amounts = read_amounts(cells, column)
    unitless = not column.phrase.all("unit")
    by_volume = pd.Series(column.is_volume, amounts.index)
    if unitless and (match := cells.matches.get("unit")):
        amounts = amounts * cells.read(match, _read_unit, "float64").fillna(1)
        volumes = [text for text in cells.text[match.position].unique() if unit_factor(text, "m³")]
        by_volume = cells.text[match.position].isin(volumes)
    elif unitless and "volume" in column.phrase.all("plain"):
        reason = "it is a volume with no unit; put m3 or litres in the header"
        return _left_out(cells, column, amounts, amounts.notna(), columns, masses, reason)
    if not by_volume.any():
        return amounts
    density = _density_t_per_m3(cells, column, columns)
    amounts = amounts.mask(by_volume & density.notna(), (amounts * density).round(9))
    reason = "it is a volume with no density; add a column `Density`, or give the fuel in tonnes"
    return _left_out(cells, column, amounts, by_volume & density.isna(), columns, masses, reason)


def _left_out(
    cells: Cells,
    column: FuelColumn,
    amounts: "pd.Series[float]",
    unusable: "pd.Series[bool]",
    columns: list[FuelColumn],
    masses: Masses,
    reason: str,
) -> "pd.Series[float]":
    """`amounts` without the `unusable`, which are a loss unless their row has the mass too."""
    lost = unusable & (amounts.fillna(0) != 0)
    for other in columns:
        if other is not column and other.identity == column.identity and not other.is_volume:
            lost &= cells.figures(other.position).fillna(0) == 0
    if lost.any():
        masses.unread.append((column, lost.index[lost].tolist(), reason))
    return amounts.mask(unusable)


def _density_t_per_m3(
    cells: Cells, column: FuelColumn, columns: list[FuelColumn]
) -> "pd.Series[float]":
    """From the column of this fuel's density, or from the only one if a row has only one fuel."""
    known = lexicon(cells.settings.fuels)
    found = {
        position: known.parse(header)
        for position, header in enumerate(cells.sheet.headers)
        if not cells.settings.ignores(header, position)
        and (
            _DENSITY_WORDS.intersection(tokens(header))
            or cells.settings.column_of(header, position) == "density"
        )
    }
    names = column.phrase.all("name")
    own = [p for p, phrase in found.items() if names and phrase.all("name") == names]
    own = own or [p for p, phrase in found.items() if phrase.fuel and phrase.fuel == column.fuel]
    bare = [position for position, phrase in found.items() if not phrase.fuel]
    volumes = [other for other in columns if other.is_volume]
    if len(bare) > 1:  # each volume has its density beside it
        own = own or [position for position in bare if position > column.position][:1]
    elif len({other.fuel for other in volumes}) <= 1:
        own = own or bare
    if not own:
        return pd.Series(np.nan, cells.text.index)
    match = Match(Column("density"), own[0], cells.sheet.headers[own[0]], MAPPED, ())
    density = cells.convert(match)
    density = density.mask(density > 100, density / 1000)
    return density.where(density.between(*_DENSITY_T_PER_M3))


def _read_unit(text: str) -> float:
    if factor := unit_factor(text, "t") or unit_factor(text, "m³"):
        return factor
    raise ValueError("is no unit of fuel; give t, kg, m3 or litres")


def _by_fuel(
    cells: Cells,
    column: FuelColumn,
    tonnes: "pd.Series[float]",
    imo: "pd.Series[Any]",
    notes: Notes,
) -> Iterator[Named]:
    """A column's tonnes, split by the fuel that each row names."""
    if not (namer := column.named_by):
        assert column.fuel
        yield Named(column, column.phrase.label or column.header, column.fuel, tonnes)
        return
    cells.used[namer.position] = ("fuel" if namer.role == "type" else "note_number", "")
    by_note = namer.role == "note"
    grade = cells.column("grade").fillna("")
    keys = [cells.text[namer.position], grade, cells.column("viscosity").fillna(0)]
    keys.append(imo.fillna(0) * by_note)
    rows: dict[tuple[str, FuelName], list[int]] = {}
    given, constant = tonnes.dropna(), constant_fuel(cells)
    groups: dict[Any, Any] = given.groupby([k[given.index] for k in keys]).indices
    for (name, graded, viscosity, ship), places in groups.items():
        try:
            if by_note:
                name, fuel = f"note {name}", _of_note(notes.get((ship, name)) or constant)
            else:
                fuel = _named(cells, column, name, graded, viscosity)
        except ValueError as error:
            for row in given.index[places][given.iloc[places] != 0]:
                cells.fault(row, namer.match, f"{cells.text[namer.position][row]!r} {error}")
        else:
            name *= fuel.in_doubt or (fuel.fuel == "other" and not by_note)
            rows.setdefault((name, fuel), []).extend(given.index[places])
    for (name, fuel), index in rows.items():
        yield Named(column, name, fuel, tonnes.where(tonnes.index.isin(index)))


def _of_note(fuel: FuelName | None) -> FuelName:
    if fuel:
        return fuel
    raise ValueError(
        "is in no bunker report, so its fuel is unknown; add the ship's bunker report, or set "
        '`constants = { fuel = "hfo" }` for the file'
    )


def _named(cells: Cells, column: FuelColumn, name: str, grade: str, viscosity: float) -> FuelName:
    try:
        return lexicon(cells.settings.fuels).fuel(name, grade, viscosity)
    except ValueError:
        if column.fuel:  # the header has said `other`, and this is what the company calls it
            return column.fuel
        if not numbers.is_blank(name):
            raise
        if fuel := constant_fuel(cells):
            return fuel
        raise ValueError(f"names no fuel; give one of {', '.join(FUELS)}") from None
