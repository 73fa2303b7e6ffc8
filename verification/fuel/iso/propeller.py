"""A Wageningen B-series propeller, and the revolutions and torque at which it gives a thrust."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.polynomial import polyroots, polyval

from aisfuel.verification.fuel.iso.coefficients import rows
from aisfuel.verification.fuel.iso.hull import Real
from aisfuel.verification.fuel.iso.resistance.water import REFERENCE
from aisfuel.verification.units import GRAVITY_M_S2, Floats

BLADES_RANGE = 2, 7
PITCH_RANGE = 0.5, 1.4
AREA_RANGE = 0.30, 1.05
_ROUGHNESS_M = 30e-6


def b_series(polynomial: str, blades: int, area_ratio: float, pitch_ratio: float) -> Floats:
    """KT or KQ at model scale, as a cubic in J (Oosterveld and van Oossanen 1975)."""
    cubic = np.zeros(4)
    for term in rows("wageningen_b_1975"):
        if term["polynomial"] == polynomial:
            cubic[int(term["advance_power"])] += (
                term["coefficient"]
                * pitch_ratio ** term["pitch_power"]
                * area_ratio ** term["area_power"]
                * blades ** term["blades_power"]
            )
    return cubic


def keller_area_ratio(
    thrust_n: float, diameter_m: float, blades: int, immersion_m: float, twin: bool = False
) -> float:
    """The least AE/A0 that avoids cavitation, by Keller's formula (Holtrop and Mennen 1982)."""
    pressure_pa = 99047 + REFERENCE.density_kg_m3 * GRAVITY_M_S2 * immersion_m
    margin = 0.1 if twin else 0.2
    return float(margin + (1.3 + 0.3 * blades) * thrust_n / (diameter_m**2 * pressure_pa))


@dataclass(frozen=True)
class Propeller:
    diameter_m: float
    blades: int
    area_ratio: float
    pitch_ratio: float
    full_scale: bool = False
    """Apply the ITTC-1978 scale correction, as Holtrop and Mennen 1982 give it."""

    @property
    def chord_m(self) -> float:
        """At 0.75 of the radius."""
        return 2.073 * self.area_ratio * self.diameter_m / self.blades

    @property
    def thickness_ratio(self) -> float:
        return (0.0185 - 0.00125 * self.blades) * self.diameter_m / self.chord_m

    @property
    def drag_correction(self) -> float:
        """ΔCD: the drag coefficient of the model's blade, less that of the ship's."""
        ship = (1.89 + 1.62 * np.log10(self.chord_m / _ROUGHNESS_M)) ** -2.5
        return float((2 + 4 * self.thickness_ratio) * (0.003605 - ship))

    @cached_property
    def _cubics(self) -> tuple[Floats, Floats]:
        kt, kq = (b_series(k, self.blades, self.area_ratio, self.pitch_ratio) for k in ("KT", "KQ"))
        if self.full_scale:
            drag = self.drag_correction * self.chord_m * self.blades / self.diameter_m
            kt[0] += 0.3 * self.pitch_ratio * drag
            kq[0] -= 0.25 * drag
        return kt, kq

    def kt(self, advance_ratio: Real) -> Real:
        return polyval(advance_ratio, self._cubics[0])

    def kq(self, advance_ratio: Real) -> Real:
        return polyval(advance_ratio, self._cubics[1])

    def efficiency(self, advance_ratio: Real) -> Real:
        """ηO, eq. 21 of Kim and Roh 2020."""
        return advance_ratio * self.kt(advance_ratio) / (2 * np.pi * self.kq(advance_ratio))

    @cached_property
    def _diagram(self) -> tuple[Floats, Floats, Floats]:
        """The open-water diagram from the bollard to zero thrust, scaled by s² = J² + KT.

        J/s, 1/s and KQ/s² stay finite at both ends, where the load factor KT/J² does not.
        """
        roots = polyroots(self._cubics[0])
        zero_thrust = min(root.real for root in roots if root.real > 0 and abs(root.imag) < 1e-9)
        j = np.linspace(0, zero_thrust, 200)
        s = np.sqrt(j**2 + self.kt(j))
        return j / s, 1 / s, self.kq(j) / s**2

    def working_point(self, thrust_n: Real, advance_m_s: Real) -> tuple[Real, Real]:
        """Revolutions a second and open-water torque in N·m.

        Solves KT(J) = τJ² (Kim and Roh, eqs. 17 and 18) on the cubic itself, with no refit.
        """
        rho, diameter = REFERENCE.density_kg_m3, self.diameter_m
        lightness, revolutions, torque = self._diagram
        s_squared = advance_m_s**2 + thrust_n / (rho * diameter**2)  # (nD)² (J² + KT)
        s = np.sqrt(s_squared)
        at = advance_m_s / s
        return (
            np.interp(at, lightness, revolutions) * s / diameter,
            np.interp(at, lightness, torque) * s_squared * (rho * diameter**3),
        )

    def thrust_n(self, power_w: Real, advance_m_s: Real) -> Real:
        """The thrust that an open-water power gives: the inverse of `working_point`."""
        rho, diameter = REFERENCE.density_kg_m3, self.diameter_m
        lightness, revolutions, torque = self._diagram
        per_power = lightness / np.cbrt(2 * np.pi * revolutions * torque)
        at = np.interp(advance_m_s / np.cbrt(power_w / (rho * diameter**2)), per_power, lightness)
        return rho * diameter**2 * advance_m_s**2 * (1 / at**2 - 1)
