"""From a table's headers and values to the way that each column is read."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

from aisfuel.schemas.settings.reading import FileSettings, InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais.cells import POINT, Code, Field, Identity, Quantity
from aisfuel.verification.ingest.ais.layouts import (
    FIX,
    POSITION_MESSAGES,
    STATIC_MESSAGES,
    Vendor,
    candidates,
    vendors_of,
)
from aisfuel.verification.ingest.ais.naming import with_constants
from aisfuel.verification.ingest.ais.sources.source import Source, Workspace
from aisfuel.verification.ingest.ais.survey import survey
from aisfuel.verification.ingest.ais.timing import Timing, choose_timing
from aisfuel.verification.ingest.parse.headers import Match, mapping_hint, missing_columns

_NOT_FIELDS = ("time", "time_zone", "nmea")
_FRACTION = re.compile(r"[.,]\d")


class NotAisError(InputError):
    """The table has next to none of the columns of AIS."""


@dataclass(frozen=True)
class Mapping:
    """How a table is read. The time's field comes from `timing`, once its order is settled."""

    source: Source
    """The table, with any columns that its name or the settings add."""
    vendor: Vendor
    fields: dict[str, Field]
    timing: Timing | None
    static: bool = False
    """The table has no positions, only what ships say about themselves."""
    sentences: Match | None = None
    """The column of NMEA sentences, if the table's data are still to be decoded from it."""
    stated_units: Collection[str] = ()
    """The columns whose unit a header or a mapping gives."""

    @property
    def positions(self) -> list[int]:
        """The table's columns that are read."""
        own = (position for field in self.fields.values() for position in field.positions)
        return sorted({*(self.timing.positions if self.timing else ()), *own})


def map_columns(source: Source, workspace: Workspace) -> Mapping:
    """Raises InputError if a column that AIS needs is not there, or is there twice."""
    vendor = _vendor(source, workspace)
    source = replace(source, settings=vendor.under(source.settings, source.headers))
    found = candidates(source.headers, source.settings)
    if not found.keys() >= FIX and len(found) > 1:  # what it holds may show only in later rows
        whole = survey(source, workspace, range(len(source.headers))).source
        source = replace(source, sample=source.sample + whole.sample)
    if "time" in found and not found.keys() >= FIX and (column := _sentences(source, found)):
        whole_file = partial(survey, source, workspace, fix=[column.position])
        row_times = choose_timing(source, found["time"], found.get("time_zone", ()), whole_file)
        return Mapping(source, vendor, {}, row_times, sentences=column)
    source, found = with_constants(source, found)
    chosen = {
        name: _choose(source, workspace, matches)
        for name, matches in found.items()
        if name not in _NOT_FIELDS
    }
    fields = _point(source) if not found.keys() & {"lat", "lon"} else {}
    fields |= {name: _field(source, workspace, parts, vendor) for name, parts in chosen.items()}
    static = "sog_kn" not in fields and _is_static(source, fields)
    needed = () if static else ("time", "lat", "lon", "sog_kn")
    missing = [name for name in needed if name not in found and name not in fields]
    if not fields.keys() & {"mmsi", "imo"}:
        missing.insert(0, "mmsi or imo")
    if missing:
        own = [header for n, header in enumerate(source.headers) if n not in source.origins]
        error = missing_columns(source.name, missing, own)
        raise NotAisError(str(error)) if len(missing) + bool(source.origins) > 3 else error
    _refuse_hemispheres(source, fields)
    fix = [fields[name].positions[0] for name in FIX if name in fields]
    whole_file = partial(survey, source, workspace, fix=fix)
    zones = found.get("time_zone", ())
    timing = choose_timing(source, found["time"], zones, whole_file) if "time" in found else None
    stated = [name for name, parts in chosen.items() if _has_stated_unit(parts[0], source.settings)]
    return Mapping(source, vendor, fields, timing, static, stated_units=stated)


def has_whole_numbers(source: Source, workspace: Workspace, position: int) -> bool:
    """True if no number in the whole column has a fraction."""
    if any(_FRACTION.search(cell.removesuffix(".0")) for cell in source.cells(position)):
        return False
    return position not in survey(source, workspace, [position]).fractional


def _vendor(source: Source, workspace: Workspace) -> Vendor:
    if source.format.startswith("NMEA"):
        return Vendor(name="NMEA 0183")
    for vendor in vendors_of(source.headers):
        named = FileSettings(ignore_columns=vendor.whole_numbers)
        positions = [n for n, header in enumerate(source.headers) if named.ignores(header)]
        if all(has_whole_numbers(source, workspace, position) for position in positions):
            return vendor
    return Vendor()


def _choose(source: Source, workspace: Workspace, matches: list[Match]) -> list[Match]:
    """The best header of a column that has values, or the parts that a mapping lists."""
    name = matches[0].column.name
    if mapped := [match for match in matches if match.rank < 0]:
        if len(mapped) > 1 and name not in ("lat", "lon"):
            raise InputError(
                f"{source.name}: {mapped[0].header!r} and {mapped[1].header!r} are both mapped to "
                f"{name}. Map one, such as by its place: `column {mapped[0].position + 1}`."
            )
        return mapped
    if len(matches) > 1 and not any(source.cells(matches[0].position)):
        source = survey(source, workspace, [match.position for match in matches]).source
    _refuse_twins(source, matches)
    if name == "message":  # a code says more than words
        matches = sorted(matches, key=lambda m: not _has_codes(source.cells(m.position)))
    return [min(matches, key=lambda match: not any(source.cells(match.position)))]


def _field(source: Source, workspace: Workspace, parts: list[Match], vendor: Vendor) -> Field:
    match, name = parts[0], parts[0].column.name
    header = " + ".join(source.origins.get(part.position, part.header) for part in parts)
    positions = tuple(part.position for part in parts)
    if name in ("mmsi", "imo"):
        return Identity(name, header, positions)
    if name in ("nav_status", "message"):
        return Code(name, header, positions)
    settings = source.settings
    if (
        name in vendor.units
        and not _has_stated_unit(match, settings)
        and not any(map(_FRACTION.search, source.cells(match.position)))
        and has_whole_numbers(source, workspace, match.position)
    ):
        settings = settings.with_mapping(FileSettings(units=vendor.units))
    unit, factor = match.unit(settings, source.name)
    return Quantity(name, header, positions, unit, factor=factor)


def _has_stated_unit(match: Match, settings: InputSettings) -> bool:
    return bool(match.stated or settings.unit_of(match.column.name, match.header, match.position))


def _has_codes(sample: list[str]) -> bool:
    return all(re.fullmatch(r"[0-2]?\d", cell) for cell in sample)


def _sentences(source: Source, found: dict[str, list[Match]]) -> Match | None:
    """The column of NMEA sentences, known by its cells whatever its header."""
    for position, header in enumerate(source.headers):
        is_ignored = source.settings.ignores(header, position)
        if not is_ignored and any(re.search("[!$]..VD[MO],", c) for c in source.cells(position)):
            return replace(found["time"][0], position=position, header=header)
    return None


def _point(source: Source) -> dict[str, Field]:
    """Latitude and longitude from a column of geometries."""
    for position, header in enumerate(source.headers):
        if re.match(POINT, next(filter(None, source.cells(position)), "")):
            return {n: Quantity(n, header, (position,), in_point=True) for n in ("lat", "lon")}
    return {}


def _is_static(source: Source, fields: dict[str, Field]) -> bool:
    """True if a table with no speed holds static messages, not positions under odd names."""
    if "mmsi" not in fields:
        return False
    if message := fields.get("message"):
        kinds = set(map(message.value, source.cells(message.positions[0])))
        return not kinds.intersection(POSITION_MESSAGES) and bool(kinds & set(STATIC_MESSAGES))
    coordinates = (re.fullmatch(r"-?\d{1,3}[.,]\d{3,}", c) for row in source.sample for c in row)
    own = {name for name, field in fields.items() if field.positions[0] not in source.origins}
    return (
        bool(own & {"imo", "draught_m"})
        and not own & {"lat", "lon", "cog_deg", "heading_deg"}
        and not any(coordinates)
    )


def _refuse_twins(source: Source, matches: Sequence[Match]) -> None:
    best = matches[0]
    for other in matches[1:] if "JSON" not in source.format else ():
        alike = (other.column, other.rank, other.stated) == (best.column, best.rank, best.stated)
        if alike and source.cells(other.position) != source.cells(best.position):
            raise InputError(
                f"{source.name}: columns {best.position + 1} and {other.position + 1} are both "
                f"{best.header!r}, with different values. Map the right one by its place. "
                + mapping_hint(source.name)
            )


def hemisphere_beside(source: Source, name: str, position: int) -> int | None:
    """The column of N and S next to a latitude, or of E and W next to a longitude."""
    sides = {"N", "S"} if name == "lat" else {"E", "W"}
    for beside in (position + 1, position - 1):
        letters = set(source.cells(beside)) - {""} if 0 <= beside < len(source.headers) else set()
        if letters and letters <= sides:
            return beside
    return None


def _refuse_hemispheres(source: Source, fields: dict[str, Field]) -> None:
    """A column of N and S that is not read would leave the south in the north."""
    for name in ("lat", "lon"):
        positions = fields[name].positions if name in fields else ()
        for beside in (hemisphere_beside(source, name, position) for position in positions):
            if beside is None or beside in positions:
                continue
            if not source.settings.ignores(header := source.headers[beside], beside):
                raise InputError(
                    f"{source.name}, column {header!r}: the hemisphere is apart from "
                    f"{fields[name].header!r}. Map both columns to {name}. "
                    + mapping_hint(source.name)
                )
