"""Read a user's table, in any form, into typed columns."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache, cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.parts import Part, open_parts
from aisfuel.verification.ingest.files.sheets import Recognise, Sheet, sheets
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.headers import (
    Column,
    Match,
    key,
    keyed,
    match_columns,
    missing_columns,
    unit_factor,
)
from aisfuel.verification.ingest.parse.times import Clock, settle_order

__all__ = ["Cells", "Column", "Fault", "Table", "open_cells", "read_table", "refuse"]

_FAULTS_SHOWN = 50
_FLAGS = keyed({"yes": "y|true|1|x|예|是|はい", "no": "n|false|0|아니오|否|いいえ"})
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


@dataclass(frozen=True)
class Table:
    """A table as it was read."""

    frame: pd.DataFrame
    """Every column asked for, blank where the file lacks it. The index is the row in the file."""
    headers: dict[str, str]
    """The header of each column that the file has."""
    text: pd.DataFrame
    """All of the file's columns as text, under their own headers."""
    faults: list[Fault]
    """With `strict` off, the cells that could not be read; they are blank in `frame`."""


def read_table(
    path: Path, columns: Sequence[Column], settings: InputSettings, *, strict: bool = True
) -> Table:
    """The table in `path`; of a workbook or archive, every sheet that has the required columns.

    Raises InputError for a missing column and, if `strict`, with every cell that cannot be read.
    """

    def recognise(headers: Sequence[str]) -> int:
        return len(match_columns(headers, columns, settings.for_file(path)))

    required = [column.name for column in columns if column.required]
    found = [Cells(*pair, columns) for pair in open_cells(path, settings, recognise)]
    if not found:
        raise InputError(f"{path}: the file is empty. It needs a header and rows.")
    best = max(found, key=lambda cells: (cells.matches.keys() >= set(required), len(cells.matches)))
    if missing := [name for name in required if name not in best.matches]:
        raise missing_columns(best.name, missing, best.sheet.headers)
    alike = [cells for cells in found if cells.matches.keys() == best.matches.keys()]
    frame = pd.concat([cells.typed() for cells in alike])
    faults = [fault for cells in alike for fault in cells.faults]
    if strict:
        refuse(faults)
    headers = {name: match.header for name, match in best.matches.items()}
    return Table(frame, headers, pd.concat([cells.under_headers() for cells in alike]), faults)


def refuse(faults: Sequence[object]) -> None:
    """Raise one error for all of `faults`, if there are any."""
    if faults:
        lines = [str(fault) for fault in faults[:_FAULTS_SHOWN]]
        if len(faults) > _FAULTS_SHOWN:
            lines.append(f"and {len(faults) - _FAULTS_SHOWN:,} more faults")
        raise InputError("\n".join([*lines, "Correct the above and run again."]))


def open_cells(
    path: Path, settings: InputSettings, recognise: Recognise
) -> Iterator[tuple[Part, Sheet]]:
    """Each table in `path`. Read its rows before asking for the next."""
    for part in open_parts(path, settings):
        if part.format != "unknown" or part.name == str(path):
            for sheet in sheets(part, recognise):
                yield part, sheet


@dataclass
class Cells:
    """One sheet's text, and its conversion. Cells that cannot be read gather in `faults`."""

    part: Part
    sheet: Sheet
    columns: Sequence[Column]
    faults: list[Fault] = field(default_factory=list)
    used: dict[int, tuple[str, str]] = field(default_factory=dict)
    """By position, what each column that was read stands for, and its unit or zone."""

    def __post_init__(self) -> None:
        self.name, self.settings = self.sheet.name, self.sheet.settings or self.part.settings
        self.candidates = match_columns(self.sheet.headers, self.columns, self.settings)
        self.matches = {name: matches[0] for name, matches in self.candidates.items()}
        rows = self._even_rows()
        width = range(len(self.sheet.headers))
        batches = [
            pd.DataFrame(list(batch.values()), list(batch), width, dtype="str")
            for batch in iter(lambda: dict(islice(rows, 50_000)), {})
        ]
        batches = batches or [pd.DataFrame(columns=width, dtype="str")]
        self.text = pd.concat(batches) if len(batches) > 1 else batches[0]

    def _even_rows(self) -> Iterator[tuple[int, list[str]]]:
        headers = self.sheet.headers
        width = len(headers)
        named = max((place for place, header in enumerate(headers, 1) if header), default=0)
        short: list[int] = []
        number = 0
        for number, cells in self.sheet.rows:
            if not any(cells) or cells == headers or cells[0].startswith("# "):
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

    def under_headers(self) -> pd.DataFrame:
        text = self.text.set_axis(self.sheet.headers, axis="columns")
        return text.loc[:, ~text.columns.duplicated()]

    def typed(self) -> pd.DataFrame:
        """Every column asked for, blank where the sheet lacks it."""
        frame = {column.name: self.column(column.name) for column in self.columns}
        self.faults.sort(key=lambda fault: fault.row)
        return pd.DataFrame(frame, self.text.index)

    def _refuse_twins(self, match: Match) -> None:
        for other in self.candidates[match.column.name]:
            alike = other is not match and (other.rank, other.stated) == (match.rank, match.stated)
            if alike and not self.text[other.position].equals(self.text[match.position]):
                raise InputError(
                    f"{self.name}: columns {match.position + 1} and {other.position + 1} are both "
                    f"{match.header!r}, with different values. Rename or remove one."
                )

    def convert(self, match: Match) -> "pd.Series[Any]":
        """One column in its type and unit."""
        text = self._text_of(match)
        return self.read(match, self._reader(match, text), _DTYPES[match.column.kind], text)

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
        values: list[Any] = [None] * len(distinct)
        problems = {}
        for code, cell in enumerate(distinct.tolist()):
            if match.column.kind != "text" and not cell.isascii():
                cell = unicodedata.normalize("NFKC", cell)
            try:
                blank = numbers.is_blank(cell) and cell.casefold() not in match.column.values
                values[code] = None if blank else parse(cell)
            except ValueError as error:
                problems[code] = f"{cell[:60]!r} {error}"
        if problems:
            for place in np.flatnonzero(np.isin(codes, list(problems))).tolist():
                self.fault(int(text.index[place]), match, problems[codes[place]])
        typed = np.array(values, "float64") if dtype == "float64" else pd.array(values, dtype=dtype)
        return pd.Series(typed.take(codes), text.index, dtype, copy=False)

    def column(self, name: str) -> "pd.Series[Any]":
        """The column asked for under `name`, blank if the sheet lacks it."""
        if match := self.matches.get(name):
            self._refuse_twins(match)
            return self.convert(match)
        kind = next(column.kind for column in self.columns if column.name == name)
        return pd.Series(None, self.text.index, _DTYPES[kind])

    def clock(self, match: Match) -> Clock:
        """How the column's dates and times are read."""
        zone = match.zone(self.settings, self.name)[0] if match.column.kind == "time" else UTC
        self.used[match.position] = (match.column.name, str(zone))
        return Clock(match.date_order or self._order, zone)

    def unread(self) -> list[int]:
        """The positions of the columns that hold something and have not been read."""
        places = range(len(self.sheet.headers))
        return [p for p in places if p not in self.used and (self.text[p] != "").any()]

    def refuse_cells(self, match: Match, is_wrong: Callable[[str], bool], problem: str) -> None:
        """A fault for each cell of the column that `is_wrong`. `{}` in `problem` is its text."""
        text = self.text[match.position]
        if wrong := list(filter(is_wrong, text.unique().tolist())):
            for row in text.index[text.isin(wrong)]:
                self.fault(row, match, problem.format(repr(text[row])))

    def fault(self, row: int, match: Match, problem: str) -> None:
        self.faults.append(Fault(self.name, row, match.column.name, match.header, problem))

    def _text_of(self, match: Match) -> "pd.Series[str]":
        """The column's text; for a time of day, with the date from the column that has it."""
        text = self.text[match.position]
        if match.column.kind == "time" and text.str.fullmatch(r"\d\d?:\d\d.{0,13}").any():
            dates = match_columns(self.sheet.headers, [Column("date", "date")], self.settings)
            if dates:
                return (self.text[dates["date"][0].position] + " " + text).str.strip()
        return text

    def _reader(self, match: Match, text: "pd.Series[str]") -> Callable[[str], Any]:
        kind = match.column.kind
        if kind in ("time", "date"):
            return partial(_read_moment, self.clock(match), kind)
        if kind in ("number", "integer", "hours"):
            unit, factor = match.unit(self.settings, self.name)
            self.used[match.position] = (match.column.name, unit)

            @cache
            def decimal() -> str | None:
                marks = numbers.decimal_marks(text.unique().tolist())
                return self.settings.decimal or (marks.pop() if len(marks) == 1 else self._decimal)

            return partial(_read_quantity, match.column, factor, decimal)
        return _PLAIN_READERS[kind]

    @cached_property
    def _order(self) -> Any:
        timed = [m for m in self.matches.values() if m.column.kind in ("time", "date")]
        stated = next((match.date_order for match in timed if match.date_order), None)
        texts = (text for match in timed for text in self._text_of(match).unique())
        return stated or self.settings.date_order or settle_order(texts, self.name)

    @cached_property
    def _decimal(self) -> str | None:
        """The mark that the sheet's other numbers prove, or that goes with its delimiter."""
        sample = self.text.head(5000).to_numpy().ravel()
        marks = numbers.decimal_marks(set(sample))
        if not marks:
            large = [m.position for m in self.matches.values() if m.column.large]
            marks = numbers.marks_of_thousands(set(self.text[large].to_numpy().ravel()))
        if len(marks) == 1:
            return marks.pop()
        return "." if not marks and self.sheet.delimiter in ("", ",") else None


def _ends_with_line_break(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(-1, os.SEEK_END)
        return file.read() in b"\r\n"


def _read_text(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _read_flag(text: str) -> bool:
    if key(text) not in _FLAGS:
        raise ValueError("is neither yes nor no")
    return _FLAGS[key(text)] == "yes"


_PLAIN_READERS: dict[str, Callable[[str], Any]] = {
    "imo": numbers.read_imo,
    "mmsi": numbers.read_mmsi,
    "text": _read_text,
    "flag": _read_flag,
}


def _read_moment(clock: Clock, kind: str, text: str) -> datetime:
    try:
        moment = clock.read(text)
    except ValueError:
        example = "2024-03-31 14:30" if kind == "time" else "2024-03-31"
        raise ValueError(f"is not a {kind} such as {example}") from None
    if kind == "time":
        return moment.astimezone(UTC)
    return moment.replace(hour=0, minute=0, second=0, microsecond=0, tzinfo=None)


def _read_quantity(
    column: Column, factor: float, decimal: Callable[[], str | None], text: str
) -> float:
    if column.kind == "hours" and (hours := numbers.read_duration(text)) is not None:
        return hours
    if column.unit == "kW":
        text = numbers.without_rpm(text)
    split = text[-1].isalpha() and re.fullmatch(r"([^a-zA-Z]*\d) ?([a-zA-Z].*)", text)
    if split and (own := unit_factor(split[2], column.unit)):
        text, factor = split[1], own
    if column.unit == "kW" and (engines := numbers.split_engines(text)):
        return sum(n * _read_quantity(column, factor, decimal, each) for n, each in engines)
    value = numbers.read_number(text, decimal() if numbers.is_ambiguous(text) else None) * factor
    if column.kind != "integer":
        return value
    if not value.is_integer() or abs(value) > 2**53:
        raise ValueError("is not a whole number")
    return int(value)
