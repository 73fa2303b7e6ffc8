"""The coastline for maps that zoom, as tiles at four levels of detail. README.md has its source.

It is only drawn: `sea/land.py` answers where the land is. A tile holds the outlines of its water,
already packed as the text that a page embeds.
"""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow.parquet as pq
from numpy.typing import ArrayLike, NDArray

FILE = Path(__file__).with_name("coast.parquet")


class Level(NamedTuple):
    tile_deg: float
    step_deg: float
    """Coordinates are whole multiples of this, counted from the tile's south-west corner."""
    from_zoom: int
    """The web map's zoom from which the level is drawn."""


LEVELS = (Level(90, 0.06, 0), Level(15, 0.0125, 4), Level(3, 0.003, 7), Level(0.25, 0.0006, 9))


def pack(values: ArrayLike) -> str:
    """Whole numbers as text, by the differences between them.

    This is Google's Encoded Polyline Algorithm for one coordinate: the sign goes in the lowest
    bit, each character takes five bits, and its sixth bit says that another follows.
    """
    steps: NDArray[np.int64] = np.diff(np.asarray(values, np.int64), prepend=0).astype(np.int64)
    unsigned = (steps << 1) ^ (steps >> 63)
    shifts = np.arange(0, max(int(unsigned.max(initial=0)).bit_length(), 1), 5)
    rest = unsigned[:, None] >> shifts
    characters = (rest & 31) + 32 * (rest > 31) + 63
    return bytes(characters[(rest > 0) | (shifts == 0)].astype(np.uint8)).decode()


def tile_key(level: int, row: int, column: int) -> str:
    """Rows count north from the South Pole, and columns east from 180°."""
    return f"{level}/{row}/{column}"


def keys_near(level: int, lat: ArrayLike, lon: ArrayLike, within_deg: float) -> list[str]:
    """The tiles within a distance of these points, those near the most points first.

    `within_deg` is at most one tile.
    """
    size = LEVELS[level].tile_deg
    columns, offsets = round(360 / size), np.array([-within_deg, 0, within_deg])
    row = ((np.asarray(lat) + 90)[:, None, None] + offsets[:, None]) // size
    column = ((np.asarray(lon) + 180)[:, None, None] + offsets) // size % columns
    numbers, counts = np.unique((row * columns + column).astype(int), return_counts=True)
    ordered = numbers[np.argsort(-counts, kind="stable")].tolist()
    return [tile_key(level, *divmod(number, columns)) for number in ordered]


def world_keys() -> list[str]:
    return [tile_key(0, row, column) for row in range(2) for column in range(4)]


def tiles(keys: Iterable[str], budget: int) -> dict[str, str]:
    """Those of the tiles that fit in `budget` characters, taken in order.

    Far from the sea coast, and at the finest level far from any port, a key has no tile.
    """
    stored, chosen = _stored(), {}
    for key in keys:
        if key in stored and key not in chosen and len(stored[key]) + len(key) <= budget:
            chosen[key] = stored[key]
            budget -= len(stored[key]) + len(key)
    return chosen


@cache
def _stored() -> dict[str, str]:
    table = pq.ParquetFile(FILE).read(use_threads=False)
    return dict(zip(table["key"].to_pylist(), table["water"].to_pylist(), strict=True))
