"""A year of made-up wind and waves: the trades, the westerlies, and storms that travel."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy import ndimage
from scipy.interpolate import RegularGridInterpolator

from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.land import is_land
from aisfuel.verification.units import Floats

_STEP_DEG = 5
_STORMS = 1400
# CF standard name, unit, and the step to which values are rounded to keep the file small.
_VARIABLES = {
    "u10": ("eastward_wind", "m s-1", 1.0),
    "v10": ("northward_wind", "m s-1", 1.0),
    "swh": ("sea_surface_wave_significant_height", "m", 0.25),
    "mp1": (
        "sea_surface_wave_mean_period_from_variance_spectral_density_first_frequency_moment",
        "s",
        1.0,
    ),
    "mwd": ("sea_surface_wave_from_direction", "degree", 15.0),
}


def make_weather(year: int, rng: np.random.Generator) -> xr.Dataset:
    """Daily fields from 50°S to 70°N."""
    days = pd.date_range(f"{year}-01-01", f"{year + 1}-01-01")
    lats, lons = np.arange(-50.0, 71, _STEP_DEG), np.arange(-180.0, 180, _STEP_DEG)
    lat, lon = np.meshgrid(lats, lons, indexing="ij")
    winter = np.cos(2 * np.pi * (np.arange(len(days)) - 15) / 365)[:, None, None] * np.sign(lat)
    trades, westerlies = (np.exp(-(((abs(lat) - at) / 11) ** 2)) for at in (14, 46))
    east = -6.5 * trades + 7 * westerlies * (1 + 0.3 * winter)
    north = -3 * trades * np.sign(lat) + 0 * winter
    for _ in range(_STORMS):
        born, life = int(rng.integers(-3, len(days))), int(rng.integers(4, 8))
        side, peak_m_s = rng.choice([-1, 1]), rng.uniform(7, 17)
        eye_lat, eye_lon = side * rng.uniform(28, 52), rng.uniform(-180, 180)
        for day in range(max(born, 0), min(born + life, len(days))):
            age = day - born
            eye = eye_lat + side * 1.2 * age, eye_lon + 7 * age
            radii = geodesy.distance_nm(lat, lon, *eye) / 380
            speed = peak_m_s * np.sin(np.pi * (age + 0.5) / life) * (1 + 0.3 * winter[day])
            speed *= radii * np.exp((1 - radii**2) / 2)
            towards = np.radians(geodesy.bearing_deg(lat, lon, *eye) + side * 75)
            east[day] += speed * np.sin(towards)
            north[day] += speed * np.cos(towards)

    around = np.linspace(-_STEP_DEG, _STEP_DEG, 21)
    ashore = is_land(lat[..., None, None] + around[:, None], lon[..., None, None] + around)
    fetch = 1 - ashore.mean(axis=(2, 3))
    wind_sea_m = 0.021 * (east**2 + north**2) * (0.35 + 0.65 * fetch)
    swell_m = (1.4 + 1.3 * westerlies * (1 + 0.5 * winter)) * fetch**2
    swell_m += 0.4 * ndimage.uniform_filter(wind_sea_m, 3, mode="wrap")
    height_m = np.minimum(np.hypot(wind_sea_m, swell_m), 11)
    fields = {
        "u10": east,
        "v10": north,
        "swh": height_m,
        "mp1": 3 + 3 * np.sqrt(height_m),
        "mwd": np.degrees(np.arctan2(east, north)) + 180,
    }
    weather = xr.Dataset(
        coords={
            "time": days,
            "latitude": ("latitude", lats, {"units": "degrees_north"}),
            "longitude": ("longitude", lons, {"units": "degrees_east"}),
        },
        attrs={"title": "Synthetic weather for the aisfuel sample", "Conventions": "CF-1.8"},
    )
    for name, (standard_name, units, step) in _VARIABLES.items():
        values = np.where(fetch > 0, np.round(fields[name] / step) * step, np.nan)
        attributes = {"standard_name": standard_name, "units": units}
        weather[name] = ("time", "latitude", "longitude"), values, attributes
    return weather


def write_weather(weather: xr.Dataset, path: Path) -> None:
    chunks = (31, weather.sizes["latitude"], weather.sizes["longitude"])
    packed = {"dtype": "int8", "_FillValue": -128, "zlib": True, "complevel": 9}
    encoding = {
        name: packed | {"scale_factor": step, "chunksizes": chunks}
        for name, (_, _, step) in _VARIABLES.items()
    }
    weather.to_netcdf(path, encoding=encoding)


class Sea:
    """The weather as the simulated ships feel it; it shares no code with the product's reader."""

    def __init__(self, weather: xr.Dataset) -> None:
        fields = np.stack([weather[name].fillna(0) for name in ("u10", "v10", "swh")], axis=-1)
        hours = 24.0 * np.arange(weather.sizes["time"])
        grid = hours, weather["latitude"].to_numpy(), np.append(weather["longitude"], 180)
        wrapped = np.concatenate([fields, fields[:, :, :1]], axis=2)
        self._at = RegularGridInterpolator(grid, wrapped, bounds_error=False, fill_value=0.0)

    def met(self, hour: Floats, points: Floats, course_deg: Floats) -> tuple[Floats, Floats]:
        """The head wind in m/s, and the wave height weighted by how far ahead the sea is."""
        east, north, height_m = self._at(np.column_stack([hour, points])).T
        course = np.radians(course_deg)
        head_wind_m_s = -(east * np.sin(course) + north * np.cos(course))
        ahead = head_wind_m_s / np.maximum(np.hypot(east, north), 1)
        return head_wind_m_s, height_m * (0.7 + 0.3 * ahead)
