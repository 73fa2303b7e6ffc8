"""Where a point lies among a grid's latitudes, longitudes and time steps."""

from dataclasses import dataclass
from typing import NamedTuple, Self, TypeAlias

import numpy as np
import numpy.typing as npt

from aisfuel.verification.units import Floats

Ints: TypeAlias = npt.NDArray[np.intp]

_EDGE_DEG = 1e-4  # coordinates are often stored in single precision


class Bracket(NamedTuple):
    """The two nodes either side of each point, and their weights: both of shape (2, points)."""

    nodes: Ints
    weights: Floats
    inside: npt.NDArray[np.bool_]


@dataclass(frozen=True)
class Axis:
    """Ascending node values, their places in the file, and which cells between them hold data."""

    values: Floats
    places: Ints
    spanned: npt.NDArray[np.bool_]
    reach: float
    """How far a node's value holds where there is no cell to interpolate in."""
    circular: bool = False

    @classmethod
    def of_latitudes(cls, degrees: Floats) -> Self:
        values, places = np.unique(degrees, return_index=True)
        return cls(values, places, np.ones(len(values) - 1, bool), _EDGE_DEG)

    @classmethod
    def of_longitudes(cls, degrees: Floats) -> Self:
        """Closes the circle. A cell much wider than all the others is the outside of a region."""
        values, places = np.unique(degrees, return_index=True)
        if values[-1] < values[0] + 360:
            values, places = np.append(values, values[0] + 360), np.append(places, places[0])
        widths = np.diff(values)
        second_widest = np.sort(widths)[-2:][0]
        return cls(values, places, widths <= 1.5 * second_widest, _EDGE_DEG, circular=True)

    @classmethod
    def of_times(cls, seconds: Floats, max_step_s: float, hold_s: float) -> Self:
        """Of two steps with the same time, the first is used."""
        values, places = np.unique(seconds, return_index=True)
        return cls(values, places, np.diff(values) <= max_step_s, hold_s)

    @property
    def spacing(self) -> float:
        return float(np.median(np.diff(self.values))) if len(self.values) > 1 else np.inf

    def bracket(self, x: Floats) -> Bracket:
        if self.circular:
            x = self.values[0] + (x - self.values[0]) % 360
        after = np.searchsorted(self.values, x, side="right")
        low, high = np.maximum(after - 1, 0), np.minimum(after, len(self.values) - 1)
        from_low, to_high = np.abs(x - self.values[low]), np.abs(self.values[high] - x)
        between = np.concatenate([[False], self.spanned, [False]])[after]
        share = np.divide(from_low, from_low + to_high, out=np.zeros(len(x)), where=between)
        nearest = np.where(to_high < from_low, high, low)
        nodes = np.where(between, [low, high], nearest)
        inside = between | (np.minimum(from_low, to_high) <= self.reach)
        return Bracket(self.places[nodes], np.array([1 - share, share]), inside)
