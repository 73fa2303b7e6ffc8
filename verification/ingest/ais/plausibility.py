"""Signs that a column is in another unit, or swapped, though every cell reads well."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aisfuel.verification.ingest.ais.cells import Field, as_floats
from aisfuel.verification.ingest.ais.rows import Kind
from aisfuel.verification.ingest.ais.sources.source import Block
from aisfuel.verification.units import EARTH_RADIUS_NM, HOUR_US, Floats

_ROWS_A_BLOCK = 2000
_SHIPS_A_BLOCK = 40
_STEPS_A_BLOCK = 240
_ENOUGH_STEPS = 30
_KNOTS = (0.65, 1.5)  # between the nearest other units, m/s (0.51) and km/h (1.85)
_FASTEST_KN = 40
_DEEPEST_M, _DEEPEST_FT, _DEEPEST_DM = 30, 84, 255  # AIS can send 25.5 m at most
_NOT_AVAILABLE_KN = (102.3, 1023)


class Sample(NamedTuple):
    """Some ships' positions in one block."""

    rows: int
    off_earth: int
    complete: int
    """Rows with both a position and a speed."""
    speeds_kn: Floats
    """Those over zero."""
    steps: Floats
    """For steps under way: the row, the hours, and stated speed over the speed made good."""
    draughts_m: Floats
    """Those over zero, before the impossible ones are blanked."""


def sample_draughts(column: Field | None, block: Block) -> Floats:
    if column is None:
        return np.empty(0)
    cells = column.cells(block).drop_null()
    spread = np.arange(0, len(cells), len(cells) // _STEPS_A_BLOCK + 1)
    values = column.values_of(cells.take(spread))
    return values[np.isfinite(values) & (values > 0)]


def sample_of(batch: pa.RecordBatch, draughts_m: Floats) -> Sample:
    rows = np.flatnonzero(batch["kind"].to_numpy() == Kind.POSITION)
    ships = np.nan_to_num(as_floats(batch["mmsi" if batch["mmsi"][0].is_valid else "imo"]))[rows]
    if len(rows) > _ROWS_A_BLOCK:
        some = np.isin(ships, ships[:: len(ships) // _SHIPS_A_BLOCK], kind="sort")
        rows, ships = rows[some][:_ROWS_A_BLOCK], ships[some][:_ROWS_A_BLOCK]
    picked = batch.select(["mmsi", "imo", "time", "lat", "lon", "sog_kn"]).take(rows)
    mmsi, imo, time, lat, lon, sog_kn = map(as_floats, picked.columns)
    order = np.lexsort((time, np.nan_to_num(imo), np.nan_to_num(mmsi)))
    rows, mmsi, imo, time = rows[order], mmsi[order], imo[order], time[order]
    lat, lon, sog_kn = (np.clip(column[order], -1e9, 1e9) for column in (lat, lon, sog_kn))
    complete = int(np.count_nonzero(np.isfinite(lat + lon + sog_kn)))
    coded = (np.abs(lat) == 91) | (np.abs(lon) == 181)
    off_earth = (np.abs(lat) > 90) | (np.abs(lon) > 180)
    lat, lon = (np.radians(np.where(off_earth, np.nan, angle)) for angle in (lat, lon))
    hours = np.diff(time) / HOUR_US
    miles = EARTH_RADIUS_NM * np.hypot(np.diff(lat), np.diff(lon) * np.cos(lat[1:]))
    same = (np.diff(mmsi) == 0) | (np.diff(imo) == 0)
    under_way = (sog_kn > 0) & ~np.isin(sog_kn, _NOT_AVAILABLE_KN)
    moving = (miles > 3 * hours) & (miles < _FASTEST_KN * hours) & under_way[1:]
    steps = np.flatnonzero(same & (hours > 0.002) & (hours < 50) & moving)
    steps = steps[:: len(steps) // _STEPS_A_BLOCK + 1]
    ratios = sog_kn[1:][steps] * hours[steps] / miles[steps]
    speeds_kn = sog_kn[under_way]
    return Sample(
        len(rows),
        int(np.count_nonzero(off_earth & ~coded)),
        complete,
        speeds_kn[:: len(speeds_kn) // _STEPS_A_BLOCK + 1],
        np.column_stack([rows[1:][steps], hours[steps], ratios]),
        draughts_m,
    )


@dataclass
class Plausibility:
    """Judges samples from every block of a table."""

    samples: list[Sample] = field(default_factory=list)

    def add(self, sample: Sample, first_line: int) -> None:
        sample.steps[:, 0] += first_line
        self.samples.append(sample)

    def speed_scale(self) -> float:
        """10 if the speeds are ten times the way made, 0.1 if a tenth of it, and otherwise 1.

        A ship's path is never much shorter than the line between its fixes, but may be far longer.
        So speeds that seem ten times too high must be so steadily, or be too high for any ship.
        """
        if len(ratios := self._steps()[:, 2]) < 2:
            return 1
        low, median, high = np.quantile(ratios, [0.25, 0.5, 0.75])
        is_steady = len(ratios) >= _ENOUGH_STEPS and low > 9 and high < 11
        too_fast = np.quantile(self._speeds_kn(), 0.9) > _FASTEST_KN
        if is_steady or (low > 6 and median < 16 and too_fast):
            return 10
        return 0.1 if high < 0.16 and median > 0.06 else 1

    def has_decimetres(self) -> bool:
        """True if most draughts are too deep for metres, and some too deep for feet."""
        if self._too_deep() <= 0.5:
            return False
        return _DEEPEST_FT < float(np.quantile(self._draughts_m(), 0.95)) <= _DEEPEST_DM

    def speed_ratio(self) -> float | None:
        """Stated speed over the speed made good, if it is clearly not that of knots."""
        return _odd_ratio(self._short_steps()[:, 2])

    def warnings(self) -> Iterator[str]:
        rows, off_earth, complete = (sum(sample[n] for sample in self.samples) for n in range(3))
        if rows and not complete:
            yield "none of the rows sampled has both a position and a speed."
        if off_earth > rows / 10:
            yield (
                f"{off_earth / rows:.0%} of the positions sampled are beyond 90° of "
                "latitude or 180° of longitude, and will not be used. Check that the two columns "
                "are not swapped, and are in degrees with west as negative. For another unit, set "
                'such as `units = { lat = "0.0001 arcmin", lon = "0.0001 arcmin" }` under [input].'
            )
        if (share := self._too_deep()) > 0.1:
            yield (
                f"{share:.0%} of the draughts sampled are {_DEEPEST_M} m or more, and are left "
                'blank. If they are not in metres, set `units = { draught_m = "dm" }` (or "ft", '
                '"cm") under [input] in aisfuel.toml.'
            )
        remedy = (
            'If they are not in knots, set `units = { sog_kn = "km/h" }` (or "m/s", "0.1 kn") '
            "under [input] in aisfuel.toml."
        )
        if ratio := self.speed_ratio():
            yield f"speeds are {ratio:.2f} times what the positions and times imply. {remedy}"
        elif len(speeds_kn := self._speeds_kn()) and np.median(speeds_kn) > _FASTEST_KN:
            yield f"most speeds are over {_FASTEST_KN} kn. {remedy}"
        elif stretch := self._odd_stretch():
            yield (
                f"from about line {stretch[0]:,} to {stretch[1]:,}, speeds are {stretch[2]:.2f} "
                "times what the positions and times imply. If the unit changes there, split the "
                "file, and give each part its `units` in aisfuel.toml."
            )

    def _odd_stretch(self) -> tuple[int, int, float] | None:
        """The first and last line, and the ratio, of the rows that seem to be in another unit."""
        steps = self._short_steps()
        steps = steps[np.argsort(steps[:, 0])]
        count = min(len(steps) // _ENOUGH_STEPS, 50)
        pieces = np.array_split(steps, count) if count > 1 else []
        if not (odd := [piece for piece in pieces if _odd_ratio(piece[:, 2])]):
            return None
        return int(odd[0][0, 0]), int(odd[-1][-1, 0]), float(np.median(odd[0][:, 2]))

    def _too_deep(self) -> float:
        draughts = self._draughts_m()
        return np.count_nonzero(draughts >= _DEEPEST_M) / max(len(draughts), 1)

    def _draughts_m(self) -> Floats:
        return np.concatenate([np.empty(0), *(sample.draughts_m for sample in self.samples)])

    def _steps(self) -> Floats:
        return np.concatenate([np.empty((0, 3)), *(sample.steps for sample in self.samples)])

    def _short_steps(self) -> Floats:
        steps = self._steps()
        return steps[steps[:, 1] < 3]

    def _speeds_kn(self) -> Floats:
        return np.concatenate([np.empty(0), *(sample.speeds_kn for sample in self.samples)])


def _odd_ratio(ratios: Floats) -> float | None:
    if len(ratios) < _ENOUGH_STEPS:
        return None
    low, median, high = np.sort(ratios)[[len(ratios) * n // 4 for n in (1, 2, 3)]]
    return float(median) if high < _KNOTS[0] or low > _KNOTS[1] else None
