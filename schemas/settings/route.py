"""The search for economical routes."""

from typing import Literal

from pydantic import Field, NonNegativeFloat

from aisfuel.schemas.settings.section import Section

RouteMethod = Literal["iso15016", "iso15016-2002", "imo4"]


class RouteSettings(Section):
    """The search for economical routes."""

    method: RouteMethod = "iso15016"
    """The fuel model. A ship that ISO 15016 does not cover falls back on `imo4`."""
    waves: Literal["stawave2", "snnm", "stawave1"] = "snnm"
    """Stands in for `iso.waves`: a search would tack along the 45° at which STAWAVE ends."""
    service_speed_share: float = Field(default=0.94, gt=0.5, le=1)
    """Service over maximum speed; it bounds `--speed` where the register has no maximum."""
    ashore_nm: NonNegativeFloat = 20.0
    """An end this far inside the coast moves to the nearest water; a farther one is inland."""
    cells: int = Field(default=6000, ge=100, le=200_000)
    """Cells into which the searched area is cut. The time taken grows with their number."""
    fan_deg: float = Field(default=75.0, ge=10, le=150)
    """Courses are tried up to this far either side of the shortest way on."""
    course_step_deg: float = Field(default=5.0, ge=1, le=10)
    """Angle between the courses that are tried."""
    max_detour: float = Field(default=1.5, ge=1.05, le=3)
    """No route longer than this many times the shortest is looked for."""
    max_latitude_deg: float = Field(default=66.0, ge=30, le=85)
    """No detour goes nearer a pole than this, or than the shortest route goes: ice is unknown."""
