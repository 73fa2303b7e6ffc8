"""Sea water, its friction, and what a current and shallow water do to a ship's speed.

Equation numbers are those of Kim and Roh 2020, J. Mar. Sci. Eng. 8, 791.
"""

from typing import NamedTuple

import numpy as np

from aisfuel.verification.fuel.iso.coefficients import rows
from aisfuel.verification.fuel.iso.hull import Real
from aisfuel.verification.units import GRAVITY_M_S2


class Water(NamedTuple):
    density_kg_m3: Real
    viscosity_m2_s: Real


REFERENCE = Water(1026.021, 1.189e-6)
"""Standard sea water at 15 °C (ITTC 2011), in which calm-water resistance is stated."""

_REFERENCE_C = 15.0
_STANDARD_SALINITY_G_KG = 35.165
_FRESH_DENSITY_KG_M3 = 999.103


def sea_water(temperature_c: Real, salinity_g_kg: Real) -> Water:
    """ITTC 2011's table, with density linear in salinity. NaN stands for the reference value."""
    table = rows("seawater_2011")
    nodes = [row["temperature_c"] for row in table]
    temperature_c = np.where(np.isnan(temperature_c), _REFERENCE_C, temperature_c)
    density, viscosity = (
        np.interp(temperature_c, nodes, [row[name] for row in table]) for name in Water._fields
    )
    saltier = np.where(np.isnan(salinity_g_kg), 0, salinity_g_kg / _STANDARD_SALINITY_G_KG - 1)
    return Water(density + saltier * (REFERENCE.density_kg_m3 - _FRESH_DENSITY_KG_M3), viscosity)


def friction_coefficient(speed_m_s: Real, length_m: float, water: Water) -> Real:
    """CF by the ITTC-1957 line."""
    return 0.075 / (np.log10(speed_m_s * length_m / water.viscosity_m2_s) - 2) ** 2


def water_resistance_n(
    reference_n: Real, speed_m_s: Real, length_m: float, wetted_m2: Real, water: Water
) -> Real:
    """R_AS, eqs. 7 to 9: what this water adds to the resistance in the reference water.

    Eq. 8 of Roh 2013 is the same with the other sign, because it corrects a trial back.
    """
    cf = friction_coefficient(speed_m_s, length_m, water)
    cf0 = friction_coefficient(speed_m_s, length_m, REFERENCE)
    friction_n = 0.5 * water.density_kg_m3 * wetted_m2 * speed_m_s**2 * cf
    denser = water.density_kg_m3 / REFERENCE.density_kg_m3 - 1
    return reference_n * denser - friction_n * (cf0 / cf - 1)


def speed_through_water_m_s(
    ground_m_s: Real, course_deg: Real, current_east_m_s: Real, current_north_m_s: Real
) -> Real:
    """Eq. 10, with the current subtracted as a vector."""
    course = np.radians(course_deg)
    east = ground_m_s * np.sin(course) - current_east_m_s
    north = ground_m_s * np.cos(course) - current_north_m_s
    return np.sqrt(east**2 + north**2)


def shallow_water_loss(speed_m_s: Real, midship_area_m2: Real, depth_m: Real) -> Real:
    """ΔV/V by Lackenby, eq. 11. None where the water is deep, or its depth is NaN."""
    blockage = midship_area_m2 / depth_m**2
    slower_waves = 1 - np.sqrt(np.tanh(GRAVITY_M_S2 * depth_m / speed_m_s**2))
    return np.where(blockage >= 0.05, 0.1242 * (blockage - 0.05) + slower_waves, 0.0)
