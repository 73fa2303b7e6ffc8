"""The packaged coefficient tables. Each file names its source in its first lines."""

import csv
from functools import cache
from pathlib import Path
from typing import Any


@cache
def rows(name: str) -> list[dict[str, Any]]:
    """The rows of `data/<name>.csv`, with numbers as floats."""
    text = (Path(__file__).with_name("data") / f"{name}.csv").read_text(encoding="utf-8")
    lines = [line for line in text.splitlines() if not line.startswith("#")]
    return [{key: _cell(cell) for key, cell in row.items()} for row in csv.DictReader(lines)]


def of_family(name: str, family: str) -> dict[str, Any]:
    return next(row for row in rows(name) if row["family"] == family)


def _cell(text: str) -> float | str:
    return text if text[0].isalpha() else float(text)
