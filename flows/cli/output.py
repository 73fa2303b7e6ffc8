"""Rows on standard output, as a table, CSV or JSON."""

import csv
import json
import math
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

Row = Sequence[Any]


def print_rows(names: Sequence[str], rows: Iterable[Row], format: str = "table") -> None:
    """CSV and JSON are streamed and exact; a table is aligned and rounded for reading."""
    {"table": _print_table, "csv": _print_csv, "json": _print_json}[format](names, rows)


def _plain(value: Any) -> Any:
    """`value` in JSON's types."""
    match value:
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case None | int() | str():
            return value
        case datetime() | date():
            return value.isoformat().replace("+00:00", "Z")
        case list() | tuple():
            return [_plain(item) for item in value]
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
    return str(value)


def _print_json(names: Sequence[str], rows: Iterable[Row]) -> None:
    keys = [f"{n}_{names[:i].count(n)}" if n in names[:i] else n for i, n in enumerate(names)]
    print("[", end="")
    for i, row in enumerate(rows):
        record = dict(zip(keys, map(_plain, row), strict=True))
        print(",\n" * (i > 0) + json.dumps(record), end="")
    print("]")


def _print_csv(names: Sequence[str], rows: Iterable[Row]) -> None:
    def cell(value: Any) -> Any:
        # A spreadsheet would run such text as a formula.
        risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if risky else _plain(value)

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(names)
    writer.writerows(map(cell, row) for row in rows)


def _print_table(names: Sequence[str], rows: Iterable[Row]) -> None:
    values = [[_plain(value) for value in row] for row in rows]
    columns = []
    for i, name in enumerate(names):
        cells = [_shown(name), *(_shown(row[i]) for row in values)]
        numeric = any(type(row[i]) in (int, float) for row in values)
        width = max(map(_width, cells))
        cells.insert(1, "-" * width)
        pads = [" " * (width - _width(cell)) for cell in cells]
        columns.append([p + c if numeric else c + p for c, p in zip(cells, pads, strict=True)])
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.7g}" if abs(value) < 1e7 else f"{value:.0f}"
    return "" if value is None else "".join(c if c.isprintable() else " " for c in str(value))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
