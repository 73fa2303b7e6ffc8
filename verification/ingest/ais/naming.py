"""Columns that a table lacks, from a mapping's constants or from the names around the table."""

import re
from pathlib import PurePath
from urllib.parse import unquote

from aisfuel.verification.ingest.ais.layouts import candidates
from aisfuel.verification.ingest.ais.sources.source import Source
from aisfuel.verification.ingest.files.flatten import numbers_in_name
from aisfuel.verification.ingest.parse import times
from aisfuel.verification.ingest.parse.headers import Match

_SHIP = ("mmsi", "imo")
_CONSTANTS = ("draught_m", "nav_status", "message")
_FOLDERS = 2
_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


def named_in_path(path: PurePath) -> dict[str, str]:
    """What a path says of its rows: Hive's `mmsi=...` and `date=...`, or else a ship's number.

    The number stands in the file's name, or in that of a folder just above.
    """
    pairs = (step.partition("=") for step in path.parent.parts)
    named = {name: unquote(value) for name, _, value in pairs if value not in ("", _HIVE_NULL)}
    steps = path.parts[: -_FOLDERS - 2 : -1]
    return next(filter(None, map(numbers_in_name, steps)), {}) | named


def with_constants(
    source: Source, found: dict[str, list[Match]]
) -> tuple[Source, dict[str, list[Match]]]:
    """`source` with a column for each constant that it needs, and its candidates.

    A table that names its ships in any way takes no ship from elsewhere.
    """
    given, added = source.settings.constants, {}
    needs_date = "time" in found and not any(
        times.is_time(cell) for match in found["time"] for cell in source.cells(match.position)[:9]
    )
    if needs_date or not found.keys() & set(_SHIP):
        in_path = named_in_path(PurePath(source.name.removesuffix(f", sheet {source.tab}")))
        headers = list(in_path)
        named = {
            name: in_path[headers[matches[-1].position]]
            for name, matches in candidates(headers, source.settings).items()
        }
        if needs_date and (date := given.get("date") or named.get("time")):
            added["date"] = date, "the mapping" if "date" in given else "the folder's name"
        if not found.keys() & set(_SHIP):
            added |= _ship(source, named)
    added |= {n: (given[n], "the mapping") for n in _CONSTANTS if n in given and n not in found}
    for name, (value, origin) in added.items():
        source = source.with_constant(name, value, f"({value}, from {origin})")
    return source, candidates(source.headers, source.settings) if added else found


def _ship(source: Source, in_path: dict[str, str]) -> dict[str, tuple[str, str]]:
    origins = {"the mapping": source.settings.constants}
    if not _has_column_of_ships(source):
        titled = " ".join(re.findall(r"(?i)(?:mmsi|imo)\D{0,12}\d+", source.title))
        origins["the title"] = numbers_in_name(titled)
        origins["the sheet's name"] = numbers_in_name(source.tab)
        origins["the path"] = in_path
    for origin, values in origins.items():
        if ship := {name: (values[name], origin) for name in _SHIP if values.get(name)}:
            return ship
    return {}


def _has_column_of_ships(source: Source) -> bool:
    """True if a header that is not known stands over several MMSIs or IMO numbers."""
    for position, header in enumerate(source.headers):
        cells = set(source.cells(position)) - {""}
        ships = [cell for cell in cells if numbers_in_name(cell, whole=True)]
        is_ignored = source.settings.ignores(header, position)
        if len(ships) > max(len(cells) / 2, 1) and not is_ignored:
            return not candidates([header], source.settings)
    return False
