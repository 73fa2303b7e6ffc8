"""The CPU time of a run with ISO 15016 and weather, over that of a run without.

usage: python -m tests.benchmarks.weather [RECORDS [SHIPS]]

The AIS is that of `tests.benchmarks.noaa`. The weather is synthetic: a depth grid, and a year of
wind, waves, current and water temperature every 3 hours at 0.5°, packed in monthly files.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from tests.benchmarks.noaa import YEAR, make_folder

GRID = {"latitude": np.arange(-28, -50.1, -0.5), "longitude": np.arange(224, 269.1, 0.5)}
# Mean, amplitude and units.
FIELDS = {
    "u10": (3, 10, "m s**-1"),
    "v10": (0, 10, "m s**-1"),
    "swh": (2.5, 1.5, "m"),
    "mwp": (8, 2, "s"),
    "mwd": (180, 170, "Degree true"),
    "uo": (0, 0.4, "m s-1"),
    "vo": (0, 0.4, "m s-1"),
    "sst": (287, 6, "K"),
}
RUN = """
import sys, aisfuel
folder, scratch, method, *weather = sys.argv[1:]
verdicts = aisfuel.verify(
    folder, method=method, weather=weather, store=scratch + "/store", out=scratch + "/reports"
)
assert verdicts["iso_fuel_t"].notna().all() == bool(weather)
"""


def write_weather(folder):
    folder.mkdir()
    times = pd.date_range(f"{YEAR}-01-01", f"{YEAR}-12-31T21:00", freq="3h")
    for month in range(1, 13):
        steps = times[times.month == month]
        hours, lat, lon = np.ix_(np.flatnonzero(times.month == month) * 3.0, *GRID.values())
        data = xr.Dataset(coords={"time": steps} | GRID)
        for number, (name, (mean, amplitude, units)) in enumerate(FIELDS.items()):
            values = mean + amplitude * np.sin(hours / 17 + lat / 4 + lon / 6 + number)
            data[name] = ("time", *GRID), values, {"units": units}
            packing = {"scale_factor": amplitude / 32000, "add_offset": float(mean)}
            data[name].encoding = packing | {"dtype": "int16", "_FillValue": -32767}
        data.to_netcdf(folder / f"{YEAR}-{month:02}.nc")
    depth_m = 2030 + 2000 * np.sin(np.add.outer(*GRID.values()))
    xr.Dataset({"deptho": (tuple(GRID), depth_m)}, GRID).to_netcdf(folder / "depth.nc")


def cpu_seconds(folder, *options):
    """Of a first run, in a process of its own."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([sys.executable, "-c", RUN, folder, scratch, *options], check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main(records=10_000_000, ships=50):
    with tempfile.TemporaryDirectory() as scratch:
        folder, weather = make_folder(Path(scratch, "run"), records, ships), Path(scratch, "sea")
        write_weather(weather)
        plain, iso = cpu_seconds(folder, "auto"), cpu_seconds(folder, "iso15016", weather)
    print(f"{records:,} records, {ships} ships")
    print(f"without weather        {plain:6.1f} CPU s")
    print(f"ISO 15016 and weather  {iso:6.1f} CPU s, {iso / plain:.2f} times")


if __name__ == "__main__":
    main(*(int(float(word)) for word in sys.argv[1:]))
