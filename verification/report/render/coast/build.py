"""Makes `coast.parquet` from NOAA's water mask, in 3 GB of memory. README.md has the commands."""

import sys
import zipfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely  # type: ignore[import-not-found, import-untyped, unused-ignore]
from contourpy import contour_generator
from numpy.typing import NDArray
from scipy import ndimage

from aisfuel.verification.report.render.coast import (
    FILE,
    LEVELS,
    keys_near,
    pack,
    tile_key,
)
from aisfuel.verification.sea.land import DATA, land_mask
from aisfuel.verification.sea.mask import to_cell
from aisfuel.verification.units import Floats

Bits = NDArray[np.uint8]

PIXELS_PER_DEG = 480
ROWS, COLUMNS = 180 * PIXELS_PER_DEG, 360 * PIXELS_PER_DEG
# For each level, the pixels to the side of a cell that is contoured.
CELL_PIXELS = (72, 15, 4, 1)
# Tiles overlap by this many cells, so that the edges made by cutting them are never drawn.
MARGIN_CELLS = 4
# Smaller lakes and islands are left out, by their area in cells.
LEAST_LAKE, LEAST_ISLAND = (80, 900, 1200, 150), (6, 5, 4, 2)
NEAR_PORT_DEG = 0.2
# Few ships go beyond these latitudes, and their coasts are long: they get the coarsest level only.
SOUTH_DEG, NORTH_DEG = -60, 75


def read_water(source: Path) -> Bits:
    """The mask with eight pixels to a byte, from 90°N and 180°W."""
    water = np.empty((ROWS, COLUMNS // 8), np.uint8)
    with zipfile.ZipFile(source) as archive, archive.open("watermask.npy") as file:
        np.lib.format.read_magic(file)
        np.lib.format.read_array_header_1_0(file)
        for row in water:
            row[:] = np.packbits(np.frombuffer(file.read(COLUMNS), np.uint8))
    return water


def water_share(water: Bits, lat: Floats, lon: Floats, pixels: int) -> Floats:
    """The share of water in the cells with these centres, from up to nine pixels of each."""
    offsets = np.array([-1, 0, 1]) * pixels // 3 if pixels > 1 else [0]
    share = np.zeros((len(lat), len(lon)))
    for down, across in product(offsets, offsets):
        rows = np.clip(((90 - lat) * PIXELS_PER_DEG).astype(int) + down, 0, ROWS - 1)
        columns = (np.floor((lon + 180) * PIXELS_PER_DEG).astype(int) + across) % COLUMNS
        share += water[rows[:, None], columns // 8] >> (7 - columns % 8).astype(np.uint8) & 1
    return share / len(offsets) ** 2


def outlines(water: Bits, level: int, row: int, column: int, near_port: bool) -> str | None:
    """Each ring as its packed columns, a comma, and its packed rows. None for a needless tile."""
    size, step, _ = LEVELS[level]
    south, west, cell = row * size - 90, column * size - 180, CELL_PIXELS[level] / PIXELS_PER_DEG
    along = (np.arange(-MARGIN_CELLS, round(size / cell) + MARGIN_CELLS) + 0.5) * cell
    sea = ~land_mask().at(*to_cell((south + along)[:, None], west + along))
    if level and not near_port and (sea.all() or not sea.any()):
        return None
    share = water_share(water, south + along, west + along, CELL_PIXELS[level])
    waters, _ = ndimage.label(share > 0.4, np.ones((3, 3)))
    kept = np.bincount(waters.ravel()) >= LEAST_LAKE[level]
    kept[[0, *np.unique(waters[sea])]] = True
    share[~kept[waters]] = 0
    share[[0, -1], :] = share[:, [0, -1]] = 0  # closes the rings, outside the tile
    rings = contour_generator(along, along, share, line_type="Separate").lines(0.5)
    texts = []
    for ring in map(np.asarray, rings):
        if len(ring) > 3 and shapely.Polygon(ring).area > LEAST_ISLAND[level] * cell**2:
            line = shapely.simplify(shapely.LineString(ring), 0.45 * cell, preserve_topology=False)
            x, y = (shapely.get_coordinates(line)[:-1] / step).round().T
            texts += [f"{pack(x)},{pack(y)}"] * (len(x) > 2)
    return " ".join(texts)


def wanted_tiles() -> Iterator[tuple[int, int, int, bool]]:
    """Level, row and column of each tile, and whether a listed port is near it."""
    ports = pd.read_csv(DATA / "ports.csv")
    for level, (size, _, _) in enumerate(LEVELS):
        near_ports = set(keys_near(level, ports["lat"], ports["lon"], NEAR_PORT_DEG))
        for row, column in product(range(round(180 / size)), range(round(360 / size))):
            near_port = tile_key(level, row, column) in near_ports
            sailed = SOUTH_DEG <= row * size - 90 < NORTH_DEG and level < len(LEVELS) - 1
            if level == 0 or near_port or sailed:
                yield level, row, column, near_port


def main() -> None:
    water = read_water(Path(sys.argv[1]))
    made = {tile_key(*tile[:3]): outlines(water, *tile) for tile in wanted_tiles()}
    table = pa.Table.from_pylist([{"key": k, "water": w} for k, w in made.items() if w is not None])
    pq.write_table(table, FILE, compression="zstd", compression_level=19, use_dictionary=False)


if __name__ == "__main__":
    main()
