"""A ship's track as the pages read it from the store: its hours, and single AIS records."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from aisfuel.schemas.track import OUTCOMES
from aisfuel.verification.sql import Connection, script
from aisfuel.verification.units import Floats

IN_TRACK = ("berth", "used")
# A duplicate lies under its twin, and a record without a position cannot be drawn.
REJECTED = tuple(o for o in OUTCOMES if o not in (*IN_TRACK, "duplicate", "no_position"))

_REJECTED_ON_A_PAGE = 1500
_RECORDS_AT_ONCE = 50_000


class Fixes(NamedTuple):
    """AIS records in order of time. A blank speed is -1, and a blank draught 0."""

    time_s: Floats
    lat: Floats
    lon: Floats
    sog_kn: Floats
    draught_m: Floats
    outcome: Floats
    """Its place in `OUTCOMES`."""
    total: int
    """How many there are in the store, which is more if these were thinned."""


class Track(NamedTuple):
    """A ship's rows of `hourly`, in order of time. A blank draught is 0."""

    start_s: Floats
    hours: Floats
    lat: Floats
    lon: Floats
    filled: npt.NDArray[np.bool_]
    sea_hours: Floats
    sea_distance_nm: Floats
    distance_nm: Floats
    draught_m: Floats
    rejected: Fixes


def read_tracks(con: Connection, imos: Sequence[int]) -> dict[int, Track]:
    chosen = f"imo IN ({', '.join(f'{imo:d}' for imo in imos)})"
    hourly = con.execute(script(__file__, "track").format(chosen=chosen)).fetchnumpy()
    view = "positions" if _lacks_rejected(con, chosen) else "rejected"
    rejected = _read_fixes(con, view, imos, chosen, REJECTED, _REJECTED_ON_A_PAGE)
    tracks = {}
    for imo in imos:
        first, last = np.searchsorted(hourly["imo"], [imo, imo + 1])
        columns = {name: np.asarray(hourly[name][first:last]) for name in Track._fields[:-1]}
        tracks[imo] = Track(**columns, rejected=rejected[imo])
    return tracks


def _lacks_rejected(con: Connection, chosen: str) -> bool:
    """A run from before the view `rejected` has those records only in `positions`."""
    query = (
        f"SELECT imo FROM screening WHERE {chosen} AND outcome IN {REJECTED} AND records > 0 "
        f"EXCEPT SELECT imo FROM rejected WHERE {chosen}"
    )
    return bool(con.execute(query).fetchall())


def read_span(con: Connection, imo: int, start_s: int, end_s: int) -> Fixes:
    """A ship's records between two Unix times, kept and rejected."""
    chosen = f"imo = {imo:d} AND time BETWEEN to_timestamp({start_s:d}) AND to_timestamp({end_s:d})"
    return _read_fixes(con, "positions", [imo], chosen, IN_TRACK + REJECTED, _RECORDS_AT_ONCE)[imo]


def _read_fixes(
    con: Connection, view: str, imos: Sequence[int], chosen: str, shown: Sequence[str], most: int
) -> dict[int, Fixes]:
    query = script(__file__, "fixes").format(
        view=view, chosen=chosen, outcomes=list(OUTCOMES), shown=tuple(shown), most=most
    )
    found, fixes = con.execute(query).fetchnumpy(), {}
    for imo in imos:
        first, last = np.searchsorted(found["imo"], [imo, imo + 1])
        columns = {name: np.asarray(found[name][first:last]) for name in Fixes._fields[:-1]}
        fixes[imo] = Fixes(**columns, total=int(found["total"][first]) if last > first else 0)
    return fixes
