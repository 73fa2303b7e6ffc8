"""Open a NetCDF file wherever it lies."""

import mmap
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xarray.backends import NetCDF4DataStore


def netcdf_source(path: Path) -> "Path | NetCDF4DataStore":
    """What to give `xarray.open_dataset`.

    On Windows the NetCDF library cannot open a path with letters outside ASCII. Python can, so
    it maps the file into memory, and the library reads the parts that it needs from there.
    """
    if str(path.absolute()).isascii() or not _on_windows():
        return path
    import netCDF4
    from xarray.backends import NetCDF4DataStore

    with path.open("rb") as file:
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return NetCDF4DataStore(netCDF4.Dataset("weather", memory=mapped))  # type: ignore[no-untyped-call]


def _on_windows() -> bool:
    return sys.platform == "win32"
