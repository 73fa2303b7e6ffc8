"""Where a ship is, as the Fourth IMO GHG Study's operating phases tell places apart."""

import numpy as np
from numpy.typing import NDArray

from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.verification.sea.geodesy import NM_PER_DEG, Bools, Ints
from aisfuel.verification.sea.land import near_land
from aisfuel.verification.sea.ports import port_distance_nm
from aisfuel.verification.units import Floats

OPEN_SEA, COAST, NEAR_PORT, PORT = range(4)

_CELLS_PER_DEG = 240  # a quarter of a mile
_COARSE_PER_DEG = 3


def zones(
    lat: Floats, lon: Floats, sog_kn: Floats, tanker: Bools, settings: TrackSettings
) -> NDArray[np.int8]:
    """The zone of each point of a track. `COAST` is sought only where it changes the phase."""
    zone = np.full(len(lat), OPEN_SEA, dtype=np.int8)
    half_coarse_nm = NM_PER_DEG / _COARSE_PER_DEG * np.sqrt(0.5)
    radius_nm = max(settings.port_radius_nm, settings.tanker_port_radius_nm)

    north, east, cell = _cells(lat, lon, _COARSE_PER_DEG)
    away_nm = port_distance_nm(north, east, radius_nm + half_coarse_nm)
    close = np.flatnonzero(np.isfinite(away_nm)[cell])
    slow = np.flatnonzero((sog_kn > settings.anchor_speed_kn) & (sog_kn <= settings.sea_speed_kn))
    if len(slow):
        zone[slow[inshore(lat[slow], lon[slow], settings)]] = COAST
    if len(close):
        north, east, cell = _cells(lat[close], lon[close], _CELLS_PER_DEG)
        away_nm = port_distance_nm(north, east, radius_nm)[cell]
        zone[close[tanker[close] & (away_nm <= settings.tanker_port_radius_nm)]] = NEAR_PORT
        zone[close[away_nm <= settings.port_radius_nm]] = PORT
    return zone


def inshore(lat: Floats, lon: Floats, settings: TrackSettings) -> Bools:
    """Whether each point of a track is within `coast_nm` of land."""
    north, east, cell = _cells(lat, lon, _CELLS_PER_DEG)
    return near_land(north, east, settings.coast_nm)[cell]


def _cells(lat: Floats, lon: Floats, per_deg: int) -> tuple[Floats, Floats, Ints]:
    """The centres of the cells that a track passes through, and the one that each point is in."""
    columns = 360 * per_deg + 1
    number = ((lat + 90) * per_deg).astype(np.int32) * np.int64(columns)
    number += ((lon + 180) * per_deg).astype(np.int32)
    enters = np.flatnonzero(np.diff(number, prepend=-1))
    cells, entered = np.unique(number[enters], return_inverse=True)
    row, column = np.divmod(cells, columns)
    cell = np.repeat(entered, np.diff(enters, append=len(number)))
    return np.minimum((row + 0.5) / per_deg - 90, 90), (column + 0.5) / per_deg - 180, cell
