"""Operating profiles: the modes of a ship's daily fuel.

Fam, Tay and Konovessis, "An Artificial Neural Network for fuel efficiency analysis for cargo
vessel operation", section 2.3.
"""

from typing import NamedTuple

import numpy as np
from scipy.signal import find_peaks

from aisfuel.verification.units import Floats

_GRID_POINTS = 400


class Density(NamedTuple):
    fuel_t_per_day: Floats
    density: Floats
    bandwidth_t_per_day: float
    cuts_t_per_day: Floats


def silverman_bandwidth(values: Floats) -> float:
    """Equation 2. The standard deviation serves alone where the quartiles coincide."""
    lower, upper = np.percentile(values, [25, 75])
    deviation = float(np.std(values, ddof=1))
    spread = min((upper - lower) / 1.34, deviation) or deviation
    return float(0.9 * spread * len(values) ** -0.2)


def kernel_density(values: Floats, at: Floats, bandwidth: float) -> Floats:
    """Equation 1, with a Gaussian kernel."""
    kernels = np.array([np.exp(-0.5 * ((x - values) / bandwidth) ** 2).mean() for x in at])
    return np.asarray(kernels / (bandwidth * np.sqrt(2 * np.pi)))


def fuel_density(fuel_t_per_day: Floats, min_share: float) -> Density:
    """The density of fuel, cut at its minima into profiles of at least `min_share` of the rows."""
    bandwidth = max(silverman_bandwidth(fuel_t_per_day), 1e-3 * float(fuel_t_per_day.mean()))
    low, high = np.percentile(fuel_t_per_day, [0.5, 99.5], method="nearest")
    grid = np.linspace(max(low - 3 * bandwidth, 0), high + 3 * bandwidth, _GRID_POINTS)
    density = kernel_density(fuel_t_per_day, grid, bandwidth)
    minima = find_peaks(-density)[0]
    while len(minima):
        rows = np.bincount(np.digitize(fuel_t_per_day, grid[minima]), minlength=len(minima) + 1)
        smallest = int(rows.argmin())
        if rows[smallest] >= max(min_share * len(fuel_t_per_day), 1):
            break
        sides = [side for side in (smallest - 1, smallest) if 0 <= side < len(minima)]
        minima = np.delete(minima, sides[density[minima[sides]].argmax()])  # the shallower dip
    return Density(grid, density, bandwidth, grid[minima])
