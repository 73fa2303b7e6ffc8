"""Signs that a whole column is in another unit, or swapped, though every cell reads well."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from aisfuel.verification.units import EARTH_RADIUS_NM, HOUR_US, Floats

_JUDGED_ROWS = 20_000
_ENOUGH_STEPS = 30
# Between the nearest other units, m/s (0.51) and km/h (1.85).
_KNOTS = (0.65, 1.5)


@dataclass
class Plausibility:
    """Looks at the start of each stretch of sorted positions."""

    rows: int = 0
    off_earth: int = 0
    complete: int = 0
    """Rows with both a position and a speed."""
    ratios: list[Floats] = field(default_factory=list)
    """Stated speed over the speed that the positions imply, for steps under way."""

    def take(self, rows: pa.Table) -> None:
        if self.rows >= 5 * _JUDGED_ROWS:
            return
        mmsi, imo, time, lat, lon, sog_kn = (
            np.asarray(rows[name][:_JUDGED_ROWS].to_numpy(), float)
            for name in ("mmsi", "imo", "time", "lat", "lon", "sog_kn")
        )
        self.rows += len(time)
        lat, lon, sog_kn = (np.clip(column, -1e9, 1e9) for column in (lat, lon, sog_kn))
        self.complete += int(np.count_nonzero(np.isfinite(lat + lon + sog_kn)))
        coded = (np.abs(lat) == 91) | (np.abs(lon) == 181)
        off_earth = (np.abs(lat) > 90) | (np.abs(lon) > 180)
        self.off_earth += int(np.count_nonzero(off_earth & ~coded))
        lat, lon = (np.radians(np.where(off_earth, np.nan, angle)) for angle in (lat, lon))
        hours = np.diff(time) / HOUR_US
        miles = EARTH_RADIUS_NM * np.hypot(np.diff(lat), np.diff(lon) * np.cos(lat[1:]))
        same = (np.diff(mmsi) == 0) | (np.diff(imo) == 0)
        moving = (miles > 3 * hours) & (miles < 40 * hours) & (sog_kn[1:] > 0)
        steps = same & (hours > 0.002) & (hours < 3) & moving & (sog_kn[1:] != 102.3)
        self.ratios.append(sog_kn[1:][steps] * hours[steps] / miles[steps])

    def doubts(self) -> Iterator[str]:
        if self.rows and not self.complete:
            yield "none of the rows sampled has both a position and a speed."
        if self.off_earth > self.rows / 10:
            yield (
                f"{self.off_earth / self.rows:.0%} of the positions sampled are beyond 90° of "
                "latitude or 180° of longitude, and will not be used. Check that the two columns "
                "are not swapped, and are in degrees with west as negative. For another unit, set "
                'such as `units = { lat = "0.0001 arcmin", lon = "0.0001 arcmin" }` under [input].'
            )
        ratios = np.concatenate([np.empty(0), *self.ratios])
        if len(ratios) >= _ENOUGH_STEPS:
            low, median, high = np.quantile(ratios, [0.25, 0.5, 0.75])
            if high < _KNOTS[0] or low > _KNOTS[1]:
                yield (
                    f"speeds are {median:.2f} times what the positions and times imply. If they "
                    'are not in knots, set `units = { sog_kn = "km/h" }` (or "m/s", "0.1 kn") '
                    "under [input] in aisfuel.toml."
                )
