"""The propellers behind the hull: from resistance and speed to revolutions and brake power."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from aisfuel.schemas.settings.iso import IsoSettings
from aisfuel.verification.fuel.iso.coefficients import of_family
from aisfuel.verification.fuel.iso.design import Design, Particulars
from aisfuel.verification.fuel.iso.hull import Real
from aisfuel.verification.fuel.iso.propeller import (
    AREA_RANGE,
    BLADES_RANGE,
    PITCH_RANGE,
    Propeller,
    keller_area_ratio,
)
from aisfuel.verification.fuel.iso.resistance.holtrop import EDITIONS, Holtrop1982
from aisfuel.verification.units import M_S_PER_KN

# The regressions run away for very full or very light hulls.
_WAKE_RANGE, _DEDUCTION_RANGE = (0.0, 0.55), (0.05, 0.30)
_PITCHES = np.linspace(*PITCH_RANGE, 7)


class Interaction(NamedTuple):
    """Of hull and propeller at a draught. It hardly varies with speed: this is the design's."""

    wake: Real
    thrust_deduction: Real
    rotative_efficiency: Real


@dataclass(frozen=True)
class Propulsion:
    propeller: Propeller
    count: int
    transmission_efficiency: float

    def interaction(self, holtrop: Holtrop1982, speed_m_s: float) -> Interaction:
        """Twin screws work in a nearly even flow, so their rotative efficiency is taken as 1."""
        D = self.propeller.diameter_m
        if self.count == 1:
            wake, deduction = holtrop.wake(speed_m_s, D), holtrop.thrust_deduction(D)
            rotative = holtrop.rotative_efficiency(self.propeller.area_ratio)
        else:
            wake, deduction = holtrop.twin_wake(speed_m_s, D), holtrop.twin_thrust_deduction(D)
            rotative = np.ones_like(wake)
        return Interaction(
            np.clip(wake, *_WAKE_RANGE), np.clip(deduction, *_DEDUCTION_RANGE), rotative
        )

    def thrust_n(self, resistance_n: Real, behind: Interaction) -> Real:
        """Of each propeller."""
        return resistance_n / ((1 - behind.thrust_deduction) * self.count)

    def working_point(
        self, resistance_n: Real, speed_m_s: Real, behind: Interaction
    ) -> tuple[Real, Real]:
        """Revolutions a second, and the torque of all engines at that speed of the shaft, in N·m.

        2π times their product is the brake power R·V/(ηD·ηT) of Kim and Roh's eqs. 22 and 27.
        """
        thrust_n = self.thrust_n(resistance_n, behind)
        rps, torque_n_m = self.propeller.working_point(thrust_n, speed_m_s * (1 - behind.wake))
        return rps, torque_n_m / self._share_of_brake(behind)

    def resistance_n(self, brake_kw: Real, speed_m_s: Real, behind: Interaction) -> Real:
        """The resistance that a brake power overcomes: the inverse of `working_point`."""
        power_w = 1000 * brake_kw * self._share_of_brake(behind)
        thrust_n = self.propeller.thrust_n(power_w, speed_m_s * (1 - behind.wake))
        return thrust_n * (1 - behind.thrust_deduction) * self.count

    def _share_of_brake(self, behind: Interaction) -> Real:
        return behind.rotative_efficiency * self.transmission_efficiency / self.count


def read_propulsion(ship: Particulars, design: Design, settings: IsoSettings) -> Propulsion:
    """The register's propellers, with what is missing designed for the ship's speed."""
    ship.check("propellers", 1, 4)
    ship.check("propeller_diameter_m", 0.2 * design.draught_m, 1.1 * design.draught_m)
    ship.check("propeller_blades", *BLADES_RANGE)
    ship.check("propeller_area_ratio", *AREA_RANGE)
    ship.check("propeller_pitch_ratio", *PITCH_RANGE)
    usual = "usual for the type"
    count = int(ship.or_assume("propellers", 2 if design.family == "passenger" else 1, usual))
    blades = int(ship.or_assume("propeller_blades", 4, usual))
    holtrop = EDITIONS[settings.holtrop](design.hull(design.draught_m))
    resistance_n = holtrop.resistance(design.speed_m_s)

    def fitted(diameter_m: float, area_ratio: float = 0.6, pitch_ratio: float = 1.0) -> Propulsion:
        form = diameter_m, blades, area_ratio, pitch_ratio, settings.propeller_scale_correction
        return Propulsion(Propeller(*form), count, settings.transmission_efficiency)

    def keller(diameter_m: float) -> float:
        draft = fitted(diameter_m)
        thrust_n = draft.thrust_n(resistance_n, draft.interaction(holtrop, design.speed_m_s))
        immersion_m = design.draught_m - diameter_m / 2
        return keller_area_ratio(thrust_n, diameter_m, blades, immersion_m, twin=count > 1)

    diameter_m = ship.or_assume("propeller_diameter_m", *_diameter(design, keller, settings))
    least_area = float(np.clip(keller(diameter_m), *AREA_RANGE))
    area_ratio = ship.or_assume("propeller_area_ratio", least_area, "Keller's cavitation formula")
    if not ship["propeller_pitch_ratio"]:
        candidates = [fitted(diameter_m, area_ratio, pitch) for pitch in _PITCHES]
        behind = candidates[0].interaction(holtrop, design.speed_m_s)
        ship.or_assume("propeller_pitch_ratio", *_pitch(ship, candidates, holtrop, behind))
    return fitted(diameter_m, area_ratio, ship["propeller_pitch_ratio"])


def _diameter(
    design: Design, keller: Callable[[float], float], settings: IsoSettings
) -> tuple[float, str]:
    """The US EPA's rule knows no thrust, and gives a fast ship a propeller that would cavitate."""
    family = of_family("families", design.family)
    diameter_m = family["diameter_a"] * design.draught_m + family["diameter_b"]
    basis = "from the design draught, by the US EPA's rule for the type"
    largest_m = settings.max_propeller_draught_ratio * design.draught_m
    while keller(diameter_m) > settings.max_blade_area_ratio and 1.01 * diameter_m <= largest_m:
        diameter_m, basis = 1.01 * diameter_m, "large enough for its thrust, by Keller's formula"
    return diameter_m, basis


def _pitch(
    ship: Particulars, candidates: list[Propulsion], holtrop: Holtrop1982, behind: Interaction
) -> tuple[float, str]:
    """The pitch that turns a directly coupled engine at its rated speed, else the best one."""
    speed_m_s = ship["reference_speed_kn"] * M_S_PER_KN
    resistance_n = holtrop.resistance(speed_m_s)
    rps, torque_n_m = np.array(
        [each.working_point(resistance_n, speed_m_s, behind) for each in candidates]
    ).T
    rated_rps = (ship["main_engine_rpm"] or 0) / 60
    if ship["max_speed_kn"] and rps[-1] <= rated_rps <= rps[0]:
        pitch = np.interp(1 / rated_rps, 1 / rps, _PITCHES)
        return float(pitch), "gives the rated engine speed at the maximum speed"
    return float(_PITCHES[np.argmin(rps * torque_n_m)]), "the most efficient at the design speed"
