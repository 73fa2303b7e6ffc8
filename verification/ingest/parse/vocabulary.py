"""The words in which registers and reports name columns, fuels and types."""

import csv
import re
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.ingest.parse.headers import key

TOTAL = re.compile(
    r"(?:\W*\w+ ){0,2}?\W*"
    r"(?:(?:sub)?totals?|sum|summe|gesamt|합 ?계|총 ?계|소 ?계|누계|계)\b.{0,40}",
    re.IGNORECASE,
)
"""The label of a row that adds up other rows."""

_DATA = files("aisfuel.verification.ingest") / "data"


class FuelName(NamedTuple):
    fuel: str
    """Empty for a name that may stand for several fuels."""
    in_doubt: bool = False
    """The name only suggests the fuel; the delivery note's grade decides."""


@cache
def words(name: str) -> dict[str, Any]:
    """One of the packaged word lists."""
    return tomllib.loads((_DATA / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def _trade_names() -> dict[str, FuelName]:
    rows = csv.DictReader((_DATA / "fuel_names_2026.csv").read_text(encoding="utf-8").splitlines())
    names = {key(row["name"]): FuelName(row["fuel"], row["in_doubt"] == "yes") for row in rows}
    return names | {key(fuel): FuelName(fuel) for fuel in FUELS}


def fuel_names(own: Mapping[str, str]) -> dict[str, FuelName]:
    """The fuel behind each name's key; the user's `own` names come first."""
    return _trade_names() | {key(name): FuelName(fuel) for name, fuel in own.items() if key(name)}


def read_type(column: str, text: str) -> str:
    """The `ship_type` or `engine_type` that `text` describes."""
    patterns: dict[str, str] = words("types")[column]
    exact = (name for name in patterns if key(name) == key(text))
    found = (name for name, pattern in patterns.items() if re.search(pattern, key(text)))
    if name := next(exact, None) or next(found, None):
        return name
    raise ValueError(f"is no known type; use one of {', '.join(sorted(patterns))}")
