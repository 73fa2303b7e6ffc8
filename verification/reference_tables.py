"""The packaged tables of coefficients: CSV files that name their sources in `#` lines."""

import csv
from functools import cache
from pathlib import Path
from typing import Any


@cache
def read_reference_table(file: Path) -> list[dict[str, Any]]:
    """The rows of `file`, with numbers as floats and blanks as None."""
    lines = file.read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return [{name: _typed(cell) for name, cell in row.items()} for row in rows]


def _typed(cell: str) -> float | str | None:
    try:
        return float(cell)
    except ValueError:
        return cell or None
