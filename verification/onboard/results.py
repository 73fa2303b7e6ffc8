"""What `curves` and `performance` leave for a run: plain JSON, checked when it is read back."""

import hashlib
from datetime import date
from typing import ClassVar, Literal

from pydantic import AwareDatetime, PositiveFloat, PositiveInt

from aisfuel.verification import version
from aisfuel.verification.ingest.onboard.reader import Log
from aisfuel.verification.onboard.curves.network import FuelCurves, PlainData

BASELINES = {"cube_law": "a fitted cube law", "mean": "the plain mean"}


class Source(PlainData):
    """The log that a result comes from."""

    imo: int | None
    file: str
    sha256: str
    program: str


class LearnedModel(PlainData):
    FILE: ClassVar[str] = "model.json"

    format: Literal["aisfuel-curves-1"] = "aisfuel-curves-1"
    source: Source
    first_time: AwareDatetime
    last_time: AwareDatetime
    rows: PositiveInt
    speed: Literal["sog_kn", "stw_kn"]
    errors_percent: dict[Literal["network", "cube_law", "mean"], float]
    """Mean errors on the held-out rows."""
    usual_weather_factor: PositiveFloat
    """The log's fuel over what speed and draught alone predict; AIS gives only those two."""
    curves: FuelCurves

    @property
    def unbeaten(self) -> list[str]:
        """The baselines that did as well as the network on the held-out rows."""
        errors = self.errors_percent
        return [BASELINES[m] for m in errors if m in BASELINES and errors[m] <= errors["network"]]


class SpeedLoss(PlainData):
    FILE: ClassVar[str] = "speed_loss.json"

    format: Literal["aisfuel-speed-loss-1"] = "aisfuel-speed-loss-1"
    source: Source
    method: Literal["iso19030", "miso"]
    reference: str
    """The curve that the loss is measured against, in words."""
    from_clean_hull: bool
    """False if the loss is only that since the start of the log."""
    daily_percent: dict[date, float]


def source_of(log: Log) -> Source:
    with log.path.open("rb") as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    program = f"aisfuel {version.VERSION}"
    return Source(imo=log.imo, file=log.path.name, sha256=sha256, program=program)
