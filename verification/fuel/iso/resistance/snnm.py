"""SNNM: resistance in waves from any heading (Liu and Papanikolaou; ITTC 7.5-04-01-01.1, 2022).

Transfer functions in N/m², as in `waves`, on an even keel. `alpha` is 0 in head seas and π in
following seas. Implementations differ on the motion term abaft the beam; this follows sta.js.
"""

import numpy as np

from aisfuel.verification.fuel.iso.hull import Hull, Real, froude
from aisfuel.verification.fuel.iso.resistance.waves import WEIGHT_N_M3, resonance
from aisfuel.verification.units import GRAVITY_M_S2


def snnm(omega: Real, hull: Hull, speed_m_s: Real, alpha: Real, gyradius_ratio: float) -> Real:
    motion = snnm_motion(omega, hull, speed_m_s, alpha, gyradius_ratio)
    return motion + snnm_reflection(omega, hull, speed_m_s, alpha)


def snnm_motion(
    omega: Real, hull: Hull, speed_m_s: Real, alpha: Real, gyradius_ratio: float
) -> Real:
    """R_AWM."""
    L, B, CB = hull.lpp_m, hull.beam_m, hull.block_coefficient
    Fr = froude(speed_m_s, L)
    form = (CB / 0.65) ** 0.17 * (1 - 0.111 / CB * np.log(B / (2.75 * hull.draught_m)))
    encounter = (1.157 * Fr - 1.377 * Fr**2) * np.abs(np.cos(alpha))
    encounter = encounter + 0.618 * (13 + np.cos(2 * alpha)) / 14
    tuning = 2.142 * np.cbrt(gyradius_ratio) * form * encounter * np.sqrt(L / _wavelength_m(omega))
    shape = resonance(tuning, 566 * (L * CB / B) ** -2.66, -4 * 566 * (L / B) ** -2.66)

    abaft = np.clip(alpha / (np.pi / 2) - 1, 0, 1)
    forward = _peak_forward(hull, Fr, np.minimum(alpha, np.pi / 2))
    peak = (1 - abaft) * forward + abaft * _peak_following(omega, hull, speed_m_s)
    return 3859.2 * WEIGHT_N_M3 * B**2 / L * CB**1.34 * gyradius_ratio**2 * peak * shape


def _peak_forward(hull: Hull, Fr: Real, alpha: Real) -> Real:
    """a1·a2 from head to beam seas."""
    fineness = (0.87 / hull.block_coefficient) ** ((1 + Fr) * np.cos(alpha))
    a1 = fineness * (1 + 2 * np.cos(alpha)) / (3 * np.log(hull.beam_m / hull.draught_m))
    return a1 * _speed_factor(Fr)


def _peak_following(omega: Real, hull: Hull, speed_m_s: Real) -> Real:
    """a1·a2 in following seas, which push a ship that is slower than their groups."""
    group_m_s = GRAVITY_M_S2 / (2 * omega)
    Fr = froude(np.maximum(speed_m_s - group_m_s, 0), hull.lpp_m)
    fineness = (0.87 / hull.block_coefficient) ** np.where(Fr >= 0.12, 1 + Fr, 1)
    a2 = np.where(Fr > 0, _speed_factor(Fr), 0.0072 * (2 * speed_m_s / group_m_s - 1))
    return fineness / np.log(hull.beam_m / hull.draught_m) * a2


def _speed_factor(Fr: Real) -> Real:
    return np.where(Fr < 0.12, 0.0072 + 0.1676 * Fr, Fr**1.5 * np.exp(-3.5 * Fr))


def snnm_reflection(omega: Real, hull: Hull, speed_m_s: Real, alpha: Real) -> Real:
    """R_AWR: the sum over the two sides of the bow and of the stern that the waves strike."""
    L, B, T, CB = hull.lpp_m, hull.beam_m, hull.draught_m, hull.block_coefficient
    E1, E2 = np.arctan(0.495 * B / hull.entrance_m), np.arctan(0.495 * B / hull.run_m)
    cos = np.cos(alpha)

    def side(E: Real, sign: int) -> Real:
        advance = 2 * omega * speed_m_s / GRAVITY_M_S2
        return np.sin(E + sign * alpha) ** 2 + advance * (
            cos - np.cos(E) * np.cos(E + sign * alpha)
        )

    def wall(depth_m: Real) -> Real:
        decay = np.maximum(1 / _wavelength_m(omega) - 1 / (2.5 * L), 0)
        return 0.5625 * WEIGHT_N_M3 * B * (1 - np.exp(-4 * np.pi * depth_m * decay))

    flare = np.where(alpha <= E1, (0.87 / CB) ** ((1 + 4 * np.sqrt(froude(speed_m_s, L))) * cos), 1)
    root = np.sqrt(np.abs(cos))
    stern_depth_m = T * np.where(CB <= 0.75, (4 + root) / 5, (2 + root) / 3)
    bow = side(E1, +1) * (alpha <= np.pi - E1) + side(E1, -1) * (alpha <= E1)
    stern = side(E2, -1) * (alpha >= E2) + side(E2, +1) * (alpha >= np.pi - E2)
    return wall(T) * flare * bow - wall(stern_depth_m) * stern


def _wavelength_m(omega: Real) -> Real:
    return 2 * np.pi * GRAVITY_M_S2 / omega**2
