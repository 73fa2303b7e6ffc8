"""Constants and unit conversions."""

from typing import TypeAlias

import numpy as np
import numpy.typing as npt

Floats: TypeAlias = npt.NDArray[np.float64]

GRAVITY_M_S2 = 9.81
M_PER_NM = 1852.0
M_S_PER_KN = M_PER_NM / 3600
EARTH_RADIUS_NM = 6_371_008.8 / M_PER_NM  # IUGG mean radius
KW_PER_PS = 0.73549875
KW_PER_HP = 0.745699872
HOUR_S = 3600
HOURS_PER_DAY = 24
DAY_S = HOURS_PER_DAY * HOUR_S
SECOND_US = 1_000_000
HOUR_US = HOUR_S * SECOND_US
DAY_US = DAY_S * SECOND_US
