"""Open weather files, and the tiles last read from them. Both are shared by all threads."""

import threading
import warnings
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self

import numpy as np
import numpy.typing as npt

from aisfuel.verification.errors import InputError
from aisfuel.verification.sea.weather.netcdf import netcdf_store
from aisfuel.verification.sea.weather.variables import FIELDS

if TYPE_CHECKING:
    import xarray as xr

_SIGNATURES: dict[bytes, Literal["netcdf", "grib"]] = {b"CDF": "netcdf", b"\x89HDF": "netcdf"}
_SUFFIXES = {".nc", ".nc4", ".cdf", ".grib", ".grib2", ".grb", ".grb2", ".zip", ".gz", ".bz2"}
_MAX_OPEN_FILES = 8
VERSION = "expver"  # ERA5 keeps final and preliminary data side by side, each NaN in the other


class File(NamedTuple):
    """A file as it was when indexed, so that a rewritten one is never served from memory."""

    path: Path
    format: Literal["netcdf", "grib"]
    size: int
    modified_ns: int

    @classmethod
    def at(cls, path: Path) -> Self | None:
        """None for a file that neither is nor claims to be weather, such as a note."""
        try:
            with path.open("rb") as file:
                head = file.read(128)
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
        found = next((kind for mark, kind in _SIGNATURES.items() if head.startswith(mark)), None)
        claimed = path.suffix.lower() in _SUFFIXES
        # A bulletin's header may precede the first message; its edition is in the eighth byte.
        if not found and head.partition(b"GRIB")[2][3:4] in (b"\x01", b"\x02"):
            found = "grib"
        if found:
            status = path.stat()
            return cls(path.resolve(), found, status.st_size, status.st_mtime_ns)
        if head.startswith((b"PK", b"\x1f\x8b", b"BZh")) and claimed:
            raise InputError(f"{path}: is a compressed archive. Unpack it and remove the archive.")
        if claimed:
            raise InputError(f"{path}: is neither NetCDF nor GRIB. Download it again.")
        return None


Tile = npt.NDArray[Any]
"""A block of a variable, packed as the file has it."""


@dataclass(frozen=True)
class Source:
    """One variable of one file, as a (time, latitude, longitude) array of a field."""

    file: File
    dataset: int
    variable: str
    dims: tuple[str | None, str, str]
    fixed: tuple[tuple[str, int], ...]
    """The index taken along each other dimension."""
    field: str
    scale: float
    offset: float
    """With `scale`, from a stored number to the field: both its packing and its unit."""
    fill_values: tuple[float, ...]
    unsigned: bool
    """The classic format has no unsigned integers, and stores them as signed ones."""
    tile_shape: tuple[int, int, int]

    def decode(self, stored: Tile) -> npt.NDArray[np.float32]:
        """The field, and NaN where it is missing. Only the nodes that are used get unpacked."""
        numbers = stored.view(f"u{stored.itemsize}") if self.unsigned else stored
        with np.errstate(over="ignore", invalid="ignore"):
            values = numbers.astype(np.float32) * np.float32(self.scale) + np.float32(self.offset)
            missing = (values < FIELDS[self.field].low) | (values > FIELDS[self.field].high)
            for fill_value in self.fill_values:
                missing |= stored == fill_value
        values[missing] = np.nan
        return values


# Neither HDF5 nor ecCodes may be entered by two threads at once.
_lock = threading.RLock()
_open: OrderedDict[File, list["xr.Dataset"]] = OrderedDict()


@contextmanager
def datasets(file: File) -> Iterator[list["xr.Dataset"]]:
    """The file's lazy datasets, for this thread alone. Any fault is told with the file's name."""
    with _lock:
        try:
            if file not in _open:
                _close_spare(file.path)
                _open[file] = _open_grib(file) if file.format == "grib" else _open_netcdf(file)
            _open.move_to_end(file)
            yield _open[file]
        except InputError as error:
            raise InputError(f"{file.path}: {error}") from error
        except (OSError, RuntimeError, ValueError, EOFError) as error:
            raise InputError(
                f"{file.path}: cannot be read ({error}). Download it again, or remove it."
            ) from error


def close_files() -> None:
    """Let go of the NetCDF files, which are locked while open. A GRIB file is only indexed."""
    with _lock:
        for file in [file for file in _open if file.format == "netcdf"]:
            _close(file)


def _close_spare(path: Path) -> None:
    for file in list(_open):
        if file.path == path or len(_open) >= _MAX_OPEN_FILES:
            _close(file)


def _close(file: File) -> None:
    for dataset in _open.pop(file):
        dataset.close()


def _open_netcdf(file: File) -> list["xr.Dataset"]:
    import xarray as xr

    with warnings.catch_warnings(action="ignore", category=xr.SerializationWarning):
        dataset = xr.open_dataset(
            netcdf_store(file.path),
            engine="store",
            cache=False,
            decode_timedelta=False,
            mask_and_scale=False,
        )
    # The classic format has no check of its own, and reads what is cut off as zeros.
    stored = [each for each in dataset.variables.values() if "chunksizes" not in each.encoding]
    if file.size < sum(each.size * each.encoding["dtype"].itemsize for each in stored):
        dataset.close()
        raise InputError("is cut short. Download it again.")
    return [dataset]


def _open_grib(file: File) -> list["xr.Dataset"]:
    try:
        import cfgrib
        from gribapi.errors import GribInternalError  # type: ignore[import-untyped]
    except (ImportError, RuntimeError) as error:
        raise InputError("is GRIB, which needs an extra: pip install 'aisfuel[grib]'.") from error
    options = {"indexpath": "", "errors": "raise"}  # no index file beside the user's data
    try:
        with warnings.catch_warnings(action="ignore", category=FutureWarning):
            return list(cfgrib.open_datasets(str(file.path), options, cache=False))
    except GribInternalError as error:
        raise ValueError(error) from error


class _Tiles:
    """The tiles read last, within a budget of memory."""

    def __init__(self) -> None:
        self._held: OrderedDict[tuple[Source, tuple[int, int, int]], Tile] = OrderedDict()
        self._bytes = 0

    def get(self, source: Source, place: tuple[int, int, int], budget_mb: int) -> Tile:
        """The tile at `place`, counted in tiles, padded to the full shape."""
        key = source, place
        with _lock:
            if key not in self._held:
                self._held[key] = _read(source, place)
                self._bytes += self._held[key].nbytes
            self._held.move_to_end(key)
            while self._bytes > budget_mb * 2**20 and len(self._held) > 1:
                self._bytes -= self._held.popitem(last=False)[1].nbytes
            return self._held[key]


tiles = _Tiles()


def _read(source: Source, place: tuple[int, int, int]) -> Tile:
    window = {
        dim: slice(at * size, (at + 1) * size)
        for dim, at, size in zip(source.dims, place, source.tile_shape, strict=True)
        if dim
    }
    with datasets(source.file) as opened:
        variable = opened[source.dataset].variables[source.variable]
        part = variable.isel(dict(source.fixed) | window).load()
    stored = part.transpose(..., *window).values
    if VERSION in part.dims:
        stored = reduce(lambda a, b: np.where(np.isnan(source.decode(a)), b, a), stored)
    stored = stored.reshape(-1, *stored.shape[-2:])
    tile = np.zeros(source.tile_shape, stored.dtype)
    tile[tuple(slice(size) for size in stored.shape)] = stored
    return tile
