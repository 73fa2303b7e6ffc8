"""The packaged coefficient tables. Each file names its source in its first lines."""

from pathlib import Path
from typing import Any

from aisfuel.verification.reference_tables import read_reference_table


def rows(name: str) -> list[dict[str, Any]]:
    """The rows of `data/<name>.csv`, with numbers as floats."""
    return read_reference_table(Path(__file__).with_name("data") / f"{name}.csv")


def of_family(name: str, family: str) -> dict[str, Any]:
    return next(row for row in rows(name) if row["family"] == family)
