"""The shortest way by sea between two points."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.canals import Closed, gates, mask_without
from aisfuel.verification.sea.grid import Graph, grid_path, pull_taut
from aisfuel.verification.sea.land import DATA, sailing_mask
from aisfuel.verification.units import Floats

ASHORE_NM = 60.0  # an end may lie this far up a river that the mask lacks
_SHORT_NM = 40.0  # up to here a grid alone is tried first
_LONG_NM = 800.0  # from here a grid is too coarse to better the lanes
_GRID_NODES = 6_000
_INLET_NODES = 120_000  # enough to see every cell on the way out of a fjord or an estuary


@dataclass(frozen=True)
class SeaPath:
    """Waypoints, both ends included, joined by great circles."""

    lat: Floats
    lon: Floats
    distance_nm: float
    at_sea: bool
    """False when no way by sea was found, and this is the great circle across land."""

    @property
    def line(self) -> Floats:
        return np.column_stack([self.lat, self.lon])


def sea_path(
    lat1: float, lon1: float, lat2: float, lon2: float, *, max_nm: float = np.inf
) -> SeaPath:
    """The shortest path that stays at sea, or else the great circle.

    An end that the mask calls land, as it does many berths, is joined straight to the nearest
    water. `max_nm` is the farthest that the ship could have sailed. A longer way round means
    that it used a channel which the mask lacks, and the great circle is then the better guess.
    """
    direct = np.array([[lat1, lon1], [lat2, lon2]], dtype=float)
    line = _between(direct, max_nm) if np.isfinite(direct).all() else None
    at_sea = line is not None
    lat, lon = (direct if line is None else line).T
    return SeaPath(lat, lon, geodesy.length_nm(np.column_stack([lat, lon])), at_sea)


def _between(direct: Floats, max_nm: float) -> Floats | None:
    mask = sailing_mask()
    if mask.clear(*direct)[0]:
        return direct
    direct_nm = geodesy.length_nm(direct)
    start, end = (mask.afloat(point, ASHORE_NM) for point in direct)
    if start is None or end is None or direct_nm > max_nm:
        return None
    ashore_nm = geodesy.distance_nm(*direct.T, *np.array([start, end]).T)
    if ashore_nm.sum() >= direct_nm:  # both ends are in one harbour or river
        return None
    afloat = shortest_line(start, end)
    if afloat is None:
        return None
    line = np.vstack([direct[:1][ashore_nm[:1] > 0], afloat, direct[1:][ashore_nm[1:] > 0]])
    # From ashore, the nearest water may be on the wrong side of a spit or of a closed channel.
    if ashore_nm.any() and direct_nm < _SHORT_NM:
        max_nm = min(max_nm, 3 * direct_nm + 5)
    return line if geodesy.length_nm(line) <= max_nm else None


def shortest_line(start: Floats, end: Floats, closed: Closed = frozenset()) -> Floats | None:
    """(lat, lon) rows of the shortest path between two points that are clear of land."""
    mask, ends = mask_without(closed), np.array([start, end])
    if mask.clear(start, end)[0]:
        return ends
    direct_nm = geodesy.length_nm(ends)
    if direct_nm < _SHORT_NM:
        line = grid_path(mask, ends, direct_nm / 2 + 5, _GRID_NODES, 1.5 * direct_nm + 5)
        if line is not None:
            return pull_taut(mask, line)

    line = _by_lanes(start, end, closed)
    if line is None:
        line = _out_of_inlet(start, end, closed) if direct_nm < _LONG_NM else None
        return None if line is None else pull_taut(mask, line)
    line = pull_taut(mask, line)
    length_nm = geodesy.length_nm(line)
    if length_nm > _LONG_NM or length_nm < 1.01 * direct_nm:
        return line
    # The lanes may pass an island on its far side.
    guide = geodesy.densify(line, length_nm / 30)
    other = grid_path(mask, guide, length_nm / 5, _GRID_NODES, length_nm)
    return line if other is None else pull_taut(mask, other)


@cache
def _lanes(closed: Closed) -> tuple[Graph, Floats]:
    """The network of shipping lanes, and its points as unit vectors."""
    with np.load(DATA / "lanes.npz") as file:
        points, (a, b) = file["points"], file["legs"].astype(np.int64)
    if closed:
        usable = gates(closed).clear(points[a], points[b])
        a, b = a[usable], b[usable]
    graph = Graph.two_way(points, a, b, geodesy.distance_nm(*points[a].T, *points[b].T))
    return graph, geodesy.unit_vectors(*points.T)


def _by_lanes(start: Floats, end: Floats, closed: Closed) -> Floats | None:
    lanes = _lanes(closed)[0]
    outward, inward = (_ways_to_lanes(lat, lon, closed) for lat, lon in (start, end))
    first, last = len(lanes.points), len(lanes.points) + 1
    graph = Graph(
        np.vstack([lanes.points, start, end]),
        np.r_[lanes.tail, [first] * len(outward), list(inward)].astype(np.int64),
        np.r_[lanes.head, list(outward), [last] * len(inward)].astype(np.int64),
        np.r_[lanes.length_nm, [way[0] for way in (*outward.values(), *inward.values())]],
    )
    path = graph.a_star(first, last)
    if path is None:
        return None
    return np.vstack([outward[path[1]][1], graph.points[path[2:-2]], inward[path[-2]][1][::-1]])


@lru_cache(maxsize=1024)
def _ways_to_lanes(lat: float, lon: float, closed: Closed) -> dict[int, tuple[float, Floats]]:
    """The length and line from a point to each of some nearby points of the lanes."""
    lanes, vectors = _lanes(closed)
    point = np.array([lat, lon])
    farness = -(vectors @ geodesy.unit_vectors(lat, lon))
    nearest = np.argpartition(farness, 40)[:40]
    nearest = nearest[np.argsort(farness[nearest])]
    if len(seen := nearest[mask_without(closed).clear(point, lanes.points[nearest])]):
        away_nm = geodesy.distance_nm(lat, lon, *lanes.points[seen].T)
        lines = [np.array([point, other]) for other in lanes.points[seen]]
        return dict(zip(seen.tolist(), zip(away_nm, lines, strict=True), strict=True))
    for node in nearest[[0, 2, 8]].tolist():
        if (line := _out_of_inlet(point, lanes.points[node], closed)) is not None:
            return {node: (geodesy.length_nm(line), line)}
    return {}


def _out_of_inlet(start: Floats, end: Floats, closed: Closed) -> Floats | None:
    ends = np.array([start, end])
    for margin_nm in (12, 70):
        if (line := grid_path(mask_without(closed), ends, margin_nm, _INLET_NODES)) is not None:
            return line
    return None
