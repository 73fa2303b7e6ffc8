"""The side table `zones`: the cells of the map in which a ship's phase depends on its place."""

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.verification.screen.tracklets import Fixes
from aisfuel.verification.sea.geodesy import Bools
from aisfuel.verification.track import places
from aisfuel.verification.units import DAY_US


def zone_table(fixes: Fixes, tanker: Bools, settings: TrackSettings) -> pd.DataFrame:
    """`imo`, `day`, `cell` and `zone`, off the open sea. `intervals.sql` finds the same cells."""
    zone = places.zones(fixes.lat, fixes.lon, fixes.sog_kn, tanker, settings)
    rows = np.flatnonzero(zone != places.OPEN_SEA)
    cell = np.floor((fixes.lat[rows] + 90) * 240) * 86401 + np.floor((fixes.lon[rows] + 180) * 240)
    day = fixes.time_us[rows] // DAY_US
    zones = {"imo": fixes.imo[rows], "day": day, "cell": cell.astype(np.int64), "zone": zone[rows]}
    return pd.DataFrame(zones).groupby(["imo", "day", "cell"], as_index=False).max()
