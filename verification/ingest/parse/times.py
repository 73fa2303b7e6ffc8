"""Dates and times as people and programs write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from decimal import Decimal

from aisfuel.schemas.settings.reading import DateOrder, zone_named
from aisfuel.verification.errors import InputError
from aisfuel.verification.units import DAY_S

FIRST_YEAR, LAST_YEAR = 1970, 2200
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_EXCEL_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)

# Abbreviations that mean one offset only; CST, IST and BST do not.
ZONES = {"Z": "+0", "UTC": "+0", "GMT": "+0", "KST": "+9", "JST": "+9", "SGT": "+8", "HKT": "+8"}
ZONES |= {"CET": "+1", "CEST": "+2", "EET": "+2", "EEST": "+3"}
ZONES |= {"MSK": "+3", "PHT": "+8", "MYT": "+8", "WIB": "+7", "AEST": "+10", "AEDT": "+11"}

_MONTHS = "january february march april may june july august september october november december"
_CLOCK = (
    r"(?:(?:T|_|,? +(?:at )?|(?<=[일日]))(?:(?P<half>오전|오후|上午|下午|午前|午後) ?)?"
    r"(?P<H>\d{1,2})(?P<colon>[:.]|[時时시] ?|(?<=\d\d))(?P<M>\d\d)"
    r"(?:(?:(?P=colon)|[分분] ?)(?P<S>\d\d)(?:[.,](?P<f>\d{1,9}))?)?[分분秒초]?"
    r" ?(?P<p>[AP]\.?M\.?)?(?: ?hrs\.?)?(?: ?\(?LT\)?)?"
    r" ?(?:(?P<z>(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?)(?: [A-Z]{3,4})?|\(?(?P<zone>Z|[A-Z]{3,4})\)?)?)?"
)
_AFTERNOON = ("오후", "下午", "午後")
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_NUMERIC = r"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<c>\d{4}|\d\d)(?!\d)"
_FORMS = [
    re.compile(date + _CLOCK, re.IGNORECASE | re.ASCII)
    for date in (
        r"(?P<Y>\d{4})[-/.년年] ?(?P<m>\d\d?)[-/.월月] ?(?P<d>\d\d?)[.일日]?",
        _NUMERIC,
        r"(?P<Y>\d{4})(?P<m>\d\d)(?P<d>\d\d)",
        _WEEKDAY + r"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>[a-z]{3,9})[.,]?[-/ ]?"
        r"(?P<Y>\d{4}|\d\d)",
        _WEEKDAY + r"(?P<month>[a-z]{3,9})\.?[- ](?P<d>\d\d?)(?:st|nd|rd|th)?,?[- ](?P<Y>\d{4})",
        r"(?P<Y>\d{4})[- ](?P<month>[a-z]{3,9})[- ](?P<d>\d\d?)",
    )
]
_FORMS.append(
    re.compile(r"(?P<Y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)(?P<H>\d\d)(?P<M>\d\d)(?P<S>\d\d)?")
)
_FIELDS = {"dmy": "dmY", "mdy": "mdY", "ymd": "Ymd"}

# Seconds since 1970 in ten digits (or nine), and milli-, micro- and nanoseconds likewise.
_EPOCH_NUMBER = re.compile(r"(\d{9}|[12]\d{9}(?:\d{3}){0,3})(\.\d+)?", re.ASCII)
_EXCEL_SERIAL = re.compile(r"[3-6]\d{4}([.,]\d+)?", re.ASCII)


@dataclass(frozen=True)
class Clock:
    """How one file's times are read."""

    order: DateOrder | None = None
    zone: tzinfo = UTC

    def read(self, text: str) -> datetime:
        """The instant, in the zone that it was written in. Raises ValueError if there is none."""
        text = _without_exponent(" ".join(text.split()))
        if fields := self._fields(text):
            moment = self._assemble({name: text[slice(*span)] for name, span in fields.items()})
        elif number := _EPOCH_NUMBER.fullmatch(text):
            per_second = 1000 ** ((len(number[1]) - 9) // 3)
            fraction_us = int((number[2] or "")[1:7].ljust(6, "0"))
            micros = (int(number[1]) * 10**6 + fraction_us) // per_second
            moment = EPOCH + timedelta(microseconds=micros)
        elif _EXCEL_SERIAL.fullmatch(text):
            seconds = round(float(text.replace(",", ".")) * DAY_S)
            moment = (_EXCEL_EPOCH + timedelta(seconds=seconds)).replace(tzinfo=self.zone, fold=1)
        else:
            raise ValueError(text)
        if not FIRST_YEAR < moment.year < LAST_YEAR:
            raise ValueError(text)
        return moment

    def number_spans(self, text: str) -> dict[str, tuple[int, int]]:
        """Where the numbers of a time stand in `text`, named by their strptime codes or `epoch`."""
        if fields := self._fields(text):
            return {name: span for name, span in fields.items() if name in tuple("YmdHMSf")}
        if (number := _EPOCH_NUMBER.fullmatch(text)) and len(number[1]) > 9:
            fraction = {"f": (number.start(2) + 1, len(text))} if number[2] else {}
            return {"epoch": number.span(1)} | fraction
        return {}

    def _fields(self, text: str) -> dict[str, tuple[int, int]]:
        """Where in `text` each field stands, named by its strptime code."""
        match = _match(text)
        if not match:
            return {}
        spans = {name: match.span(name) for name, value in match.groupdict().items() if value}
        if "a" in spans:
            order = _FIELDS[self.order or "dmy"]
            spans |= {name: spans.pop(place) for name, place in zip(order, "abc", strict=True)}
        return spans

    def _assemble(self, field: dict[str, str]) -> datetime:
        year, hour = int(field["Y"]), int(field.get("H", 0))
        if len(field["Y"]) == 2:
            year += 2000 if year < 69 else 1900
        month = int(field["m"]) if "m" in field else _month(field["month"])
        if half := field.get("p") or field.get("half"):
            if hour > 12:
                raise ValueError(half)
            hour = hour % 12 + (12 if half[0] in "Pp" or half in _AFTERNOON else 0)
        minute, second = int(field.get("M", 0)), int(field.get("S", 0))
        if minute > 59 or second > 60 or (hour, minute, second) > (24, 0, 0):
            raise ValueError(hour)
        zone = self.zone
        if stated := field.get("z") or field.get("zone"):
            zone = zone_named(stated if "z" in field else ZONES.get(stated.upper(), "?"))
        micros = int(field.get("f", "").ljust(6, "0")[:6])
        clock = timedelta(hours=hour, minutes=minute, seconds=second, microseconds=micros)
        # Of an hour that a zone repeats, the second is taken, as DuckDB does.
        return (datetime(year, month, int(field["d"]), tzinfo=zone) + clock).replace(fold=1)


def _without_exponent(text: str) -> str:
    """1710459000 from 1.710459E9, as BigQuery writes it. Excel's 1.71E+09 has lost digits."""
    number = re.fullmatch(r"[12]\.(\d+)[eE](\+?)0?(9|12)", text, re.ASCII)
    if number and (not number[2] or len(number[1]) >= 9):
        return f"{Decimal(text):f}"
    return text


def _match(text: str) -> re.Match[str] | None:
    return next((match for form in _FORMS if (match := form.fullmatch(text))), None)


def _month(name: str) -> int:
    for number, month in enumerate(_MONTHS.split(), 1):
        if month.startswith(name.lower()):
            return number
    raise ValueError(name)


def is_time(text: str) -> bool:
    """True if `text` is a time in any order of day, month and year."""
    orders: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
    for order in orders if needs_order(text) else orders[:1]:
        with suppress(ValueError, OverflowError):
            return bool(Clock(order).read(text))
    return False


def has_half_of_day(text: str) -> bool:
    """True for a time with AM or PM, in any language."""
    fields = match.groupdict() if (match := _match(text)) else {}
    return bool(fields.get("p") or fields.get("half"))


def has_time_of_day(text: str) -> bool:
    match = _match(text.strip())
    return bool(match["H"]) if match else not re.fullmatch(r"\d{5}", text.strip())


def states_zone(text: str) -> bool:
    """True for a time with an offset or a zone, and for seconds since 1970."""
    if match := _match(text.strip()):
        return bool(match.groupdict().get("z") or match.groupdict().get("zone"))
    return bool(_EPOCH_NUMBER.fullmatch(_without_exponent(text.strip())))


def needs_order(text: str) -> bool:
    """True for a date such as 03/04/2024."""
    return bool(re.match(_NUMERIC, text.strip()))


def settle_order(texts: Iterable[str], where: str) -> DateOrder | None:
    """The one order of day and month that fits all of a file's dates; None if none needs one."""
    dates = {m[0]: m for text in texts if (m := re.match(_NUMERIC, text.strip()))}
    day_first = [text for text, m in dates.items() if int(m["b"]) <= 12 < int(m["a"]) <= 31]
    month_first = [text for text, m in dates.items() if int(m["a"]) <= 12 < int(m["b"]) <= 31]
    open_dates = [text for text, m in dates.items() if int(m["a"]) != int(m["b"])]
    short = [
        text for text, m in dates.items() if len(m["c"]) == len(m["a"]) == 2 and m["mark"] != "/"
    ]
    if day_first and month_first:
        doubt = f"{min(day_first)} has the day first and {min(month_first)} the month"
    elif short:
        doubt = f"{min(short)} may have the year first or last"
    elif month_first:
        return "mdy"
    elif day_first or all(dates[text]["mark"] == "." for text in open_dates):
        return "dmy" if dates else None  # no country writes the month first with dots
    else:
        doubt = f"{min(open_dates)} may have the day or the month first, and no date settles it"
    raise InputError(
        f'{where}: {doubt}. Set `date_order` to "dmy", "mdy" or "ymd" under [input] in '
        "aisfuel.toml, or write dates as 2024-03-31."
    )
