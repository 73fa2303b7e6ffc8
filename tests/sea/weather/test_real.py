"""Real ERA5, CMEMS, GFS and bathymetry files against xarray's own interpolation."""

import numpy as np
import pytest
import xarray as xr

from aisfuel.verification.errors import InputError
from aisfuel.verification.sea.weather import Weather

CMEMS = {"VHM0": ("wave_height_m", 1), "VTPK": ("wave_period_s", 1.296)}
FILES = {
    "baltic_2023-07.nc": CMEMS
    | {
        "utotal": ("current_east_m_s", 1),
        "vtotal": ("current_north_m_s", 1),
        "thetao": ("water_temperature_c", 1),
        "so": ("salinity_g_kg", 1),
        "u-component_of_wind_height_above_ground": ("wind_east_m_s", 1),
        "v-component_of_wind_height_above_ground": ("wind_north_m_s", 1),
    },
    "era5_waves_2013-01.nc": {"swh": ("wave_height_m", 1), "mwp": ("wave_period_s", 1.111)},
    "medsea_depth.nc": {"z": ("depth_m", -1)},
    "medsea_waves_2020-01-20.nc": CMEMS,
    "medsea_waves_2020-01-21.nc": CMEMS,
}


@pytest.fixture
def folder(shared):
    return shared / "real" / "weather"


def test_every_file_is_listed(folder):
    assert {file.name for file in folder.glob("*.nc")} == set(FILES)


@pytest.mark.parametrize("name", FILES)
def test_samples_agree_with_xarray(folder, name):
    data = xr.load_dataset(folder / name).sel(
        {"height_above_ground": 10} if "baltic" in name else {}
    )
    data, random = data.squeeze(drop=True), np.random.default_rng(0).random
    data = data.assign_coords({d: data[d].astype(float) for d in ("latitude", "longitude")})
    points = {
        dim: ("point", data[dim].values[0] + np.diff(data[dim].values[[0, -1]]) * random(2000))
        for dim in ("time", "latitude", "longitude")
        if dim in data.dims
    }
    time = points["time"][1] if "time" in points else 0
    found = Weather([folder / name]).sample(time, points["latitude"][1], points["longitude"][1])

    for variable, (field, scale) in FILES[name].items():
        expected = data[variable].interp(points).values / scale
        at_sea = expected > 0 if field == "depth_m" else np.isfinite(expected)
        assert at_sea.sum() > 200
        tolerance = 2e-3 if field == "depth_m" else 1e-4
        assert getattr(found, field)[at_sea] == pytest.approx(expected[at_sea], 1e-5, tolerance)
    if "VMDR" in data:
        east, north = (f(np.radians(data.VMDR)).interp(points).values for f in (np.sin, np.cos))
        turn = (found.wave_from_deg - np.degrees(np.arctan2(east, north)) + 180) % 360 - 180
        assert np.abs(turn[np.isfinite(east)]).max() < 0.01


def test_two_days_are_joined_across_midnight(folder):
    days = sorted(folder.glob("medsea_waves*"))
    both = xr.concat([xr.load_dataset(day).VHM0 for day in days], "time")
    time = np.datetime64("2020-01-20T23:20", "ns")
    expected = float(both.interp(time=time, latitude=40.5, longitude=3.3))
    assert Weather(days).sample(time, 40.5, 3.3).wave_height_m == pytest.approx(expected, 1e-5)


def test_the_projected_grib_is_refused_with_the_reason(folder):
    pytest.importorskip("cfgrib")
    with pytest.raises(InputError, match=r"ndfd_wave_height\.grib: .*projected.*mercator"):
        Weather([folder / "ndfd_wave_height.grib"])
