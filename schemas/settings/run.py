"""What a run reads and writes, and what it may use of the machine."""

import re
from pathlib import Path
from typing import Literal

from pydantic import Field, PositiveInt, field_validator

from aisfuel.schemas.settings.section import Section

Method = Literal["auto", "cube", "imo4", "iso15016", "iso15016-2002", "learned"]

PATH_LISTS = ("ais", "reported", "weather", "mrv")
PATHS = ("ships", "peers", "onboard", "store", "out")


def is_url(place: object) -> bool:
    """One letter before the colon is a Windows drive."""
    return isinstance(place, str) and bool(re.match(r"\w[\w+.:-]+://", place))


class RunSettings(Section):
    """The run. Paths in the file are relative to its folder."""

    method: Method = "auto"
    """What the verdict rests on."""
    year: int | None = Field(default=None, ge=1990, le=2100)
    """Year to verify; by default, the year of the reports."""
    ais: list[str | Path] = []
    """AIS files, folders, globs or URLs such as `s3://bucket/ais/`; by default `ais/`."""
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
    notify: list[str] = Field(default=[], repr=False)
    """Apprise URLs or Prefect blocks to tell when a run fails, recovers or changes verdicts."""

    @field_validator("ais")
    @classmethod
    def _only_urls_stay_text(cls, places: list[str | Path]) -> list[str | Path]:
        return [place if is_url(place) else Path(place) for place in places]

    @field_validator("notify", mode="before")
    @classmethod
    def _split(cls, targets: object) -> object:
        return targets.split() if isinstance(targets, str) else targets
