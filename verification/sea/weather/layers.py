"""One field on one grid, joined in time across files, and its interpolation."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from aisfuel.schemas.settings.iso import IsoSettings
from aisfuel.verification.sea.weather.grid import Axis, Bracket, Ints
from aisfuel.verification.sea.weather.index import Entry
from aisfuel.verification.sea.weather.storage import Source, tiles
from aisfuel.verification.units import Floats


class Stencil(NamedTuple):
    """The grid nodes around the points that lie on a grid, grouped by the tile that holds them."""

    points: Ints
    weights: npt.NDArray[np.float32]
    """Of shape (nodes a point, points)."""
    reads: list[tuple[int, int, int, Ints | slice, Ints]]
    """A tile's block, row and column; the nodes in it; and where in it they are."""


@dataclass(frozen=True, eq=False)
class Geometry:
    """A grid cut into tiles. A block is the time steps of one file that share tiles."""

    time: Axis | None
    lat: Axis
    lon: Axis
    block_of_step: Ints
    place_in_block: Ints
    tile_rows: int
    tile_columns: int

    def stencil(self, seconds: Floats, lat: Floats, lon: Floats) -> Stencil:
        count = len(lat)
        always = Bracket(np.zeros((1, count), np.intp), np.ones((1, count)), np.ones(count, bool))
        when = self.time.bracket(seconds) if self.time else always
        points = np.flatnonzero(when.inside)
        north, east = self.lat.bracket(lat[points]), self.lon.bracket(lon[points])
        on_grid = north.inside & east.inside
        points = points[on_grid]
        steps = when.nodes[:, None, None, points]
        row, row_in_tile = np.divmod(north.nodes[None, :, None, on_grid], self.tile_rows)
        column, column_in_tile = np.divmod(east.nodes[None, None, :, on_grid], self.tile_columns)
        weights = (
            when.weights[:, None, None, points].astype(np.float32)
            * north.weights[None, :, None, on_grid].astype(np.float32)
            * east.weights[None, None, :, on_grid].astype(np.float32)
        ).reshape(4 * len(steps), len(points))
        if not len(points):
            return Stencil(points, weights, [])

        rows, columns = int(row.max()) + 1, int(column.max()) + 1
        tile = ((self.block_of_step[steps] * rows + row) * columns + column).ravel()
        line = self.place_in_block[steps] * self.tile_rows + row_in_tile
        within = (line * self.tile_columns + column_in_tile).ravel()
        reads = []
        for number, nodes in _groups(tile):
            block, place = divmod(number, rows * columns)
            reads.append((block, *divmod(place, columns), nodes, within[nodes]))
        return Stencil(points, weights, reads)


def _groups(numbers: Ints) -> list[tuple[int, Ints | slice]]:
    """Each distinct number, and where it occurs."""
    low, high = int(numbers.min()), int(numbers.max())
    if low == high:
        return [(low, slice(None))]
    keys = (numbers - low).astype(np.min_scalar_type(high - low))  # small keys sort by radix
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order])) + 1
    return [(int(numbers[nodes[0]]), nodes) for nodes in np.split(order, starts)]


@dataclass(frozen=True)
class Layer:
    field: str
    geometry: Geometry
    blocks: tuple[tuple[Source, int], ...]
    """Each block's source, and its number there."""

    def interpolate(self, stencil: Stencil, cache_mb: int) -> Floats:
        """Linear in time, latitude and longitude, over the nodes that are not land."""
        values = np.empty_like(stencil.weights, order="C")
        for block, row, column, nodes, within in stencil.reads:
            source, number = self.blocks[block]
            tile = tiles.get(source, (number, row, column), cache_mb)
            values.ravel()[nodes] = source.decode(tile.take(within))
        missing = np.isnan(values)
        values[missing] = 0
        weights = stencil.weights * ~missing
        total = weights.sum(axis=0, dtype=np.float64)
        total[total == 0] = np.nan
        if self.field.endswith("_from"):
            angles = values * np.float32(np.pi / 180)
            east, north = ((weights * part(angles)).sum(axis=0) for part in (np.sin, np.cos))
            return np.where(np.isnan(total), np.nan, np.degrees(np.arctan2(east, north)) % 360.0)
        return np.asarray((weights * values).sum(axis=0) / total)


def build_layers(entries: Iterable[Entry], settings: IsoSettings) -> list[Layer]:
    """The layers, finest grid first. Those that can share a geometry, and so a stencil, do."""
    series: dict[object, list[Entry]] = defaultdict(list)
    for entry in entries:
        grid = entry.lat.tobytes(), entry.lon.tobytes(), entry.source.tile_shape[1:]
        series[grid, entry.source.field, entry.seconds is None].append(entry)
    geometries: dict[object, Geometry] = {}
    layers = []
    for group in series.values():
        first = group[0]
        blocks: list[tuple[Source, int]] = []
        block_of_step, place_in_block = [], []
        for entry in group:
            steps = np.arange(1 if entry.seconds is None else len(entry.seconds))
            block, place = np.divmod(steps, entry.source.tile_shape[0])
            block_of_step.append(len(blocks) + block)
            place_in_block.append(place)
            blocks += [(entry.source, number) for number in range(block[-1] + 1)]
        seconds = np.concatenate([[], *(e.seconds for e in group if e.seconds is not None)])
        in_block = np.concatenate(block_of_step), np.concatenate(place_in_block)
        tile_sides = first.source.tile_shape[1:]
        key = tile_sides, *(each.tobytes() for each in (first.lat, first.lon, seconds, *in_block))
        if key not in geometries:
            limits_s = settings.weather_max_step_hours * 3600, settings.weather_hold_hours * 3600
            geometries[key] = Geometry(
                Axis.of_times(seconds, *limits_s) if len(seconds) else None,
                Axis.of_latitudes(first.lat),
                Axis.of_longitudes(first.lon),
                *in_block,
                *tile_sides,
            )
        layers.append(Layer(first.source.field, geometries[key], tuple(blocks)))
    return sorted(layers, key=lambda each: (each.geometry.time is None, each.geometry.lat.spacing))
