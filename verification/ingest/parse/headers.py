"""Find columns by what their headers say, and the units that the headers state."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from aisfuel.schemas.settings.reading import DateOrder, InputSettings, key, zone_named
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.parse.times import ZONES
from aisfuel.verification.ingest.parse.units import (
    UNITS,
    spellings,
    stated_factor,
    unit_factor,
)

__all__ = [
    "MAPPED",
    "PART",
    "ZONE",
    "Column",
    "Kind",
    "Match",
    "is_unit",
    "key",
    "keyed",
    "mapping_hint",
    "match_columns",
    "match_header",
    "missing_columns",
    "split_header",
    "unit_factor",
    "zone_in",
]

Kind = Literal["number", "integer", "hours", "text", "time", "date", "imo", "mmsi", "flag"]

MAPPED, _FOOTNOTED, PART = -1, 1000, 2000
"""Ranks: the user's mapping beats any name, and a name for the whole beats its parts."""

_ZONE_SUFFIXES = ("utc", "gmt", "kst", "jst", "local", "lt")
_BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
# Words in brackets that say nothing about the unit. A lone digit is a footnote.
_REMARK = re.compile(
    r"|s|cf\d*|if.*|optional|required|total|all|mcr|atmcr|ratedpower|rated|moulded|molded|summer"
    r"|design|service|overground|true|ais|reported|annual|over130kw|mean|dailyaverage|voluntary"
    r"|\d|20\d\d|note\d|each|perengine|perunit|(last)?24h(ou)?r?s?|cumulative"
)
_FOOTNOTE = re.compile(r"(?<=[^\W\d])(?:\s*\d\d?\)|\d\d?|\s+\d\d?)\W*$")
_LAST_DAY = re.compile(
    r"\b(?:(?:in |over )?(?:the )?(?:last|past) )?24 ?h(?:ou)?r?s?\b|\bsince last \w+",
    re.IGNORECASE,
)
_OTHER_SCRIPT = "\u0370-\u052f\u0e00-\u0e7f\u1100-\u11ff\u3040-\u9fff\uac00-\ud7af"
_LOCAL = re.compile(
    r"local(time)?|lt|smt|ships?time|[a-z]{1,2}[sd]t|当地时间|船时|現地時間|현지시[간각]"
)
_TIMES_ARE = re.compile(r"(?:all times|times (?:are|in)|time ?zone|时区|時區|시간대)\W*(.*)", re.I)
# Places whose name, in a header such as `Time (Beijing)`, fixes the zone.
_PLACES = {
    "Asia/Shanghai": r"beijing|china standard|china time|北京|中国标准|中國標準|东八区",
    "Asia/Taipei": r"taipei|taiwan time|台北|臺北|台灣時間",
    "Asia/Hong_Kong": r"hong kong|香港",
    "Asia/Tokyo": r"tokyo|japan (standard )?time|日本時間|日本標準時|東京時間",
    "Asia/Seoul": r"seoul|korean? (standard )?time|한국 ?시[간각]|한국 ?표준시",
    "Asia/Singapore": r"singapore",
    "Asia/Kolkata": r"indian? (standard )?time",
    "Europe/Moscow": r"moscow|\bMSK\b|москв",
    "Europe/Istanbul": r"istanbul|turkey time|\bTRT\b|\bTSİ\b",
    "UTC": r"universal time|zulu|世界时|世界時|세계시",
}


@dataclass(frozen=True)
class Column:
    """A column to look for. Case, spaces and punctuation in a header do not matter."""

    name: str
    kind: Kind = "number"
    synonyms: tuple[str, ...] = ()
    """Other headers, best first, without their unit."""
    unit: str = ""
    """Values are converted to this from the unit that the header states."""
    required: bool = False
    """The file must have the column. Its cells may still be blank."""
    large: bool = False
    """Values are never under a hundred, so that 52.000 can only be thousands."""
    footnoted: bool = False
    """The header may end in the number of a footnote, as on a form: `IMO number1`."""
    values: tuple[str, ...] = ()
    """Words, such as `none`, that are a value here although they are a blank elsewhere."""
    words: Callable[[str], float | None] | None = None
    """Reads a cell that gives its figure in another way, such as `SSW` for a direction."""
    is_part: Callable[[str], bool] | None = None
    """True for a header, such as `ME 2 power`, whose column adds up with its like to this one."""
    first_of_twins: bool = False
    """Of two columns with this header the first counts. Otherwise they must agree."""

    def __hash__(self) -> int:
        return hash(self.name)


_ZONE_HEADERS = (
    "tz|zone|UTC offset|GMT offset|offset to UTC|offset from UTC|time zone offset|time offset|"
    "ship time zone|local time zone|时区|時區|時差|タイムゾーン|시간대"
)
ZONE = Column("time_zone", "text", tuple(_ZONE_HEADERS.split("|")))
"""The zone of each row's local time."""


@dataclass(frozen=True)
class Match:
    """A header that names a column."""

    column: Column
    position: int
    header: str
    rank: int
    """Place of the header among the column's names; or else `MAPPED` or `PART`."""
    stated: tuple[str, ...]
    """What the header says beside the name: units, zones, formats."""

    @property
    def is_part(self) -> bool:
        """True if other headers of the same rank hold more of the figure."""
        return self.rank in (MAPPED, PART)

    def unit(self, settings: InputSettings, where: str) -> tuple[str, float]:
        """The unit that the values are in, and its size in the column's unit."""
        target = self.column.unit
        for word in self.stated:
            if factor := stated_factor(word, target):
                return word, factor
        given = settings.unit_of(self.column.name, self.header, self.position)
        if given and (factor := unit_factor(given, target)):
            return given, factor
        if target in UNITS and (unknown := given or self.unknown_remark):
            known = ", ".join(names.split("|")[0] for names in UNITS[target])
            raise InputError(
                f"{where}, column {self.header!r}: {unknown!r} is no unit that converts to "
                f"{target}. Put one of {known} in the header, or map the column. "
                + mapping_hint(where)
            )
        return target, 1.0

    @property
    def unknown_remark(self) -> str:
        """A bracket of the header that is neither the column's unit nor a harmless remark."""
        if self.is_part or self.column.unit not in UNITS:
            return ""
        if any(stated_factor(word, self.column.unit) for word in self.stated):
            return ""
        names = _names(self.column)
        odd = (w for w in self.stated if key(w) not in names and not _REMARK.fullmatch(key(w)))
        return next(odd, "")

    @property
    def stated_zone(self) -> tzinfo | None:
        words = (*self.stated, self.header, *(["UTC"] if "utc" in key(self.header) else []))
        return next(filter(None, map(zone_in, words)), None)

    def zone(self, settings: InputSettings, where: str, title: str = "") -> tuple[tzinfo, str]:
        """The zone of times that state none, and who says so."""
        if zone := self.stated_zone:
            return zone, "the header"
        if settings.time_zone:
            return zone_named(settings.time_zone), "the settings"
        for remark in _TIMES_ARE.findall(title):
            if zone := zone_in(remark):
                return zone, "the title"
        if self.is_local:
            raise InputError(
                f"{where}, column {self.header!r}: the times are local. Give them in UTC, or "
                f"set `time_zone` under [input] in aisfuel.toml. {mapping_hint(where)}"
            )
        return UTC, ""

    @property
    def is_local(self) -> bool:
        stated = self.stated
        return any(_LOCAL.fullmatch(key(w)) for w in stated) and not any(map(zone_in, stated))

    @property
    def date_order(self) -> DateOrder | None:
        """The order that a header such as `Start date (dd/mm/yyyy)` states."""
        orders: dict[str, DateOrder] = {"ddmmyy": "dmy", "mmddyy": "mdy"}
        return next((order for mark, order in orders.items() if mark in key(self.header)), None)


def keyed(names: dict[str, str]) -> dict[str, str]:
    """From `{value: "name|other name"}`, the value behind each name's key."""
    return {
        key(name): value for value, joined in names.items() for name in (value, *joined.split("|"))
    }


def zone_in(text: str) -> tzinfo | None:
    """The zone that a header, title or cell names: `UTC+8`, `KST`, `Asia/Seoul`, `Beijing time`."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    offsets = re.findall(r"(?:UTC|GMT) ?[+-] ?\d\d?(?::?\d\d)?", text, re.IGNORECASE)
    named = re.findall(r"\b[A-Z][a-z]+/[A-Z][A-Za-z_]+", text)
    places = [zone for zone, pattern in _PLACES.items() if re.search(pattern, text, re.IGNORECASE)]
    words = [ZONES[w] for w in re.findall("[A-Z]{3,}", text.upper()) if w in ZONES]
    whole = [ZONES.get(text.upper(), text)] if len(text) < 40 and text.isascii() else []
    for name in (*(offset.replace(" ", "") for offset in offsets), *named, *places, *words, *whole):
        with suppress(ValueError):
            return zone_named(name)
    return None


def is_unit(text: str) -> bool:
    return any(stated_factor(text, target) for target in UNITS) or key(text) in _ZONE_SUFFIXES


@lru_cache(maxsize=1 << 12)
def split_header(header: str) -> tuple[str, tuple[str, ...]]:
    """A header's words outside brackets, and what each bracket holds."""
    header = unicodedata.normalize("NFKC", header)
    remarks = (w.strip() for bracket in _BRACKETS.findall(header) for w in bracket.split(", "))
    return _BRACKETS.sub(" ", header), tuple(remarks)


def translations(header: str) -> list[str]:
    """Each language's part of a header in two scripts, such as `운항거리 Distance (nm)`."""
    header = unicodedata.normalize("NFKC", header)
    if not re.search(f"[{_OTHER_SCRIPT}]", header) or not re.search("[A-Za-z]", header):
        return []
    units = [f"({w})" for w in split_header(header)[1] if is_unit(w) or zone_in(w)]
    text = _BRACKETS.sub(lambda m: " " if f"({m[1]})" in units else f"\n{m[1]}\n", header)
    # The other language's part may hold an abbreviation in Latin letters, as in `IMO 번호`.
    lines = re.split(r"[\n/]", text)
    foreign = [line for line in lines if re.search(f"[{_OTHER_SCRIPT}]", line)]
    parts = [" ".join(line for line in lines if line not in foreign)]
    parts += [re.sub(f".*[{_OTHER_SCRIPT}]", "", text, flags=re.DOTALL)]
    parts += [re.sub(f"[{_OTHER_SCRIPT}].*", "", text, flags=re.DOTALL), " ".join(foreign)]
    parts += [re.sub(f"[^{_OTHER_SCRIPT}]*$", "", text), re.sub(f"^[^{_OTHER_SCRIPT}]*", "", text)]
    return [" ".join([part.strip(), *units]) for part in dict.fromkeys(parts) if key(part)]


@cache
def _names(column: Column) -> dict[str, tuple[int, tuple[str, ...]]]:
    """Each key that names the column, with its rank and the unit or zone that it ends in."""
    timed = column.kind in ("time", "date")
    suffixes = _ZONE_SUFFIXES if timed else tuple(spellings(column.unit))
    stem, _, ending = column.name.rpartition("_")
    has_unit = bool(stem) and spellings(column.unit).get(ending) == 1
    names: dict[str, tuple[int, tuple[str, ...]]] = {}
    if has_unit:
        names[key(column.name)] = (0, (column.unit,))
    stems = [*([] if has_unit else [column.name]), *column.synonyms, *([stem] if has_unit else [])]
    for rank, name in enumerate(map(key, stems), has_unit):
        if name:  # the empty synonym lets a unit alone be the header
            names.setdefault(name, (rank, ()))
    for rank, name in enumerate(map(key, stems), has_unit):
        for suffix in suffixes:
            if len(name) > 2 or len(suffix) > 1:
                names.setdefault(name + suffix, (rank, (suffix,)))
                names.setdefault(f"{name}in{suffix}", (rank, (suffix,)))
    return names


class _Spelling(NamedTuple):
    """One way to take a header: a name's key, and what is stated beside it."""

    name: str
    stated: tuple[str, ...]
    footnoted: bool = False


@lru_cache(maxsize=1 << 12)
def _spellings_of(header: str) -> tuple[tuple[_Spelling, ...], ...]:
    """The ways to take a header, in groups from the most literal to the least."""
    groups: list[tuple[_Spelling, ...]] = []
    for text in (header, *translations(header)):
        words, brackets = split_header(text)
        ways = [_Spelling(key(words), brackets)]
        for bracket in brackets:
            # The bracket may be part of the name, as in `Speed (max) (kn)`, but not if it is a
            # form's blank to fill in, as in `Other (Cf: ...)`.
            if ".." not in bracket or not key(words):
                rest = tuple(other for other in brackets if other != bracket)
                ways.append(_Spelling(key(words) + key(bracket), rest))
        groups.append(tuple(ways))
        if (daily := _LAST_DAY.sub(" ", words)) != words:
            groups.append((_Spelling(key(daily), brackets),))
        elif zoned := re.fullmatch(r"(.+?)[ _]*((?:UTC|GMT) ?[+-][\d:]+)\s*", words, re.IGNORECASE):
            groups.append((_Spelling(key(zoned[1]), (zoned[2], *brackets)),))
        elif (bare := _FOOTNOTE.sub("", words)) != words:
            groups.append((_Spelling(key(bare), brackets, footnoted=True),))
    return tuple(groups)


def _matches(header: str, position: int, columns: Sequence[Column]) -> list[Match]:
    """The columns that a header may name, on the most literal reading that names any."""
    if whole := next((c for c in columns if c.is_part and c.is_part(header)), None):
        units = [word for word in re.findall(r"[^\W_]+", header) if key(word) != "m"]
        return [Match(whole, position, header, PART, (*split_header(header)[1], *units[-1:]))]
    for group in _spellings_of(header):
        found = [
            Match(column, position, header, named[0] + way.footnoted * _FOOTNOTED, stated)
            for column in columns
            for way in group
            if (named := _names(column).get(way.name)) and (column.footnoted or not way.footnoted)
            for stated in [(*way.stated, *named[1])]
        ]
        if found:
            return found
    return []


def match_header(header: str, position: int, column: Column) -> Match | None:
    return next(iter(_matches(header, position, [column])), None)


@lru_cache(maxsize=64)
def _matcher(columns: tuple[Column, ...]) -> Callable[[str], Match | None]:
    """A function from a header to its best match, which remembers its answers."""

    @lru_cache(maxsize=1 << 12)
    def best(header: str) -> Match | None:
        return min(_matches(header, 0, columns), key=_misfit, default=None)

    return best


def match_columns(
    headers: Sequence[str], columns: Iterable[Column], settings: InputSettings
) -> dict[str, list[Match]]:
    """For each column that is there, the headers that name it, best first."""
    columns = tuple(columns)
    by_name, best_match = {column.name: column for column in columns}, _matcher(columns)
    found: dict[str, list[Match]] = {}
    for position, header in enumerate(headers):
        if settings.ignore_columns and settings.ignores(header, position):
            continue
        mapped = settings.column_of(header, position) if settings.columns else None
        if mapped in by_name:
            match = Match(by_name[mapped], position, header, MAPPED, split_header(header)[1])
            found.setdefault(mapped, []).append(match)
        elif key(header) and (best := best_match(header)) and not (mapped or "").endswith("_t"):
            found.setdefault(best.column.name, []).append(replace(best, position=position))
    for name, matches in found.items():
        matches.sort(key=lambda m: (m.rank >= 0, m.is_local, bool(m.unknown_remark), m.rank))
        if len(listed := list(map(key, settings.headers_of(name)))) > 1:
            order = {header: place for place, header in enumerate(listed)}
            matches.sort(key=lambda m: order.get(key(m.header), len(order)))
    return found


def _misfit(match: Match) -> tuple[int, int]:
    """A column that the stated unit suits comes first; then a name as it stands, with no unit."""
    stated = [w for w in match.stated if is_unit(w) and not stated_factor(w, match.column.unit)]
    timed = match.column.kind in ("time", "date")
    unsuited = [w for w in stated if not (timed and (":" in w or key(w) in _ZONE_SUFFIXES))]
    return len(unsuited), len(match.stated)


def mapping_hint(where: str) -> str:
    """The sentence that ends a refusal. `where` is a file, perhaps with its member or sheet."""
    file = re.split(r", sheet |, member |, row | \(a record to a column\)", str(where))[0]
    shown = f'"{file}"' if " " in file else file
    return (
        f"`aisfuel inspect {shown} --mapping` prints a block to edit and paste into aisfuel.toml."
    )


def missing_columns(where: str, missing: Sequence[str], headers: Sequence[str]) -> InputError:
    shown = ", ".join(header[:40] for header in headers[:40] if header) or "none"
    return InputError(
        f"{where}: no column for {', '.join(missing)}. Its headers are: {shown}. Rename the "
        f'header, or set `columns = {{ {missing[0].split()[0]} = "its header" }}` under [input]. '
        + mapping_hint(where)
    )
