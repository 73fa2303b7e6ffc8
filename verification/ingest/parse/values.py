"""One cell's text as a value of its column. A ValueError says what is wrong with the text."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Any

from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.headers import Column, key, keyed, zone_in
from aisfuel.verification.ingest.parse.power import read_power
from aisfuel.verification.ingest.parse.times import Clock
from aisfuel.verification.ingest.parse.units import stated_factor

_FLAGS = keyed({"yes": "y|true|1|x|예|是|はい", "no": "n|false|0|아니오|否|いいえ"})


def read_text(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def read_flag(text: str) -> bool:
    if key(text) not in _FLAGS:
        raise ValueError("is neither yes nor no")
    return _FLAGS[key(text)] == "yes"


PLAIN_READERS: dict[str, Callable[[str], Any]] = {
    "imo": numbers.read_imo,
    "mmsi": numbers.read_mmsi,
    "text": read_text,
    "flag": read_flag,
}


def read_zone(text: str) -> tzinfo:
    """From a zone's name, or from the hours that it is ahead of UTC: `+8`, `-3.5`, `5:30`."""
    hours = text.replace("−", "-").replace(",", ".").removesuffix("h").strip()
    if re.fullmatch(r"[+-]?(1[0-4]|0?\d)(\.\d+)?", hours):
        return timezone(timedelta(hours=float(hours)))
    if clock := re.fullmatch(r"(\d\d?:\d\d)(:00)?", hours):
        text = f"+{clock[1]}"
    if zone := zone_in(text):
        return zone
    raise ValueError("has no time zone such as +8, UTC-03:30 or Asia/Seoul")


def in_row_zone(clock: Clock, text: str) -> tuple[Clock, str]:
    """From a time and, after a tab, its row's zone: the clock to read it with, and the time."""
    time, tab, zone = text.rpartition("\t")
    return (Clock(clock.order, read_zone(zone)), time) if tab else (clock, text)


def read_moment(clock: Clock, kind: str, text: str) -> datetime:
    clock, text = in_row_zone(clock, text)
    try:
        moment = clock.read(text)
    except ValueError:
        example = "2024-03-31 14:30" if kind == "time" else "2024-03-31"
        raise ValueError(f"is not a {kind} such as {example}") from None
    if kind == "time":
        return moment.astimezone(UTC)
    return moment.replace(hour=0, minute=0, second=0, microsecond=0, tzinfo=None)


def read_quantity(
    column: Column, factor: float, decimal: Callable[[str], str | None], text: str
) -> float:
    """`factor` converts a figure without a unit. `decimal` settles one such as 1,234."""

    is_rating = column.large and column.unit == "kW" and factor < 100 and "mw" not in text.lower()

    def number(figure: str) -> float:
        if is_rating and re.fullmatch(r"[1-9]\d?[.,]\d{3}", figure):  # no main engine has 4.5 kW
            return float(re.sub(r"\D", "", figure))
        return numbers.read_number(
            figure, decimal(figure) if numbers.is_ambiguous(figure) else None
        )

    if column.words and (value := column.words(text)) is not None:
        return value
    if column.kind == "hours" and (hours := numbers.read_duration(text)) is not None:
        return hours
    if column.unit == "kW":
        with suppress(ValueError):
            return number(text) * factor
        return read_power(text, number, factor)
    split = not text[-1].isdigit() and re.fullmatch(r"([\d.,' +-]*\d) ?(\D.*)", text)
    if split and (own := stated_factor(split[2], column.unit)):
        text, factor = split[1], own
    value = number(text) * factor
    if column.kind != "integer":
        return value
    if not value.is_integer() or abs(value) > 2**53:
        raise ValueError("is not a whole number")
    return int(value)
