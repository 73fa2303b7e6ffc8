"""The fleet workbook. Cells are written by type, so that no text becomes a formula or a link."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from schemas.findings import ASSUMPTIONS, FINDINGS, PROBLEMS
from schemas.runs import DECISIONS, INPUTS
from schemas.table import Table, units
from schemas.track import VOYAGES
from schemas.verdicts import VERDICTS
from verification.report.results import fleet_query
from verification.sql import Connection, script
from verification.store.layout import replacing

ROWS_A_SHEET = 1_048_575  # Excel's limit, less the header

_WIDTHS = {"summary": 70, "message": 90, "request": 70, "basis": 60, "path": 60, "sha256": 66}
_WIDTHS |= dict.fromkeys(("name", "code", "from_port", "to_port", "field", "run_id"), 26)
_SHARES = ("coverage", "kept_share", "fleet_offset")


class Sheet(NamedTuple):
    name: str
    sql: str
    schema: Table | None = None


def write_workbook(con: Connection, path: Path) -> Path:
    def named(view: str) -> str:
        return (
            "SELECT imo, v.name, t.* EXCLUDE (imo, year, run_id, stored) "
            f"FROM (SELECT *, row_number() OVER () AS stored FROM {view}) t "
            "JOIN verdicts v USING (imo) ORDER BY v.rank, stored"
        )

    sheets = [
        Sheet("verdicts", fleet_query(), VERDICTS),
        Sheet("findings", named("findings"), FINDINGS),
        Sheet("voyages", script(__file__, "voyages"), VOYAGES),
        Sheet("assumptions", named("assumptions"), ASSUMPTIONS),
        Sheet("decisions", "FROM decided ORDER BY imo, decided_at", DECISIONS),
        Sheet("problems", "SELECT code, message FROM problems", PROBLEMS),
        Sheet("inputs", "SELECT * EXCLUDE (year, run_id) FROM inputs ORDER BY kind, path", INPUTS),
    ]
    with replacing(path) as scratch:
        options = {"constant_memory": True, "remove_timezone": True, "use_zip64": True}
        book = xlsxwriter.Workbook(scratch, options)
        glossary = [row for sheet in sheets for row in _write_view(book, con, sheet)]
        head = ["sheet", "column", "unit", "meaning"]
        _write_sheet(book, "columns", head, [(24, None)] * 3 + [(80, None)], iter(glossary))
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # the OSError, which the caller knows how to report
    return path


def _write_view(book: Any, con: Connection, sheet: Sheet) -> list[tuple[str, ...]]:
    """Writes the sheet, and more of them if Excel's limit demands. Returns its glossary."""
    table = con.sql(sheet.sql).to_arrow_table()
    unit_of = units(sheet.schema) if sheet.schema else {}
    head, styles = [], []
    for field in table.schema:
        is_time = str(field.type).startswith("timestamp")
        unit = "UTC" if is_time else unit_of.get(field.name)
        head.append(f"{field.name} ({unit})" if unit else field.name)
        form = None
        if is_time:
            form = "yyyy-mm-dd hh:mm"
        elif field.type == "double":
            form = (
                "0.0%"
                if field.name in _SHARES
                else "#,##0.0"
                if unit in ("t", "nm", "h")
                else "0.000"
            )
        width = _WIDTHS.get(
            field.name,
            max(len(head[-1]) + 3, 17 if is_time or field.name in ("verdict", "ship_type") else 10),
        )
        styles.append((width, book.add_format({"num_format": form}) if form else None))

    records = (
        record
        for batch in table.to_batches(10_000)
        for record in zip(*(column.to_pylist() for column in batch.columns), strict=True)
    )
    for part in range(math.ceil(len(table) / ROWS_A_SHEET) or 1):
        name = f"{sheet.name} {part + 1}" if part else sheet.name
        _write_sheet(book, name, head, styles, islice(records, ROWS_A_SHEET))
    described = sheet.schema.columns if sheet.schema else {}
    return [
        (sheet.name, name, unit_of[name], described[name].description)
        for name in table.column_names
        if name in described
    ]


def _write_sheet(
    book: Any,
    name: str,
    head: Sequence[str],
    styles: Sequence[tuple[int, Any]],
    records: Iterator[Sequence[Any]],
) -> None:
    sheet = book.add_worksheet(name)
    for column, (width, style) in enumerate(styles):
        sheet.set_column(column, column, width, style)
    sheet.write_row(0, 0, head, book.add_format({"bold": True, "bg_color": "#e8ecef", "bottom": 1}))
    sheet.freeze_panes(1, head.index("name") + 1 if "name" in head else 0)
    row = 0
    for row, record in enumerate(records, 1):
        for column, value in enumerate(record):
            if isinstance(value, str):
                sheet.write_string(row, column, value)
            elif isinstance(value, float):
                if math.isfinite(value):
                    sheet.write_number(row, column, value)
            elif value is not None:
                sheet.write(row, column, value, styles[column][1])
    sheet.autofilter(0, 0, row, len(head) - 1)
