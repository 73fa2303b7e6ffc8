"""The columns of AIS and the suppliers' layouts, from `layouts.toml`."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from aisfuel.schemas.ais import AIS
from aisfuel.schemas.settings.reading import DateOrder, InputSettings
from aisfuel.schemas.table import units
from aisfuel.verification.ingest.parse.headers import Column, Match, key, match_columns

_DATA = tomllib.loads(Path(__file__).with_name("layouts.toml").read_text(encoding="utf-8"))

FIX = frozenset({"lat", "lon", "sog_kn"})
"""The fields that make a table one of positions."""
TIMES = {group: Column(group, "time", tuple(names)) for group, names in _DATA["times"].items()}
COLUMNS = (
    Column("time", "time", tuple(name for group in TIMES.values() for name in group.synonyms)),
    Column("date", "time"),  # only so that the user can map a date that is apart from its time
    *(
        Column(name, "number", tuple(synonyms), units(AIS).get(name, ""))
        for name, synonyms in _DATA["headers"].items()
    ),
)
WORDS = {
    column: {key(word): int(code) for code, words in codes.items() for word in words}
    for column, codes in _DATA["words"].items()
}


@dataclass(frozen=True)
class Layout:
    """What a supplier's files do not say about themselves."""

    name: str = "by its headers"
    marks: Sequence[str] = ()
    tenths: Sequence[str] = ()
    date_order: DateOrder | None = None


LAYOUTS = [Layout(**fields) for fields in _DATA["layouts"]]


def layout_of(headers: Sequence[str]) -> Layout:
    keys = set(map(key, headers))
    return next((one for one in LAYOUTS if keys.issuperset(map(key, one.marks))), Layout())


def candidates(headers: Sequence[str], settings: InputSettings) -> dict[str, list[Match]]:
    """For each AIS column that is there, the headers that name it, best first."""
    found = match_columns(headers, COLUMNS, settings)
    if "date" in found:
        found["time"] = [*found.pop("date"), *found.get("time", ())]
    return found
