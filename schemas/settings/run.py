"""What a run reads and writes, and what it may use of the machine."""

from pathlib import Path
from typing import Literal

from pydantic import Field, PositiveInt

from aisfuel.schemas.settings.section import Section

Method = Literal["auto", "cube", "imo4", "iso15016", "iso15016-2002", "learned"]

PATH_LISTS = ("ais", "reported", "weather", "mrv")
PATHS = ("ships", "peers", "onboard", "store", "out")


class RunSettings(Section):
    """The run. Paths in the file are relative to its folder."""

    method: Method = "auto"
    """What the verdict rests on."""
    year: int | None = Field(default=None, ge=1990, le=2100)
    """Year to verify; by default, the year of the reports."""
    ais: list[Path] = []
    """AIS files, folders or globs; by default `ais/`."""
    ships: Path | None = None
    """The register; by default `ships.csv` or `ships.xlsx`."""
    reported: list[Path] = []
    """Reports, logs and bunker notes; by default `reported.csv`, `.xlsx` or `reported/`."""
    weather: list[Path] = []
    """Weather files, folders or globs; by default `weather/`."""
    mrv: list[Path] = []
    """EMSA's EU MRV workbooks; by default `mrv/`."""
    peers: Path | None = None
    """Ship-years with known fuel, as extra peers; by default `peers.csv`."""
    onboard: Path | None = None
    """Folder of results of `curves` and `performance`; by default `onboard/`."""
    store: Path | None = None
    """The store; by default `store/`."""
    out: Path | None = None
    """Where the reports go; by default `reports/`."""
    memory_mb: int = Field(default=2048, ge=1024)
    """Memory that a run aims to stay within."""
    workers: PositiveInt | None = None
    """Shards worked on at once; by default one a core, as far as memory allows."""
    dask_address: str | None = None
    """Address of a Dask scheduler whose workers see the store under the same path."""
