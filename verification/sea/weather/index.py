"""What a weather file holds, and where: read from its header and coordinates alone."""

import itertools
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from aisfuel.verification.errors import InputError
from aisfuel.verification.sea.weather.conditions import wind_at_10_m
from aisfuel.verification.sea.weather.storage import VERSION, File, Source, datasets
from aisfuel.verification.sea.weather.variables import LENGTH, Meaning, plain_units, recognise
from aisfuel.verification.units import Floats

if TYPE_CHECKING:
    import xarray as xr

_COORDINATES = {
    "latitude": ({"latitude", "lat", "nav_lat"}, {"degreesnorth", "degreenorth", "degreesn"}, 90),
    "longitude": ({"longitude", "lon", "nav_lon"}, {"degreeseast", "degreeeast", "degreese"}, 720),
}
_REGRID = "Regrid it to regular latitudes and longitudes, for example with `cdo remapbil`."
_MAY_BE_TIMELESS = ("depth", "current", "water", "salinity")
_TILE_SIDE, _TILE_VALUES, _MAX_TILE_VALUES = 64, 2**17, 2**24


class Entry(NamedTuple):
    """A source and its coordinates. `seconds` is None for a field that holds at all times."""

    source: Source
    seconds: Floats | None
    lat: Floats
    lon: Floats
    rank: int


def index_file(file: File) -> list[Entry]:
    """The best variable for each field that the file has."""
    entries: list[Entry] = []
    with datasets(file) as opened:
        for number, dataset in enumerate(opened):
            for name, variable in dataset.data_vars.items():
                meaning = recognise(str(name), variable.attrs) if variable.ndim else None
                if meaning:
                    entries += _entries(file, number, dataset, variable, meaning)
        if not entries:
            for dataset, axis in itertools.product(opened, _COORDINATES):
                _check_grid(dataset, _coordinate(dataset, axis, set(dataset.dims)))
            names = ", ".join(str(name) for dataset in opened for name in dataset.data_vars)
            raise InputError(
                f"has no surface wind, waves, current, water or depth under a known name (it has "
                f"{names or 'no variables'}). Give its variables CF standard names, or remove it."
            )
    best: dict[str, Entry] = {}
    for entry in sorted(entries, key=lambda each: each.rank):
        best.setdefault(entry.source.field, entry)
    chosen = {(each.source.dataset, each.source.variable) for each in best.values()}
    return [each for each in entries if (each.source.dataset, each.source.variable) in chosen]


def _entries(
    file: File, number: int, dataset: "xr.Dataset", variable: "xr.DataArray", meaning: Meaning
) -> Iterator[Entry]:
    lat, lon = (_coordinate(dataset, axis, set(variable.dims)) for axis in _COORDINATES)
    _check_grid(dataset, lat, lon)
    time = _time(variable, meaning.field)
    space = str(lat.dims[0]), str(lon.dims[0])
    time_dims = [str(dim) for dim in time.dims] if time is not None else []
    others = [str(dim) for dim in variable.dims if dim not in (*space, *time_dims, VERSION)]
    surface = _surface(variable, others, meaning)
    if surface is None:
        return
    fixed, level_scale = surface
    attrs, scale = variable.attrs, meaning.scale * level_scale
    packing_scale, packing_offset = _packing(variable)
    marks = (attrs.get(name, []) for name in ("_FillValue", "missing_value"))
    fill_values = [float(value) for mark in marks for value in np.atleast_1d(mark)]
    # A forecast has two time dimensions: each run is a source of its own, the latest first.
    looped = time_dims[:-1]
    dims = time_dims[-1] if time_dims else None, *space
    for indices in itertools.product(*(range(variable.sizes[dim])[::-1] for dim in looped)):
        chosen = dict(zip(looped, indices, strict=True))
        source = Source(
            file,
            number,
            str(variable.name),
            dims,
            tuple((fixed | chosen).items()),
            meaning.field,
            packing_scale * scale,
            packing_offset * scale + meaning.offset,
            tuple(value for value in fill_values if not math.isnan(value)),
            attrs.get("_Unsigned") == "true" and variable.dtype.kind == "i",
            _tile_shape(file, variable, dims),
        )
        seconds = None
        if time is not None:
            stamps = np.atleast_1d(time.isel(chosen, missing_dims="ignore").values)
            seconds = (stamps - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        yield Entry(source, seconds, _unpacked(lat), _unpacked(lon), meaning.rank)


def _packing(variable: "xr.Variable | xr.DataArray") -> tuple[float, float]:
    attrs = variable.attrs
    return float(attrs.get("scale_factor", 1)), float(attrs.get("add_offset", 0))


def _unpacked(coordinate: "xr.Variable | xr.DataArray") -> Floats:
    scale, offset = _packing(coordinate)
    return np.asarray(coordinate.values, np.float64) * scale + offset


def _coordinate(dataset: "xr.Dataset", axis: str, dims: set[object]) -> "xr.Variable":
    names, units, limit = _COORDINATES[axis]
    for name, each in dataset.variables.items():
        standard = each.attrs.get("standard_name")
        if standard == f"grid_{axis}" or not dims.issuperset(each.dims):
            continue
        if standard == axis or str(name).lower() in names or plain_units(each.attrs) in units:
            if each.ndim == 1 and not (np.abs(_unpacked(each)) <= limit).all():
                raise InputError(f"`{name}` is not in degrees, or has blanks. {_REGRID}")
            return each
    found = ", ".join(sorted(map(str, dims)))
    raise InputError(f"has no {axis}, so its grid ({found}) cannot be placed. {_REGRID}")


def _check_grid(dataset: "xr.Dataset", *axes: "xr.Variable") -> None:
    kinds = {each.attrs.get("GRIB_gridType", "regular_ll") for each in dataset.data_vars.values()}
    kind = ", ".join(sorted(kinds - {"regular_ll", "regular_gg"}))
    if any(each.ndim == 0 or each.size < 2 for each in axes):
        raise InputError("has one latitude or longitude only. Download an area, not a point.")
    if kind or any(each.ndim > 1 for each in axes) or len({each.dims for each in axes}) < len(axes):
        raise InputError(
            f"is on a projected, curvilinear or unstructured grid{f' ({kind})' if kind else ''}, "
            f"whose rows and columns are not latitudes and longitudes. {_REGRID}"
        )


def _time(variable: "xr.DataArray", field: str) -> "xr.Variable | None":
    """The time at which each step is valid."""
    if field == "depth":
        return None
    stamps: dict[str, xr.Variable] = {
        str(name): each.variable for name, each in variable.coords.items() if each.dtype.kind == "M"
    }
    if stamps:
        time = stamps[max(stamps, key=lambda n: (n == "valid_time", stamps[n].ndim, n == "time"))]
        if not time.size or np.isnat(time.values).any():
            raise InputError(f"`{variable.name}` has blank times, or none. Download it again.")
        return time
    undecoded = any("time" in str(name).lower() for name in (*variable.dims, *variable.coords))
    if undecoded or not field.startswith(_MAY_BE_TIMELESS):
        raise InputError(
            f"`{variable.name}` has no time that can be placed. Give it a time coordinate in the "
            "standard calendar, with units such as 'hours since 1970-01-01'."
        )
    return None


def _surface(
    variable: "xr.DataArray", dims: list[str], meaning: Meaning
) -> tuple[dict[str, int], float] | None:
    """The level nearest the surface (for wind, 10 m), and the factor that brings wind to 10 m.

    None for wind on pressure levels.
    """
    is_wind = meaning.field.startswith("wind")
    fixed = dict.fromkeys(dims, 0)
    height_m = 10.0
    scalars = [str(name) for name, each in variable.coords.items() if each.ndim == 0]
    for name in ([] if meaning.at_10_m or dims else scalars) + dims:
        level = variable[name]
        units = plain_units(level.attrs)
        if is_wind and units in ("pa", "hpa", "mb", "millibar", "millibars"):
            return None
        if units in LENGTH or name.lower().startswith(("depth", "height")):
            levels_m = np.abs(np.atleast_1d(_unpacked(level))) * LENGTH.get(units, (1.0,))[0]
            nearest = int(np.abs(levels_m - 10 * is_wind).argmin())
            if name in fixed:
                fixed[name] = nearest
            if not name.lower().startswith("depth"):
                height_m = float(levels_m[nearest]) or height_m
        elif level.size > 1 and meaning.field != "depth":
            raise InputError(
                f"`{variable.name}` has {level.size} values of `{name}` at each time and place. "
                "Keep one of them, or their mean."
            )
    is_speed = is_wind and meaning.field != "wind_from"
    return fixed, float(wind_at_10_m(1.0, height_m)) if is_speed else 1.0


def _tile_shape(
    file: File, variable: "xr.DataArray", dims: tuple[str | None, str, str]
) -> tuple[int, int, int]:
    """Whole chunks of the file, so that none is unpacked twice, and not many more than that."""
    chunks = dict(variable.encoding.get("preferred_chunks", {}))
    if file.format == "grib":
        chunks = {dim: variable.sizes[dim] for dim in dims[1:]}

    def whole_chunks(dim: str | None, wanted: float) -> int:
        chunk, size = int(chunks.get(dim, 1)), variable.sizes.get(dim, 1)
        even = size / math.ceil(size / wanted)
        return min(math.ceil(even / chunk) * chunk, size)

    rows, columns = (whole_chunks(dim, _TILE_SIDE) for dim in dims[1:])
    steps = whole_chunks(dims[0], _TILE_VALUES / (rows * columns))
    return max(1, min(steps, _MAX_TILE_VALUES // (rows * columns))), rows, columns
