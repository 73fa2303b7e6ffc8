"""Guess the mapping of an AIS table from its values, where its headers do not give it."""

import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path

import numpy as np

from aisfuel.schemas.settings.reading import FileSettings, InputSettings, key
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais.cells import POINT, Quantity
from aisfuel.verification.ingest.ais.layouts import HINTS, candidates
from aisfuel.verification.ingest.ais.mapping import hemisphere_beside, map_columns
from aisfuel.verification.ingest.ais.naming import with_constants
from aisfuel.verification.ingest.ais.sources import sources
from aisfuel.verification.ingest.ais.sources.source import Source, Workspace
from aisfuel.verification.ingest.ais.survey import survey
from aisfuel.verification.ingest.ais.timing import TIME_OF_DAY
from aisfuel.verification.ingest.files.flatten import numbers_in_name
from aisfuel.verification.ingest.files.header_rows import may_be_header
from aisfuel.verification.ingest.files.parts import Part, open_parts
from aisfuel.verification.ingest.parse import times
from aisfuel.verification.ingest.parse.units import unit_factor
from aisfuel.verification.ingest.suggestion import HeaderGuess, SheetGuess
from aisfuel.verification.units import EARTH_RADIUS_NM, Floats

_MEMORY_MB = 1024
_LIMITS = {"lat": 91, "lon": 181, "sog_kn": 1023, "cog_deg": 360, "heading_deg": 511}
_LIMITS |= {"draught_m": 26, "nav_status": 15}
_SPEED_UNITS = ("kn", "km/h", "m/s", "0.1 kn")
_ANGLE_UNITS = ("0.0001 arcmin", "1e-6 deg", "1e-7 deg", "1e-5 deg")
_TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")
_HAS_DECIMALS_OR_SIDE = re.compile(r".*\d[.,]\d{2}.*|[NSEW] ?\d.*|\d.*[NSEW]|.*°.*")


def guess_tables(path: Path, settings: InputSettings) -> Iterator[SheetGuess]:
    """A guess for each table of the file. Raises InputError only if the file does not open."""
    with (
        tempfile.TemporaryDirectory(prefix="aisfuel-") as scratch,
        Workspace(Path(scratch), 1, _MEMORY_MB) as workspace,
    ):
        for part in open_parts(path, settings):
            for source in sources(part, workspace) if part.format != "unknown" else ():
                if source.headers and source.format != "NMEA":
                    yield _guess(part, source, workspace)


def _guess(part: Part, source: Source, workspace: Workspace) -> SheetGuess:
    if source.header_rows and not may_be_header(source.headers):
        bare = replace(part, settings=source.settings.with_mapping(FileSettings(header_rows=[])))
        source = next(each for each in sources(bare, workspace) if each.name == source.name)
    guesser = _Guesser(source)
    try:
        guesser.take_mapping(workspace)
    except InputError:
        guesser.take_headers()
    if not all(any(source.cells(position)) for position in range(len(source.headers))):
        whole = survey(source, workspace, range(len(source.headers))).source
        guesser.source = replace(source, sample=source.sample + whole.sample)
    if "nmea" not in guesser.places:
        guesser.fill_in()
    has_keys = not source.header_rows and source.settings.header_rows is None
    return guesser.result(None if has_keys else list(source.header_rows))


@dataclass
class _Guesser:
    source: Source
    places: dict[str, list[int]] = field(default_factory=dict)
    """The positions that give each column. None do if the file's name or a constant gives it."""
    units: dict[str, str] = field(default_factory=dict)
    guessed: set[str] = field(default_factory=set)
    is_static: bool = False

    def take_mapping(self, workspace: Workspace) -> None:
        """Start from the way that the table is read. Raises InputError if it is refused."""
        mapping = map_columns(self.source, workspace)
        width, self.is_static = len(self.source.headers), mapping.static
        for name, column in mapping.fields.items():
            self.places[name] = [position for position in column.positions if position < width]
            self.units[name] = column.unit
        if timing := mapping.timing:
            own = [match.position for match in timing.matches if match.position < width]
            self.places |= {"time": own} if timing.readable or not timing.sample else {}
            self.places |= (
                {"time_zone": [timing.zone_column.position]} if timing.zone_column else {}
            )
        if mapping.sentences:
            self.places["nmea"] = [mapping.sentences.position]

    def take_headers(self) -> None:
        """Start from the headers that are known. One that is in doubt is mapped outright."""
        width = len(self.source.headers)
        _, found = with_constants(
            self.source, candidates(self.source.headers, self.source.settings)
        )
        for name, (best, *others) in found.items():
            if best.position >= width:
                self.places[name] = []
            elif name != "time" or self._is_time(best.position):
                self.places[name] = [best.position]
                if best.unknown_remark or any(other.rank == best.rank for other in others):
                    self.guessed.add(name)

    def fill_in(self) -> None:
        """Find the columns that are still missing among the headers that are left."""
        for name in ("mmsi", "imo") if not self.places.keys() & {"mmsi", "imo"} else ():
            self._take(name, self._free(lambda text: name in numbers_in_name(text, whole=True)))  # noqa: B023
        if "time" not in self.places and (parts := self._time_parts()):
            self._set("time", parts)
        for name in _LIMITS:
            hinted = (n for n in self._free() if HINTS[name].search(self._words(n)))
            self._take(name, [n for n in hinted if name in ("lat", "lon") or self._fits(name, n)])
        for name in ("lat", "lon"):
            angles = self._free(_HAS_DECIMALS_OR_SIDE.fullmatch)
            self._take(name, [n for n in angles if self._fits(name, n)])
            self._add_hemisphere(name)
        self._settle_units()
        if "lat" in self.places:
            self._take("sog_kn", [n for n in self._free() if 0 < self._top("sog_kn", n) < 40])

    def result(self, header_rows: list[int] | None) -> SheetGuess:
        source, columns = self.source, []
        name_at = {n: name for name, positions in self.places.items() for n in positions}
        keys = list(map(key, source.headers))
        for position in (*name_at, *self._free()):
            header, name = source.headers[position], name_at.get(position, "")
            is_unique = keys[position] and keys.count(keys[position]) == 1 and "*" not in header
            sample = next(filter(None, source.cells(position)), "")
            guess = HeaderGuess(
                header if is_unique else f"column {position + 1}",
                sample if is_unique or not header else f"{header}: {sample}",
                name,
                self.units.get(name, ""),
                "guessed" if name in self.guessed else "read" if name else "other",
            )
            columns.append(guess)
        is_decoded = "nmea" in self.places
        needed = () if is_decoded or self._lacks_track() else ("time", "lat", "lon", "sog_kn")
        has_ship = is_decoded or self.places.keys() & {"mmsi", "imo"}
        missing = [name for name in needed if name not in self.places]
        if "lat" in missing and self._free(re.compile(POINT).match):
            missing = [name for name in missing if name not in ("lat", "lon")]
        constants = {} if has_ship else {"mmsi": ""}
        return SheetGuess(source.name, source.tab, header_rows, columns, missing, constants)

    def _lacks_track(self) -> bool:
        return self.is_static and "lat" not in self.places

    def _free(self, test: Callable[[str], object] | None = None) -> list[int]:
        """The positions that give no column yet, and most of whose cells pass the test."""
        taken = {position for positions in self.places.values() for position in positions}
        free = [n for n in range(len(self.source.headers)) if n not in taken]
        return [n for n in free if self._mostly(n, test)] if test else free

    def _mostly(self, position: int, test: Callable[[str], object]) -> bool:
        cells = list(filter(None, self.source.cells(position)))[:40]
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    def _words(self, position: int) -> str:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", self.source.headers[position])
        return spaced.casefold().strip()

    def _take(self, name: str, positions: list[int]) -> None:
        if positions and name not in self.places:
            self._set(name, positions[:1])

    def _set(self, name: str, positions: list[int], unit: str = "") -> None:
        self.places[name], self.units[name] = positions, unit
        self.guessed.add(name)

    def _values(self, name: str, position: int) -> Floats:
        read = Quantity(name if name != "nav_status" else "sog_kn", "", ()).value
        values = np.array([read(cell) for cell in self.source.cells(position)], float)
        return np.where(np.isfinite(values), values, np.nan)

    def _top(self, name: str, position: int) -> float:
        """The size that nine in ten of a column's values stay under; NaN if few are numbers."""
        values = np.abs(self._values(name, position))
        values = values[~np.isnan(values)]
        filled = sum(map(bool, self.source.cells(position)))
        return float(np.quantile(values, 0.9)) if 2 * len(values) > filled else np.nan

    def _fits(self, name: str, position: int) -> bool:
        return self._top(name, position) <= _LIMITS[name]

    def _is_time(self, position: int) -> bool:
        return self._mostly(position, lambda t: times.is_time(t) and times.has_time_of_day(t))

    def _time_parts(self) -> list[int]:
        """One column, a date with a time of day, or a column for each part from year to minute."""
        written = self._free(lambda text: times.is_time(text) and not text[:5].isdigit())
        dates = [*written, *self._free(lambda text: len(text) > 7 and times.is_time(text))]
        if whole := [position for position in dates if self._is_time(position)]:
            return whole[:1]
        if dates and (clocks := self._free(TIME_OF_DAY.fullmatch)):
            return [dates[0], clocks[0]]
        named = ([n for n in self._free() if HINTS[p].search(self._words(n))] for p in _TIME_PARTS)
        parts = [positions[0] for positions in named if positions]
        return parts if len(parts) >= 5 else []

    def _add_hemisphere(self, name: str) -> None:
        positions = self.places.get(name, [])
        beside = hemisphere_beside(self.source, name, positions[-1]) if positions else None
        if beside is not None and beside in self._free():
            self._set(name, [*positions, beside])

    def _settle_units(self) -> None:
        """Take the speed, and the units, that agree best with the way made between the fixes."""
        if not all(self.places.get(name) for name in ("time", "lat", "lon")):
            return
        tops = {name: self._top(name, self.places[name][0]) for name in ("lat", "lon")}
        is_scaled = self.units.get("lat", "") in ("", "deg") and max(tops.values()) > 1e5
        angles = [
            unit
            for unit in (_ANGLE_UNITS if is_scaled else [self.units.get("lat") or "deg"])
            if all(top * _size(unit, "deg") <= _LIMITS[name] for name, top in tops.items())
        ]
        speeds = self.places.get("sog_kn") or self._free()
        own = self.units.get("sog_kn") or "kn"
        misfits = {
            (angle, position, unit): abs(np.log(ratio * _size(unit, "kn")))
            for angle, position in product(angles, speeds)
            if (ratio := self._speed_ratio(position, _size(angle, "deg")))
            for unit in (own, *_SPEED_UNITS)
        }
        best = min(misfits, key=misfits.__getitem__, default=None)
        if best and misfits[best] < 0.2:
            angles, (_, position, unit) = [best[0]], best
            if "sog_kn" not in self.places or unit != own:
                self._set("sog_kn", [position], unit)
        for name in ("lat", "lon") if is_scaled and angles else ():
            self._set(name, self.places[name], angles[0])

    def _speed_ratio(self, position: int, degrees: float) -> float | None:
        """A column's values over the knots made between one ship's fixes, where it moves."""
        ships = self.places.get("mmsi") or self.places.get("imo") or []
        ship = np.array(self.source.cells(ships[0]) if ships else [""] * len(self.source.sample))
        cells = zip(*map(self.source.cells, self.places["time"]), strict=True)
        hours = np.array([_hours(parts) for parts in cells])
        order = np.lexsort((hours, ship))
        lat, lon = (
            np.radians(self._values(name, self.places[name][0])[order] * degrees)
            for name in ("lat", "lon")
        )
        miles = EARTH_RADIUS_NM * np.hypot(np.diff(lat), np.diff(lon) * np.cos(lat[1:]))
        steps, stated = np.diff(hours[order]), self._values("sog_kn", position)[order][1:]
        moving = (ship[order][1:] == ship[order][:-1]) & (steps > 0) & (miles > 2 * steps)
        moving &= stated > 0
        if np.count_nonzero(moving) < 3:
            return None
        return float(np.median(stated[moving] * steps[moving] / miles[moving]))


def _size(unit: str, target: str) -> float:
    return unit_factor(unit, target) or 1.0


def _hours(parts: tuple[str, ...]) -> float:
    """The hours since 1970 of a time in one cell or several; NaN if it is none."""
    text = " ".join(parts)
    if len(parts) > 3:
        text = "-".join(parts[:3]) + " " + ":".join(part.zfill(2) for part in parts[3:])
    for clock in (times.Clock("dmy"), times.Clock("mdy")):
        with suppress(ValueError, OverflowError):
            return clock.read(text).timestamp() / 3600
    return np.nan
