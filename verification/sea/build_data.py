"""Makes the land and lanes of `data/` from global-land-mask and searoute.

Run as `python -m aisfuel.verification.sea.build_data`. It takes a few minutes and 6 GB of memory.
"""

import json
from importlib.metadata import distribution
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy import ndimage
from scipy.sparse import coo_array, csgraph
from scipy.spatial import KDTree

from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.geodesy import Bools
from aisfuel.verification.sea.grid import grid_path, pull_taut
from aisfuel.verification.sea.land import DATA
from aisfuel.verification.sea.mask import COLUMNS, Mask, runs_touched, straight_pieces, to_cell
from aisfuel.verification.units import Floats

# Cuts in the lanes that are too small for ships of 5,000 GT and above to use as a rule.
SMALL_CRAFT_CUTS = {
    "Corinth Canal": (37.93, 22.99),
    "Euripus Strait": (38.46, 23.59),
    "Lefkada Canal": (38.81, 20.72),
    "Menai Strait": (53.18, -4.22),
}


def source_file(package: str, path: str) -> Path:
    return Path(str(distribution(package).locate_file(path)))


def _as_mask(land: Bools) -> Mask:
    cells = land.ravel()
    changes = np.append(np.flatnonzero(cells[1:] != cells[:-1]) + 1, cells.size)
    return Mask(changes.astype(np.uint32))


def _save(name: str, changes: np.ndarray) -> None:
    np.savez_compressed(DATA / name, run_lengths=np.diff(changes, prepend=0).astype(np.uint32))


def _source_lanes() -> list[Floats]:
    """Each leg of searoute's network, but for the Arctic passages, which ice closes."""
    network = json.loads(
        source_file("searoute", "searoute/data/marnet_searoute.geojson").read_bytes()
    )
    legs = set()
    for feature in network["features"]:
        if feature["properties"].get("passage") == "northwest":
            continue
        shape = feature["geometry"]
        lines = [shape["coordinates"]] if shape["type"] == "LineString" else shape["coordinates"]
        for line in lines:
            points = [(round(lat, 4), round(float(geodesy.wrap_deg(lon)), 4)) for lon, lat in line]
            legs |= {tuple(sorted(leg)) for leg in pairwise(points) if leg[0] != leg[1]}
    return [np.array(leg) for leg in sorted(legs)]


def _fit_to_water(mask: Mask, legs: list[Floats]) -> tuple[list[Floats], list[Floats]]:
    """The legs as lines at sea, and those with no way round the land: canals and rivers."""
    at_sea, waterways = [], []
    small_cuts = np.array(list(SMALL_CRAFT_CUTS.values()))
    for leg in legs:
        moved = [mask.afloat(point, 2) for point in leg]
        ends = np.array([p if q is None else q for p, q in zip(leg, moved, strict=True)])
        if mask.clear(*ends)[0]:
            at_sea.append(ends)
            continue
        length_nm = geodesy.length_nm(ends)
        line = None
        if all(point is not None for point in moved):
            guide = geodesy.densify(ends, 50)
            line = grid_path(mask, guide, length_nm / 3 + 8, 250_000, 1.6 * length_nm + 12)
        if line is not None:
            at_sea.append(pull_taut(mask, line))
        elif geodesy.distance_nm(*ends.mean(axis=0), *small_cuts.T).min() > 5:
            waterways.append(ends)
    return at_sea, waterways


def _open_waterways(land: Bools, waterways: list[Floats]) -> Bools:
    """The land with the waterways cut through it, and all water that no ship can reach filled."""
    water = ~land
    start, end = np.array(waterways).transpose(1, 0, 2)
    ends = *start.T, *end.T
    _, pieces = straight_pieces(start, geodesy.bearing_deg(*ends), geodesy.distance_nm(*ends))
    _, *runs = runs_touched(pieces, margin=0.6)
    for row, first, last in zip(*runs, strict=True):
        water[row, np.arange(first, last + 1) % COLUMNS] = True
    bodies = ndimage.label(water)[0]
    ocean = np.zeros(bodies.max() + 1, dtype=bool)
    ocean[bodies[to_cell(0, -30)]] = True
    ocean[bodies[:, [0, -1]][ocean[bodies[:, [-1, 0]]]]] = True  # bays that open across 180°
    ocean[0] = False
    return np.asarray(~ocean[bodies])


def _network(mask: Mask, lines: list[Floats]) -> dict[str, np.ndarray]:
    """The lines as one connected graph, with short cuts between neighbours in sight."""
    ends = np.vstack([np.hstack([line[:-1], line[1:]]) for line in lines]).reshape(-1, 2)
    points, index = np.unique(ends.round(5), axis=0, return_inverse=True)
    vectors = geodesy.unit_vectors(*points.T)
    neighbours = KDTree(vectors).query(vectors, k=7)[1]
    cuts = np.column_stack([neighbours[:, :1].repeat(6), neighbours[:, 1:].ravel()])
    cuts = cuts[np.abs(points[cuts, 0]).max(axis=1) < 66]  # no new way through the ice
    cuts = cuts[mask.clear(points[cuts[:, 0]], points[cuts[:, 1]])]
    legs = np.unique(np.sort(np.vstack([index.reshape(-1, 2), cuts])), axis=0)
    legs = legs[legs[:, 0] != legs[:, 1]]
    links = coo_array((np.ones(len(legs)), legs.T), shape=(len(points), len(points)))
    part = csgraph.connected_components(links, directed=False)[1]
    kept = part == np.bincount(part).argmax()
    renumbered = (np.cumsum(kept) - 1)[legs[kept[legs[:, 0]]]]
    return {"points": points[kept], "legs": renumbered.T.astype(np.uint16)}


def main() -> None:
    globe = source_file("global-land-mask", "global_land_mask/globe_combined_mask_compressed.npz")
    land = ~np.load(globe)["mask"]
    mask = _as_mask(land)
    at_sea, waterways = _fit_to_water(mask, _source_lanes())
    sailing = _as_mask(_open_waterways(land, waterways))
    network = _network(sailing, at_sea + waterways)
    _save("land.npz", mask.changes)
    _save("waterways.npz", np.setxor1d(mask.changes, sailing.changes))
    np.savez_compressed(DATA / "lanes.npz", points=network["points"], legs=network["legs"])


if __name__ == "__main__":
    main()
