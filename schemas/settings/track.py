"""Screening, gaps and the two models that every run computes."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from aisfuel.schemas.settings.section import Section


class TrackSettings(Section):
    """Screening, gaps and voyages."""

    overspeed_margin_kn: NonNegativeFloat = 4.0
    """A speed this far above the ship's maximum is an error (Yang 2019, section 3.3)."""
    berth_speed_kn: NonNegativeFloat = 0.3
    """Below this the main engine is stopped (Yang 2019, section 3.3)."""
    speed_jump_kn_per_minute: PositiveFloat = 7.0
    """A change this fast, away from both neighbours, is an error (Yang 2019, Table 6)."""
    position_tolerance_nm: NonNegativeFloat = 0.5
    """A fix may lie this far beyond the ship's reach without being a jump."""
    clock_tolerance_s: NonNegativeFloat = 60.0
    """Time stamps may be this far out when the ship's reach is worked out."""
    jump_hours: NonNegativeFloat = 12.0
    """A track that goes on from the far side of a jump is believed only if it lasts this long."""
    rejected_share: float = Field(default=0.2, ge=0, le=1)
    """A ship that loses more than this share of its records to screening gets a note."""
    gap_hours: PositiveFloat = 3.0
    """A longer interval is a gap, unless the ship lay still through it."""
    still_speed_kn: NonNegativeFloat = 1.0
    """The ship lay still if both ends are no faster than this and at the same place."""
    still_distance_nm: NonNegativeFloat = 1.0
    """Two fixes this close are at the same place."""
    still_observed_hours: NonNegativeFloat = 48.0
    """A silence through which the ship lay still counts as observed up to this length."""
    still_filled_hours: NonNegativeFloat = 336.0
    """A longer silence that ends where it began is uncovered: it has room for a whole voyage."""
    gap_fill: Literal["sea_path", "great_circle"] = "sea_path"
    """`sea_path` sails round land at the ship's usual speed; `great_circle` goes straight."""
    gap_detour: float = Field(default=1.02, ge=1)
    """A ship with time to spare sails this many times the great circle."""
    gap_coastal_detour: float = Field(default=1.08, ge=1)
    """The same for the shortest way round land, which runs closer inshore than ships do."""
    gap_speed_hours: int = Field(default=96, ge=2)
    """A ship's usual speed is the median of this many hours at sea, the nearest to the gap."""
    gap_step_hours: int = Field(default=12, ge=1, le=24)
    """A filled passage is cut into pieces of at most this length; each has one weather."""
    underway_speed_kn: NonNegativeFloat = 1.0
    """Time at or above this speed counts as under way."""
    anchor_speed_kn: NonNegativeFloat = 3.0
    """Up to this speed IMO4 takes a ship to be anchored or drifting."""
    sea_speed_kn: NonNegativeFloat = 5.0
    """Above this speed IMO4 takes a ship to be at sea, unless it is in a port."""
    coast_nm: NonNegativeFloat = 5.0
    """A slow ship this close to land is manoeuvring (IMO4)."""
    port_radius_nm: PositiveFloat = 1.0
    """A ship this close to a port's charted point is in that port (IMO4)."""
    tanker_port_radius_nm: PositiveFloat = 5.0
    """The same for a tanker that is stopped or slow, since terminals lie farther out (IMO4)."""
    port_call_hours: NonNegativeFloat = 2.0
    """A shorter stop is no port call."""
    port_call_radius_nm: PositiveFloat = 5.0
    """A stop this close to a port's charted point is a call at that port."""
    port_name_radius_nm: PositiveFloat = 25.0
    """A stop by the shore is a call at the nearest port within this distance."""


class FuelSettings(Section):
    """The cube law and the Fourth IMO GHG Study's model."""

    service_speed_factor: PositiveFloat = 1.0
    """Without `max_speed_kn`, the reference speed is the service speed times this."""
    min_draught_ratio: PositiveFloat = 0.25
    """An AIS draught below this share of the design draught is ignored."""
    max_draught_ratio: PositiveFloat = 1.3
    """An AIS draught above this share of the design draught is ignored."""
    unknown_draught_ratio: PositiveFloat = 0.85
    """Share of the design draught assumed where there is no credible draught."""
    imo4_min_load: float = Field(default=0.0, ge=0, le=1)
    """Below this engine load IMO4 counts no main-engine fuel; some versions use 0.07."""
