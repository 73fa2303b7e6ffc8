"""Read one sheet of a report file, whatever its layout."""

import re
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import pairwise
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
from aisfuel.verification.ingest.parse.fuel_words import lexicon
from aisfuel.verification.ingest.parse.headers import Match, key, match_columns, missing_columns
from aisfuel.verification.ingest.parse.vocabulary import TOTAL
from aisfuel.verification.ingest.register.reader import register_columns
from aisfuel.verification.ingest.reports.columns import EXTRAS, MOMENTS, SPANS, TRAVEL
from aisfuel.verification.ingest.reports.fuel_columns import FuelColumn, find_fuel_columns
from aisfuel.verification.ingest.reports.periods import Calendar
from aisfuel.verification.ingest.reports.travel import find_travel_columns
from aisfuel.verification.ingest.tables import Cells, Fault
from aisfuel.verification.ingest.unread import Unread, Weight, finding_of, ships_concerned

ASK_FOR_CORRECTION = "A corrected report, with the summary of collected data."

_IMO_IN_TEXT = re.compile(r"(?<!\d)(IMO\W*(?:number|no|nr|번호)?\W*)?([1-9]\d{6})(?!\d)", re.I)
_OVD_HEADERS = frozenset({"timesincepreviousreport", "dateutc"})
_DELIVERIES = re.compile(r"bunker|bdn|deliver|수급|급유", re.IGNORECASE)


@dataclass
class Remarks:
    """What reading has to say, short of refusing a file."""

    findings: list[tuple[int, Finding]] = field(default_factory=list)
    """Each with its year."""
    problems: list[Problem] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)

    def add_unread(self, items: Iterable[Unread], ships: pd.DataFrame) -> None:
        """`ships` has the `imo` and `year` of each row of the items' sheet."""
        for item in items:
            self.unread.append(item)
            if item.weight == Weight.NEEDED:
                for imo, year in ships_concerned(item, ships[["imo", "year"]]).to_numpy():
                    self.add(year, finding_of(item, imo))

    def add(self, year: Any, finding: Finding) -> None:
        self.findings.append((int(year), finding._replace(imo=int(finding.imo))))


def imos_named(words: str) -> set[int]:
    """The IMO numbers in a title or the name of a file."""
    return {
        int(number)
        for label, number in _IMO_IN_TEXT.findall(words)
        if label or numbers.has_valid_check_digit(int(number))
    }


def _choose_by_content(cells: Cells) -> None:
    """Settle the headers that may mean two things."""
    # `Other fuel` may head the fuel's name or its tonnes.
    named = cells.candidates.get("other_fuel", [])
    cells.set_candidates("other_fuel", [m for m in named if not cells.holds_figures(m.position)])
    # `Status` or `Mode` matters only if it says what the ship was doing.
    known = lexicon(cells.settings.fuels)
    activities = [
        match
        for match in cells.candidates.get("activity", [])
        if any(known.parse(text).share for text in cells.text[match.position].unique()[:50])
    ]
    cells.set_candidates("activity", activities)
    # `Time (h)` is the time since the last report.
    times = cells.candidates.get("time", [])
    spans = [m for m in times if {"h", "hr", "hrs", "hours"}.intersection(map(key, m.stated))]
    spans = [m for m in spans if cells.figures(m.position).max() < 100 and "date" in cells.matches]
    if spans and not cells.text[spans[0].position].str.contains(":").any():
        elapsed = next(column for column in cells.columns if column.name == "elapsed_hours")
        cells.set_candidates("time", [match for match in times if match not in spans])
        if elapsed.name not in cells.matches:
            cells.set_candidates(elapsed.name, [replace(spans[0], column=elapsed)])


def _take_fields_above(cells: Cells) -> None:
    """A form may give the ship, the period and the distance above its table of fuels."""
    is_dated = not cells.matches.keys().isdisjoint((*MOMENTS, *SPANS))
    is_one_report = not is_dated and "imo" not in cells.matches
    fields: dict[str, list[tuple[int, Match, str]]] = {}
    for number, texts in cells.sheet.above:
        parts = (part for text in texts for part in re.split(r"(?<=\D)[:\uff1a]", text, maxsplit=1))
        filled = [part.strip() for part in parts if part.strip()]
        for label, value in pairwise(filled):
            for name, (match, *_) in match_columns([label], cells.columns, cells.settings).items():
                fields.setdefault(name, []).append((number, match, value))
    wanted = ["company", "filed_date"]
    wanted += [] if is_dated else ["start_date", "end_date", "period", "year"]
    wanted += [*TRAVEL, *EXTRAS] * is_one_report
    for name in wanted:
        if name in cells.matches or len(found := fields.get(name, [])) != 1:
            continue
        number, match, value = found[0]
        if (match.column.kind == "text" and name not in SPANS) or re.search(r"\d", value):
            cells.add_constant(name, value, f"row {number}", match)
            cells.used_rows.add(number)


class ReportSheet:
    """A sheet, with its ships, dates and fuel columns found."""

    def __init__(self, cells: Cells, registered: Container[int] = ()) -> None:
        self.cells, self.name, self.registered = cells, cells.name, registered
        _choose_by_content(cells)
        _take_fields_above(cells)
        self.calendar = Calendar(cells)
        self.taken = {match.position for found in cells.candidates.values() for match in found}
        self.travel = find_travel_columns(cells, self.taken)
        # Appendix IX repeats the ship's particulars, and `Ship type` is no type of fuel.
        names = {n for n in (*REGISTER.columns, *MMSIS.columns) if not n.endswith("_fuel")}
        particulars = [column for column in register_columns() if column.name in names]
        found = match_columns(cells.sheet.headers, particulars, cells.settings)
        self.is_register = "main_engine_kw" in found and not self.travel
        self.particulars = {
            match.position
            for matches in found.values()
            for match in matches
            if not self._may_be_fuel(match.header)
        }
        self.taken |= self.particulars | {column.match.position for column in self.travel}
        self.fuel = find_fuel_columns(cells, self.taken)
        if not self.is_register or self.fuel.masses:
            self.calendar.take_period_from_names()
        self.is_ovd = not _OVD_HEADERS.isdisjoint(map(key, cells.sheet.headers))
        self.totals = cells.text.iloc[:0]
        """The rows that add up other rows."""
        self.side_faults: list[Fault] = []
        """The cells that cannot be read and that no sum of fuel rests on."""
        self.running: set[int] = set()
        """The positions of the running totals, whose text is now each row's step."""

    @staticmethod
    def _may_be_fuel(header: str) -> bool:
        return bool(
            re.fullmatch(
                r"type|(mainengines?|me|auxiliaryengines?|주기관)(m?t|kg|톤)?", key(header)
            )
        )

    @property
    def has_fuel(self) -> bool:
        return bool(self.fuel.masses or self.fuel.doubts)

    @property
    def is_report(self) -> bool:
        """False for a workbook's notes, lists of codes and register."""
        figures = self.figure_positions
        if self.has("imo") and self.calendar.found:
            return bool(figures)
        filled = any(map(self.cells.holds_figures, figures))
        dated = any(position < self.cells.width for position in self.calendar.positions())
        return filled and (
            self.has("imo") or dated or bool(self.calendar.found and self.ships_named)
        )

    @cached_property
    def ships_named(self) -> set[int]:
        """The IMO numbers anywhere in the sheet, or else in its names."""
        cells = self.cells
        texts = {*cells.all_rows.to_numpy().ravel(), *cells.sheet.headers}
        found = imos_named(" ; ".join(text for text in texts if len(text) < 30))
        return found or next(filter(None, map(imos_named, cells.names.values())), set())

    def is_side_column(self, column: FuelColumn) -> bool:
        """True for stock or deliveries beside the fuel burnt, which does not rest on them."""
        burnt = (c.is_burnt for c in (*self.fuel.masses, *self.fuel.untyped))
        return not column.is_burnt and not self.is_deliveries and any(burnt)

    def has(self, *names: str) -> bool:
        return not self.cells.matches.keys().isdisjoint(names)

    @cached_property
    def is_deliveries(self) -> bool:
        """True for a list of bunker deliveries and stock readings."""
        dated = self.calendar.has("date", "delivery_date")
        roles = {column.role for column in self.fuel.masses}
        sailed = self.travel or self.has("start_date", "elapsed_hours")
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

    def missing(self, *names: str) -> InputError:
        return missing_columns(self.name, names, self.cells.sheet.headers)

    def drop_other_rows(self) -> None:
        """Keep the rows that report something. Those that add up others go to `totals`."""
        cells, dates = self.cells, self._own(self.calendar.positions())
        text, keys = cells.text, dates + self._own_ship
        undated = ~_any_cell(text, dates or keys, r"(?s).{0,12}\d.{0,40}$")
        # A consumer `Total` with a ship and period of its own is the ship's figure for that fuel.
        consumer = [cells.matches["consumer"].position] if self.has("consumer") else []
        labels = [position for position in self.row_names if position not in consumer]
        other = totals = _any_cell(text, keys + labels, TOTAL)
        if undated.any():
            anywhere = [p for p in range(cells.width) if keys or p not in consumer]
            totals = totals | (undated & _any_cell(text, anywhere, TOTAL))
            other = totals | (undated & ~_any_cell(text, self.figure_positions, "."))
        if (prose := _any_cell(text, keys, r".*[^\W\d]{2}.* ")).any():  # a footnote
            filled = (text.iloc[:, : cells.width] != "").sum(axis="columns")
            other = other | (prose & (filled == 1).to_numpy())
        if other.any():
            self.totals = cells.text[totals]
            cells.used_rows.update(self.totals.index)
            cells.keep_rows(~other)

    @property
    def figure_positions(self) -> list[int]:
        fuel = (*self.fuel.masses, *self.fuel.untyped, *self.fuel.doubts)
        return [c.position for c in fuel] + [c.match.position for c in self.travel]

    def fill_merged_cells(self) -> None:
        """A ship's further fuels may stand under blanks for its number and dates."""
        text = self.cells.text
        keys = self._own(self.calendar.positions()) + self._own_ship
        if self.row_names and (blank := (text[keys] == "").all(axis="columns")).any():
            keys += [self.cells.matches["filed_date"].position] if self.has("filed_date") else []
            for position in keys:
                above = text[position].mask(blank & (text[position] == "")).ffill().fillna("")
                self.cells.set_text(position, above)

    def _own(self, positions: Iterable[int]) -> list[int]:
        """Those that are the file's columns, and no constants."""
        return [position for position in positions if position < self.cells.width]

    @property
    def _own_ship(self) -> list[int]:
        return self._own(match.position for match in self.cells.candidates.get("imo", [])[:1])

    @property
    def row_names(self) -> list[int]:
        """The columns that tell apart the rows of one ship and period: fuel, consumer, activity."""
        namers = [c.named_by for c in self.fuel.masses if c.named_by and not c.fuel]
        places = {namer.position for namer in namers if namer.role == "type"}
        labels = ("consumer", *["activity"] * (not self.calendar.has("date", "time")))
        return sorted(places | {self.cells.matches[n].position for n in labels if self.has(n)})

    def ships(self) -> "pd.Series[Any]":
        """Each row's IMO number: from its column, or else the title, the sheet or the file name."""
        cells = self.cells
        read: Callable[[str], int] = numbers.read_imo
        if cells.settings.imo_check_digit:
            read = partial(numbers.read_checked_imo, registered=self.registered)
        if match := cells.matches.get("imo"):
            cells.refuse_cells(match, numbers.is_blank, "is blank; give the ship's IMO number")
            return cells.read(match, read, "Int64")
        for words in cells.names.values():
            if len(found := imos_named(words)) == 1:
                try:
                    return pd.Series(read(str(imo := found.pop())), cells.text.index, "Int64")
                except ValueError as error:
                    raise InputError(f"{self.name}: {imo} {error}.") from None
        raise InputError(
            f"{self.missing('imo')} If the file is one ship's, put its IMO number in the file's "
            "name, or set `constants = { imo = ... }`."
        )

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
