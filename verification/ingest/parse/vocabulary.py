"""The words in which registers and reports name columns, fuels and types."""

import csv
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.ingest.parse.headers import key

TOTAL = re.compile(
    r"(?:\W*\w+ ){0,2}?\W*"
    r"(?:(?:sub)?totals?|sum|summe|gesamt|합 ?계|총 ?계|소 ?계|누계|계"
    r"|合 ?[计計]|总计|總計|総計|小[计計])\b.{0,40}",
    re.IGNORECASE,
)
"""The label of a row that adds up other rows."""

_ROW_NUMBER = re.compile(
    r"id|row|index|item|(s|sl|sr|serial|item|row)?no|nr|sn|번호|순번|연번|序[号號]|番号"
)
_TOKEN = re.compile(r"[kM]Wh?|[A-Z]?[a-zß-ÿ]+\d*|[A-Z]+(?![a-z])\d*|\d+|[^\W\da-zA-Z_]+")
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
def data_rows(name: str) -> list[dict[str, str]]:
    """One of the packaged tables."""
    lines = (_DATA / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@cache
def _trade_names() -> dict[str, FuelName]:
    rows = data_rows("fuel_names_2026")
    names = {key(row["name"]): FuelName(row["fuel"], row["in_doubt"] == "yes") for row in rows}
    return names | {key(fuel): FuelName(fuel) for fuel in FUELS}


def fuel_names(own: Mapping[str, str]) -> dict[str, FuelName]:
    """The fuel behind each name's key; the user's `own` names come first."""
    return _trade_names() | {key(name): FuelName(fuel) for name, fuel in own.items() if key(name)}


def tokens(text: str) -> list[str]:
    """The keys of a header's words, however they are joined: `MainEngine_RPM` has three."""
    return [key(token) for token in _TOKEN.findall(unicodedata.normalize("NFKC", text))]


def is_row_number(header: str) -> bool:
    return header == "#" or bool(_ROW_NUMBER.fullmatch(key(header)))
