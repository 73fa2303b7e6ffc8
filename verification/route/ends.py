"""The two ends of a route, and the shortest line between them."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from aisfuel.verification.errors import InputError
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.canals import Canal
from aisfuel.verification.sea.land import is_land, land_mask, sailing_mask
from aisfuel.verification.sea.paths import ASHORE_NM, shortest_line
from aisfuel.verification.sea.ports import find_port
from aisfuel.verification.units import Floats

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*°?\s*([NSEW]?)\s*"
_SAME_PLACE_NM = 0.5
_SOUNDING_NM = 0.25


class End(NamedTuple):
    name: str
    lat: float
    lon: float
    is_port: bool = False


def read_end(text: str) -> End:
    """`LAT,LON` in decimal degrees, a port's name, or its UN/LOCODE."""
    match = re.fullmatch(f"{_NUMBER},{_NUMBER}", text.replace("−", "-"), re.IGNORECASE)
    if not match:
        port = find_port(text)
        return End(f"{port.name} ({port.locode})", port.lat, port.lon, is_port=True)
    north, east = match[2].upper(), match[4].upper()
    lat = -abs(float(match[1])) if north == "S" else float(match[1])
    lon = -abs(float(match[3])) if east == "W" else float(match[3])
    if abs(lat) > 90 or not -180 <= lon <= 360 or north not in "NS" or east not in "EW":
        raise InputError(f"{text!r} is no position. Give LAT,LON in degrees, latitude first.")
    return at_position(lat, lon)


def at_position(lat: float, lon: float) -> End:
    lon = lon - 360 if lon > 180 else lon
    return End(f"{lat:.6g},{lon:.6g}", lat, lon)


def line_between(
    origin: End,
    destination: End,
    ashore_nm: float,
    *,
    leave_rivers: bool = True,
    closed: Mapping[Canal, str] | None = None,
) -> tuple[Floats, list[str]]:
    """The shortest line by sea, and a note for each end that had to move and each detour.

    `closed` has the canals to keep out of, each with the reason as a sentence.
    """
    closed = closed or {}
    start, end = (_afloat(each, ashore_nm) for each in (origin, destination))
    if geodesy.distance_nm(*start, *end) < _SAME_PLACE_NM:
        raise InputError(
            f"{origin.name} and {destination.name} are the same place, so there is no route."
        )
    line = shortest_line(start, end)
    if line is None:
        raise InputError(
            f"No way by sea was found from {origin.name} to {destination.name}. "
            "Move an end out of its river, lake or ice."
        )
    notes: list[str] = []
    detours: list[Canal] = []
    open_nm = geodesy.length_nm(line)
    while in_the_way := [canal for canal in closed if canal.on(line) and canal not in detours]:
        detours += in_the_way
        notes += [closed[canal] for canal in in_the_way]
        if (line := shortest_line(start, end, frozenset(detours))) is None:
            raise InputError(
                f"There is no way from {origin.name} to {destination.name}. {' '.join(notes)}"
            )
    if detours:
        notes[-1] += f" The way round is {geodesy.length_nm(line) - open_nm:,.0f} nm longer."
    if leave_rivers:
        line = _leave_river(_leave_river(line, ashore_nm)[::-1], ashore_nm)[::-1]
    for asked, (lat, lon) in ((origin, line[0]), (destination, line[-1])):
        if (moved_nm := float(geodesy.distance_nm(asked.lat, asked.lon, lat, lon))) > 1e-6:
            notes.append(
                f"{asked.name} is on land in the mask, so that end was moved {moved_nm:.1f} nm "
                f"to the nearest water, at {lat:.4f},{lon:.4f}."
            )
    return line, notes


def waterway_nm(line: Floats) -> float:
    """How much of a line is in canals and rivers, which the land mask does not show."""
    points = geodesy.densify(line, _SOUNDING_NM)
    return float(geodesy.legs_nm(points)[is_land(*points[1:].T)].sum())


def _afloat(end: End, ashore_nm: float) -> Floats:
    reach_nm = max(ashore_nm, ASHORE_NM) if end.is_port else ashore_nm
    point = sailing_mask().afloat(np.array([end.lat, end.lon]), reach_nm)
    if point is None:
        raise InputError(
            f"{end.name} is inland: no sea lies within {reach_nm:g} nm of it. Give a point at sea "
            "as LAT,LON, latitude first, or a port on the coast."
        )
    return point


def _leave_river(line: Floats, ashore_nm: float) -> Floats:
    """A line that starts a short way up a river starts at its mouth instead."""
    reached_nm = np.append(0, np.cumsum(geodesy.legs_nm(line)))
    first_nm = np.arange(0, min(ashore_nm, reached_nm[-1] / 3), _SOUNDING_NM)
    if len(first_nm) < 2 or not is_land(*line[0]):
        return line
    points = geodesy.along(line, first_nm)
    clear = land_mask().clear(points[:-1], points[1:])
    if not clear[-1]:
        return line
    mouth = np.flatnonzero(~clear)[-1] + 1
    return np.vstack([points[mouth], line[reached_nm > first_nm[mouth]]])
