"""Resistance in waves: the spectrum, STAWAVE-1 and STAWAVE-2 of ISO 15016:2015.

Equation numbers are those of Kim and Roh 2020. A transfer function is the mean added resistance
in regular waves over the square of their amplitude, in N/m². ω is the waves' own frequency.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import i1e, k1e

from aisfuel.verification.fuel.iso.hull import Hull, Real, froude, within
from aisfuel.verification.fuel.iso.resistance.water import REFERENCE
from aisfuel.verification.units import GRAVITY_M_S2

BOW_SECTOR_DEG = 45.0
WEIGHT_N_M3 = REFERENCE.density_kg_m3 * GRAVITY_M_S2

_OMEGA_RAD_S = np.geomspace(0.15, 6.0, 80)
_D_OMEGA_RAD_S = np.gradient(_OMEGA_RAD_S)


def spectrum_m2_s(omega: Real, height_m: Real, period_s: Real) -> Real:
    """Modified Pierson-Moskowitz, for a significant height and the mean period T1."""
    return 173 * height_m**2 / (period_s**4 * omega**5) * np.exp(-691 / (period_s * omega) ** 4)


def irregular_n_m2(transfer: Callable[[Real], Real], period_s: Real, ndim: int = 0) -> Real:
    """Eq. 6: R_AW over Hs², in a long-crested sea. `ndim` is that of the result."""
    omega, step = (each.reshape(-1, *[1] * ndim) for each in (_OMEGA_RAD_S, _D_OMEGA_RAD_S))
    energy = spectrum_m2_s(omega, 1.0, period_s) * step
    return 2 * np.einsum("i...,i...->...", transfer(omega), energy)


def resonance(tuning: Real, d1_long: Real, d1_short: Real) -> Real:
    """The shape of the motion-induced resistance: 1 where `tuning` (ϖ) is 1, less either side."""
    long = tuning < 1
    b1, d1 = np.where(long, 11.0, -8.5), np.where(long, d1_long, d1_short)
    return tuning**b1 * np.exp(b1 / d1 * (1 - tuning**d1))


def stawave2_motion(omega: Real, hull: Hull, speed_m_s: Real, gyradius_ratio: float) -> Real:
    """R_AWML, eq. 4: by heave and pitch."""
    L, B, Fr = hull.lpp_m, hull.beam_m, froude(speed_m_s, hull.lpp_m)
    tuning = omega * np.sqrt(L / GRAVITY_M_S2) * np.cbrt(gyradius_ratio) * Fr**0.143 / 1.17
    peak = 60.3 * hull.block_coefficient**1.34 * Fr**1.5 * np.exp(-3.5 * Fr)
    return 4 * WEIGHT_N_M3 * B**2 / L * peak * resonance(tuning, 14.0, -566 * (L / B) ** -2.66)


def stawave2_reflection(omega: Real, hull: Hull, speed_m_s: Real) -> Real:
    """R_AWRL, eq. 5: by the bow throwing short waves back."""
    x = 1.5 * omega**2 / GRAVITY_M_S2 * hull.draught_m
    k1_over_i1 = (
        k1e(x) / i1e(x) * np.exp(-2 * x)
    )  # modified Bessel functions, scaled not to overflow
    reflected = np.pi**2 / (np.pi**2 + k1_over_i1**2)
    f1 = 0.692 * froude(speed_m_s, hull.draught_m) ** 0.769 + 1.81 * hull.block_coefficient**6.95
    return 0.5 * WEIGHT_N_M3 * hull.beam_m * f1 * reflected


def stawave2(omega: Real, hull: Hull, speed_m_s: Real, gyradius_ratio: float) -> Real:
    """Eq. 3: the transfer function in head seas."""
    motion = stawave2_motion(omega, hull, speed_m_s, gyradius_ratio)
    return motion + stawave2_reflection(omega, hull, speed_m_s)


def stawave2_form_in_range(hull: Hull) -> Real:
    return (
        within(hull.lpp_m, 75, 350)
        & within(hull.lpp_m / hull.beam_m, 4, 9)
        & within(hull.beam_m / hull.draught_m, 2.2, 5.5)
        & within(hull.block_coefficient, 0.5, 0.9)
    )


def stawave2_speed_in_range(speed_m_s: Real, lpp_m: float) -> Real:
    return within(froude(speed_m_s, lpp_m), 0.1, 0.3)


def stawave1_n_m2(beam_m: float, bow_length_m: Real) -> Real:
    """R_AW over Hs² in head seas too low to make the ship heave and pitch."""
    return WEIGHT_N_M3 * beam_m * np.sqrt(beam_m / bow_length_m) / 16


def stawave1_in_range(height_m: Real, lpp_m: float) -> Real:
    return height_m <= 2.25 * np.sqrt(lpp_m / 100)
