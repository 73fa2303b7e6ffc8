"""The columns of AIS, from `headers.toml`, and the known vendors, from `vendors.toml`."""

import re
import tomllib
from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations
from pathlib import Path

from aisfuel.schemas.ais import AIS
from aisfuel.schemas.settings.reading import FileSettings, InputSettings
from aisfuel.schemas.table import units
from aisfuel.verification.ingest.parse.headers import Column, Match, key, match_columns, zone_in

_HEADERS, _VENDORS = (
    tomllib.loads(Path(__file__).with_name(name).read_text(encoding="utf-8"))
    for name in ("headers.toml", "vendors.toml")
)

POSITION_MESSAGES = (1, 2, 3, 18, 19, 27)
STATIC_MESSAGES = (5, 24)
FIX = frozenset({"lat", "lon", "sog_kn"})
"""The fields that make a table one of positions."""
TIMES = {group: Column(group, "time", tuple(names)) for group, names in _HEADERS["times"].items()}
COLUMNS = (
    Column("time", "time", tuple(name for group in TIMES.values() for name in group.synonyms)),
    Column("date", "time"),  # only so that the user can map a date that is apart from its time
    *(
        Column(name, "number", tuple(synonyms), units(AIS).get(name, ""))
        for name, synonyms in _HEADERS["headers"].items()
    ),
)
_TIME_NAMES = set(map(key, COLUMNS[0].synonyms))
_SPELT_OFFSET = re.compile(
    r"(?i)[ _]*(?:utc|gmt)(?:[ _]*(?:plus|(?P<minus>minus))[ _]*)?(?P<hours>\d\d?)[ _]*"
)
_LOCAL = ("local", "当地", "本地", "現地", "현지")
HINTS = {name: re.compile(pattern) for name, pattern in _HEADERS["hints"].items()}
WORDS = {
    column: {key(word): int(code) for code, words in codes.items() for word in words}
    for column, codes in _HEADERS["words"].items()
}


class Vendor(FileSettings):
    """A mapping that comes with the product, for the files that have all of its `marks`."""

    name: str = "by its headers"
    marks: list[str] = []
    whole_numbers: list[str] = []
    """Headers whose numbers must all be whole, too."""

    def under(self, settings: InputSettings, headers: Sequence[str]) -> InputSettings:
        """`settings` with this vendor's columns, except where the user's say otherwise."""
        taken = {settings.column_of(header, place) for place, header in enumerate(headers)}
        columns = {
            column: header
            for column, header in self.columns.items()
            if column not in taken and not settings.column_of(str(header))
        }
        return settings.with_mapping(FileSettings(columns=columns)) if columns else settings


VENDORS = [Vendor(**fields) for fields in _VENDORS["vendors"]]


def vendors_of(headers: Sequence[str]) -> list[Vendor]:
    """The vendors whose marks are all among these headers."""
    keys = set(map(key, headers))
    return [vendor for vendor in VENDORS if keys.issuperset(map(key, vendor.marks))]


def candidates(headers: Sequence[str], settings: InputSettings) -> dict[str, list[Match]]:
    """For each AIS column that is there, the headers that name it, best first."""
    found = match_columns(headers, COLUMNS, settings)
    for name, matches in found.items():
        if len(listed := settings.headers_of(name)) > 1:  # parts are joined in the order given
            matches.sort(key=lambda match: _place_among(listed, match))
    if "time" not in found and (zoned := _zoned_times(headers, settings)):
        found["time"] = zoned
    if "date" in found:
        found["time"] = [*found.pop("date"), *found.get("time", ())]
    return found


def _zoned_times(headers: Sequence[str], settings: InputSettings) -> list[Match]:
    """Headers that join a name of the time with a zone, as `Beijing time` or `local_time` do."""
    return [
        Match(COLUMNS[0], position, header, len(COLUMNS[0].synonyms), (zone,))
        for position, header in enumerate(headers)
        if (zone := _zone_beside_time(header)) and not settings.ignores(header, position)
    ]


@lru_cache(maxsize=1 << 12)
def _zone_beside_time(header: str) -> str:
    for cut in range(2, min(len(header), 30)):
        for name, rest in permutations((header[:cut], header[cut:])):
            if len(key(name)) > 1 and key(name) in _TIME_NAMES:
                if offset := _SPELT_OFFSET.fullmatch(rest):
                    return f"UTC{'-' if offset['minus'] else '+'}{offset['hours']}"
                word = re.fullmatch(r"[ _]*([^ _]+)([ _]standard)?[ _]*", rest, re.IGNORECASE)
                if word and (key(word[1]) in _LOCAL or zone_in(f"{word[1]} time")):
                    return "local" if key(word[1]) in _LOCAL else f"{word[1]} time"
    return ""


def _place_among(listed: list[str], match: Match) -> int:
    naming = (FileSettings(columns={"it": name}) for name in listed)
    places = (n for n, one in enumerate(naming) if one.column_of(match.header, match.position))
    return next(places, len(listed))
