"""The ISO 15016 methods and the weather."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from aisfuel.schemas.settings.section import Section


class IsoSettings(Section):
    """The ISO 15016 methods and the weather."""

    holtrop: Literal["1982", "1984"] = "1982"
    """Edition of Holtrop and Mennen's formulas; Kim and Roh use the first."""
    waves: Literal["stawave2", "snnm", "stawave1"] = "stawave2"
    """Wave resistance. The STAWAVE methods give none beyond 45° of the bow; `snnm` does."""
    gyradius_ratio: float = Field(default=0.25, ge=0.15, le=0.35)
    """Radius of gyration in pitch, over Lpp."""
    transmission_efficiency: float = Field(default=0.99, gt=0.5, le=1)
    """Delivered power over brake power."""
    propeller_scale_correction: bool = False
    """Correct the B-series from model to full scale (ITTC 1978); Kim and Roh do not."""
    part_load_sfoc: bool = True
    """Vary the specific consumption with engine load, as IMO4 does."""
    ballast_draught_ratio: float = Field(default=0.75, gt=0, le=1)
    """Below this share of the design draught the ship is in ballast."""
    steerage_speed_kn: float = Field(default=3.0, ge=0, le=10)
    """A slower ship may be drifting or at anchor, so the weather adds nothing to its fuel."""
    min_depth_ratio: float = Field(default=1.2, ge=1)
    """Water is at least this many draughts deep: a depth grid misses dredged channels."""
    deadweight_ratio_full: float = Field(default=0.85, gt=0.3, lt=1)
    """Deadweight over displacement of a tanker or bulk carrier whose dimensions are missing."""
    deadweight_ratio_fine: float = Field(default=0.72, gt=0.3, lt=1)
    """The same for a container or general cargo ship."""
    length_beam_ratio: float = Field(default=6.0, ge=4, le=10)
    """Lpp over breadth, where either is missing."""
    lpp_loa_ratio: float = Field(default=0.96, ge=0.8, le=1)
    """Lpp over the length overall, where either is missing."""
    beam_draught_ratio: float = Field(default=2.6, ge=2, le=5)
    """Breadth over design draught, where only the deadweight is known."""
    lcb_line_percent: tuple[float, float] = (8.80, -38.9)
    """Centre of buoyancy, in percent of the length forward of midships: a + b × Froude number."""
    max_blade_area_ratio: float = Field(default=0.8, ge=0.4, le=1.05)
    """An estimated propeller is enlarged until it needs no more blade area than this."""
    max_propeller_draught_ratio: float = Field(default=0.8, gt=0, le=1)
    """It is not enlarged beyond this share of the design draught."""
    plausible_load: tuple[float, float] = (0.25, 2.0)
    """A hull that needs a share of MCR outside these at its reference speed is not covered."""

    speed_loss: Literal["resistance", "kwon"] = "resistance"
    """2002: speed loss from the added resistance, or from the wind force by Kwon 2008."""
    max_kwon_loss: float = Field(default=0.5, gt=0, lt=1)
    """2002: cap on Kwon's speed loss, which explodes above Beaufort 7."""
    added_power: Literal["townsin_kwon", "nakamura_naito"] = "townsin_kwon"
    """2002: added power by equation 12 or equation 11 of Roh 2013."""
    townsin_n_laden: PositiveFloat = 1.91
    """2002: Townsin and Kwon's n for a laden ship."""
    townsin_n_ballast: PositiveFloat = 2.40
    """2002: the same in ballast."""
    townsin_n_container: PositiveFloat = 2.16
    """2002: the same for a container ship."""
    rudder_angle_deg: float = Field(default=0.0, ge=0, le=35)
    """2002: root-mean-square rudder angle, which AIS does not give."""
    rudder_area_ratio: float = Field(default=0.017, gt=0, le=0.05)
    """2002: rudder area over Lpp × design draught."""
    rudder_aspect_ratio: float = Field(default=1.7, ge=0.5, le=4)
    """2002: the rudder's span over its chord."""
    drift_angle_deg: float = Field(default=0.0, ge=0, le=20)
    """2002: root-mean-square drift angle, which AIS does not give."""

    weather_slot_minutes: int = Field(default=60, ge=1, le=180)
    """A ship on a steady course and speed has its weather sampled once in this time."""
    weather_max_step_hours: PositiveFloat = 24.0
    """Weather is not interpolated between time steps further apart than this."""
    weather_hold_hours: NonNegativeFloat = 1.0
    """A time step with no neighbour to interpolate to holds for this long."""
    weather_cache_mb: PositiveInt = 256
    """Memory for the slices of weather files that were read last."""
