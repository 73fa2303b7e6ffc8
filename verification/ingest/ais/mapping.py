"""From a table's headers and first rows to the way that each column is read."""

import re
from dataclasses import dataclass

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais import cells
from aisfuel.verification.ingest.ais.cells import Field
from aisfuel.verification.ingest.ais.layouts import Layout, candidates, layout_of
from aisfuel.verification.ingest.ais.sources import Source
from aisfuel.verification.ingest.ais.timing import Timing, choose_timing
from aisfuel.verification.ingest.parse.headers import Match, missing_columns
from aisfuel.verification.sql import literal

POSITION_MESSAGES = (1, 2, 3, 18, 19, 27)
STATIC_MESSAGES = (5, 24)

_MOTION = ("lat", "lon", "sog_kn")
_POINT = r"^(?:SRID=4326;)?POINT ?\( ?(\S+) (\S+?) ?\)$"  # WKT: longitude, then latitude


class NotAisError(InputError):
    """The table has next to none of the columns of AIS."""


@dataclass(frozen=True)
class Mapping:
    """How a table is read. The time's field comes from `timing`, once its order is settled."""

    layout: Layout
    fields: dict[str, Field]
    timing: Timing | None
    static: bool
    """The table has no positions, only what ships say about themselves."""

    @property
    def positions(self) -> list[int]:
        """The file's columns that are read."""
        timed = [match.position for match in self.timing.matches] if self.timing else []
        return sorted({*timed, *(field.position for field in self.fields.values())})


def map_columns(source: Source, settings: InputSettings) -> Mapping:
    """Raises InputError if a column that AIS needs is not there, or is there twice."""
    layout = Layout("NMEA 0183") if source.format == "NMEA" else layout_of(source.headers)
    if source.format == "NMEA":  # the decoder's columns and units are fixed
        settings = InputSettings()
    found = candidates(source.headers, settings)
    fields = _point(source) if not found.keys() & {"lat", "lon"} else {}
    for name, matches in found.items():
        _refuse_twins(source, matches)
        if name == "message":  # a code says more than words
            matches.sort(key=lambda m: not _has_codes(source.cells(m.position)))
        if name != "time":
            best = min(matches, key=lambda m: (m.rank >= 0, not any(source.cells(m.position))))
            fields[name] = _field(source, best, layout, settings)
    static = "sog_kn" not in fields and _is_static(source, fields)
    missing = [] if static else [name for name in ("time", *_MOTION) if name not in found | fields]
    if not fields.keys() & {"mmsi", "imo"}:
        missing.insert(0, "mmsi or imo")
    if missing:
        error = missing_columns(source.name, missing, source.headers)
        raise NotAisError(str(error)) if len(missing) > 3 else error
    _refuse_hemispheres(source, fields, settings)
    timing = choose_timing(source, found["time"]) if "time" in found else None
    return Mapping(layout, fields, timing, static)


def _field(source: Source, match: Match, layout: Layout, settings: InputSettings) -> Field:
    name, position = match.column.name, match.position
    sample = list(set(source.cells(position)) - {""})
    if name in ("mmsi", "imo"):
        return cells.identity(name, match.header, position, sample, position in source.types)
    if name in ("nav_status", "message"):
        return cells.code(name, match.header, position, sample)
    unit, factor = match.unit(settings, source.name)
    said = match.stated or name in settings.units
    if name in layout.tenths and not said and not any(re.search(r"[.,]\d", c) for c in sample):
        unit, factor = f"0.1 {unit}", 0.1
    field = cells.quantity(name, match.header, position, f"c{position}", sample, factor)
    field.unit = unit
    return field


def _has_codes(sample: list[str]) -> bool:
    return all(re.fullmatch(r"[0-2]?\d", cell) for cell in sample)


def _point(source: Source) -> dict[str, Field]:
    """Latitude and longitude from a column of geometries."""
    for position, header in enumerate(source.headers):
        if re.match(_POINT, next(filter(None, source.cells(position)), "")):
            lon, lat = (f"regexp_replace(c{position}, {literal(_POINT)}, '\\{n}')" for n in (1, 2))
            return {
                "lat": cells.quantity("lat", header, position, lat, []),
                "lon": cells.quantity("lon", header, position, lon, []),
            }
    return {}


def _is_static(source: Source, fields: dict[str, Field]) -> bool:
    """True if a table with no speed holds static messages, not positions under odd names."""
    if "mmsi" not in fields:
        return False
    if message := fields.get("message"):
        kinds = set(map(message.value, source.cells(message.position)))
        return not kinds.intersection(POSITION_MESSAGES) and bool(kinds & set(STATIC_MESSAGES))
    coordinates = (re.fullmatch(r"-?\d{1,3}[.,]\d{3,}", c) for row in source.sample for c in row)
    return (
        bool(fields.keys() & {"imo", "draught_m"})
        and not fields.keys() & {"lat", "lon", "cog_deg", "heading_deg"}
        and not any(coordinates)
    )


def _refuse_twins(source: Source, matches: list[Match]) -> None:
    best = matches[0]
    for other in matches[1:]:
        alike = (other.column, other.rank, other.stated) == (
            best.column,
            best.rank,
            best.stated,
        ) and "JSON" not in source.format
        if alike and source.cells(other.position) != source.cells(best.position):
            raise InputError(
                f"{source.name}: columns {best.position + 1} and {other.position + 1} are both "
                f"{best.header!r}, with different values. Rename or remove one."
            )


def _refuse_hemispheres(source: Source, fields: dict[str, Field], settings: InputSettings) -> None:
    """A column of N and S beside the latitude would leave the south in the north."""
    for name, sides in (("lat", {"N", "S"}), ("lon", {"E", "W"})):
        beside = [fields[name].position + step for step in (-1, 1)] if name in fields else []
        for position, header in enumerate(source.headers):
            letters = set(source.cells(position)) - {""} if position in beside else set()
            if letters and letters <= sides and header not in settings.ignore_columns:
                raise InputError(
                    f"{source.name}, column {header!r}: the hemisphere is apart from "
                    f"{fields[name].header!r}. Write south and west as negative degrees, and "
                    "list the column in `ignore_columns` under [input] in aisfuel.toml."
                )
