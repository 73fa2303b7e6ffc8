"""Resistance in wind: Kim and Roh 2020, eq. 2."""

from functools import cache

import numpy as np

from aisfuel.verification.fuel.iso.coefficients import of_family, rows
from aisfuel.verification.fuel.iso.hull import Real
from aisfuel.verification.units import Floats

AIR_DENSITY_KG_M3 = 1.225


@cache
def _coefficient_set(name: str) -> Floats:
    found = [row for row in rows("wind_coefficients_2015") if row["set"] == name]
    return np.array([[row[column] for row in found] for column in ("angle_deg", "coefficient")])


def wind_coefficient(coefficient_set: str, off_bow_deg: Real) -> Real:
    """C_AA, from the wind-tunnel tests of the STA-JIP."""
    angles_deg, coefficients = _coefficient_set(coefficient_set)
    return np.interp(off_bow_deg, angles_deg, coefficients)


def relative_wind(
    ground_m_s: Real, heading_deg: Real, wind_east_m_s: Real, wind_north_m_s: Real
) -> tuple[Real, Real]:
    """The speed of the wind that the ship feels, and its angle off the bow in degrees."""
    heading = np.radians(heading_deg)
    sin, cos = np.sin(heading), np.cos(heading)
    ahead = ground_m_s - (wind_east_m_s * sin + wind_north_m_s * cos)
    abeam = np.abs(wind_east_m_s * cos - wind_north_m_s * sin)
    return np.sqrt(ahead**2 + abeam**2), np.degrees(np.arctan2(abeam, ahead))


def wind_resistance_n(
    coefficient_set: str, area_m2: Real, ground_m_s: Real, relative_m_s: Real, off_bow_deg: Real
) -> Real:
    """R_AA, without the drag of still air, which calm-water resistance holds already.

    Eq. 5 of Roh 2013 is the first term alone, and would count that drag twice.
    """
    felt = wind_coefficient(coefficient_set, off_bow_deg) * relative_m_s**2
    still = wind_coefficient(coefficient_set, 0.0) * ground_m_s**2
    return 0.5 * AIR_DENSITY_KG_M3 * area_m2 * (felt - still)


def transverse_area_m2(family: str, loa_m: float, beam_m: float) -> float:
    """A_XV of a laden ship, by Kitamura et al. 2017. The bounds stop its lines at odd sizes."""
    fit = of_family("transverse_area_2017", family)
    scale = beam_m ** fit["beam_power"] * loa_m ** fit["length_power"]
    area_m2 = (fit["a"] * beam_m + fit["b"] * loa_m + fit["c"]) * scale
    return float(np.clip(area_m2, 0.25 * beam_m**2, 1.6 * beam_m**2))
