"""A set of weather files as one source of conditions."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from aisfuel.schemas.findings import Problem
from aisfuel.schemas.settings.iso import IsoSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.paths import find_files
from aisfuel.verification.sea.weather.conditions import Conditions
from aisfuel.verification.sea.weather.index import index_file
from aisfuel.verification.sea.weather.layers import Geometry, Stencil, build_layers
from aisfuel.verification.sea.weather.storage import File, close_files
from aisfuel.verification.sea.weather.variables import FIELDS
from aisfuel.verification.units import Floats

_BATCH = 20_000  # points interpolated at once, which bounds the memory for their stencils

# A term counts once the files have every field of one of its sets.
_TERMS = {
    "wind": ({"wind_east", "wind_north"}, {"wind_speed", "wind_from"}),
    "waves": ({"wave_height", "wave_period", "wave_from"},),
    "current": ({"current_east", "current_north"}, {"current_speed", "current_from"}),
    "water temperature": ({"water_temperature"},),
    "salinity": ({"salinity"},),
    "depth": ({"depth"},),
}


class Weather:
    """An index of weather files, folders or globs. It can be pickled, and shared by threads.

    Only headers and coordinates are read at first; a file that cannot be placed is refused then.
    """

    def __init__(self, paths: Sequence[Path] = (), settings: IsoSettings | None = None) -> None:
        settings = settings or IsoSettings()
        found = {path: File.at(path) for path in (find_files(paths) if paths else [])}
        self.files = [file for file in found.values() if file]
        if found and not self.files:
            raise InputError(f"{next(iter(found))}: is not weather. Give NetCDF or GRIB files.")
        self._skipped = [path for path, file in found.items() if not file]
        try:
            entries = [entry for file in self.files for entry in index_file(file)]
        finally:
            close_files()
        self._layers = build_layers(entries, settings)
        self._fields = {layer.field for layer in self._layers}
        self._cache_mb = settings.weather_cache_mb

    @property
    def terms(self) -> list[str]:
        """What the files give in full, of wind, waves, current, temperature, salinity and depth."""
        return [term for term, sets in _TERMS.items() if any(s <= self._fields for s in sets)]

    @property
    def problems(self) -> list[Problem]:
        """Files and variables that go unused, and why."""
        messages = [
            f"{path.name} is not NetCDF or GRIB, and was left out." for path in self._skipped
        ]
        for term, sets in _TERMS.items():
            nearest = max(sets, key=lambda fields: len(fields & self._fields))
            if term not in self.terms and nearest & self._fields:
                lacking = " or ".join(sorted(nearest - self._fields))
                lacking = lacking.replace("_from", " direction").replace("_", " ")
                messages.append(
                    f"The weather files have no {lacking}, so calm water stands in for the "
                    f"{term}. Download the missing variable."
                )
        return [Problem("weather_unused", message) for message in messages]

    def sample(self, time: Any, lat: npt.ArrayLike, lon: npt.ArrayLike) -> Conditions:
        """The conditions at points; NaN where no file has a value.

        The arguments broadcast. `time` is datetimes (naive ones are UTC) or seconds since 1970.
        Where grids overlap, the finest that has a value gives it.
        """
        shaped = np.broadcast_arrays(_seconds(time), np.asarray(lat, float), np.asarray(lon, float))
        seconds, lats, lons = (each.ravel() for each in shaped)
        found = {field: np.full(len(seconds), np.nan) for field in FIELDS}
        order = np.argsort(seconds, kind="stable")  # in order of time, each tile is read once
        try:
            for start in range(0, len(order) if self._layers else 0, _BATCH):
                batch = order[start : start + _BATCH]
                for field, values in self._at(seconds[batch], lats[batch], lons[batch]).items():
                    found[field][batch] = values
        finally:
            close_files()
        return self._conditions(
            {name: each.reshape(shaped[0].shape) for name, each in found.items()}
        )

    def _at(self, seconds: Floats, lat: Floats, lon: Floats) -> dict[str, Floats]:
        found = {field: np.full(len(seconds), np.nan) for field in self._fields}
        stencils: dict[Geometry, Stencil] = {}
        for layer in self._layers:
            values, geometry = found[layer.field], layer.geometry
            if geometry not in stencils:
                stencils[geometry] = geometry.stencil(seconds, lat, lon)
            points = stencils[geometry].points
            blank = np.isnan(values[points])
            if blank.any():
                sampled = layer.interpolate(stencils[geometry], self._cache_mb)
                values[points[blank]] = sampled[blank]
        return found

    def _conditions(self, found: dict[str, Floats]) -> Conditions:
        for flow in ("wind", "current"):
            if f"{flow}_speed" in self._fields:
                towards = np.radians(found[f"{flow}_from"] + 180)
                for name, part in ((f"{flow}_east", np.sin), (f"{flow}_north", np.cos)):
                    polar = found[f"{flow}_speed"] * part(towards)
                    found[name] = np.where(np.isnan(found[name]), polar, found[name])
        return Conditions(
            wind_east_m_s=found["wind_east"],
            wind_north_m_s=found["wind_north"],
            wave_height_m=found["wave_height"],
            wave_period_s=found["wave_period"],
            wave_from_deg=found["wave_from"],
            current_east_m_s=found["current_east"],
            current_north_m_s=found["current_north"],
            water_temperature_c=found["water_temperature"],
            salinity_g_kg=found["salinity"],
            depth_m=np.where(found["depth"] > 0, found["depth"], np.nan),
        )


def _seconds(time: Any) -> Floats:
    values = np.asarray(time)
    if values.dtype.kind in "fiu":
        return values.astype(np.float64)
    if values.dtype.kind != "M":
        naive = pd.to_datetime(values.ravel(), utc=True).tz_localize(None)
        values = naive.to_numpy().reshape(values.shape)
    return np.asarray((values - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
