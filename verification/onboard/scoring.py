"""How well predictions fit what was logged."""

import numpy as np

from aisfuel.verification.units import Floats


def mean_error_percent(predicted: Floats, logged: Floats) -> float:
    """The mean absolute percentage error, as a share of the logged value."""
    return float(100 * np.mean(np.abs(predicted / logged - 1)))


def r_squared(predicted: Floats, logged: Floats) -> float:
    """1 − SSE / SST; blank where the logged values do not vary."""
    if np.allclose(logged, logged[0]):
        return np.nan
    return float(1 - np.mean((predicted - logged) ** 2) / np.var(logged))
