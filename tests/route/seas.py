"""Made-up seas and ships whose right answers follow from a closed formula."""

import numpy as np
import pandas as pd
import xarray as xr

from aisfuel.verification.route.passage import Steaming
from aisfuel.verification.route.task import Task
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.mask import CELLS_PER_DEG, COLUMNS, ROWS, Mask

SPEED_KN = 12.0


def islands(*boxes):
    """An ocean with only these boxes of land, each (south, north, west, east) in degrees."""
    changes = [np.array([(ROWS - 1) * COLUMNS, ROWS * COLUMNS])]  # the South Pole
    for south, north, west, east in boxes:
        rows = np.arange(*(round((90 - lat) * CELLS_PER_DEG) for lat in (north, south)))
        changes += [rows * COLUMNS + round((lon + 180) * CELLS_PER_DEG) for lon in (west, east)]
    cells, times = np.unique(np.concatenate(changes), return_counts=True)
    return Mask(cells[times % 2 == 1].astype(np.uint32))


def storm(lat, lon, radius_nm, strength, north_kn=0.0):
    """The share by which a round storm, drifting north, raises the fuel rate."""

    def added(hour, points):
        away_nm = geodesy.distance_nm(*points.T, lat + north_kn * hour / 60, lon)
        return strength * np.exp(-((away_nm / radius_nm) ** 2))

    return added


def task(added=lambda hour, points: 0 * hour, *, slowing=0.0, known=None, **options):
    """A ship that burns a tonne an hour in calm water."""

    def vessel(hour, points, course_deg):
        has_weather = np.full(len(hour), True) if known is None else known(points)
        extra = added(hour, points) * has_weather
        return Steaming(SPEED_KN / (1 + slowing * extra), 1 + extra, extra / 3, extra, has_weather)

    return Task(vessel, SPEED_KN, 1 / SPEED_KN, **options)


def write_storm(path, lat, lon, radius_nm, span_deg=6.0, step_deg=0.25, days=4):
    """A weather file from 1 January 2025: a standing storm of 7 m from the east, in a 1 m sea."""
    lats = np.arange(max(lat - span_deg, -80), min(lat + span_deg, 80) + 1e-6, step_deg)
    lons = np.arange(lon - 2 * span_deg, lon + 2 * span_deg + 1e-6, step_deg)
    away_nm = geodesy.distance_nm(lats[:, None], lons, lat, lon)
    force = np.exp(-((away_nm / radius_nm) ** 2)) * np.ones((days + 1, 1, 1))
    fields = {"swh": 1 + 6 * force, "mp1": 7 + 3 * force, "mwd": 90 + 0 * force}
    fields |= {"u10": -4 - 18 * force, "v10": 0 * force}
    time = pd.date_range("2025-01-01", periods=days + 1)
    xr.Dataset(
        {name: (("time", "latitude", "longitude"), values) for name, values in fields.items()},
        coords={"time": time, "latitude": lats, "longitude": lons},
    ).to_netcdf(path)
    return path
