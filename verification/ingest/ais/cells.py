"""How a column's cells become numbers.

A block of clean cells is cast to its type at once. If that fails, each distinct text is read:
the usual forms together in Arrow, and each odd one in Python. All three give the same values.
"""

import math
import re
import unicodedata
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aisfuel.schemas.ais import AIS
from aisfuel.schemas.table import units
from aisfuel.verification.ingest.ais.layouts import WORDS
from aisfuel.verification.ingest.ais.sources.parquet import as_text
from aisfuel.verification.ingest.ais.sources.source import Block
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.headers import key
from aisfuel.verification.ingest.parse.units import unit_factor
from aisfuel.verification.units import Floats

BLANK, NONSENSE = math.nan, math.inf
"""The values of a cell that is empty, and of one that cannot be read."""

POINT = r"^(?:SRID=4326;)?POINT ?\( ?(?P<lon>\S+) (?P<lat>\S+?) ?\)$"
"""A position in well-known text."""

_REMEMBERED = 50_000
_LONGEST = 80
_UNITS = units(AIS)
_DECIMAL = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW+-])? ?(?P<d>{_DECIMAL})"
    rf"(?: ?[°o: -] ?(?P<m>{_DECIMAL})(?: ?['′: -] ?(?P<s>{_DECIMAL}))?)?"
    r" ?(?:[°o\"]|['′]{1,2})? ?(?P<after>[NSEW])?",
    re.ASCII,
)
_CJK_ANGLE = str.maketrans("度分秒北南东東西도분초북남동서", "°'\"NSEEW°'\"NSEW", "纬緯经經経위경")
_SIDES = {"lat": "NS+-", "lon": "EW+-"}


@dataclass
class Field:
    """One column of the clean table, read from one of the file's or from several that are joined.

    Its values are doubles; a time is microseconds since 1970.
    """

    name: str
    header: str
    positions: tuple[int, ...]
    unit: str = ""
    unread: set[str] = field(default_factory=set)
    """Some texts that had no value."""
    _known: dict[str, float] = field(default_factory=dict)
    _castable: bool = True

    def read(self, text: str) -> float:
        """The value of one text that is not blank. Raises ValueError if there is none."""
        raise NotImplementedError

    def cast(self, cells: pa.Array) -> Floats:
        """The values of cells that are all clean. Raises ArrowInvalid if one is not."""
        return as_floats(cells)

    def read_usual(self, texts: pa.Array) -> Floats:
        """The values of the texts that have a usual form; blank where `read` must decide."""
        return _plain_numbers(texts, r"^-?\d{1,30}(\.\d*)?$")

    def cells(self, block: Block) -> pa.Array:
        first, *more = (block.cells[position] for position in self.positions)
        if not more:
            return first
        parts = [pc.utf8_trim_whitespace(as_text(cells)) for cells in (first, *more)]
        return pc.binary_join_element_wise(*parts, " ")

    def values(self, block: Block) -> Floats:
        return self.values_of(self.cells(block))

    def values_of(self, cells: pa.Array) -> Floats:
        if self._castable:
            try:
                self.cast(cells[:64])  # a cast is slow to fail, so a few cells go first
                return self.cast(cells)
            except pa.ArrowInvalid:
                self._castable = False
        coded = as_text(cells).dictionary_encode()
        texts = coded.dictionary
        values = np.append(self.read_usual(pc.ascii_trim_whitespace(texts)), BLANK)
        odd = np.flatnonzero(np.isnan(values[:-1]))
        values[odd] = list(map(self.value, texts.take(odd).to_pylist()))
        self._castable = len(odd) < 3 and len(texts) > 1000 and not self.unread
        picked: Floats = values[coded.indices.fill_null(len(texts)).to_numpy()]
        return picked

    def value(self, text: str) -> float:
        """The value of any one text."""
        if (value := self._known.get(text)) is not None:
            return value
        clean = cleaned(text)
        if len(clean) > _LONGEST:
            clean = f"{clean[:_LONGEST]}…"  # no value, and quick to find so
        try:
            value = self.read(clean) if clean else BLANK
        except (ValueError, OverflowError):
            value = NONSENSE
            if len(self.unread) < 100:
                self.unread.add(clean)
        if len(self._known) > _REMEMBERED:
            self._known = {}
        self._known[text] = value
        return value


@dataclass
class Quantity(Field):
    """An angle, speed or draught. None is in thousands, so a comma is always a decimal mark."""

    factor: float = 1
    in_point: bool = False
    """The cells are points in well-known text, of which this is one coordinate."""

    def cells(self, block: Block) -> pa.Array:
        cells = super().cells(block)
        if self.in_point:
            return pc.coalesce(pc.struct_field(pc.extract_regex(cells, POINT), self.name), cells)
        return cells

    def cast(self, cells: pa.Array) -> Floats:
        return _scaled(as_floats(cells), self.factor)

    def read_usual(self, texts: pa.Array) -> Floats:
        return _scaled(super().read_usual(pc.replace_substring(texts, ",", ".")), self.factor)

    def read(self, text: str) -> float:
        try:
            number, factor = _number(text), self.factor
        except ValueError:
            if _UNITS[self.name] == "deg":
                return _angle(text, _SIDES.get(self.name, "+"))
            split = re.fullmatch(r"(.*\d) ?([^\d ].*)", text)
            if not split or not (own := unit_factor(split[2], _UNITS[self.name])):
                raise
            number, factor = _number(split[1]), own
        return float(_scaled(np.array(number), factor))


class Identity(Field):
    """An MMSI or an IMO number."""

    def cast(self, cells: pa.Array) -> Floats:
        return as_floats(cells.cast(pa.int64()))

    def read_usual(self, texts: pa.Array) -> Floats:
        return super().read_usual(pc.replace_substring_regex(texts, "^IMO ?", ""))

    def read(self, text: str) -> float:
        if rounded := re.fullmatch(r"\d[.,]?(\d*)[eE](\+?)0*(\d+)", text):
            if rounded[2] and len(rounded[1]) < int(rounded[3]):  # Excel's 4.401E+08 lost digits
                raise ValueError(text)
            return _number(text)
        if digits := re.fullmatch(r"(?:IMO ?)?(\d+)", text, re.IGNORECASE | re.ASCII):
            return float(digits[1])
        return numbers.read_imo(text) if self.name == "imo" else numbers.read_mmsi(text)


class Code(Field):
    """A code of ITU-R M.1371, as its number or in words. Unknown words are no code."""

    def read(self, text: str) -> float:
        if digits := re.match(r"\d+", text, re.ASCII):
            return float(digits[0])
        words = WORDS[self.name]
        return next((code for word, code in words.items() if key(text).startswith(word)), BLANK)


def as_floats(cells: pa.Array) -> Floats:
    """Cells as doubles, with null as blank. Raises ArrowInvalid for a text that is no number."""
    if pa.types.is_timestamp(cells.type):
        raise pa.ArrowInvalid("a time is no number")
    values: Floats = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    return values


def cleaned(text: str) -> str:
    """`text` without what spreadsheets put round it; empty if it says that there is no value."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip().strip("\ufeff\u200b")
    if text[:1] in "=\"'":
        text = re.sub(r"""^(?:=?"(.*)"|'(.*?)'?)$""", r"\1\2", text).strip()
    return "" if numbers.is_blank(text) else text


def _plain_numbers(texts: pa.Array, pattern: str) -> Floats:
    return as_floats(pc.if_else(pc.match_substring_regex(texts, pattern), texts, None))


def _number(text: str) -> float:
    return numbers.read_number(text, "," if "," in text and "." not in text else ".")


def _scaled(values: Floats, factor: float) -> Floats:
    with np.errstate(over="ignore"):
        return values if factor == 1 else np.round(values * factor, 9)


def _angle(text: str, sides: str) -> float:
    """Degrees from such as 34.5N, S 34 30.0, 34°30'00"N or 北纬34度30分."""
    match = _ANGLE.fullmatch(text.translate(_CJK_ANGLE))
    if not match or (match["before"] and match["after"]):
        raise ValueError(text)
    degrees, minutes, seconds = (float((match[part] or "0").replace(",", ".")) for part in "dms")
    side = match["before"] or match["after"] or "+"
    if side != "+" and not match["m"] and re.match(r"\d{4}", match["d"]):
        degrees, minutes = divmod(degrees, 100)  # NMEA's ddmm.mmm
    if side not in sides or max(minutes, seconds) >= 60 or (match["m"] and degrees % 1):
        raise ValueError(text)
    return round(degrees + minutes / 60 + seconds / 3600, 9) * (-1 if side in "SW-" else 1)
