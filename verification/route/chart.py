"""The sea that a search may use, cut into cells, each knowing the shortest way to the goal."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from aisfuel.schemas.settings.route import RouteSettings
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.geodesy import Ints
from aisfuel.verification.sea.grid import Graph, sea_grid
from aisfuel.verification.sea.mask import Mask
from aisfuel.verification.units import EARTH_RADIUS_NM, Floats

_WIDEST_MARGIN_NM = 1200.0


@dataclass(frozen=True)
class Chart:
    """A cell is the water nearest to a point of `graph`. The start is its first point."""

    mask: Mask
    graph: Graph
    goal: int
    cell_nm: float
    pole_deg: float
    """No route goes beyond this latitude."""
    mark: Ints
    """For each point, the farthest point in sight on the way to the goal."""
    to_go_nm: Floats
    tree: KDTree

    @classmethod
    def around(cls, mask: Mask, line: Floats, settings: RouteSettings) -> Self:
        """The sea about a line from start to goal. Where the line is clear it opens the way."""
        length_nm = geodesy.length_nm(line)
        guide = geodesy.densify(line, length_nm / np.sqrt(settings.cells))
        # Half the width of the ellipse that holds every route within the longest detour.
        margin_nm = min(length_nm / 2 * np.sqrt(settings.max_detour**2 - 1), _WIDEST_MARGIN_NM)
        graph, goal = sea_grid(mask, guide, margin_nm, settings.cells), len(guide) - 1
        pole_deg = max(settings.max_latitude_deg, np.abs(guide[:, 0]).max())
        temperate = np.abs(graph.points[:, 0]) <= pole_deg
        kept = temperate[graph.tail] & temperate[graph.head]
        graph = Graph(graph.points, graph.tail[kept], graph.head[kept], graph.length_nm[kept])
        tree = KDTree(geodesy.unit_vectors(*graph.points.T))
        cell_nm = float(np.median(tree.query(tree.data, k=[3])[0])) * EARTH_RADIUS_NM
        return cls(mask, graph, goal, cell_nm, pole_deg, *_marks(mask, graph, goal), tree)

    @property
    def points(self) -> Floats:
        return self.graph.points

    def cell_of(self, points: Floats) -> Ints:
        """The nearest point in sight from which the goal can be reached, or -1 if none is near."""
        reach = 1.5 * self.cell_nm / EARTH_RADIUS_NM
        chord, near = self.tree.query(
            geodesy.unit_vectors(*points.T), 3, distance_upper_bound=reach
        )
        cell = np.full(len(points), -1)
        for rank in range(near.shape[1]):
            lost = np.flatnonzero((cell < 0) & np.isfinite(chord[:, rank]))
            lost = lost[np.isfinite(self.to_go_nm[near[lost, rank]])]
            if len(lost):
                found = lost[self.mask.clear(points[lost], self.points[near[lost, rank]])]
                cell[found] = near[found, rank]
        return cell

    def still_to_go_nm(self, points: Floats, cell: Ints) -> Floats:
        """Distance by sea to the goal from points in these cells."""
        mark = self.mark[cell]
        return geodesy.distance_nm(*points.T, *self.points[mark].T) + self.to_go_nm[mark]


def _marks(mask: Mask, graph: Graph, goal: int) -> tuple[Ints, Floats]:
    """Shortest paths on the grid, straightened outwards from the goal as Theta* does."""
    points, count = graph.points, len(graph.points)
    legs = csr_array((graph.length_nm + 1e-9, (graph.tail, graph.head)), shape=(count, count))
    onward = dijkstra(legs, indices=goal, return_predecessors=True)[1]
    mark, to_go_nm = np.full(count, goal), np.full(count, np.inf)
    to_go_nm[goal] = 0
    ring = np.array([goal])
    while len(ring := np.flatnonzero(np.isin(onward, ring))):
        beyond = mark[onward[ring]]
        mark[ring] = np.where(mask.clear(points[ring], points[beyond]), beyond, onward[ring])
        ahead_nm = geodesy.distance_nm(*points[ring].T, *points[mark[ring]].T)
        to_go_nm[ring] = ahead_nm + to_go_nm[mark[ring]]
    return mark, to_go_nm
