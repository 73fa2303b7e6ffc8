"""The correction factors and voyage adjustments of MEPC.355(78).

The formulas are those on which two public implementations agree; the ice and cubic factors come
from one of them. IMO's own text was not seen.
"""

import math
from dataclasses import dataclass

from aisfuel.verification.reconcile.cii.scale import Scale
from aisfuel.verification.units import HOURS_PER_DAY

REEFER_KW = 2.75  # of one unmetered container
GENERATOR_SFOC_G_KWH = 200  # the default for four-stroke engines
FM_ICE = 1.05  # ice classes IA and IA Super

# fi = a + b / DWT, by Finnish-Swedish ice class.
ICE_FACTORS = {
    "IC": (1.0041, 58.5),
    "IB": (1.0067, 62.7),
    "IA": (1.0099, 95.1),
    "IA Super": (1.0151, 228.7),
}


@dataclass(frozen=True)
class Corrections:
    """The terms of the corrected CII. Each fuel term is already multiplied by its Cf."""

    voyage_co2_t: float = 0.0
    """FCvoyage: the periods left out."""
    voyage_nm: float = 0.0
    """Dx: their distance."""
    tanker_co2_t: float = 0.0
    """TF: for ship-to-ship voyages or a shuttle tanker."""
    cargo_co2_t: float = 0.0
    """FCelectrical + FCboiler + FCothers: for keeping and handling cargo."""
    capacity_factor: float = 1.0
    """fi × fm × fc × fiVSE."""

    def deducted_co2_t(self, year: int) -> float:
        """FCvoyage + TF + (0.75 − 0.03 y) × (FCelectrical + FCboiler + FCothers)."""
        return self.voyage_co2_t + self.tanker_co2_t + cargo_share(year) * self.cargo_co2_t


def corrected_cii(
    scale: Scale, co2_t: float, distance_nm: float, corrections: Corrections, year: int
) -> float:
    """(CO2 − deductions) × 10⁶ / (fi × fm × fc × fiVSE × capacity × (Dt − Dx))."""
    attained = scale.attained(
        co2_t - corrections.deducted_co2_t(year), distance_nm - corrections.voyage_nm
    )
    return attained / corrections.capacity_factor


def cargo_share(year: int) -> float:
    """The share of the fuel for cargo that may be deducted: 0.75 in 2023, 0.66 in 2026."""
    return 0.75 - 0.03 * (year - 2023)


def sts_factor(dwt: float) -> float:
    """AF, the share that counts of the fuel of ship-to-ship voyages: 0.3636 at 100,000 dwt."""
    return min(6.1742 * math.pow(dwt, -0.246), 1.0)


def shuttle_factor(dwt: float) -> float:
    """AF, the share that counts of a shuttle tanker's fuel: 0.5181 at 100,000 dwt."""
    return min(5.6805 * math.pow(dwt, -0.208), 1.0)


def electrical_fuel_t(metered_kwh: float, reefer_days: float) -> float:
    """FCelectrical: energy × SFOC."""
    kwh = metered_kwh + REEFER_KW * HOURS_PER_DAY * reefer_days
    return kwh * GENERATOR_SFOC_G_KWH / 1e6


def ice_factor(ice_class: str, dwt: float) -> float:
    """fi, before its factor for the block coefficient."""
    a, b = ICE_FACTORS[ice_class]
    return a + b / dwt


def cubic_factor(dwt: float, tanks_m3: float) -> float:
    """fc of a chemical tanker, from R = deadweight / volume of the cargo tanks."""
    r = dwt / tanks_m3
    return math.pow(r, -0.7) - 0.014 if r < 0.98 else 1.0
