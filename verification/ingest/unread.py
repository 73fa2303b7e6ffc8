"""The one check that no figure is dropped in silence.

A reader records in `Cells` what it uses. Whatever else holds a figure, be it a column, a row or a
whole sheet, is found here and named to the user, unless the user's mapping ignores it. A reader
has a say only in how much it matters.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import pandas as pd

from aisfuel.schemas.findings import Finding, Problem
from aisfuel.verification.ingest.cells import Cells
from aisfuel.verification.ingest.parse.headers import mapping_hint
from aisfuel.verification.ingest.parse.numbers import is_figure


class Weight(IntEnum):
    """How much it matters that some figures were not read."""

    LABEL = 0
    """Row numbers, or particulars that a form repeats. Only `inspect` lists them."""
    NOT_NEEDED = 1
    """Known to be something else, such as a price. One problem lists those of all files."""
    UNKNOWN = 2
    """A problem for its sheet."""
    NEEDED = 3
    """It may be fuel, distance, hours or power: also a finding on each ship that it concerns."""


class Unread(NamedTuple):
    """A column, or some rows, with figures that were not used."""

    sheet: str
    what: str
    """As in `column 'Tungolje'` or `row 7`."""
    weight: Weight
    reason: str = ""
    rows: Sequence[int] = ()
    """The rows of the table that it concerns; none if it is not known which."""
    position: int | None = None

    def __str__(self) -> str:
        return f"{self.sheet}, {self.what} is not read" + f": {self.reason}" * bool(self.reason)


Weigh = Callable[[int], tuple[Weight, str]]
"""From a column's position to its weight, and why it was not read."""


def unread_columns(cells: Cells, weigh: Weigh) -> Iterator[Unread]:
    for position in cells.unread():
        header, text = cells.sheet.headers[position], cells.text[position]
        if cells.settings.ignores(header, position):
            continue
        if figures := list(filter(is_figure, text.unique().tolist())):
            weight, reason = weigh(position)
            rows = text.index[text.isin(figures)].tolist() if weight == Weight.NEEDED else []
            yield Unread(cells.name, column_name(cells, position), weight, reason, rows, position)


def column_name(cells: Cells, position: int) -> str:
    header, name = " ".join(cells.sheet.headers[position].split()), cells.header(position)
    return f"column {name!r}" if name == header else f"{name} {header and repr(header)}".strip()


def unread_rows(cells: Cells, weigh: Callable[[list[str]], Weight]) -> Iterator[Unread]:
    """The rows above the header, the comments, and the rows that the reader left out."""
    rows = [*cells.sheet.above, *cells.comments]
    if len(cells.text) < len(cells.all_rows):
        left_out = cells.all_rows.drop(index=cells.text.index)
        for position, header in enumerate(cells.sheet.headers[: cells.width]):
            if cells.settings.ignores(header, position):
                left_out[position] = ""
        rows += zip(left_out.index, left_out.to_numpy().tolist(), strict=True)
    for number, texts in rows:
        if number not in cells.used_rows and any(map(is_figure, texts)):
            shown = " | ".join(filter(None, texts))[:80]
            reason = "it is no row of the table. Correct it, move it or set `header_rows`"
            if cells.settings.header_rows and number < min(cells.settings.header_rows):
                continue
            yield Unread(cells.name, f"row {number} ({shown})", weigh(texts), reason)


def unread_sheet(cells: Cells, weight: Weight, reason: str) -> Iterator[Unread]:
    """For a sheet of which nothing was used."""
    top = [text for _, row in cells.sheet.above for text in row] + cells.sheet.headers
    if any(map(is_figure, {*top, *cells.all_rows.to_numpy().ravel()})):
        yield Unread(cells.name, "", weight, reason)


def unread_lists(cells: Cells, weight: Weight) -> Iterator[Unread]:
    """The lists of a JSON or XML document that are no part of its table."""
    for warning in cells.sheet.warnings:
        name = re.search("'(.*?)'", warning)
        if not (name and cells.settings.ignores(name[1])):
            reason = "it lacks the records' fields. Correct it, or list it in `ignore_columns`"
            yield Unread(cells.name, f"list {name[0]}" if name else "a list", weight, reason)


def file_problems(sheets: Iterable[Cells]) -> list[Problem]:
    """What opening the files had to say, such as a doubt about the encoding."""
    warnings = (f"{cells.part.name}: {text}" for cells in sheets for text in cells.part.warnings)
    return [Problem("input_warning", message) for message in dict.fromkeys(warnings)]


def problems_of(unread: Iterable[Unread]) -> list[Problem]:
    """A problem for each thing that is needed, for each sheet's unknown columns, and the rest."""
    problems, not_needed = [], []
    unknown: dict[str, list[Unread]] = {}
    for item in unread:
        if item.weight == Weight.NOT_NEEDED:
            not_needed.append(item.what or item.sheet)
        elif item.weight == Weight.UNKNOWN and item.position is not None and not item.reason:
            unknown.setdefault(item.sheet, []).append(item)
        elif item.weight >= Weight.UNKNOWN:
            part = "row_not_read" if item.position is None else "column_not_read"
            problems.append(Problem(part if item.what else "sheet_not_read", _message(item)))
    for sheet, items in unknown.items():
        message = (
            f"{sheet}: the figures under {_listed(item.what for item in items)} are not read. Map "
            f"them under `columns`, or list them in `ignore_columns`. {mapping_hint(sheet)}"
        )
        problems.append(Problem("column_not_read", message))
    if not_needed:
        message = (
            f"Figures that the check does not need are not read: {_listed(not_needed)}. "
            "`ignore_columns` and `ignore_sheets` under [input] in aisfuel.toml end this message."
        )
        problems.append(Problem("column_not_read", message))
    return problems


def finding_of(item: Unread, imo: int) -> Finding:
    message = f"{_message(item)} Until then the ship's fuel is not judged."
    return Finding(int(imo), "figures_not_read", "note", message)


def ships_concerned(item: Unread, ships: pd.DataFrame) -> pd.DataFrame:
    """Of `ships`, which is indexed by row, those of the item's rows, or else all."""
    own = ships[ships.index.isin(item.rows)]
    return (ships if own.empty else own).dropna().drop_duplicates()


def _message(item: Unread) -> str:
    if not item.what:
        return (
            f"{item.sheet} is not read: {item.reason}. Map its columns, or list it in "
            f"`ignore_sheets`. {mapping_hint(item.sheet)}"
        )
    if item.position is None:
        return f"{item}."
    return f"{item}. Map it under `columns`, or list it in `ignore_columns`. " + mapping_hint(
        item.sheet
    )


def _listed(names: Iterable[str]) -> str:
    return ", ".join(dict.fromkeys(name.replace("column '", "'", 1) for name in names))
