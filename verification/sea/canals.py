"""The canals and straits that a route can be kept out of, and the largest ship that each takes."""

from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from aisfuel.verification.sea.land import sailing_mask
from aisfuel.verification.sea.mask import COLUMNS, ROWS, Mask, to_cell
from aisfuel.verification.units import Floats


class Canal(NamedTuple):
    name: str
    gate: tuple[float, float, float, float]
    """South, north, west and east of a box that closes it when taken as land."""
    length_m: float = inf
    beam_m: float = inf
    draught_m: float = inf
    section_m2: float = inf
    """Beam × draught."""

    def refuses(self, length_m: float, beam_m: float, draught_m: float) -> str | None:
        """The limit that a ship exceeds, in words. A dimension that is NaN exceeds none."""
        deepest_m = np.fmin(self.draught_m, self.section_m2 / beam_m)
        for name, value, limit in (
            ("length", length_m, self.length_m),
            ("beam", beam_m, self.beam_m),
            ("draught", draught_m, deepest_m),
        ):
            if value > limit:
                return f"its {name} of {value:.1f} m is over the limit of {limit:.1f} m"
        return None

    def on(self, line: Floats) -> bool:
        """Whether a line of (lat, lon) rows passes through."""
        return not gates(frozenset([self])).clear(line[:-1], line[1:]).all()


# The usual published limits: Suezmax, the Neopanamax locks, Seawaymax and Volgo-Don max. They are
# model-supplied, and the authorities change them with the water level.
CANALS = {
    "suez": Canal("the Suez Canal", (30.55, 30.6, 32.1, 32.6), 400, 77.5, 20.1, 1006),
    "panama": Canal("the Panama Canal", (9.03, 9.08, -79.95, -79.5), 370.3, 51.25, 15.24),
    # Closed at Bab el Mandeb, so that its own ports can still be reached from the north.
    "red-sea": Canal("the Red Sea", (12.55, 12.7, 42.9, 43.8)),
    "seaway": Canal("the St Lawrence Seaway", (44.7, 45.3, -74.75, -74.7), 225.5, 23.8, 8.08),
    "volga-don": Canal("the Volga–Don Canal", (47.3, 49.3, 43.0, 43.05), 141, 16.8, 3.6),
}
Closed = frozenset[Canal]


@lru_cache(maxsize=16)
def gates(closed: Closed) -> Mask:
    """A world whose only land is these gates, and the last cell, as `Mask` requires."""
    runs = [(ROWS * COLUMNS - 1, ROWS * COLUMNS)]
    for south, north, west, east in (canal.gate for canal in closed):
        (top, bottom), (first, last) = to_cell([north, south], [west, east])
        runs += [(row * COLUMNS + first, row * COLUMNS + last) for row in range(top, bottom + 1)]
    return Mask(np.sort(np.ravel(runs)).astype(np.uint32))


@lru_cache(maxsize=4)
def mask_without(closed: Closed) -> Mask:
    """The land as a ship meets it, with these canals closed."""
    return sailing_mask().union(gates(closed)) if closed else sailing_mask()
