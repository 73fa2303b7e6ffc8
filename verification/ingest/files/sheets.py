"""Any part of a file as rows of text, and the header among them."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import chain, islice, zip_longest
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files import json_records as records
from aisfuel.verification.ingest.files.parts import Part
from aisfuel.verification.ingest.parse.headers import is_unit, split_header

TITLE_ROWS = 100
_DELIMITERS = ",;\t|"

Row = tuple[int, list[str]]
Recognise = Callable[[Sequence[str]], int]
"""How many of these headers name a column that the reader wants."""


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
    """What stands above the header."""


def sheets(part: Part, recognise: Recognise) -> Iterator[Sheet]:
    """The tables of a part: one, or one for each sheet of a workbook that is not empty."""
    if part.format == "delimited":
        yield _delimited(part, recognise)
    elif part.format == "excel":
        for name, rows in _workbook(part):
            if any(any(cells) for _, cells in rows):
                yield _under_header(name, rows, recognise)
    elif part.format == "parquet":
        yield _parquet(part)
    elif part.format == "json":
        yield _json(part)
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

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [split_line(line, delimiter) for line in head if delimiter in line]
        return max(map(recognise, filter(_may_be_header, rows)), default=0), sum(map(len, rows))

    delimiter = max(_DELIMITERS, key=merit)
    if not merit(delimiter)[0] and merit(" ")[0] > 2:
        delimiter = " "
    return _under_header(part.name, _csv_rows(part, delimiter), recognise, delimiter)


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


def _workbook(part: Part) -> Iterator[tuple[str, list[Row]]]:
    from aisfuel.verification.ingest.files.workbooks import worksheets

    found = list(worksheets(part))
    for title, grid in found:
        name = part.name if len(found) == 1 else f"{part.name}, sheet {title}"
        yield name, [(number, [cell_text(c) for c in row]) for number, row in enumerate(grid, 1)]


def _parquet(part: Part) -> Sheet:
    try:
        table = pq.ParquetFile(part.path).read()
        columns = [map(cell_text, column.to_pylist()) for column in table.columns]
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"{part.name}: the Parquet is damaged ({error}). Export it again."
        ) from None
    return Sheet(part.name, table.column_names, enumerate(map(list, zip(*columns, strict=True)), 1))


def _json(part: Part) -> Sheet:
    flat = [dict(records.leaves(record)) for record in records.records(part)]
    places = list(dict.fromkeys(chain.from_iterable(flat)))
    rows = ([cell_text(record.get(place)) for place in places] for record in flat)
    return Sheet(part.name, [records.header_of(place) for place in places], enumerate(rows, 1))


def _may_be_header(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return sum(cell[0].isdigit() or cell[0] == "-" for cell in filled) * 3 < len(filled)


def _under_header(
    name: str, rows: Iterable[Row], recognise: Recognise, delimiter: str = ""
) -> Sheet:
    """The header is the first row that names the most columns, with the row that completes it."""
    rows = iter(rows)
    head = list(islice(rows, TITLE_ROWS))
    grid = [cells for _, cells in head]
    best = (0, next((i for i, cells in enumerate(grid) if any(cells)), 0), 0)
    headers = grid[best[1]] if grid else []
    for index, cells in enumerate(grid):
        if not _may_be_header(cells) or not (score := recognise(cells)):
            continue
        if score > best[0]:
            best, headers = (score, index, index), cells
        below = grid[index + 1] if index + 1 < len(grid) else []
        if (
            (_may_be_header(below) or _are_units(below))
            and below != cells
            and sum(map(bool, cells)) > 1
        ):
            units = _are_units(below) and all(
                any(cells[i : i + 1]) for i, c in enumerate(below) if c
            )
            stacked = _with_units(cells, below) if units else _stack(cells, below, recognise)
            if recognise(stacked) > max(best[0], recognise(below)) or (units and best[1] == index):
                best, headers = (recognise(stacked), index, index + 1), stacked
    labels = [cells[0] for cells in grid]
    if len(head) < TITLE_ROWS and recognise(labels) > max(2, 2 * best[0]):
        return _turned(name, grid, delimiter)
    last = max(best[1:])
    title = "\n".join(" ".join(filter(None, cells)) for cells in grid[: best[1]])
    line = head[last + 1][0] - 1 if last + 1 < len(head) else head[last][0] if head else 0
    return Sheet(name, headers, chain(head[last + 1 :], rows), line, delimiter, title)


def _are_units(cells: Sequence[str]) -> bool:
    """True if most are units. One that is not known must be told, not taken for data."""
    filled = [cell.strip("()[]") for cell in cells if cell not in ("", "-")]
    known = [cell for cell in filled if is_unit(cell) or "yyyy" in cell.lower()]
    return 3 * len(known) >= max(2 * len(filled), 1) and not any(
        re.search(r"\d{3}", c) for c in filled
    )


def _with_units(names: Sequence[str], units: Sequence[str]) -> list[str]:
    return [
        f"{name} ({unit.strip('()[]')})" if name and unit not in ("", "-") else name
        for name, unit in zip_longest(names, units, fillvalue="")
    ]


def _stack(upper: Sequence[str], lower: Sequence[str], recognise: Recognise) -> list[str]:
    """One header from two rows: groups over names, with units under the names that stand alone."""
    headers, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group = top or (group if bottom else "")
        if bottom in ("", "-"):
            headers.append(top)
        elif top and is_unit(bottom.strip("()[]")):
            headers.append(f"{top} ({bottom.strip('()[]')})")
        elif recognise([f"{group} {bottom}"]) or not recognise([bottom]):
            headers.append(f"{group} {bottom}".strip())
        else:
            units = (
                [word for word in split_header(group)[1] if is_unit(word)] if top or group else []
            )
            headers.append(bottom + "".join(f" ({unit})" for unit in units))
    return headers


def _turned(name: str, grid: list[list[str]], delimiter: str) -> Sheet:
    """A form with its labels down the first column and a record in each further one."""
    labels, *columns = map(list, zip_longest(*grid, fillvalue=""))
    return Sheet(f"{name} (a record to a column)", labels, enumerate(columns, 2), 0, delimiter)
