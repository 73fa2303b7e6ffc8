"""Small synthetic weather files."""

import numpy as np
import pandas as pd
import xarray as xr

TIMES = pd.date_range("2025-03-01", periods=4, freq="6h")
LAT, LON = np.arange(40.0, 46.0), np.arange(-20.0, -9.0)


def dataset(times=TIMES, lat=LAT, lon=LON, **fields):
    """Each field is a number or a function of hours, latitude and longitude; or that and attrs."""
    hours = np.asarray((times - TIMES[0]) / pd.Timedelta(hours=1))
    mesh = np.meshgrid(hours, lat, lon, indexing="ij")
    variables = {}
    for name, field in fields.items():
        value, attrs = field if isinstance(field, tuple) else (field, {})
        values = value(*mesh) if callable(value) else np.full(mesh[0].shape, float(value))
        variables[name] = ("time", "latitude", "longitude"), values, attrs
    return xr.Dataset(variables, {"time": times, "latitude": lat, "longitude": lon})


def saved(data, path, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    data.to_netcdf(path, **options)
    return path
