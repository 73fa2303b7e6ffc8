"""Read one sheet of a report file, whatever its layout."""

import re
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePath
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from aisfuel.schemas.findings import Finding, Problem
from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.register import MMSIS, REGISTER
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.headers import key, match_columns, missing_columns
from aisfuel.verification.ingest.parse.vocabulary import TOTAL
from aisfuel.verification.ingest.register.reader import register_columns
from aisfuel.verification.ingest.reports.columns import TRAVEL
from aisfuel.verification.ingest.reports.fuel_columns import (
    FuelColumn,
    find_fuel_columns,
    holds_figures,
)
from aisfuel.verification.ingest.reports.periods import Calendar
from aisfuel.verification.ingest.tables import Cells

ASK_FOR_CORRECTION = "A corrected report, with the summary of collected data."

_IMO_IN_TEXT = re.compile(r"(?<!\d)(IMO\W*(?:number|no|nr|번호)?\W*)?([1-9]\d{6})(?!\d)", re.I)
_DELIVERIES = re.compile(r"bunker|bdn|deliver|수급|급유", re.IGNORECASE)


@dataclass
class Remarks:
    """What reading has to say, short of refusing a file."""

    findings: list[tuple[int, Finding]] = field(default_factory=list)
    """Each with its year."""
    problems: list[Problem] = field(default_factory=list)

    def add(self, year: Any, finding: Finding) -> None:
        self.findings.append((int(year), finding._replace(imo=int(finding.imo))))


def imos_named(words: str) -> set[int]:
    """The IMO numbers in a title or the name of a file."""
    return {
        int(number)
        for label, number in _IMO_IN_TEXT.findall(words)
        if label or numbers.has_valid_check_digit(int(number))
    }


class ReportSheet:
    """A sheet, with its ships, dates and fuel columns found."""

    def __init__(self, cells: Cells, registered: Container[int] = ()) -> None:
        self.cells, self.name, self.registered = cells, cells.name, registered
        self.calendar = Calendar(cells)
        # `Other fuel` may head the fuel's name or its tonnes.
        named = cells.candidates.get("other_fuel", [])
        cells.set_candidates(
            "other_fuel", [m for m in named if not cells.holds_figures(m.position)]
        )
        self.taken = {match.position for found in cells.candidates.values() for match in found}
        headers = cells.sheet.headers
        # Appendix IX repeats the ship's particulars, and `Ship type` is no type of fuel.
        names = {name for name in (*REGISTER.columns, *MMSIS.columns) if not name.endswith("_fuel")}
        particulars = [column for column in register_columns() if column.name in names]
        for found in match_columns(headers, particulars, cells.settings).values():
            self.taken |= {m.position for m in found if not self._may_be_fuel(m.header)}
        self.fuel = find_fuel_columns(cells, self.taken)
        self.totals = cells.text.iloc[:0]
        """The rows that add up other rows."""

    @staticmethod
    def _may_be_fuel(header: str) -> bool:
        return bool(
            re.fullmatch(
                r"type|(mainengines?|me|auxiliaryengines?|주기관)(m?t|kg|톤)?", key(header)
            )
        )

    @property
    def has_fuel(self) -> bool:
        return bool(self.fuel.masses or self.fuel.errors)

    @property
    def is_report(self) -> bool:
        """False for a workbook's notes, lists of codes and register."""
        figures = self.figure_positions
        if self.has("imo") and self.calendar.found:
            return bool(figures or self.fuel.errors)
        filled = any(holds_figures(self.cells, position) for position in figures)
        return filled and (self.has("imo") or bool(self.calendar.found))

    @property
    def may_be_report(self) -> bool:
        """True if it has figures of fuel, or IMO numbers and is no register."""
        if any(holds_figures(self.cells, column.position) for column in self.fuel.masses):
            return True
        particulars = match_columns(
            self.cells.sheet.headers, register_columns(), self.cells.settings
        )
        numbered = _any_cell(self.cells.text, range(self.cells.text.shape[1]), _IMO_IN_TEXT)
        return bool(numbered.any()) and "main_engine_kw" not in particulars

    def has(self, *names: str) -> bool:
        return not self.cells.matches.keys().isdisjoint(names)

    @property
    def is_deliveries(self) -> bool:
        """True for a list of bunker deliveries and stock readings."""
        dated = self.calendar.has("date", "delivery_date")
        roles = {column.role for column in self.fuel.masses}
        sailed = self.has(*TRAVEL, "start_date", "elapsed_hours")
        if not dated or sailed or not roles or "burnt" in roles:
            return False
        words = " ".join([self.cells.sheet.title, PurePath(self.name).name])
        if self.has("delivery_date", "note_number") or "" not in roles:
            return True
        if _DELIVERIES.search(words) and not re.search(r"consum|noon|daily", words, re.IGNORECASE):
            return True
        text, labels = self.cells.text, self.label_positions
        stock = _any_cell(text, labels, r"(?i).*(opening|closing|기초|기말)")
        return bool(stock.any() or _any_cell(text, labels, f"(?i).*({_DELIVERIES.pattern})").all())

    @property
    def label_positions(self) -> list[int]:
        """The columns that may say in words what a row is."""
        figures = {column.position for column in self.fuel.masses}
        named = {column.named_by.position for column in self.fuel.masses if column.named_by}
        headers = self.cells.sheet.headers
        names = {p for p, header in enumerate(headers) if re.search("name|port|suppl", key(header))}
        return [p for p in range(len(headers)) if p not in figures | named | names]

    def check_columns(self) -> None:
        """Raise one error for what is wrong with the headers."""
        errors = list(self.fuel.errors)
        if not self.fuel.masses and not errors:
            errors = [
                self.which_fuel(column)
                for column in self.fuel.untyped
                if holds_figures(self.cells, column.position)
            ]
        if errors:
            raise InputError("\n".join(errors))

    def which_fuel(self, column: FuelColumn) -> str:
        name = f"{column.consumer}_hfo_t".removeprefix("_")
        return (
            f"{self.name}, column {column.header!r} does not say which fuel it is. Name the fuel "
            f'in the header, or set `columns = {{ {name} = "{column.header}" }}` or '
            "`ignore_columns` under [input] in aisfuel.toml."
        )

    def missing(self, *names: str) -> InputError:
        return missing_columns(self.name, names, self.cells.sheet.headers)

    def drop_other_rows(self) -> None:
        """Keep the rows that report something. Those that add up others go to `totals`."""
        cells, text, dates = self.cells, self.cells.text, self.calendar.positions()
        keys = dates + [match.position for match in cells.candidates.get("imo", [])[:1]]
        totals = _any_cell(text, keys + self.row_names, TOTAL)
        other = totals
        if (undated := ~_any_cell(text, dates, r".{0,12}\d.{0,40}$")).any():
            totals = totals | (undated & _any_cell(text, range(text.shape[1]), TOTAL))
            other = totals | (undated & ~_any_cell(text, self.figure_positions, "."))
        if (prose := _any_cell(text, keys, r".*[^\W\d]{2}.* ")).any():  # a footnote
            other = other | (prose & ((text != "").sum(axis="columns") == 1).to_numpy())
        if other.any():
            self.totals, cells.text = text[totals], text[~other]
            cells.faults = [fault for fault in cells.faults if fault.row in cells.text.index]

    @property
    def figure_positions(self) -> list[int]:
        fuel = [column.position for column in (*self.fuel.masses, *self.fuel.untyped)]
        return fuel + [self.cells.matches[name].position for name in TRAVEL if self.has(name)]

    def fill_merged_cells(self) -> None:
        """A ship's further fuels may stand under blanks for its number and dates."""
        text = self.cells.text
        keys = self.calendar.positions()
        ship = [self.cells.matches["imo"].position] if self.has("imo") else []
        if self.row_names and (blank := (text[keys + ship] == "").all(axis="columns")).any():
            above = text[keys + ship].mask(blank, axis="index").ffill().fillna("")
            self.cells.text = text.copy()
            self.cells.text[keys + ship] = above

    @property
    def row_names(self) -> list[int]:
        """The columns that tell apart the rows of one ship and period: fuel and consumer."""
        namers = [c.named_by for c in self.fuel.masses if c.named_by and not c.fuel]
        places = {namer.position for namer in namers if namer.role == "type"}
        return sorted(places | {m.position for m in self.cells.candidates.get("consumer", [])[:1]})

    def ships(self) -> "pd.Series[Any]":
        """Each row's IMO number: from its column, or else the title, the sheet or the file name."""
        cells = self.cells
        read: Callable[[str], int] = numbers.read_imo
        if cells.settings.imo_check_digit:
            read = partial(numbers.read_checked_imo, registered=self.registered)
        if match := cells.matches.get("imo"):
            cells.refuse_cells(match, numbers.is_blank, "is blank; give the ship's IMO number")
            return cells.read(match, read, "Int64")
        file, _, sheet = self.name.partition(", sheet ")
        for words in (cells.sheet.title, sheet, PurePath(file).name, PurePath(file).parent.name):
            if len(found := imos_named(words)) == 1:
                try:
                    return pd.Series(read(str(imo := found.pop())), cells.text.index, "Int64")
                except ValueError as error:
                    raise InputError(f"{self.name}: {imo} {error}.") from None
        raise self.missing("imo")

    def unread_figures(self) -> list[str]:
        """The headers of columns of numbers that nothing explains."""
        cells, ignored = self.cells, set(map(key, self.cells.settings.ignore_columns))
        explained = self.taken | self.fuel.explained
        return [
            cells.sheet.headers[place] or f"column {place + 1}"
            for place in cells.unread()
            if place not in explained
            and key(cells.sheet.headers[place]) not in ignored
            and cells.text[place].str.fullmatch(r"-?[0.,]*[1-9][\d.,: ]*\D{0,6}").any()
        ]

    def note_doubts(
        self, doubts: Iterable[tuple[int, str, str]], rows: pd.DataFrame, remarks: Remarks
    ) -> None:
        """A note for each ship and year with a fuel that its name only suggests."""
        ships = dict(zip(rows.index, zip(rows["year"], rows["imo"], strict=True), strict=True))
        for (year, imo), name, fuel in sorted(
            {(ships[row], name, fuel) for row, name, fuel in doubts}
        ):
            message = (
                f"{name} is taken as {FUELS[fuel].name}. The name does not fix the grade, which "
                "the delivery note gives; the setting `fuels` changes it."
            )
            request = "The ISO 8217 grade on the bunker delivery notes."
            remarks.add(year, Finding(imo, "fuel_assumed", "note", message, request))


def _any_cell(
    text: pd.DataFrame, positions: Iterable[int], pattern: str | re.Pattern[str]
) -> npt.NDArray[np.bool_]:
    """True for the rows in which one of these columns starts with `pattern`."""
    found = np.zeros(len(text), bool)
    starts = re.compile(pattern).match
    for position in positions:
        if not found.all():
            codes, cells = text[position].array.factorize()
            hits = [bool(starts(cell)) and not numbers.is_blank(cell) for cell in cells.tolist()]
            found |= np.array(hits, bool)[codes]
    return found
