"""The weather at a set of points."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import numpy.typing as npt

from aisfuel.verification.units import Floats

_UNKNOWN: Any = np.float64("nan")


@dataclass(frozen=True)
class Conditions:
    """Arrays that broadcast together; NaN is unknown. `Conditions()` is calm, deep water."""

    wind_east_m_s: Floats = _UNKNOWN
    """At 10 m, towards the east."""
    wind_north_m_s: Floats = _UNKNOWN
    wave_height_m: Floats = _UNKNOWN
    """Significant height."""
    wave_period_s: Floats = _UNKNOWN
    """Mean period T1 = 2π m0/m1, whichever period the file gave."""
    wave_from_deg: Floats = _UNKNOWN
    current_east_m_s: Floats = _UNKNOWN
    current_north_m_s: Floats = _UNKNOWN
    water_temperature_c: Floats = _UNKNOWN
    salinity_g_kg: Floats = _UNKNOWN
    depth_m: Floats = _UNKNOWN

    def __getitem__(self, index: Any) -> Self:
        return type(self)(
            **{name: each[index] if np.ndim(each) else each for name, each in vars(self).items()}
        )

    @property
    def wind_speed_m_s(self) -> Floats:
        return np.hypot(self.wind_east_m_s, self.wind_north_m_s)

    @property
    def wind_from_deg(self) -> Floats:
        return np.degrees(np.arctan2(self.wind_east_m_s, self.wind_north_m_s)) + 180

    @property
    def has_wind(self) -> npt.NDArray[np.bool_]:
        return np.isfinite(self.wind_east_m_s + self.wind_north_m_s)

    @property
    def has_waves(self) -> npt.NDArray[np.bool_]:
        return np.isfinite(self.wave_height_m + self.wave_period_s + self.wave_from_deg)

    @property
    def has_current(self) -> npt.NDArray[np.bool_]:
        return np.isfinite(self.current_east_m_s + self.current_north_m_s)


def wind_at_10_m(speed: npt.ArrayLike, height_m: float, exponent: float = 1 / 7) -> Floats:
    """True wind at the reference height, by the power law of ISO 15016:2015."""
    return np.asarray(np.multiply(speed, (10 / height_m) ** exponent), dtype=np.float64)
