"""A map as SVG paths: an equirectangular projection, true to scale at its middle latitude."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aisfuel.verification.report.render.blocks import Map, Place
from aisfuel.verification.sea.land import coastline
from aisfuel.verification.units import Floats

WIDTH = 1800
_HEIGHTS = (760, 1040)
_LEAST_SPAN_DEG = 0.6
_GRID_STEPS_DEG = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60)
_FONT, _PHONE_FONT = 24, 50  # as in map.svg and page.css


class Box(NamedTuple):
    south: float
    north: float
    west: float
    east: float
    height: int

    def x(self, lon: Floats) -> Floats:
        return (lon - self.west) / (self.east - self.west) * WIDTH

    def y(self, lat: Floats) -> Floats:
        return (self.north - lat) / (self.north - self.south) * self.height

    def within(self, lon: Floats) -> Floats:
        """The same meridians, within 180° of the box's middle."""
        middle = (self.west + self.east) / 2
        return (lon - middle + 180) % 360 + middle - 180


class Label(NamedTuple):
    x: int
    y: int
    text: str
    shown: bool
    shown_on_phone: bool


class MapLayout(NamedTuple):
    width: int
    height: int
    land: str
    lines: list[str]
    places: list[Label]
    meridians: list[tuple[int, str]]
    parallels: list[tuple[int, str]]


def lay_out_map(chart: Map) -> MapLayout:
    lines = [(np.asarray(line.lat, float), np.asarray(line.lon, float)) for line in chart.lines]
    box = _box(
        np.concatenate([[p.lat for p in chart.places], *(lat for lat, _ in lines)]),
        np.concatenate([[p.lon for p in chart.places], *(lon for _, lon in lines)]),
    )
    rings = coastline(box.south, box.north, box.west, box.east, cells=420)
    blank = np.full((1, 2), np.nan)
    land = np.concatenate([blank, *(part for ring in rings for part in (ring, blank))])
    step = next(s for s in _GRID_STEPS_DEG if (box.east - box.west) / s <= 7)
    lons, lats = _multiples(step, box.west, box.east), _multiples(step, box.south, box.north)
    return MapLayout(
        WIDTH,
        box.height,
        _path(box.x(land[:, 0]), box.y(land[:, 1])),
        [_line(box, lat, lon) for lat, lon in lines],
        _labels(box, chart.places),
        [
            (round(x), _degrees(180 - (180 - lon) % 360, "EW"))
            for x, lon in zip(box.x(lons), lons, strict=True)
        ],
        [(round(y), _degrees(lat, "NS")) for y, lat in zip(box.y(lats), lats, strict=True)],
    )


def _box(lat: Floats, lon: Floats) -> Box:
    """The frame round the points. Its edges lie in the widest band of longitude that has none."""
    lat, lon = lat[np.isfinite(lat)], np.sort(lon[np.isfinite(lon)] % 360)
    empty = np.diff(lon, append=lon[0] + 360)
    widest = int(empty.argmax())
    span = 360 - empty[widest]
    middle_lon = (lon[widest] - span / 2 + 180) % 360 - 180
    middle_lat = (lat.min() + lat.max()) / 2
    squeeze = max(np.cos(np.radians(middle_lat)), 0.2)

    tall = max(1.2 * np.ptp(lat), _LEAST_SPAN_DEG)
    wide = min(max(1.2 * span, tall * WIDTH / _HEIGHTS[1] / squeeze), 360)
    height = int(np.clip(WIDTH * tall / (wide * squeeze), *_HEIGHTS))
    tall = min(max(tall, wide * squeeze * height / WIDTH), 180)
    south = float(np.clip(middle_lat - tall / 2, -90, 90 - tall))
    return Box(south, south + tall, middle_lon - wide / 2, middle_lon + wide / 2, height)


def _line(box: Box, lat: Floats, lon: Floats) -> str:
    """A line that leaves by one edge of a world map comes back by the other, with no streak."""
    x, y = box.x(box.within(lon)), box.y(lat)
    wraps = np.flatnonzero(np.abs(np.diff(box.within(lon))) > 180) + 1
    return _path(np.insert(x, wraps, np.nan), np.insert(y, wraps, np.nan))


def _path(x: Floats, y: Floats) -> str:
    """SVG path data in whole, relative steps. A point alone is a step of no length: a dot."""
    known = np.isfinite(x) & np.isfinite(y)
    starts = (known & ~np.r_[False, known[:-1]])[known]
    points = np.column_stack([x[known], y[known]]).round().astype(int)
    steps = np.diff(points, axis=0, prepend=np.zeros((1, 2), int))
    keep = starts | steps.any(axis=1)
    pattern = "".join(np.where(starts[keep], "m%d %dl0 0", " %d %d").tolist())
    return pattern % tuple(steps[keep].ravel().tolist())


def _labels(box: Box, places: Sequence[Place]) -> list[Label]:
    xs = box.x(box.within(np.array([place.lon for place in places]))).round().astype(int).tolist()
    ys = box.y(np.array([place.lat for place in places])).round().astype(int).tolist()

    def fitting(font: int) -> list[bool]:
        taken: list[tuple[float, float, int]] = []
        fits = []
        for place, x, y in zip(places, xs, ys, strict=True):
            width = 0.6 * font * (len(place.name) + 1)
            left = x - width if x > 0.75 * WIDTH else x
            fits.append(all(left > b or left + width < a or abs(y - c) > font for a, b, c in taken))
            if fits[-1]:
                taken.append((left, left + width, y))
        return fits

    names = [place.name for place in places]
    return list(map(Label, xs, ys, names, fitting(_FONT), fitting(_PHONE_FONT)))


def _multiples(step: float, low: float, high: float) -> Floats:
    """Those far enough inside the ends for a label."""
    margin = 0.06 * (high - low)
    return np.arange(np.ceil((low + margin) / step), np.floor((high - margin) / step) + 1) * step


def _degrees(value: float, sides: str) -> str:
    size = round(abs(value), 1)
    return f"{size:g}°{'' if size in (0, 180) else sides[int(value < 0)]}"
