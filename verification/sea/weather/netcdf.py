"""Open a NetCDF file wherever it lies."""

import mmap
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xarray.backends import NetCDF4DataStore

_ON_WINDOWS = sys.platform == "win32"


def netcdf_store(path: Path) -> "NetCDF4DataStore":
    """What to give `xarray.open_dataset`.

    On Windows the NetCDF library cannot open a path with letters outside ASCII. Python can, so
    it maps the file into memory, and the library reads the parts that it needs from there.
    """
    import netCDF4
    from xarray.backends import NetCDF4DataStore

    if str(path.absolute()).isascii() or not _ON_WINDOWS:
        opened: NetCDF4DataStore = NetCDF4DataStore.open(str(path.absolute()))  # type: ignore[no-untyped-call]
        return opened
    with path.open("rb") as file:
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return NetCDF4DataStore(netCDF4.Dataset("weather", memory=memoryview(mapped)))  # type: ignore[no-untyped-call]
