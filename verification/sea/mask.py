"""A global yes-or-no raster of 30 arc-second cells, kept as the places where it changes.

Cells are numbered row by row from 90°N, 180°W. A cell is land when an odd number of changes
lie at or before it, so one binary search answers for a cell or for a whole run of a row.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.geodesy import NM_PER_DEG, Bools, Ints
from aisfuel.verification.units import Floats

CELLS_PER_DEG = 120
ROWS, COLUMNS = 180 * CELLS_PER_DEG, 360 * CELLS_PER_DEG
CELL_NM = NM_PER_DEG / CELLS_PER_DEG

STRAIGHT_NM = 10.0  # a great circle this short is straight on the raster, to within the margin
MARGIN_CELLS = 0.1  # a clear leg passes at least this far from land
_BLOCK = 24  # cells to the side of a block in the index of open sea


def to_raster(lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
    """Row and column, with their fractions."""
    row = np.clip(np.subtract(90.0, lat) * CELLS_PER_DEG, 0, ROWS - 1e-6)
    return row, np.add(lon, 180.0) % 360 * CELLS_PER_DEG


def to_cell(lat: ArrayLike, lon: ArrayLike) -> tuple[Ints, Ints]:
    row, column = to_raster(lat, lon)
    return row.astype(np.int64), column.astype(np.int64)


def centre(row: ArrayLike, column: ArrayLike) -> tuple[Floats, Floats]:
    """Latitude and longitude of a cell's centre. Columns past the edge give longitudes past 180."""
    return 90 - np.add(row, 0.5) / CELLS_PER_DEG, np.add(column, 0.5) / CELLS_PER_DEG - 180


@dataclass(frozen=True)
class Mask:
    changes: NDArray[np.uint32]
    """Ascending numbers of the cells that differ from the one before, then one past the last.

    The first cell, at the North Pole, is water; the last, at the South Pole, is land.
    """

    def at(self, row: Ints, column: Ints) -> Bools:
        """Whether each cell is land. Columns wrap round the globe."""
        return np.asarray(self._changes_through(row * COLUMNS + column % COLUMNS) % 2 == 1)

    def in_run(self, row: Ints, first: Ints, last: Ints) -> Bools:
        """Whether a row has land from column `first` to `last`, both included."""
        west = first % COLUMNS
        east = west + np.minimum(last - first, COLUMNS - 1)
        passed = self._changes_through(row * COLUMNS + west)
        end = row * COLUMNS + np.minimum(east, COLUMNS - 1)
        found: Bools = (passed % 2 == 1) | (self.changes[passed] <= end)
        if (over := east >= COLUMNS).any():
            found[over] |= self.in_run(row[over], 0 * row[over], east[over] - COLUMNS)
        return found

    def maybe_in_box(self, top: Ints, bottom: Ints, first: Ints, last: Ints) -> Bools:
        """False where a box of cells is surely all water: a quick test before an exact one."""
        west = first % COLUMNS
        east = west + last - first
        r0, r1 = np.maximum(top, 0) // _BLOCK, np.minimum(bottom, ROWS - 1) // _BLOCK + 1
        c0, c1 = west // _BLOCK, np.minimum(east, COLUMNS - 1) // _BLOCK + 1
        sums = self._land_block_sums
        blocks = sums[r1, c1] - sums[r0, c1] - sums[r1, c0] + sums[r0, c0]
        return np.asarray((blocks > 0) | (east >= COLUMNS))

    def maybe_within(self, lat: Floats, lon: Floats, within_nm: ArrayLike) -> Bools:
        """False where there is surely no land within this distance of a point."""
        row, column = to_cell(lat, lon)
        down = np.divide(within_nm, CELL_NM).astype(np.int64) + 2
        poleward = np.radians(np.minimum(np.abs(lat) + down / CELLS_PER_DEG, 90))
        across = np.minimum(down / np.cos(poleward), COLUMNS).astype(np.int64)
        return self.maybe_in_box(row - down, row + down, column - across, column + across)

    def clear(self, start: Floats, end: Floats, margin: float = MARGIN_CELLS) -> Bools:
        """Whether the great circle between each pair of (lat, lon) rows touches no land cell."""
        start, end = np.broadcast_arrays(np.atleast_2d(start), np.atleast_2d(end))
        length_nm = geodesy.distance_nm(*start.T, *end.T)
        course = geodesy.bearing_deg(*start.T, *end.T)
        clear = np.ones(len(start), dtype=bool)
        if length_nm.sum() > 200 * STRAIGHT_NM and length_nm.mean() > 30 * STRAIGHT_NM:
            # A few soundings rule out most of the long legs that cross a continent.
            sailed_nm = np.linspace(0.02, 0.98, 12)[:, None] * length_nm
            clear &= ~self.at(*to_cell(*geodesy.ahead(start, course, sailed_nm).T)).any(axis=1)
        leg, pieces = straight_pieces(start, course, np.where(clear, length_nm, 0))
        y0, x0, y1, x1 = pieces
        coastal = self.maybe_in_box(*_cells_between(y0, y1), *_cells_between(x0, x1))
        leg, pieces = leg[coastal], pieces[:, coastal]
        # Most blocked legs have a whole piece ashore, which spares them the exact test.
        clear[leg[self.at(*pieces[:2].astype(np.int64))]] = False
        leg, pieces = leg[clear[leg]], pieces[:, clear[leg]]
        if len(leg):
            piece, *runs = runs_touched(pieces, margin)
            clear[leg[piece[self.in_run(*runs)]]] = False
        return clear

    def afloat(self, point: Floats, within_nm: float) -> Floats | None:
        """`point` if it is clear of land, else the centre of the nearest water cell in reach."""
        if self.clear(point, point)[0]:
            return point
        row, column = map(int, to_cell(*point))
        reach = int(within_nm / CELL_NM) + 1
        rows = np.arange(max(row - reach, 0), min(row + reach + 1, ROWS))
        # In each row the nearest water is straight north or south, or at an end of that land run.
        cells = rows * COLUMNS + column
        passed = self._changes_through(cells)
        run_ends = np.array([self.changes[passed - 1] - 1, self.changes[passed]])
        water = np.where(passed % 2 == 1, run_ends, cells).ravel()
        lat, lon = centre(*np.divmod(water, COLUMNS))
        away_nm = geodesy.distance_nm(point[0], point[1], lat, lon)
        best = away_nm.argmin()
        return np.array([lat[best], lon[best]]) if away_nm[best] <= within_nm else None

    def union(self, other: "Mask") -> "Mask":
        """Land wherever either has land."""
        cells = np.union1d(self.changes, other.changes).astype(np.int64)
        land = (self._changes_through(cells) | other._changes_through(cells)) % 2
        return Mask(cells[np.diff(land, prepend=0) != 0].astype(np.uint32))

    def _changes_through(self, cell: Ints) -> Ints:
        return self.changes.searchsorted(cell.astype(np.uint32), side="right")

    @cached_property
    def _land_block_sums(self) -> NDArray[np.int32]:
        """Summed-area table of the blocks that hold any land."""
        across = COLUMNS // _BLOCK
        # Cut the land runs at the ends of rows, then paint each on its row of blocks.
        first, last = self.changes[:-1:2].astype(np.int64), self.changes[1::2].astype(np.int64) - 1
        run, step = geodesy.spread(last // COLUMNS - first // COLUMNS + 1)
        row = first[run] // COLUMNS + step
        west, east = (np.clip(end[run] - row * COLUMNS, 0, COLUMNS - 1) for end in (first, last))
        start, size = row // _BLOCK * across, ROWS // _BLOCK * across + 1
        opened = np.bincount(start + west // _BLOCK, minlength=size)
        opened -= np.bincount(start + east // _BLOCK + 1, minlength=size)
        land = (opened.cumsum()[:-1] > 0).reshape(-1, across)
        sums = land.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)
        return np.pad(sums, ((1, 0), (1, 0)))


def straight_pieces(start: Floats, course: Floats, length_nm: Floats) -> tuple[Ints, Floats]:
    """Great circles cut into short pieces: the leg of each, and its raster y0, x0, y1, x1."""
    parts = (length_nm // STRAIGHT_NM).astype(np.int64) + 1
    leg, part = geodesy.spread(parts + 1)
    sailed_nm = part * (length_nm / parts)[leg]
    y, x = to_raster(*geodesy.destination(start[leg, 0], start[leg, 1], course[leg], sailed_nm))
    first = np.flatnonzero(part[1:])
    eastward = (x[first + 1] - x[first] + COLUMNS / 2) % COLUMNS - COLUMNS / 2
    return leg[first], np.array([y[first], x[first], y[first + 1], x[first] + eastward])


def runs_touched(pieces: Floats, margin: float = MARGIN_CELLS) -> tuple[Ints, Ints, Ints, Ints]:
    """Every run of cells within `margin` of a piece: its piece, row, first and last column."""
    top, bottom = _cells_between(pieces[0], pieces[2], margin)
    piece, step = geodesy.spread(bottom - top + 1)
    row = top[piece] + step
    y0, x0, y1, x1 = pieces[:, piece]
    rise = np.where(y1 == y0, 1e-9, y1 - y0)
    enters, leaves = np.clip((np.array([row - margin, row + 1 + margin]) - y0) / rise, 0, 1)
    columns = _cells_between(x0 + enters * (x1 - x0), x0 + leaves * (x1 - x0), margin)
    return piece, np.clip(row, 0, ROWS - 1), *columns


def _cells_between(a: Floats, b: Floats, margin: float = MARGIN_CELLS) -> tuple[Ints, Ints]:
    low, high = np.minimum(a, b) - margin, np.maximum(a, b) + margin
    return np.floor(low).astype(np.int64), np.floor(high).astype(np.int64)
