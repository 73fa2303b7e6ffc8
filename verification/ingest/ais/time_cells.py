"""Read a column of times. Texts that are written alike are read together, digit by digit."""

import re
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, timezone, tzinfo

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from aisfuel.schemas.settings.reading import zone_named
from aisfuel.verification.ingest.ais.cells import BLANK, NONSENSE, Field, as_floats, cleaned
from aisfuel.verification.ingest.ais.sources.parquet import as_text
from aisfuel.verification.ingest.ais.sources.source import Block
from aisfuel.verification.ingest.parse import times
from aisfuel.verification.ingest.parse.headers import zone_in
from aisfuel.verification.ingest.parse.times import Clock
from aisfuel.verification.units import DAY_US, HOUR_US, SECOND_US, Floats

DATE = r"^\s*(?P<date>\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d))"
"""The start of a time whose day and month need an order."""
MIDNIGHT = r"[T ]0?0:00(:00(\.0+)?)?(Z|\+00(:?00)?)?$"

_MICROSECOND = timedelta(microseconds=1)
_QUARTER_HOUR_US = HOUR_US // 4
_MAX_FORMS = 100  # in one block; any further texts are read one by one
_YEARS_US = ((times.FIRST_YEAR + 2 - 1970) * 365.25 * DAY_US, (2150 - 1970) * 365.25 * DAY_US)

Integers = npt.NDArray[np.int64]


@dataclass
class Times(Field):
    """A time in one column, as a date and a time of day, or in a column for each part."""

    clock: Clock = field(default_factory=Clock)
    zone_position: int | None = None
    """A column that gives each row's zone."""
    has_default_zone: bool = False
    """The clock's zone was given, and serves for a row whose own is blank or not known."""
    undecided: set[str] = field(default_factory=set)
    """Dates that were not read, but could be in another order."""
    _in_zone: dict[tzinfo, "Times"] = field(default_factory=dict)

    def cells(self, block: Block) -> pa.Array:
        return join_time([block.cells[position] for position in self.positions])

    def values(self, block: Block) -> Floats:
        cells = self.cells(block)
        if self.zone_position is None:
            return self.values_of(cells)
        zones = as_text(block.cells[self.zone_position]).fill_null("").dictionary_encode()
        values = np.full(len(cells), BLANK)
        for index, text in enumerate(zones.dictionary.to_pylist()):
            rows = zones.indices.to_numpy() == index
            zone = zone_of_cell(text) or (self.clock.zone if self.has_default_zone else None)
            values[rows] = self._read_in(zone or self.clock.zone, cells.filter(rows))
            if not zone:  # only a time with an offset of its own is known
                shifted = self._read_in(zone_named("+14"), cells.filter(rows))
                values[rows] = np.where(values[rows] > shifted, NONSENSE, values[rows])
        return values

    def _read_in(self, zone: tzinfo, cells: pa.Array) -> Floats:
        if zone not in self._in_zone:
            self._in_zone[zone] = replace(self, clock=replace(self.clock, zone=zone), _known={})
        return self._in_zone[zone].values_of(cells)

    def cast(self, cells: pa.Array) -> Floats:
        """Timestamps, and text in ISO 8601."""
        if pa.types.is_timestamp(cells.type):
            zoned = bool(cells.type.tz)
        elif pa.types.is_string(cells.type):
            zoned = times.states_zone(next((c.as_py() for c in cells[:64] if c.is_valid), ""))
        else:
            raise pa.ArrowInvalid("a number is no time in ISO 8601")
        kind = pa.timestamp("us", "UTC" if zoned else None)
        micros = as_floats(cells.cast(kind, safe=False).cast(pa.int64()))
        if np.any((micros < _YEARS_US[0]) | (micros > _YEARS_US[1])):
            raise pa.ArrowInvalid("a year is far off")
        return micros if zoned else _to_utc(micros, self.clock.zone)

    def read(self, text: str) -> float:
        try:
            if self.clock.order is None and times.needs_order(text):
                raise ValueError(text)
            return (self.clock.read(text) - times.EPOCH) // _MICROSECOND
        except ValueError:
            if (date := re.match(DATE, text)) and times.is_time(text):
                self.undecided.add(date[1])
            raise

    def read_usual(self, texts: pa.Array) -> Floats:
        values = np.full(len(texts), BLANK)
        lengths = pc.binary_length(texts).to_numpy()
        forms = 0
        for length in np.flatnonzero(np.bincount(np.minimum(lengths, 65))[:65]):
            rows = np.flatnonzero(lengths == length)
            if len(rows) < 8 or not length:
                continue
            packed = texts.take(rows).cast(pa.binary()).cast(pa.binary(length))
            codes = np.frombuffer(packed.buffers()[1], np.uint8, len(rows) * length)
            characters = codes.reshape(len(rows), length).T.copy()
            while len(rows) and (forms := forms + 1) <= _MAX_FORMS:
                alike, values_alike = self._read_like(texts[int(rows[0])].as_py(), characters)
                values[rows[alike]] = values_alike
                rows, characters = rows[~alike], characters[:, ~alike]
        return np.where((values > _YEARS_US[0]) & (values < _YEARS_US[1]), values, BLANK)

    def _read_like(
        self, example: str, characters: npt.NDArray[np.uint8]
    ) -> tuple[npt.NDArray[np.bool_], Floats]:
        """Which texts differ from the first only in their numbers, and their values.

        `characters` has a row for each place in the text, and a column for each text.
        """
        spans = self.clock.number_spans(example) if example == cleaned(example) else {}
        if not spans or not np.isfinite(self.value(example)):
            return np.arange(characters.shape[1]) == 0, np.array([BLANK])
        bounds = {n: [len(example[:i].encode()) for i in span] for n, span in spans.items()}
        in_number = np.zeros(len(characters), bool)
        for start, end in bounds.values():
            in_number[start:end] = True
        fixed, digits = characters[~in_number], characters - np.uint8(ord("0"))
        alike = (fixed == fixed[:, :1]).all(axis=0) & (digits[in_number] < 10).all(axis=0)
        digits = digits[:, alike]

        def number(name: str, places: int | None = None) -> Integers:
            """The field's digits; or its first `places`, filled up with zeros."""
            start, end = bounds.get(name, (0, 0))
            value = np.zeros(digits.shape[1], np.int64)
            for place in range(start, start + (places or end - start)):
                value = value * 10 + (digits[place] if place < end else 0)
            return value

        if "epoch" in spans:  # the digits of a second, and then those of its fraction
            whole = spans["epoch"][1]
            micros = number("epoch", 16) + (number("f", 16 - whole) if whole < 16 else 0)
            return alike, np.where(digits[0] - 1 < 2, micros, BLANK)
        moment = self.clock.read(example)
        year, hour = number("Y"), number("H")
        if spans["Y"][1] - spans["Y"][0] == 2:
            year += np.where(year < 69, 2000, 1900)
        valid = (hour < 24) & (number("M") < 60) & (number("S") < 60)
        if times.has_half_of_day(example):
            valid, hour = valid & (hour <= 12), hour % 12 + 12 * (moment.hour >= 12)
        month = number("m") if "m" in spans else np.full_like(year, moment.month)
        months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
        first, after = (m.astype("datetime64[D]").astype(np.int64) for m in (months, months + 1))
        day = first + number("d") - 1
        valid &= (month >= 1) & (month <= 12) & (day >= first) & (day < after)
        valid &= valid[0]  # an example such as 24:00 has moved into another day
        seconds = hour * 3600 + number("M") * 60 + number("S")
        local = np.where(valid, day * DAY_US + seconds * SECOND_US + number("f", 6), BLANK)
        return alike, _to_utc(local, moment.tzinfo or self.clock.zone)


def join_time(parts: list[pa.Array]) -> pa.Array:
    """One text from a date and a time of day, or from year, month, day, hour, minute and second."""
    if len(parts) == 1:
        return parts[0]
    texts = [pc.utf8_trim_whitespace(as_text(part)) for part in parts]
    if len(texts) >= 4:
        date = pc.binary_join_element_wise(*(pc.utf8_lpad(t, 2, "0") for t in texts[:3]), "-")
        clock = pc.binary_join_element_wise(*(pc.utf8_lpad(t, 2, "0") for t in texts[3:]), ":")
        texts = [date, clock]
    date, clock, *more = texts
    if pc.max(pc.binary_length(clock)).as_py() != 4:  # as a number, 00:10:00 is 1000
        clock = pc.if_else(pc.ascii_is_decimal(clock), pc.utf8_lpad(clock, 6, "0"), clock)
    day = pc.replace_substring_regex(date, MIDNIGHT, "")
    return pc.binary_join_element_wise(day, clock, *more, " ")


def zone_of_cell(text: str) -> tzinfo | None:
    """The zone that a cell names, or gives in hours, minutes or seconds east of Greenwich."""
    text = cleaned(text)
    if not re.fullmatch(r"[+-]?\d+([.,]\d+)?", text) or re.fullmatch(r"[+-]\d{4}", text):
        return zone_in(text) if text else None
    offset = float(text.replace(",", "."))
    minutes = offset * 60 if abs(offset) <= 14 else offset if abs(offset) <= 840 else offset / 60
    if minutes % 15 or abs(minutes) > 840:
        return None
    return timezone(timedelta(minutes=minutes))


def _to_utc(local_us: Floats, zone: tzinfo) -> Floats:
    """Times on a zone's clocks as UTC. A zone's offset changes only on a quarter of an hour."""
    if (offset := zone.utcoffset(None)) is not None:
        return local_us - offset // _MICROSECOND if offset else local_us
    known = np.clip(np.nan_to_num(local_us), *_YEARS_US)
    quarters = pa.array(known // _QUARTER_HOUR_US).dictionary_encode()
    start = datetime(1970, 1, 1, tzinfo=zone)
    offsets = [
        (start + timedelta(minutes=15 * quarter)).replace(fold=1).utcoffset() or timedelta()
        for quarter in quarters.dictionary.to_pylist()
    ]
    offsets_us = np.array([offset // _MICROSECOND for offset in offsets], float)
    utc: Floats = local_us - offsets_us[quarters.indices.to_numpy()]
    return utc
