"""The ERA5 files that a fleet's tracks need, and their download from the Climate Data Store."""

import logging
import re
import shutil
import warnings
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from aisfuel.verification.errors import InputError, MachineError
from aisfuel.verification.sea.geodesy import Ints
from aisfuel.verification.sea.weather.sampling import Weather
from aisfuel.verification.sql import script
from aisfuel.verification.store.views import open_store

log = logging.getLogger(__name__)

DATASET = "reanalysis-era5-single-levels"
# Wind and waves are on different grids, and the service would zip them if asked for together.
VARIABLES = {
    "wind": ("10m_u_component_of_wind", "10m_v_component_of_wind", "sea_surface_temperature"),
    "waves": (
        "significant_height_of_combined_wind_waves_and_swell",
        "mean_wave_period",
        "mean_wave_direction",
    ),
}
# With 23:00, a file's last day is covered to its end whatever the area of the next file.
HOURS = (*range(0, 24, 3), 23)
GRID_DEG = 0.5
CELL_DEG = 5
# ERA5 is published about five days late.
DELAY = timedelta(days=6)
# Each request waits in the service's queue, so an area is split only to save this many cells.
_CELLS_WORTH_A_REQUEST = 60
_TRIES, _RETRY_S = 5, 30
_NAME = re.compile(r"era5-(wind|waves)-(\d{8})-(\d{8})" + r"-(\d+[NSEW])" * 4 + r"\.nc")
_ACCOUNT = (
    "Make an account at https://cds.climate.copernicus.eu, accept ERA5's licence there, and put "
    "its `url` and `key` in ~/.cdsapirc, or in CDSAPI_URL and CDSAPI_KEY."
)


class Download(NamedTuple):
    """One request, and one file. The file's name says what it holds, so no other record is kept."""

    term: str
    first: date
    last: date
    south: int
    north: int
    west: int
    east: int

    @classmethod
    def from_name(cls, name: str) -> Self | None:
        if not (match := _NAME.fullmatch(name)):
            return None
        term, first, last, *edges = match.groups()
        degrees = (int(edge[:-1]) * (-1 if edge[-1] in "SW" else 1) for edge in edges)
        return cls(term, date.fromisoformat(first), date.fromisoformat(last), *degrees)

    @property
    def area(self) -> str:
        sides = zip(self[3:], ("NS", "NS", "EW", "EW"), strict=True)
        return "-".join(f"{abs(degrees)}{letters[degrees < 0]}" for degrees, letters in sides)

    @property
    def name(self) -> str:
        return f"era5-{self.term}-{self.first:%Y%m%d}-{self.last:%Y%m%d}-{self.area}.nc"

    @property
    def size_bytes(self) -> int:
        """At four bytes a value. The service compresses, so the file is smaller."""
        nodes = ((self.north - self.south) / GRID_DEG + 1) * (
            (self.east - self.west) / GRID_DEG + 1
        )
        steps = len(HOURS) * ((self.last - self.first).days + 1)
        return int(4 * nodes * steps * len(VARIABLES[self.term]))

    @property
    def request(self) -> dict[str, Any]:
        return {
            "product_type": ["reanalysis"],
            "variable": list(VARIABLES[self.term]),
            "year": [f"{self.first:%Y}"],
            "month": [f"{self.first:%m}"],
            "day": [f"{day:02}" for day in range(self.first.day, self.last.day + 1)],
            "time": [f"{hour:02}:00" for hour in HOURS],
            "area": [self.north, self.west, self.south, self.east],
            "grid": [GRID_DEG, GRID_DEG],
            "data_format": "netcdf",
            "download_format": "unarchived",
        }

    def covers(self, cells: pd.DataFrame) -> "pd.Series[bool]":
        return (
            cells["day"].between(pd.Timestamp(self.first), pd.Timestamp(self.last))
            & cells["south"].between(self.south, self.north - CELL_DEG)
            & cells["west"].between(self.west, self.east - CELL_DEG)
        )


def sailed_cells(store: Path, year: int | None) -> pd.DataFrame:
    """The `day`, and the `south` and `west` edge, of each square of `CELL_DEG` sailed in."""
    with open_store(store) as con:
        years = [each for (each,) in con.sql("SELECT DISTINCT year FROM verdicts").fetchall()]
        if not years or (year and year not in years):
            raise InputError(f"{store} has no run of {year or 'any year'}. Run that year first.")
        given = {"cell": CELL_DEG, "year": year or max(years)}
        return con.execute(script(__file__, "sailed"), given).df()


def plan(cells: pd.DataFrame, names: Iterable[str]) -> list[Download]:
    """The downloads that cover `cells`, less what the files with these names hold already."""
    held = [each for name in names if (each := Download.from_name(name))]
    downloads = []
    for term in VARIABLES:
        lacking = cells
        for each in (each for each in held if each.term == term):
            lacking = lacking[~each.covers(lacking)]
        for _, month in lacking.groupby(lacking["day"].dt.to_period("M")):
            corners = month[["south", "west"]].to_numpy(np.int64)
            for rows in _boxes(corners, np.arange(len(month))):
                days = month["day"].iloc[rows]
                south, west = corners[rows].min(axis=0).tolist()
                north, east = (corners[rows].max(axis=0) + CELL_DEG).tolist()
                span = days.min().date(), days.max().date()
                downloads.append(Download(term, *span, south, north, west, east))
    return sorted(downloads, key=lambda each: (*each[1:], each.term))


def _boxes(corners: Ints, rows: Ints) -> Iterator[Ints]:
    """The `rows` in groups: cut along the parallel or meridian that saves most area, and again."""

    def cells(these: Ints) -> int:
        return int(np.prod(np.ptp(corners[these], axis=0) // CELL_DEG + 1))

    cuts = (side < edge for side in corners[rows].T for edge in np.unique(side)[1:])
    halves = [(rows[below], rows[~below]) for below in cuts]
    best = min(halves, key=lambda pair: sum(map(cells, pair)), default=None)
    if best is None or cells(rows) - sum(map(cells, best)) < _CELLS_WORTH_A_REQUEST:
        yield rows
    else:
        for half in best:
            yield from _boxes(corners, half)


def fetch(downloads: Sequence[Download], folder: Path) -> None:
    """A file is hidden until it is whole and readable, so a run never sees part of one."""
    client = _client()
    folder.mkdir(parents=True, exist_ok=True)
    for number, each in enumerate(downloads, 1):
        if shutil.disk_usage(folder).free < each.size_bytes:
            raise MachineError(f"{folder} has no room for {each.name}. Free some space.")
        log.info("Fetching %d of %d: %s", number, len(downloads), each.name)
        partial = folder / f".{each.name}"
        try:
            client.retrieve(DATASET, each.request, str(partial))
            if each.term not in Weather([partial]).terms:
                raise InputError(f"the file that came has no {each.term}.")
            partial.replace(folder / each.name)
        except Exception as error:  # the client raises plain `Exception` too
            raise _explained(error, each) from error
        finally:
            partial.unlink(missing_ok=True)


def _client() -> Any:
    try:
        import cdsapi
    except ImportError as error:
        raise InputError("ERA5 needs an extra: pip install 'aisfuel[weather]'.") from error
    try:
        # It warns if it cannot fetch the service's news; a real fault shows in the first request.
        with warnings.catch_warnings(action="ignore"):
            return cdsapi.Client(progress=False, retry_max=_TRIES, sleep_max=_RETRY_S, quiet=True)
    except Exception as error:
        raise InputError(f"No key for the Climate Data Store ({error}). {_ACCOUNT}") from error


def _explained(error: Exception, download: Download) -> InputError | MachineError:
    said = " ".join(str(error).split()).rstrip(".")
    if getattr(getattr(error, "response", None), "status_code", None) in (401, 403):
        return InputError(f"The Climate Data Store refused the request: {said}. {_ACCOUNT}")
    return MachineError(
        f"{download.name} could not be fetched: {said}. The finished files are kept; "
        "give the command again to go on."
    )
