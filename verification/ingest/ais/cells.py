"""How a column's cells become numbers: SQL for the usual forms, Python for each odd text."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from aisfuel.schemas.ais import AIS
from aisfuel.schemas.table import units
from aisfuel.verification.ingest.ais.layouts import WORDS
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.headers import key, unit_factor

_REMEMBERED = 50_000
_LONGEST = 80
_DECIMAL = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW+-])? ?(?P<d>{_DECIMAL})"
    rf"(?: ?[°o: -] ?(?P<m>{_DECIMAL})(?: ?['′: -] ?(?P<s>{_DECIMAL}))?)?"
    r" ?(?:[°o\"]|['′]{1,2})? ?(?P<after>[NSEW])?",
    re.ASCII,
)
_SIDES = {"lat": "NS+-", "lon": "EW+-"}


@dataclass
class Field:
    """One column of the clean table. Its values are doubles; a time is microseconds since 1970."""

    header: str
    position: int
    text: str
    """SQL for the cell's text."""
    quick: str
    """SQL for its value, or NULL where `read` must decide."""
    read: Callable[[str], float | None]
    """The value of a text that is not blank. Raises ValueError if there is none."""
    unit: str = ""
    unread: set[str] = field(default_factory=set)
    """Some texts that had no value."""
    _known: dict[str, float | None] = field(default_factory=dict)

    def read_all(self, texts: pa.ChunkedArray) -> pa.Array:
        """The values of `texts`, each distinct one read once; NaN where there is none."""
        coded = pc.dictionary_encode(texts.combine_chunks())
        if len(self._known) > _REMEMBERED:
            self._known = {}
        known = self._known
        values = [
            known[text] if text in known else known.setdefault(text, self.value(text))
            for text in coded.dictionary.to_pylist()
        ]
        return pa.array(values, pa.float64()).take(coded.indices)

    def value(self, text: str) -> float | None:
        text = cleaned(text)
        if len(text) > _LONGEST:
            text = f"{text[:_LONGEST]}…"  # no value, and quick to find so
        try:
            return self.read(text) if text else None
        except (ValueError, OverflowError):
            if len(self.unread) < 100:
                self.unread.add(text)
            return math.nan


def cleaned(text: str) -> str:
    """`text` without what spreadsheets put round it; empty if it says that there is no value."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip().strip("\ufeff\u200b")
    text = re.sub(r"""^(?:=?"(.*)"|'(.*?)'?)$""", r"\1\2", text).strip()
    return "" if numbers.is_blank(text) else text


def quantity(
    name: str, header: str, position: int, text: str, sample: list[str], factor: float = 1
) -> Field:
    """An angle, speed or draught. None is in thousands, so a comma is always a decimal mark."""
    unit = units(AIS)[name]
    comma = any("," in cell for cell in sample)
    quick = f"try_cast({f'''replace({text}, ',', '.')''' if comma else text} AS DOUBLE)"

    def read(cell: str) -> float:
        try:
            return _scaled(_number(cell), factor)
        except ValueError:
            if unit == "deg":
                return _angle(cell, _SIDES.get(name, "+"))
            split = re.fullmatch(r"(.*\d) ?([^\d ].*)", cell)
            if split and (own := unit_factor(split[2], unit)):
                return _scaled(_number(split[1]), own)
            raise

    if factor != 1:
        quick = f"round({quick} * {factor!r}::DOUBLE, 9)"
    return Field(header, position, f"{text}::VARCHAR", quick, read)


def identity(name: str, header: str, position: int, sample: list[str], typed: bool) -> Field:
    """An MMSI or an IMO number."""
    cell = f"c{position}"
    quick = f"try_cast({cell} AS DOUBLE)"
    if any(text.startswith("IMO") for text in sample):
        quick = f"CASE WHEN prefix({cell}, 'IMO') THEN try_cast(substr({cell}, 4) AS DOUBLE) END"
    elif not typed:
        quick = f"CASE WHEN NOT contains({cell}, '+') THEN {quick} END"

    def read(text: str) -> float:
        if rounded := re.fullmatch(r"\d[.,]?(\d*)[eE]\+0*(\d+)", text):
            if len(rounded[1]) < int(rounded[2]):  # a spreadsheet's 4.401E+08 has lost digits
                raise ValueError(text)
            return _number(text)
        if digits := re.fullmatch(r"(?:IMO ?)?(\d+)", text, re.IGNORECASE | re.ASCII):
            return float(digits[1])
        return numbers.read_imo(text) if name == "imo" else numbers.read_mmsi(text)

    return Field(header, position, f"{cell}::VARCHAR", quick, read)


def code(name: str, header: str, position: int, sample: list[str]) -> Field:
    """A code of ITU-R M.1371, as its number or in words. Unknown words are no code."""

    def read(text: str) -> float | None:
        if digits := re.match(r"\d+", text, re.ASCII):
            return float(digits[0])
        return next((c for word, c in WORDS[name].items() if key(text).startswith(word)), None)

    in_words = sum(text[:1].isalpha() for text in sample) > len(sample) / 2
    quick = "NULL::DOUBLE" if in_words else f"try_cast(c{position} AS DOUBLE)"
    return Field(header, position, f"c{position}::VARCHAR", quick, read)


def _number(text: str) -> float:
    return numbers.read_number(text, "," if "," in text and "." not in text else ".")


def _scaled(value: float, factor: float) -> float:
    return value if factor == 1 else round(value * factor, 9)


def _angle(text: str, sides: str) -> float:
    """Degrees from such as 34.5N, S 34 30.0 or 34°30'00"N."""
    match = _ANGLE.fullmatch(text)
    if not match or (match["before"] and match["after"]):
        raise ValueError(text)
    degrees, minutes, seconds = (float((match[part] or "0").replace(",", ".")) for part in "dms")
    side = match["before"] or match["after"] or "+"
    if side not in sides or max(minutes, seconds) >= 60 or (match["m"] and degrees % 1):
        raise ValueError(text)
    return round(degrees + minutes / 60 + seconds / 3600, 9) * (-1 if side in "SW-" else 1)
