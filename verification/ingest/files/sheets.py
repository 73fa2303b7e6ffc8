"""Any part of a file as tables: headers, and rows of text."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import chain, islice
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files import json_records
from aisfuel.verification.ingest.files.forms import FORM_ROWS, turn_form
from aisfuel.verification.ingest.files.header_rows import (
    Header,
    Recognise,
    find_header,
    join_rows,
    may_be_header,
)
from aisfuel.verification.ingest.files.parts import Part

__all__ = ["Recognise", "Sheet", "cell_text", "not_a_table", "sheets", "split_line"]

TITLE_ROWS = 100
_FEW_COLUMNS = 6  # a row of a form, with its label and value, names no more than this
_DELIMITERS = ",;\t|"

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Sheet:
    """A table's headers and the rows under them, each with its line or row number."""

    name: str
    headers: list[str]
    rows: Iterable[Row]
    header_line: int = 0
    """The last line of the header."""
    delimiter: str = ""
    title: str = ""
    """The text above the header."""
    tab: str = ""
    """The sheet's name in its workbook."""
    settings: InputSettings | None = None
    """The file's settings with the mappings for this sheet, if it is a workbook's."""
    above: Sequence[Row] = ()
    """The rows above the header."""
    header_rows: Sequence[Row] = ()
    """The rows that the headers were made from."""
    warnings: Sequence[str] = ()
    """What the file holds beside this table, and was not read."""


def sheets(part: Part, recognise: Recognise) -> Iterator[Sheet]:
    """The tables of a part: one, or one for each sheet of a workbook that is not empty."""
    if part.format == "delimited":
        yield _delimited(part, recognise)
    elif part.format == "excel":
        yield from _workbook(part, recognise)
    elif part.format == "parquet":
        yield _parquet(part)
    elif part.format in ("json", "xml"):
        yield _nested(part, recognise)
    elif part.format != "empty":
        raise not_a_table(part)


def not_a_table(part: Part) -> InputError:
    return InputError(
        f"{part.name}: this is no table that can be read. Save it as CSV, Excel, JSON or Parquet, "
        "or move it away."
    )


def cell_text(value: Any) -> str:
    """A typed cell as text that reads back as the same value."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text  # 1.234 is not 1234
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    return "" if value is None else str(value)


def _delimited(part: Part, recognise: Recognise) -> Sheet:
    with part.path.open(encoding="utf-8-sig") as file:
        head = list(islice(file, TITLE_ROWS))

    @cache
    def merit(delimiter: str) -> tuple[int, int]:
        rows = [split_line(line, delimiter) for line in head if delimiter in line]
        return max(map(recognise, filter(may_be_header, rows)), default=0), sum(map(len, rows))

    delimiter = max(_DELIMITERS, key=merit)
    if not merit(delimiter)[0] and merit(" ")[0] > 2:
        delimiter = " "
    sheet = Sheet(part.name, [], _csv_rows(part, delimiter), delimiter=delimiter)
    return _under_header(sheet, part.settings, recognise)


def split_line(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _csv_rows(part: Part, delimiter: str) -> Iterator[Row]:
    """A quoted cell may hold line breaks, but a quote that is never closed swallows no row."""
    with part.path.open(encoding="utf-8-sig") as file:
        lines = enumerate(file, 1)
        waiting: list[tuple[int, str]] = []
        opened = re.compile(rf'(?:^|{re.escape(delimiter)}) *"(?:[^"]|"")*+\Z')
        closed = re.compile(rf'(?:[^"]|"")*+" *(?:{re.escape(delimiter)}|$)')
        while first := waiting.pop(0) if waiting else next(lines, None):
            number, text = first
            if '"' not in text:
                yield number, [cell.strip() for cell in text.split(delimiter)]
                continue
            if text.count('"') % 2 and opened.search(text):
                waiting += islice(lines, 50 - len(waiting))
                whole = text
                for count, (_, line) in enumerate(waiting, 1):
                    whole += line
                    if '"' in line and not closed.match(line):
                        break
                    if not whole.count('"') % 2:
                        text, waiting = whole, waiting[count:]
                        break
                    if '"' not in line and line.count(delimiter) >= max(text.count(delimiter), 3):
                        break  # a row in its own right
            yield number, split_line(text.rstrip("\n"), delimiter)


def _workbook(part: Part, recognise: Recognise) -> Iterator[Sheet]:
    from aisfuel.verification.ingest.files.workbooks import worksheets

    found = list(worksheets(part))
    for tab, grid in found:
        if part.settings.ignores_sheet(tab):
            continue
        name = part.name if len(found) == 1 else f"{part.name}, sheet {tab}"
        rows = [(number, [cell_text(c) for c in row]) for number, row in enumerate(grid, 1)]
        if any(any(cells) for _, cells in rows):
            settings = part.settings.for_sheet(tab)
            sheet = Sheet(name, [], rows, tab=tab, settings=settings)
            yield _under_header(sheet, settings, _with_mapping(recognise, settings))


def _with_mapping(recognise: Recognise, settings: InputSettings) -> Recognise:
    """`recognise`, which knows the file's mapping, with the headers that a sheet's own names."""
    if not settings.columns:
        return recognise
    return lambda headers: recognise(headers) + sum(bool(settings.column_of(h)) for h in headers)


def _parquet(part: Part) -> Sheet:
    try:
        table = pq.ParquetFile(part.path).read()
        columns = [map(cell_text, column.to_pylist()) for column in table.columns]
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"{part.name}: the Parquet is damaged ({error}). Export it again."
        ) from None
    return Sheet(part.name, table.column_names, enumerate(map(list, zip(*columns, strict=True)), 1))


def _nested(part: Part, recognise: Recognise) -> Sheet:
    headers, rows, warnings = json_records.table(part, recognise)
    texts = (list(map(cell_text, row)) for row in rows)
    return Sheet(part.name, headers, enumerate(texts, 1), warnings=warnings)


def _under_header(sheet: Sheet, settings: InputSettings, recognise: Recognise) -> Sheet:
    """`sheet`, which comes with all of its rows, split into title, header and data."""
    rows = iter(sheet.rows)
    stated = settings.header_rows
    head = list(islice(rows, max([TITLE_ROWS, *(stated or [])]) + 1))
    grid = [cells for _, cells in head]
    if stated == []:
        width = max(map(len, grid), default=0)
        names = [f"column {place + 1}" for place in range(width)]
        return replace(sheet, headers=names, rows=chain(head, rows))
    if stated:
        header = _stated_header(sheet.name, head, stated, recognise)
    else:
        header = find_header(grid[:TITLE_ROWS], recognise)
        if header.score <= _FEW_COLUMNS:
            head += islice(rows, FORM_ROWS - len(head))
            form = len(head) < FORM_ROWS and turn_form([cells for _, cells in head], recognise)
            if form and form.score > max(2, 2 * header.score):
                name = f"{sheet.name} (a record to a column)"
                return replace(
                    sheet, name=name, headers=form.labels, rows=form.records, title=form.title
                )
    above, below = head[: header.first], head[header.last + 1 :]
    return replace(
        sheet,
        headers=header.names,
        rows=chain(below, rows),
        header_line=below[0][0] - 1 if below else head[-1][0] if head else 0,
        title="\n".join(" ".join(filter(None, cells)) for _, cells in above),
        above=above,
        header_rows=head[header.first : header.last + 1],
    )


def _stated_header(name: str, head: list[Row], stated: list[int], recognise: Recognise) -> Header:
    within = [i for i, (number, _) in enumerate(head) if min(stated) <= number <= max(stated)]
    if not within:
        raise InputError(f"{name}: it has no row {min(stated)}. Correct `header_rows`.")
    names = join_rows([head[index][1] for index in within], recognise)
    return Header(names, within[0], within[-1], recognise(names))
