"""Queries as the sheets of an Excel workbook.

XlsxWriter lays the workbook out, and DuckDB writes the rows (ECMA-376 part 1, 18.3.1.4), which is
ten times as quick as a call for each cell. Text is an inline string: never a formula or a link.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from aisfuel.verification.sql import Connection, identifier, literal, script
from aisfuel.verification.store.atomic import replacing

ROWS_A_SHEET = 1_048_575  # Excel's limit, less the header

_CELLS = {"VARCHAR": "text", "BOOLEAN": "flag", "TIMESTAMP WITH TIME ZONE": "time"}


class Column(NamedTuple):
    name: str
    sql_type: str
    heading: str
    width: int
    number_format: str
    fills: Mapping[str, str] | None = None
    """The background of each text that has one, as `#rrggbb`."""


class Sheet(NamedTuple):
    """It shows a DuckDB table of this name, in the order of its rows."""

    table: str
    name: str
    columns: Sequence[Column]
    frozen_columns: int


class _Part(NamedTuple):
    sheet: Sheet
    rows: range
    formats: Sequence[Any]
    styles: Mapping[str, Any]


def write_xlsx(con: Connection, sheets: Sequence[Sheet], path: Path, active: str = "") -> None:
    """The workbook opens on the sheet named `active`, or else on the first."""
    con.execute(script(__file__, "cells"))
    layout = io.BytesIO()
    with xlsxwriter.Workbook(layout, {"in_memory": True}) as book:
        # One of each: XlsxWriter gives no `xf_index` to a second alike, or to its default, 0.
        forms = {column.number_format for sheet in sheets for column in sheet.columns}
        styles = {form: book.add_format({"num_format": form}) for form in forms}
        colours = {c for s in sheets for column in s.columns for c in (column.fills or {}).values()}
        styles |= {colour: book.add_format({"bg_color": colour}) for colour in sorted(colours)}
        laid_out = [part for sheet in sheets for part in _lay_out(con, book, sheet, styles)]
        if active:
            book.get_worksheet_by_name(active).activate()
    parts = {f"xl/worksheets/sheet{number}.xml": part for number, part in enumerate(laid_out, 1)}
    with (
        replacing(path) as work,
        zipfile.ZipFile(layout) as source,
        zipfile.ZipFile(work, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            xml = source.read(name).decode()
            with target.open(name, "w") as member:
                for text in _with_rows(con, xml, parts[name]) if name in parts else [xml]:
                    member.write(text.encode())


def _lay_out(con: Connection, book: Any, sheet: Sheet, styles: dict[str, Any]) -> Iterator[_Part]:
    """A sheet with only its header, and more of them if Excel's limit demands."""
    ((rows,),) = con.execute(f"SELECT count(*) FROM {sheet.table}").fetchall()
    formats = [styles[column.number_format] for column in sheet.columns]
    bold = book.add_format({"bold": True, "bg_color": "#e8ecef", "bottom": 1})
    for number, first in enumerate(range(0, rows or 1, ROWS_A_SHEET), 1):
        part = _Part(sheet, range(first, min(first + ROWS_A_SHEET, rows)), formats, styles)
        page = book.add_worksheet(f"{sheet.name} {number}" if first else sheet.name)
        for i, column in enumerate(sheet.columns):
            page.set_column(i, i, column.width, formats[i])
            page.write_string(0, i, column.heading, bold)
        for i, column in enumerate(sheet.columns):
            # Only a format that is in use is saved, so each fill is set on a cell that is replaced.
            for row, colour in enumerate((column.fills or {}).values(), start=1):
                page.write_blank(row, i, None, styles[colour])
        page.freeze_panes(1, sheet.frozen_columns)
        page.autofilter(0, 0, len(part.rows), len(sheet.columns) - 1)
        yield part


def _with_rows(con: Connection, xml: str, part: _Part) -> Iterator[str]:
    sheet, rows, formats, styles = part
    head, end, tail = xml.partition("</sheetData>")
    head = "".join(head.partition("</row>")[:2])  # the header alone
    corner = f"{xl_col_to_name(len(sheet.columns) - 1)}{len(rows) + 1}"
    yield re.sub('(?<=<dimension ref=")[^"]*', f"A1:{corner}", head, count=1)
    cells = ", ".join(
        _cell(xl_col_to_name(i), column, formats[i].xf_index or 0, styles)
        for i, column in enumerate(sheet.columns)
    )
    con.execute(
        f"""SELECT concat('<row r="', line, '">', {cells}, '</row>')
        FROM (SELECT *, (rowid - {rows.start} + 2)::VARCHAR AS line FROM {sheet.table}
              WHERE rowid >= {rows.start} AND rowid < {rows.stop})"""
    )
    while batch := con.fetchmany(10_000):
        yield "".join(row for (row,) in batch)
    yield end + tail


def _cell(letter: str, column: Column, style: int, styles: Mapping[str, Any]) -> str:
    """SQL for a cell's XML, by the macros of cells.sql."""
    value = identifier(column.name)
    cell = f"{_CELLS.get(column.sql_type, 'number')}_cell('{letter}', line, '{style}', {value})"
    if not column.fills:
        return cell
    filled = " ".join(
        f"WHEN {literal(text)} THEN '<c s=\"{styles[colour].xf_index}\" '"
        for text, colour in column.fills.items()
    )
    return f"replace({cell}, '<c ', CASE {value} {filled} ELSE '<c ' END)"
