"""A ship's type, its type for the CII, and its engine's type, from the words of a register."""

import re
from functools import cache

from aisfuel.verification.ingest.parse.headers import key, split_header
from aisfuel.verification.ingest.parse.vocabulary import data_rows, words

_HIGH_SPEED = re.compile(r"high.?speed|\bHSC\b|\bfast\b|高速|고속", re.IGNORECASE)


@cache
def _listed() -> dict[str, dict[str, str]]:
    return {key(row["name"]): row for row in data_rows("ship_types_2026")}


def read_type(column: str, text: str) -> str:
    """The `ship_type`, `cii_type` or `engine_type` that `text` describes.

    A bracket decides only if the rest does not: `Container ship (ro-ro facility)` is no ro-ro ship.
    """
    patterns: dict[str, str] = words("types")[column]
    if column == "ship_type" and (listed := _listed().get(key(text))):
        return listed[column]
    exact = (name for name in patterns if key(name) == key(text))
    parts: tuple[str, ...] = (key(text),)
    if column == "ship_type" and not re.search(r"^ro.?ro.*\((vehicle|car|pass)", text, re.I):
        parts = (key(re.split(r"\bwith\b", split_header(text)[0])[0]), *parts)
    found = (name for part in parts for name, form in patterns.items() if re.search(form, part))
    if name := next(exact, None) or next(found, None):
        return name
    raise ValueError(f"is no known type; use one of {', '.join(sorted(patterns))}")


def implied_cii_type(text: str) -> str | None:
    """The `cii_type` of a ship whose type, as written, says more than its `ship_type` can."""
    if cii_type := _listed().get(key(text), {}).get("cii_type"):
        return cii_type
    try:
        is_ropax = read_type("ship_type", text) == "ferry_ropax"
    except ValueError:
        return None
    high_speed = _HIGH_SPEED.search(text.replace("_", " "))
    return "ro_ro_passenger_high_speed_craft" if is_ropax and high_speed else None
