"""Answers to compare the searches with, which share no code with them."""

import numpy as np

from tests.route.seas import SPEED_KN

NM_PER_DEG = 60.0405
# Land, as (south, north, west, east), between (0, 0) and (0, 8); and the corners of the taut line.
OBSTACLES = {
    "island": ([(-1, 0.5, 3, 5)], [(0.5, 3), (0.5, 5)]),
    "slalom": ([(-3, 0.5, 2, 3), (-0.5, 3, 5, 6)], [(0.5, 2), (0.5, 3), (-0.5, 5), (-0.5, 6)]),
    "strait": ([(-4, 1, 3.5, 4.5), (1.3, 4, 3.5, 4.5)], [(1, 3.5), (1, 4.5)]),
    "bay": ([(-2, 1.5, 5, 5.5), (1, 1.5, 2, 5), (-2, -1, 2, 5)], [(1.5, 2), (1.5, 5.5)]),
}


def plane_nm(line):
    """Length of a line near the equator."""
    lat, lon = np.array(line, float).T
    east = np.diff(lon) * np.cos(np.radians((lat[1:] + lat[:-1]) / 2))
    return NM_PER_DEG * np.hypot(np.diff(lat), east).sum()


def every_route(added, slowing=0.0):
    """Fuel and hours of all 21⁴ routes from (0, 0) to (0, 8) through a grid of 21 by 4 points."""
    lat, hour, fuel_t = np.zeros((3, 1))
    for west in np.arange(5) * 1.6:
        offered = np.linspace(-2, 2, 21) if west < 6 else np.zeros(1)
        ahead = np.tile(offered, len(lat))
        lat, hour, fuel_t = (each.repeat(len(offered)) for each in (lat, hour, fuel_t))
        for share in (np.arange(6) + 0.5) / 6:
            here = np.column_stack([lat + share * (ahead - lat), 0 * lat + west + share * 1.6])
            east = 1.6 * np.cos(np.radians(here[:, 0]))
            calm_hours = NM_PER_DEG * np.hypot(ahead - lat, east) / 6 / SPEED_KN
            extra = added(hour + calm_hours / 2, here)
            hours = calm_hours * (1 + slowing * extra)
            hour, fuel_t = hour + hours, fuel_t + hours * (1 + extra)
        lat = ahead
    return fuel_t, hour
