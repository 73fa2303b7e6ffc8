"""Figures and names as a reader wants them. An unknown value is a dash, never zero."""

import math
from datetime import UTC, date, datetime

from aisfuel.verification import figures

BLANK = figures.BLANK
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def figure(value: float | None, decimals: int = 0, unit: str = "", *, sign: bool = False) -> str:
    """1234.5 as `1,234 t`, with a true minus sign and no sign on zero."""
    if value is None or not math.isfinite(value):
        return BLANK
    sign = sign and round(value, decimals) != 0
    digits = f"{value:{'+' if sign else ''}z,.{decimals}f}".replace("-", "−")
    return f"{digits}\N{NO-BREAK SPACE}{unit}" if unit else digits


def amount(value: float | None, unit: str = "") -> str:
    return figures.amount(value, unit, space="\N{NO-BREAK SPACE}", minus="−")


def duration(hours: float) -> str:
    return figure(hours, int(0 < hours < 100), "h")


def percent(share: float | None, decimals: int = 0, *, sign: bool = False) -> str:
    digits = figure(None if share is None else 100 * share, decimals, sign=sign)
    return digits if digits == BLANK else f"{digits}%"


def at_least(share: float | None, decimals: int = 0) -> str:
    """A percentage rounded down, so that a share just short of a limit does not meet it."""
    steps = 10 ** (decimals + 2)
    return percent(None if share is None else math.floor(share * steps + 1e-6) / steps, decimals)


def day(when: date | None) -> str:
    """`5 Mar 2025`, whatever the machine's locale."""
    if when is None:
        return BLANK
    if isinstance(when, datetime) and when.tzinfo:
        when = when.astimezone(UTC)
    return f"{when.day} {MONTHS[when.month - 1]} {when.year}"


def moment(when: datetime | None) -> str:
    return BLANK if when is None else f"{day(when)} {when.astimezone(UTC):%H:%M}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
