"""Great circles on a sphere of the Earth's mean radius. Angles are degrees; arguments broadcast."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aisfuel.verification.units import EARTH_RADIUS_NM, Floats

Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

NM_PER_DEG = EARTH_RADIUS_NM * np.pi / 180


def wrap_deg(angle: ArrayLike) -> Floats:
    """The same angle or longitude in [-180, 180)."""
    return np.asarray((np.asarray(angle, dtype=float) + 180) % 360 - 180)


def distance_nm(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """Great-circle distance, by the haversine formula."""
    phi1, phi2, dlon = np.radians(lat1), np.radians(lat2), np.radians(np.subtract(lon2, lon1))
    haversine = np.sin((phi2 - phi1) / 2) ** 2 + np.cos(phi1) * np.cos(phi2) * np.sin(dlon / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_NM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1))))


def bearing_deg(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """Initial course from the first point to the second, clockwise from north, in [0, 360)."""
    phi1, phi2, dlon = np.radians(lat1), np.radians(lat2), np.radians(np.subtract(lon2, lon1))
    east = np.sin(dlon) * np.cos(phi2)
    north = np.cos(phi1) * np.sin(phi2) - np.sin(phi1) * np.cos(phi2) * np.cos(dlon)
    return np.asarray((np.degrees(np.arctan2(east, north)) + 360) % 360)


def destination(
    lat: ArrayLike, lon: ArrayLike, bearing_deg: ArrayLike, distance_nm: ArrayLike
) -> tuple[Floats, Floats]:
    """Latitude and longitude after sailing a great circle from an initial course."""
    phi, course = np.radians(lat), np.radians(bearing_deg)
    arc = np.divide(distance_nm, EARTH_RADIUS_NM)
    onward, northward = np.cos(arc), np.sin(arc) * np.cos(course)
    x = np.cos(phi) * onward - np.sin(phi) * northward
    y = np.sin(arc) * np.sin(course)
    z = np.sin(phi) * onward + np.cos(phi) * northward
    return np.degrees(np.arctan2(z, np.hypot(x, y))), wrap_deg(lon + np.degrees(np.arctan2(y, x)))


def interpolate(
    lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike, fraction: ArrayLike
) -> tuple[Floats, Floats]:
    """The point at `fraction` of the great circle from the first point to the second."""
    ends = lat1, lon1, lat2, lon2
    return destination(lat1, lon1, bearing_deg(*ends), distance_nm(*ends) * np.asarray(fraction))


def ahead(points: Floats, course_deg: ArrayLike, distance_nm: ArrayLike) -> Floats:
    """`destination` for (lat, lon) rows."""
    return np.stack(destination(points[..., 0], points[..., 1], course_deg, distance_nm), axis=-1)


def between(start: Floats, end: Floats, fraction: ArrayLike) -> Floats:
    """`interpolate` for (lat, lon) rows."""
    (lat1, lon1), (lat2, lon2) = start.T, end.T
    return np.stack(interpolate(lat1, lon1, lat2, lon2, fraction), axis=-1)


def unit_vectors(lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Points as x, y, z on the last axis; the nearest in space is the nearest on the sphere."""
    phi, lam = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def legs_nm(line: Floats) -> Floats:
    """Length of each leg of a line, which is an array of (lat, lon) rows."""
    return distance_nm(*line[:-1].T, *line[1:].T)


def length_nm(line: Floats) -> float:
    return float(legs_nm(line).sum())


def along(line: Floats, sailed_nm: ArrayLike) -> Floats:
    """The (lat, lon) rows at these distances from the start of a line."""
    reached_nm = np.append(0, np.cumsum(legs_nm(line)))
    leg = np.clip(np.searchsorted(reached_nm, sailed_nm, side="right") - 1, 0, len(line) - 2)
    course = bearing_deg(*line[:-1].T, *line[1:].T)[leg]
    return ahead(line[leg], course, sailed_nm - reached_nm[leg])


def densify(line: Floats, step_nm: float) -> Floats:
    """The same line with each leg cut into equal parts of at most `step_nm`."""
    parts = np.maximum(np.ceil(legs_nm(line) / step_nm), 1).astype(int)
    leg, part = spread(parts)
    points = between(line[leg], line[leg + 1], part / parts[leg])
    points[part == 0] = line[:-1]
    return np.vstack([points, line[-1]])


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes, each member's group and its number within the group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]
