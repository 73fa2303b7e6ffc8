"""The form of a hull at one draught, on an even keel: AIS gives no trim."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from aisfuel.verification.units import GRAVITY_M_S2

# A float, or an array of them. The formulas take either, and arrays broadcast.
Real: TypeAlias = Any


@dataclass(frozen=True)
class Hull:
    lpp_m: float
    waterline_m: float
    beam_m: float
    draught_m: Real
    volume_m3: Real
    midship_coefficient: Real
    waterplane_coefficient: Real
    lcb_percent: float
    """Centre of buoyancy, forward of half the waterline's length."""
    entrance_m: Real
    """From the bow to the full breadth of the waterline."""
    run_m: Real
    """The same from the stern."""
    bulb_area_m2: Real = 0.0
    bulb_height_m: Real = 0.0
    """Of the centre of the bulb's section, above the keel."""
    transom_area_m2: Real = 0.0
    appendage_area_m2: float = 0.0
    appendage_form_factor: float = 1.5
    stern_shape: float = 0.0
    """−10 for V-shaped sections, 0 for normal ones, +10 for U-shaped."""

    @property
    def block_coefficient(self) -> Real:
        """On Lpp. Holtrop and Mennen's is on the waterline."""
        return self.volume_m3 / (self.lpp_m * self.beam_m * self.draught_m)

    @property
    def midship_area_m2(self) -> Real:
        return self.midship_coefficient * self.beam_m * self.draught_m


def froude(speed_m_s: Real, length_m: Real) -> Real:
    return speed_m_s / np.sqrt(GRAVITY_M_S2 * length_m)


def within(value: Real, low: float, high: float) -> Real:
    return (value >= low) & (value <= high)


def off_the_bow_deg(from_deg: Real, heading_deg: Real) -> Real:
    """0 from ahead to 180 from astern, on either side."""
    turn = from_deg - heading_deg
    return np.abs(turn - 360 * np.rint(turn / 360))
