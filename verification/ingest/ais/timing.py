"""Choose a file's time column, and read it."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, timedelta, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

from aisfuel.schemas.settings.reading import DateOrder, InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais.cells import Field, cleaned
from aisfuel.verification.ingest.ais.layouts import TIMES
from aisfuel.verification.ingest.ais.sources import Source
from aisfuel.verification.ingest.parse import times
from aisfuel.verification.ingest.parse.headers import Match, key, match_header
from aisfuel.verification.ingest.parse.times import Clock
from aisfuel.verification.sql import literal

DATE = r"^\s*(\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d))"
"""The start of a time whose day and month need an order."""

_MIDNIGHT = r"[T ]0?0:00(:00(\.0+)?)?(Z|\+00(:?00)?)?$"
_TIME_OF_DAY = re.compile(r"(오전|오후)? ?\d\d?:\d\d.{0,20}|\d{6}")
_JUDGED = 24
_MICROSECOND = timedelta(microseconds=1)


@dataclass
class Timing:
    """A column, or a pair of columns, that could give the time."""

    matches: tuple[Match, ...]
    text: str
    sample: list[str]
    type: str = ""
    undecided: set[str] = field(default_factory=set)
    """Dates that were met and not read, but could be in another order."""

    @property
    def header(self) -> str:
        return " + ".join(match.header for match in self.matches)

    @property
    def _judged(self) -> list[str]:
        return self.sample[:: len(self.sample) // _JUDGED + 1]

    @cached_property
    def readable(self) -> list[str]:
        """Some of the sample that is a time, in any order of day and month."""
        return [text for text in self._judged if _is_time(text)]

    @property
    def needs_order(self) -> bool:
        return any(map(times.needs_order, self.readable))

    @property
    def states_zone(self) -> bool:
        return bool(self.readable) and all(map(times.states_zone, self.readable))

    def demerit(self) -> tuple[bool | int, ...]:
        match = self.matches[-1]
        fix, receipt = (match_header(match.header, 0, TIMES[group]) for group in ("fix", "receipt"))
        return (
            all(match.rank >= 0 for match in self.matches),
            len(self.readable) * 2 <= len(self._judged),
            not any(map(times.has_time_of_day, self.readable)),
            bool(receipt),
            match.is_local,
            self.needs_order,
            not fix,
            not (self.states_zone or "utc" in key(match.header)),
            match.rank,
        )

    def zone(self, settings: InputSettings, where: str) -> tuple[tzinfo, str]:
        """The zone of times that state none, and a line that tells the user so."""
        if self.states_zone and self.matches[-1].is_local and not settings.time_zone:
            return UTC, "as each time states"
        zones = [match.zone(settings, where) for match in self.matches]
        zone, origin = next((found for found in zones if "header" in found[1]), zones[-1])
        if self.states_zone:
            return zone, "as each time states"
        return zone, f"{zone} (from {origin})" if origin else "UTC (assumed: the file states none)"

    def field(self, order: DateOrder | None, zone: tzinfo) -> Field:
        clock = Clock(order, zone)

        def read(text: str) -> float:
            try:
                if order is None and times.needs_order(text):
                    raise ValueError(text)
                return (clock.read(text) - times.EPOCH) // _MICROSECOND
            except ValueError:
                if (date := re.match(DATE, text)) and _is_time(text):
                    self.undecided.add(date[1])
                raise

        quick = f"({self._quick(clock)})::DOUBLE"
        return Field(self.header, self.matches[0].position, f"{self.text}::VARCHAR", quick, read)

    def _quick(self, clock: Clock) -> str:
        """SQL for the few forms that the sample has."""
        if self.type == "TIMESTAMP WITH TIME ZONE":
            return f"try(epoch_us({self.text}))"
        if self.type.startswith("TIMESTAMP"):
            return f"try({_in_zone(f'{self.text}::TIMESTAMP', clock.zone)})"
        forms = Counter(form for text in self.readable if (form := self._form(text, clock)))
        return f"coalesce({', '.join([form for form, _ in forms.most_common(4)] or ['NULL'])})"

    def _form(self, text: str, clock: Clock) -> str | None:
        try:
            zone = clock.read(text).tzinfo or UTC
        except ValueError:
            return None
        form = clock.strptime_format(text)
        if form is None:
            digits = len(text.partition(".")[0])
            if not times.states_zone(text) or digits not in (10, 13, 16):
                return None
            number, low = f"try_cast({self.text} AS DOUBLE)", 10 ** (digits - 1)
            return (
                f"CASE WHEN {number} BETWEEN {low} AND {2 * low} "
                f"THEN round({number} * {10 ** (16 - digits)}) END"
            )
        if offset := re.search(r"((?:UTC|GMT)?[+-][\d:]+)(?: [A-Z]{3,4})?$", text):
            form = form.replace("%z", offset[1])  # one offset a form is far faster than any offset
        form = form.replace("%f", "%n")
        return _in_zone(f"try_strptime({self.text}::VARCHAR, {literal(form)})::TIMESTAMP", zone)


def choose_timing(source: Source, matches: list[Match]) -> Timing:
    """The best time that these columns give, alone or as a date with a time of day."""
    samples = {m.position: [cleaned(cell) for cell in source.cells(m.position)] for m in matches}
    options = [
        Timing(
            (match,),
            f"c{match.position}",
            list(filter(None, samples[match.position])),
            source.types.get(match.position, ""),
        )
        for match in matches
    ]
    clocks = [o for o in options if _mostly([_TIME_OF_DAY.fullmatch(text) for text in o.sample])]
    dates = [o for o in options if clocks and _mostly([_is_date(text) for text in o.readable])]
    if dates:
        date, clock = dates[0].matches[0], clocks[0].matches[0]
        hours, of_day = samples[clock.position], f"nullif(trim(c{clock.position}::VARCHAR), '')"
        if clocks[0].sample[0].isdigit():  # as a number, 00:10:00 is 1000
            hours = [text and text.zfill(6) for text in hours]
            of_day = f"repeat('0', 6 - length({of_day})) || {of_day}"
        pairs = zip(samples[date.position], hours, strict=True)
        day = f"regexp_replace(c{date.position}::VARCHAR, {literal(_MIDNIGHT)}, '')"
        options = [option for option in options if option not in dates + clocks]
        options.append(
            Timing(
                (date, clock),
                f"({day} || ' ' || {of_day})",
                [f"{re.sub(_MIDNIGHT, '', d)} {c}" for d, c in pairs if d and c],
            )
        )
    best = min(options, key=Timing.demerit)
    if best.readable and not any(map(times.has_time_of_day, best.readable)):
        raise InputError(
            f"{source.name}, column {best.header!r}: {best.readable[0]!r} has no time of day. "
            'Add it, or set `columns = { time = "its header" }` under [input] in aisfuel.toml.'
        )
    return best


def _in_zone(timestamp: str, zone: tzinfo) -> str:
    if isinstance(zone, ZoneInfo) and zone.key != "UTC":
        return f"epoch_us(timezone({literal(zone.key)}, {timestamp}))"
    offset = zone.utcoffset(None) or timedelta()
    return f"epoch_us({timestamp}) - ({offset // _MICROSECOND})"


def _is_time(text: str) -> bool:
    orders: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
    for order in orders:
        try:
            return bool(Clock(order).read(text))
        except (ValueError, OverflowError):
            continue
    return False


def _is_date(text: str) -> bool:
    return not times.has_time_of_day(re.sub(_MIDNIGHT, "", text))


def _mostly(answers: list[object]) -> bool:
    return sum(map(bool, answers)) * 2 > len(answers)
