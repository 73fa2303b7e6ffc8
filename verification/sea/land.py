"""Where the land is: NOAA's GLOBE at 30 arc-seconds. Lakes and most rivers count as land."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aisfuel.verification.sea.geodesy import Bools
from aisfuel.verification.sea.mask import (
    CELL_NM,
    CELLS_PER_DEG,
    COLUMNS,
    ROWS,
    Mask,
    centre,
    to_cell,
)
from aisfuel.verification.units import Floats

DATA = Path(__file__).with_name("data")


@cache
def land_mask() -> Mask:
    return Mask(_changes("land"))


@cache
def sailing_mask() -> Mask:
    """The land as a ship meets it: canals and rivers opened, landlocked water closed."""
    return Mask(np.setxor1d(land_mask().changes, _changes("waterways"), assume_unique=True))


def _changes(name: str) -> NDArray[np.uint32]:
    with np.load(DATA / f"{name}.npz") as file:
        return np.cumsum(file["run_lengths"], dtype=np.uint32)


def is_land(lat: ArrayLike, lon: ArrayLike) -> Bools:
    """Whether each point is on land. A blank position is not."""
    return near_land(lat, lon, 0)


def near_land(lat: ArrayLike, lon: ArrayLike, within_nm: float) -> Bools:
    """Whether each point has land within this distance, measured between the centres of cells."""
    lat, lon = np.broadcast_arrays(np.asarray(lat, dtype=float), np.asarray(lon, dtype=float))
    known = np.isfinite(lat) & np.isfinite(lon)
    row, column = to_cell(lat[known], lon[known])
    cells_per_nm = 1 / (CELL_NM * np.maximum(np.cos(np.radians(lat[known])), 1 / COLUMNS))
    down, across = int(within_nm / CELL_NM), (within_nm * cells_per_nm).astype(np.int64)

    mask, near = land_mask(), np.zeros(len(row), dtype=bool)
    open_ = np.flatnonzero(
        mask.maybe_in_box(row - down, row + down, column - across, column + across)
    )
    for step in sorted(range(-down, down + 1), key=abs):
        half_chord_nm = np.sqrt(max(within_nm**2 - (step * CELL_NM) ** 2, 0))
        half = (half_chord_nm * cells_per_nm[open_]).astype(np.int64)
        rows = np.clip(row[open_] + step, 0, ROWS - 1)
        found = mask.in_run(rows, column[open_] - half, column[open_] + half)
        near[open_[found]] = True
        open_ = open_[~found]

    result = np.zeros(lat.shape, dtype=bool)
    result[known] = near
    return result


def coastline(
    south: float,
    north: float,
    west: float,
    east: float,
    *,
    cells: int = 500,
    max_points: int = 4000,
) -> list[Floats]:
    """Closed rings of (lon, lat) rows round the land in a box, sampled `cells` times across.

    `west` and `east` may lie past ±180, and the rings' longitudes follow them. Land is on the
    same side of every ring, so both the even-odd and the non-zero rule fill them rightly.
    An intricate coast is thinned to about `max_points`, and loses its smallest islands.
    """
    from contourpy import contour_generator

    step = max(int(max(north - south, east - west) * CELLS_PER_DEG / cells), 1)
    top, bottom = (int((90 - lat) * CELLS_PER_DEG) for lat in (north, south))
    first, last = (int((lon + 180) * CELLS_PER_DEG) for lon in (west, east))
    rows = np.arange(top - 2 * step, bottom + 3 * step, step)
    columns = np.arange(first - 2 * step, last + 3 * step, step)
    land = land_mask().at(np.clip(rows, 0, ROWS - 1)[:, None], columns)
    land[[0, -1], :] = land[:, [0, -1]] = False  # closes the rings, outside the box
    lat, lon = centre(rows, columns)
    contours = contour_generator(lon, lat, land.astype(float), line_type="Separate").lines(0.5)
    rings = [np.asarray(ring, dtype=float) for ring in contours]
    rings = [ring if len(ring) < 10 else _corners(ring) for ring in rings]
    every = -(-sum(map(len, rings)) // max_points)
    thinned = []
    for ring in (ring for ring in rings if len(ring) > 3 * every):
        x, y = ring.T
        keep = (x < lon[1]) | (x > lon[-2]) | (y > lat[1]) | (y < lat[-2])  # along the rim
        keep[::every] = keep[-1] = True
        thinned.append(ring[keep])
    return thinned


def _corners(ring: Floats) -> Floats:
    """The ring without the points in the middle of straight stretches."""
    turns = np.abs(np.diff(ring, n=2, axis=0)).max(axis=1) > 1e-9
    return ring[np.r_[True, turns, True]]
