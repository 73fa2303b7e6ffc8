"""One sheet's text, its conversion into typed columns, and the record of what was used."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC
from functools import cache, cached_property, partial
from itertools import islice
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.reading import DateOrder
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.parts import Part
from aisfuel.verification.ingest.files.sheets import Row, Sheet
from aisfuel.verification.ingest.parse import numbers, values
from aisfuel.verification.ingest.parse.headers import (
    MAPPED,
    ZONE,
    Column,
    Match,
    mapping_hint,
    match_columns,
)
from aisfuel.verification.ingest.parse.times import Clock, settle_order

_DTYPES: dict[str, Any] = {
    "number": "float64",
    "hours": "float64",
    "integer": "Int64",
    "imo": "Int64",
    "mmsi": "Int64",
    "text": "str",
    "flag": "boolean",
    "time": "datetime64[us, UTC]",
    "date": "datetime64[us]",
}


class Fault(NamedTuple):
    """A cell, or with no `column` a row, that cannot be read."""

    source: str
    row: int
    column: str
    header: str
    problem: str

    def __str__(self) -> str:
        column = f", column {self.header!r}" if self.header else ""
        return f"{self.source}, row {self.row}{column}: {self.problem}"


@dataclass
class Cells:
    """A sheet's cells by row number and position. Those that cannot be read gather in `faults`."""

    part: Part
    sheet: Sheet
    columns: Sequence[Column]
    faults: list[Fault] = field(default_factory=list)
    used: dict[int, tuple[str, str]] = field(default_factory=dict)
    """By position, what each column that was read stands for, and its unit or zone."""
    used_rows: set[int] = field(default_factory=set)
    """The rows outside `text` that were used or told of in another way, such as totals."""

    def __post_init__(self) -> None:
        self.name, self.settings = self.sheet.name, self.sheet.settings or self.part.settings
        self.width = len(self.sheet.headers)
        """The number of the file's own columns. Constants stand after them."""
        self.candidates = match_columns(self.sheet.headers, self.columns, self.settings)
        self.matches = {name: matches[0] for name, matches in self.candidates.items()}
        self.large = [match.position for match in self.matches.values() if match.column.large]
        """The positions of the columns whose values are never under a hundred."""
        self.comments: list[Row] = []
        rows, width = self._even_rows(), range(self.width)
        batches = [
            pd.DataFrame(list(batch.values()), list(batch), width, dtype="str")
            for batch in iter(lambda: dict(islice(rows, 50_000)), {})
        ]
        batches = batches or [pd.DataFrame(columns=width, dtype="str")]
        self.text = pd.concat(batches) if len(batches) > 1 else batches[0]
        self.all_rows = self.text
        """`text` before any row was taken out of it."""
        for name, value in self.settings.constants.items():
            self.add_constant(name, value, "the mapping")

    def _even_rows(self) -> Iterator[Row]:
        headers, width = self.sheet.headers, self.width
        named = max((place for place, header in enumerate(headers, 1) if header), default=0)
        repeats = [headers, *(cells for _, cells in self.sheet.header_rows)]
        short: list[int] = []
        number = 0
        for number, cells in self.sheet.rows:
            if not any(cells) or cells in repeats:
                continue
            if cells[0].startswith("# "):
                self.comments.append((number, cells))
                continue
            if self.sheet.delimiter and any(cells[width:]):
                problem = (
                    f"has {len(cells)} cells under {named} headers; put quotes round any value "
                    f"that holds a {self.sheet.delimiter!r}"
                )
                self.faults.append(Fault(self.name, number, "", "", problem))
            if 1 < len(cells) < named:
                short.append(number)
            yield number, cells if len(cells) == width else (cells + [""] * width)[:width]
        if short == [number] and self.sheet.delimiter and not _ends_with_line_break(self.part.path):
            problem = "has too few cells and no line end, so the file may be cut short; end the row"
            self.faults.append(Fault(self.name, number, "", "", problem))

    def add_constant(self, name: str, value: str, source: str, like: Match | None = None) -> None:
        """Give every row this value, if the sheet lacks the column or leaves all of it blank."""
        column = next((column for column in self.columns if column.name == name), None)
        own = self.matches.get(name)
        if not column or not value or (own and (self.text[own.position] != "").any()):
            return
        position, header = len(self.sheet.headers), f"{like.header if like else name}, in {source}"
        self.sheet = replace(self.sheet, headers=[*self.sheet.headers, header])
        self.text = self.text.copy()
        self.text[position] = pd.Series(value, self.text.index, "str")
        self.matches[name] = Match(column, position, header, MAPPED, like.stated if like else ())
        self.candidates[name] = [self.matches[name]]

    def set_candidates(self, name: str, matches: Iterable[Match]) -> None:
        """Overrule the headers: these are the columns that may hold `name`, best first."""
        self.candidates[name] = list(matches)
        if self.candidates[name]:
            self.matches[name] = self.candidates[name][0]
        else:
            del self.candidates[name]
            self.matches.pop(name, None)

    def set_text(self, position: int, text: "pd.Series[str]") -> None:
        self.text = self.text.copy()
        self.text[position] = text

    def keep_rows(self, kept: Any) -> None:
        """Take the other rows out of `text`, with their faults."""
        self.text = self.text[kept]
        self.faults = [fault for fault in self.faults if fault.row in self.text.index]

    @property
    def names(self) -> dict[str, str]:
        """The texts that may say what the whole sheet is about, the nearest first."""
        file = PurePath(self.part.name.rpartition(", member ")[2])
        return {
            "the title": self.sheet.title,
            "the sheet's name": self.sheet.tab,
            "the file's name": file.name,
            "the folder's name": file.parent.name,
        }

    def header(self, position: int) -> str:
        """The name by which a mapping knows the column: its place, if its header is not its own."""
        header = self.sheet.headers[position]
        own = header and self.sheet.headers.count(header) == 1
        return " ".join(header.split()) if own else f"column {position + 1}"

    def under_headers(self) -> pd.DataFrame:
        text = self.text.set_axis(self.sheet.headers, axis="columns").iloc[:, : self.width]
        return text.loc[:, ~text.columns.duplicated()]

    def unread(self) -> list[int]:
        """The positions of the columns that hold something and have not been read."""
        return [p for p in range(self.width) if p not in self.used and (self.text[p] != "").any()]

    def holds_figures(self, position: int) -> bool:
        """True if a cell of the column starts as a number other than zero."""
        return any(map(numbers.starts_as_number, self.text[position].unique()))

    def typed(self) -> pd.DataFrame:
        """Every column asked for, blank where the sheet lacks it."""
        frame = {column.name: self.column(column.name) for column in self.columns}
        self.faults.sort(key=lambda fault: fault.row)
        return pd.DataFrame(frame, self.text.index)

    def parts_of(self, match: Match) -> list[Match]:
        """`match` and the other columns that are parts of the same figure."""
        candidates = self.candidates.get(match.column.name, [])
        parts = [other for other in candidates if other.rank == match.rank]
        return parts if match.is_part and match in parts else [match]

    def column(self, name: str) -> "pd.Series[Any]":
        """The column asked for under `name`, blank if the sheet lacks it. Parts are added up."""
        if not (match := self.matches.get(name)):
            kind = next(column.kind for column in self.columns if column.name == name)
            return pd.Series(None, self.text.index, _DTYPES[kind])
        if not match.is_part:
            self._refuse_twins(match)
        column = self.convert(match)
        for part in self.parts_of(match)[1:]:
            if match.column.kind in ("number", "hours", "integer"):
                column = column.add(self.convert(part), fill_value=0)
            elif match.column.kind not in ("time", "date"):
                column = column.fillna(self.convert(part))
        return column

    def _refuse_twins(self, match: Match) -> None:
        for other in self.candidates[match.column.name]:
            if other is match or (other.rank, other.stated) != (match.rank, match.stated):
                continue
            if self.text[other.position].equals(self.text[match.position]):
                self.used[other.position] = (f"{match.column.name} again", "")
            elif not match.column.first_of_twins:
                raise InputError(
                    f"{self.name}: columns {match.position + 1} and {other.position + 1} are both "
                    f"{match.header!r}, with different values. Rename or remove one, or ignore it "
                    f'as "column {other.position + 1}". {mapping_hint(self.name)}'
                )

    def convert(self, match: Match) -> "pd.Series[Any]":
        """One column in its type and unit."""
        kind = match.column.kind
        text = self.text_of(match)
        if kind in ("time", "date"):
            parse: Callable[[str], Any] = partial(values.read_moment, self.clock(match), kind)
            text = self.with_zones(match, text) if kind == "time" else text
        elif kind in ("number", "integer", "hours"):
            unit, factor = match.unit(self.settings, self.name)
            self.used[match.position] = (match.column.name, unit)
            parse = partial(values.read_quantity, match.column, factor, self._decimal_of(text))
        else:
            parse = values.PLAIN_READERS[kind]
        return self.read(match, parse, _DTYPES[kind], text)

    def peek(self, match: Match) -> "pd.Series[Any]":
        """`convert`, for a look at the values: nothing counts as used, and nothing as a fault."""
        used, faults = self.used, self.faults
        self.used, self.faults = {}, []
        try:
            return self.convert(match)
        finally:
            self.used, self.faults = used, faults

    def figures(self, position: int) -> "pd.Series[float]":
        """A look at any column as numbers or hours, in its own unit; blank where a cell is not."""
        column = Column("", "hours")
        return self.peek(Match(column, position, "", 0, ()))

    def read(
        self,
        match: Match,
        parse: Callable[[str], Any],
        dtype: Any = object,
        text: "pd.Series[str] | None" = None,
    ) -> "pd.Series[Any]":
        """A column, or `text` in its place, through `parse`. Each distinct text is parsed once."""
        text = self.text[match.position] if text is None else text
        self.used.setdefault(match.position, (match.column.name, ""))
        codes, distinct = text.array.factorize()
        parsed: list[Any] = [None] * len(distinct)
        problems = {}
        for code, cell in enumerate(distinct.tolist()):
            if match.column.kind != "text" and not cell.isascii():
                cell = unicodedata.normalize("NFKC", cell)
            try:
                blank = numbers.is_blank(cell) and cell.casefold() not in match.column.values
                parsed[code] = None if blank else parse(cell)
            except ValueError as error:
                problems[code] = f"{cell[:60]!r} {error}"
        if problems:
            for place in np.flatnonzero(np.isin(codes, list(problems))).tolist():
                self.fault(int(text.index[place]), match, problems[codes[place]])
        typed = np.array(parsed, "float64") if dtype == "float64" else pd.array(parsed, dtype=dtype)
        return pd.Series(typed.take(codes), text.index, dtype, copy=False)

    def refuse_cells(self, match: Match, is_wrong: Callable[[str], bool], problem: str) -> None:
        """A fault for each cell of the column that `is_wrong`. `{}` in `problem` is its text."""
        text = self.text[match.position]
        if wrong := list(filter(is_wrong, text.unique().tolist())):
            for row in text.index[text.isin(wrong)]:
                self.fault(row, match, problem.format(repr(text[row])))

    def fault(self, row: int, match: Match, problem: str) -> None:
        self.faults.append(Fault(self.name, row, match.column.name, match.header, problem))

    def clock(self, match: Match) -> Clock:
        """How the column's dates and times are read, unless a row has a zone of its own."""
        zone = UTC if match.column.kind == "date" else self.zone(match)
        self.used[match.position] = (match.column.name, str(zone))
        return Clock(match.date_order or self._order, zone)

    def zone(self, match: Match) -> Any:
        if self._zones and not match.stated_zone:
            match = replace(match, stated=())  # local times are no error if each row says which
        return match.zone(self.settings, self.name, self.sheet.title)[0]

    def with_zones(self, match: Match, text: "pd.Series[str]") -> "pd.Series[str]":
        """`text`, with each row's zone after a tab, if a column and not the header gives it."""
        if not self._zones:
            return text
        self.used[self._zones.position] = (ZONE.name, "")
        if match.stated_zone:
            return text
        zones = self.text[self._zones.position]
        zones = zones.mask(zones == "").ffill()  # a log notes the zone only when it changes
        return text.mask(zones.notna() & (text != ""), text + "\t" + zones)

    @cached_property
    def _zones(self) -> Match | None:
        found = match_columns(self.sheet.headers, [ZONE], self.settings).get(ZONE.name, [])
        return next((match for match in found if (self.text[match.position] != "").any()), None)

    def text_of(self, match: Match) -> "pd.Series[str]":
        """The column's text. A time is joined from its parts, or with the column of dates."""
        text = self.text[match.position]
        if match.column.kind not in ("time", "date"):
            return text
        if len(parts := self.parts_of(match)) > 1:
            self.used |= {part.position: (match.column.name, "") for part in parts[1:]}
            rows = self.text[[part.position for part in parts]].to_numpy().tolist()
            return pd.Series(list(map(_joined_time, rows)), text.index, "str")
        asked = any(column.name == "date" for column in self.columns)
        if not asked and text.str.fullmatch(r"\d\d?:\d\d.{0,13}").any():
            dates = match_columns(self.sheet.headers, [Column("date", "date")], self.settings)
            if dates:
                self.used[dates["date"][0].position] = ("date", "")
                return (self.text[dates["date"][0].position] + " " + text).str.strip()
        return text

    @cached_property
    def _order(self) -> DateOrder | None:
        timed = [m for m in self.matches.values() if m.column.kind in ("time", "date")]
        stated = next((match.date_order for match in timed if match.date_order), None)
        texts = (text for match in timed for text in self.text_of(match).unique())
        return stated or self.settings.date_order or settle_order(texts, self.name)

    def _decimal_of(self, text: "pd.Series[str]") -> Callable[[str], str | None]:
        """For a figure such as 1,234: the mark that its column proves, or else its sheet."""

        @cache
        def proved() -> str | None:
            marks = numbers.decimal_marks(text.unique().tolist())
            return marks.pop() if len(marks) == 1 else None

        def decimal(figure: str) -> str | None:
            if self.settings.decimal:
                return self.settings.decimal
            if self.part.format != "excel":
                return proved() or self._decimal
            # The figure is in a text cell, and the workbook's true numbers prove nothing about it.
            if "," in self._marks or "," in self._marks_of_large:
                return None if "." in self._marks_of_large else ","
            return "." if "," in figure or self._marks or self._marks_of_large else None

        return decimal

    @cached_property
    def _marks(self) -> set[str]:
        return numbers.decimal_marks(set(self.text.head(5000).to_numpy().ravel()))

    @cached_property
    def _marks_of_large(self) -> set[str]:
        return numbers.marks_of_thousands(set(self.text[self.large].to_numpy().ravel()))

    @property
    def _decimal(self) -> str | None:
        """The mark that the sheet's other numbers prove, or that goes with its delimiter."""
        marks = self._marks or self._marks_of_large
        if len(marks) == 1:
            return min(marks)
        return "." if not marks and self.sheet.delimiter in ("", ",") else None


def _joined_time(parts: list[str]) -> str:
    """From a date and a time of day, or from a year, month, day, hour and minute."""
    if len(parts) > 2 and re.fullmatch(r"\d{4}", parts[0]):
        return " ".join(["-".join(parts[:3]), ":".join(p.zfill(2) for p in parts[3:])]).strip()
    return " ".join(filter(None, parts))


def _ends_with_line_break(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(-1, os.SEEK_END)
        return file.read() in b"\r\n"
