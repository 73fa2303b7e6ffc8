"""Find columns by what their headers say, and the units that the headers state."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, tzinfo
from functools import cache, lru_cache
from typing import Literal

from aisfuel.schemas.settings.reading import DateOrder, InputSettings, zone_named
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.parse.times import ZONES
from aisfuel.verification.units import KW_PER_HP, KW_PER_PS, M_PER_NM, M_S_PER_KN

Kind = Literal["number", "integer", "hours", "text", "time", "date", "imo", "mmsi"]

_TONNES = "t|mt|ton|tons|tonne|tonnes|metric tons|metric tonnes|m tonnes|톤"
_FUEL_RATES = {
    "t/day|t/d|mt/day|mt/d|t per day|mt per day|tpd|tonnes/day|tons/day|tonnes per day|t/24h": 1,
    "t/h|t/hr|mt/h|mt/hr|tph": 24,
    "kg/h|kg/hr|kg per hour": 0.024,
    "kg/day|kg/d": 0.001,
}

# For each unit that the product works in: the spellings of a unit, and its size in that one.
_UNITS: dict[str, dict[str, float]] = {
    "kn": {
        "kn|kt|kts|knot|knots|노트": 1,
        "km/h|kph": 1000 / M_PER_NM,
        "m/s|mps": 1 / M_S_PER_KN,
        "mph": 1609.344 / M_PER_NM,
    },
    "m/s": {"m/s|mps": 1, "kn|kt|kts|knot|knots": M_S_PER_KN, "km/h|kph": 1 / 3.6},
    "nm": {
        "nm|nmi|n mile|n miles|nautical miles|nautical mile|miles|mile|해리": 1,
        "km": 1000 / M_PER_NM,
    },
    "m": {"m|metre|metres|meter|meters": 1, "dm": 0.1, "cm": 0.01, "mm": 0.001, "ft|feet": 0.3048},
    "m²": {"m2|sqm": 1},
    "m³": {"m3|cbm": 1},
    "kW": {
        "kw": 1,
        "mw": 1000,
        "ps|cv|metric hp|metric horsepower|마력": KW_PER_PS,
        "hp|bhp|shp|horsepower": KW_PER_HP,
    },
    "kWh": {"kwh": 1, "mwh": 1000},
    "t": {_TONNES: 1, "kg": 0.001, "long tons": 1.0160469},
    "t/day": _FUEL_RATES,
    "kg/h": {names: size * 1000 / 24 for names, size in _FUEL_RATES.items()},
    "g/kWh": {"g/kwh": 1, "kg/kwh": 1000, "g/psh": 1 / KW_PER_PS, "g/hph|g/bhph": 1 / KW_PER_HP},
    "MJ/kg": {"mj/kg": 1, "kj/kg": 0.001},
    "h": {"h|hr|hrs|hour|hours|hh:mm|h:mm|hh:mm:ss|시간": 1, "min|minutes": 1 / 60, "days": 24},
    "deg": {"deg|degree|degrees|dd|decimal degrees|n|e|deg n|deg e|wgs84|도": 1, "arcmin": 1 / 60},
}
_ZONE_SUFFIXES = ("utc", "gmt", "kst", "jst", "local", "lt")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# Words in brackets that say nothing about the unit.
_REMARK = re.compile(
    r"|s|cf\d*|if.*|optional|required|total|all|mcr|atmcr|ratedpower|rated|moulded|molded|summer"
    r"|design|service|overground|true|ais|reported|annual|over130kw|mean"
)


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


@dataclass(frozen=True)
class Match:
    """A header that names a column."""

    column: Column
    position: int
    header: str
    rank: int
    """Place of the header among the column's names; -1 if the user mapped it."""
    stated: tuple[str, ...]
    """What the header says beside the name: units, zones, formats."""

    def unit(self, settings: InputSettings, where: str) -> tuple[str, float]:
        """The unit that the values are in, and its size in the column's unit."""
        target = self.column.unit
        if target not in _UNITS:
            return target, 1.0
        for word in self.stated:
            if factor := unit_factor(word, target):
                return word, factor
        names = _names(self.column)
        unknown = [w for w in self.stated if key(w) not in names and not _REMARK.fullmatch(key(w))]
        given = settings.units.get(self.column.name)
        if given and (factor := unit_factor(given, target)):
            return given, factor
        if given or (unknown and self.rank >= 0):
            known = ", ".join(spellings.split("|")[0] for spellings in _UNITS[target])
            raise InputError(
                f"{where}, column {self.header!r}: {given or unknown[0]!r} is no unit that "
                f"converts to {target}. Put one of {known} in the header, or in "
                f'`units = {{ {self.column.name} = "..." }}` under [input] in aisfuel.toml.'
            )
        return target, 1.0

    def zone(self, settings: InputSettings, where: str) -> tuple[tzinfo, str]:
        """The zone of times that state none, and who says so."""
        for word in (*self.stated, *(["UTC"] if "utc" in key(self.header) else [])):
            with suppress(ValueError):
                return zone_named(ZONES.get(word.upper(), word)), "the header"
        if settings.time_zone:
            return zone_named(settings.time_zone), "the settings"
        if self.is_local:
            raise InputError(
                f"{where}, column {self.header!r}: the times are local. Give them in UTC, or "
                "set `time_zone` under [input] in aisfuel.toml."
            )
        return UTC, ""

    @property
    def is_local(self) -> bool:
        return any(
            re.fullmatch(r"local(time)?|lt|[a-z]{1,2}[sd]t", key(w)) and w.upper() not in ZONES
            for w in self.stated
        )

    @property
    def date_order(self) -> DateOrder | None:
        """The order that a header such as `Start date (dd/mm/yyyy)` states."""
        orders: dict[str, DateOrder] = {"ddmmyy": "dmy", "mmddyy": "mdy"}
        return next((order for mark, order in orders.items() if mark in key(self.header)), None)


@lru_cache(maxsize=1 << 14)
def key(text: str) -> str:
    """`text` without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def keyed(names: dict[str, str]) -> dict[str, str]:
    """From `{value: "name|other name"}`, the value behind each name's key."""
    return {
        key(name): value for value, joined in names.items() for name in (value, *joined.split("|"))
    }


@cache
def _spellings(target: str) -> dict[str, float]:
    sizes = {
        key(s): size for names, size in _UNITS.get(target, {}).items() for s in names.split("|")
    }
    return sizes | {f"{unit}x10": size / 10 for unit, size in [*sizes.items(), ("", 1.0)] if sizes}


def unit_factor(unit: str, target: str) -> float | None:
    """The size of `unit` in `target`. `0.1 kn` and `knots x10` are both tenths of a knot."""
    unit = re.sub(r"^in ", "", unit.strip())
    if scaled := re.fullmatch(r"(1/)?(0\.0*1|10+) ?(\D.*)?", unit):
        size = _spellings(target).get(key(scaled[3] or target))
        return size and size * float(scaled[2]) ** (-1 if scaled[1] else 1)
    return _spellings(target).get(key(unit))


def is_unit(text: str) -> bool:
    return any(unit_factor(text, target) for target in _UNITS) or key(text) in _ZONE_SUFFIXES


def split_header(header: str) -> tuple[str, tuple[str, ...]]:
    """A header's words outside brackets, and what each bracket holds."""
    header = unicodedata.normalize("NFKC", header)
    remarks = (w.strip() for bracket in _BRACKETS.findall(header) for w in bracket.split(", "))
    return _BRACKETS.sub(" ", header), tuple(remarks)


@cache
def _names(column: Column) -> dict[str, tuple[int, tuple[str, ...]]]:
    """Each key that names the column, with its rank and the unit or zone that it ends in."""
    timed = column.kind in ("time", "date")
    suffixes = _ZONE_SUFFIXES if timed else tuple(_spellings(column.unit))
    stem, _, ending = column.name.rpartition("_")
    has_unit = bool(stem) and _spellings(column.unit).get(ending) == 1
    names: dict[str, tuple[int, tuple[str, ...]]] = {}
    if has_unit:
        names[key(column.name)] = (0, (column.unit,))
    stems = [*([] if has_unit else [column.name]), *column.synonyms, *([stem] if has_unit else [])]
    for rank, name in enumerate(stems, has_unit):
        if name:  # the empty synonym lets a unit alone be the header
            names.setdefault(key(name), (rank, ()))
    for rank, name in enumerate(stems, has_unit):
        for suffix in suffixes:
            if len(key(name)) > 2 or len(suffix) > 1:
                names.setdefault(key(name) + suffix, (rank, (suffix,)))
                names.setdefault(f"{key(name)}in{suffix}", (rank, (suffix,)))
    return names


def match_header(header: str, position: int, column: Column) -> Match | None:
    words, brackets = _split_cached(header)
    names = _names(column)
    if found := names.get(key(words)):
        return Match(column, position, header, found[0], (*brackets, *found[1]))
    for bracket in brackets:  # the bracket is part of the name, as in `Speed (max) (kn)`
        if found := names.get(key(words) + key(bracket)):
            rest = tuple(other for other in brackets if other != bracket)
            return Match(column, position, header, found[0], (*rest, *found[1]))
    return None


_split_cached = lru_cache(maxsize=1 << 12)(split_header)


def match_columns(
    headers: Sequence[str], columns: Iterable[Column], settings: InputSettings
) -> dict[str, list[Match]]:
    """For each column that is there, the headers that name it, best first."""
    ignored = {key(header) for header in settings.ignore_columns}
    mapped = {key(header): name for name, header in settings.columns.items()}
    columns = list(columns)
    by_name = {column.name: column for column in columns}
    found: dict[str, list[Match]] = {}
    for position, header in enumerate(headers):
        if not key(header) or key(header) in ignored:
            continue
        if column := by_name.get(mapped.get(key(header), "")):
            matches = [Match(column, position, header, -1, split_header(header)[1])]
        else:
            matches = [m for column in columns if (m := match_header(header, position, column))]
        if matches:
            best = min(matches, key=_misfit)
            found.setdefault(best.column.name, []).append(best)
    for matches in found.values():
        matches.sort(key=lambda match: (match.is_local, match.rank))
    return found


def _misfit(match: Match) -> tuple[int, int]:
    """A column that the stated unit suits comes first; then a name as it stands, with no unit."""
    unsuited = [w for w in match.stated if is_unit(w) and not unit_factor(w, match.column.unit)]
    return len(unsuited), len(match.stated)


def missing_columns(where: str, missing: Sequence[str], headers: Sequence[str]) -> InputError:
    shown = ", ".join(header[:40] for header in headers[:40] if header) or "none"
    return InputError(
        f"{where}: no column for {', '.join(missing)}. Its headers are: {shown}. Rename the "
        f'header, or set `columns = {{ {missing[0].split()[0]} = "its header" }}` under [input] '
        "in aisfuel.toml."
    )
