"""A* on a grid of water with eight neighbours (Roh 2013, Fig. 6), for gaps and for routes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.geodesy import Ints
from aisfuel.verification.sea.mask import (
    CELL_NM,
    COLUMNS,
    MARGIN_CELLS,
    ROWS,
    Mask,
    centre,
    to_raster,
)
from aisfuel.verification.units import Floats


@dataclass(frozen=True)
class Graph:
    """Points at sea, and the legs between them that are clear of land, each listed both ways."""

    points: Floats
    tail: Ints
    head: Ints
    length_nm: Floats

    @classmethod
    def two_way(cls, points: Floats, a: Ints, b: Ints, length_nm: Floats) -> Self:
        return cls(points, np.append(a, b), np.append(b, a), np.tile(length_nm, 2))

    def a_star(
        self, start: int, goal: int, cost: Floats | None = None, limit: float = np.inf
    ) -> Ints | None:
        """The points of the cheapest path, by default the shortest; None if all exceed `limit`.

        A* is Dijkstra's search on each leg's cost less the progress that it makes towards the
        goal, which lets SciPy run it. Progress is great-circle distance at the cheapest rate.
        """
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        to_go = geodesy.distance_nm(*self.points.T, *self.points[goal])
        if cost is None:
            cost = self.length_nm
        else:
            to_go *= np.min(cost / np.maximum(self.length_nm, 1e-9), where=cost > 0, initial=1e9)
        excess = np.maximum(cost - to_go[self.tail] + to_go[self.head], 1e-12)
        legs = csr_array((excess, (self.tail, self.head)), shape=(len(to_go), len(to_go)))
        spare = max(limit - to_go[start], 0)
        before = dijkstra(legs, indices=start, limit=spare, return_predecessors=True)[1]
        path = [goal]
        while path[-1] != start:
            if before[path[-1]] < 0:
                return None
            path.append(before[path[-1]])
        return np.array(path[::-1])


def sea_grid(mask: Mask, guide: Floats, margin_nm: float, nodes: int) -> Graph:
    """A grid of about `nodes` points over a line and its margin, never finer than the mask.

    The points of `guide` come first in the graph. They are joined to the grid and to each other,
    so a guide that runs through a canal opens it to a grid too coarse to see it.
    """
    y, x = to_raster(*guide.T)
    x = np.unwrap(x, period=COLUMNS)
    aspect = 1 / max(np.cos(np.radians(guide[:, 0].mean())), 0.2)
    margin = margin_nm / CELL_NM
    top, bottom = max(y.min() - margin, 0), min(y.max() + margin, ROWS - 1)
    first, last = x.min() - margin * aspect, x.max() + margin * aspect
    step = np.sqrt((bottom - top) * (last - first) / aspect / nodes)
    down, across = max(round(step), 1), max(round(step * aspect), 1) if step > 1 else 1
    rows = np.arange(int(top), int(bottom) + 1, down)
    columns = np.arange(int(first), int(last) + 1, across)

    water = ~mask.at(rows[:, None], columns)
    i, j = np.nonzero(water)
    node = np.full((len(rows) + 4, len(columns) + 4), -1)  # a rim of two spares bounds checks
    node[i + 2, j + 2] = own = len(guide) + np.arange(len(i))
    lat, lon = centre(rows[i], columns[j])
    points = np.vstack([guide, np.column_stack([lat, geodesy.wrap_deg(lon)])])

    # The guide's legs, and legs from each of its points to the sixteen nodes around it.
    near_i, near_j = np.mgrid[1:5, 1:5].reshape(2, -1)
    around = node[
        ((y - rows[0]) // down).astype(int)[:, None] + near_i,
        ((x - columns[0]) // across).astype(int)[:, None] + near_j,
    ]
    a = np.append(np.arange(len(guide) - 1), np.nonzero(around >= 0)[0])
    b = np.append(np.arange(1, len(guide)), around[around >= 0])
    # A taut guide grazes the full margin, which rounding must not turn into a closed canal.
    legs = [np.array([a, b])[:, mask.clear(points[a], points[b], MARGIN_CELLS / 2)]]

    coastal = mask.maybe_in_box(rows[i], rows[i] + down, columns[j] - across, columns[j] + across)
    for di, dj in ((0, 1), (1, -1), (1, 0), (1, 1)):
        other = node[i + 2 + di, j + 2 + dj]
        usable = other >= 0
        if down == across == 1:  # every cell is a node, so only corners can be cut
            usable &= (node[i + 2 + di, j + 2] >= 0) & (node[i + 2, j + 2 + dj] >= 0)
        elif (doubt := usable & coastal).any():
            usable[doubt] = mask.clear(points[own[doubt]], points[other[doubt]])
        legs.append(np.array([own, other])[:, usable])
    a, b = np.hstack(legs)
    return Graph.two_way(points, a, b, geodesy.distance_nm(*points[a].T, *points[b].T))


def grid_path(
    mask: Mask, guide: Floats, margin_nm: float, nodes: int, limit_nm: float = np.inf
) -> Floats | None:
    """The shortest path on such a grid between the ends of `guide`."""
    graph = sea_grid(mask, guide, margin_nm, nodes)
    path = graph.a_star(0, len(guide) - 1, limit=limit_nm)
    return None if path is None else graph.points[path]


def pull_taut(mask: Mask, line: Floats, pulls: int = 4) -> Floats:
    """A line that is clear of land, shortened like a string pulled from each end in turn."""
    for pull in range(pulls):
        before_nm, way = geodesy.length_nm(line), -1 if pull % 2 else 1
        line = _cut_corners(mask, line[::way])[::way]
        if pull and geodesy.length_nm(line) > 0.9995 * before_nm:
            break
    return line


def _cut_corners(mask: Mask, line: Floats) -> Floats:
    """From each point head for the farthest point of the line that is in sight."""
    fractions = np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96])
    taut, ahead = [line[0]], line[1:]
    while len(ahead) > 1:
        in_sight = mask.clear(taut[-1], ahead)
        in_sight[0] = True
        point, *rest = ahead[np.flatnonzero(in_sight)[-1] :]
        if not rest:
            break
        ahead = np.array(rest)
        further = geodesy.between(point, ahead[0], fractions)
        in_sight = mask.clear(taut[-1], further)
        taut.append(further[in_sight][-1] if in_sight.any() else point)
    return np.array([*taut, line[-1]])
