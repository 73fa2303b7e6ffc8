"""What ISO 15016:2002 does otherwise, by Roh 2013, Int. J. Nav. Archit. Ocean Eng. 5, 246.

Of its six added resistances (eq. 3), wind (eq. 5) and water (eq. 8) are in `wind` and `water`.
"""

from collections.abc import Callable

import numpy as np

from aisfuel.verification.fuel.iso.coefficients import rows
from aisfuel.verification.fuel.iso.hull import Real, off_the_bow_deg
from aisfuel.verification.fuel.iso.resistance.water import REFERENCE

_SPREAD_DEG = (-60, -30, 0, 30, 60)


def short_crested(long_crested: Callable[[Real], Real], off_bow_deg: Real) -> Real:
    """Eq. 4. The paper gives no spreading; this is G = (2/π) cos², in steps of 30°."""
    return sum(
        np.cos(np.radians(turn)) ** 2 / 3 * long_crested(off_the_bow_deg(off_bow_deg, turn))
        for turn in _SPREAD_DEG
    )


def share_in_sector(off_bow_deg: Real, sector_deg: float) -> Real:
    """Eq. 4 in closed form, for a response that is the same across a bow sector and 0 outside."""

    def energy_below(turn_deg: Real) -> Real:
        turn = np.radians(np.clip(turn_deg, -90, 90))
        return (turn + np.sin(2 * turn) / 2) / np.pi

    return energy_below(sector_deg - off_bow_deg) - energy_below(-sector_deg - off_bow_deg)


def steering_resistance_n(
    inflow_m_s: Real, area_m2: float, aspect_ratio: float, deduction: Real, rudder_deg: float
) -> Real:
    """Eq. 6."""
    lift_slope = 6.13 * aspect_ratio / (2.25 + aspect_ratio)
    pressure_pa = 0.5 * REFERENCE.density_kg_m3 * inflow_m_s**2
    return pressure_pa * (1 - deduction) * lift_slope * area_m2 * np.radians(rudder_deg) ** 2


def drift_resistance_n(speed_m_s: Real, draught_m: Real, drift_deg: float) -> Real:
    """Eq. 7."""
    sideways_m_s = speed_m_s * np.radians(drift_deg)
    return 0.25 * np.pi * REFERENCE.density_kg_m3 * (draught_m * sideways_m_s) ** 2


def displacement_resistance_n(trial_n: Real, displacement_ratio: Real) -> Real:
    """Eq. 9, as what a ship of Δ/Δ0 times the trial's displacement adds to the trial's resistance.

    The paper's corrects R_T back to Δ0: R_T + 0.65 R_T (Δ0/Δ − 1) is `trial_n`.
    """
    return trial_n / (1 + 0.65 * (1 / displacement_ratio - 1)) - trial_n


def speed_loss(resistance_ratio: Real, n: Real) -> Real:
    """δV/V0 of eq. 10, for which the paper has no formula: power goes with speed to the n + 1."""
    return resistance_ratio ** (1 / (n + 1)) - 1


def townsin_kwon_power(calm_power: Real, loss: Real, n: Real) -> Real:
    """δP, eq. 12."""
    return calm_power * (n + 1) * loss


def nakamura_naito_power_w(rps: Real, torque_n_m: Real, more_rps: Real, more_n_m: Real) -> Real:
    """δP, eq. 11, in watts: the paper's 2π/75 gives metric horsepower, and its δO is δQ."""
    return 2 * np.pi * (rps * more_n_m + torque_n_m * more_rps + more_n_m * more_rps)


def kwon_speed_loss(
    wind_m_s: Real,
    off_bow_deg: Real,
    froude_number: Real,
    block_coefficient: float,
    volume_m3: Real,
    *,
    ballast: Real,
    container: bool,
) -> Real:
    """δV/V0 in a wind and the sea that it raises, by Kwon 2008: Cβ · CU · Cform."""
    beaufort = (wind_m_s / 0.836) ** (2 / 3)
    direction = np.select(
        [off_bow_deg <= limit for limit in (30, 60, 150, 180)],
        [
            2.0,
            1.7 - 0.03 * (beaufort - 4) ** 2,
            0.9 - 0.06 * (beaufort - 6) ** 2,
            0.4 - 0.03 * (beaufort - 8) ** 2,
        ],
    )
    speed = np.where(
        ballast, *(_kwon_speed(block_coefficient, froude_number, x) for x in ("ballast", "laden"))
    )
    linear = np.where(ballast | container, 0.7, 0.5)
    form = linear * beaufort + beaufort**6.5 / ((22 if container else 2.7) * volume_m3 ** (2 / 3))
    return np.maximum(direction / 2, 0) * np.maximum(speed, 0) * form / 100


def _kwon_speed(block_coefficient: float, froude_number: Real, loading: str) -> Real:
    """CU, interpolated between the block coefficients of Kwon's table."""
    table = [row for row in rows("kwon_2008") if row["loading"] in ("any", loading)]
    blocks = [row["block_coefficient"] for row in table]
    c0, c1, c2 = (
        np.interp(block_coefficient, blocks, [row[c] for row in table]) for c in ("c0", "c1", "c2")
    )
    return c0 + c1 * froude_number + c2 * froude_number**2
