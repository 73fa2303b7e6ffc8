"""Statistics over consecutive blocks of records, and Chauvenet's filter (ISO 19030-2)."""

from typing import TypeAlias

import numpy as np
import numpy.typing as npt
from scipy.special import erfcinv

from aisfuel.verification.sea.geodesy import wrap_deg
from aisfuel.verification.units import Floats

Mask: TypeAlias = npt.NDArray[np.bool_]
Labels: TypeAlias = npt.NDArray[np.int64]


def run_labels(*keys: Floats | Labels) -> Labels:
    """Number, from 0, the runs of records over which no key changes."""
    changes = np.logical_or.reduce([np.diff(key, prepend=key[:1]) != 0 for key in keys])
    return np.cumsum(changes, dtype=np.int64)


def block_means(values: Floats, block: Labels) -> Floats:
    """The mean of each run of `run_labels`, blanks aside; blank for one that has nothing else."""
    starts = np.searchsorted(block, np.arange(block[-1] + 1 if len(block) else 0))
    counts = np.diff(starts, append=len(block))
    if (blank := np.isnan(values)).any():
        values, counts = np.where(blank, 0, values), counts - np.add.reduceat(blank * 1, starts)
    with np.errstate(invalid="ignore"):
        return np.asarray(np.add.reduceat(values, starts) / counts)


def deviations(values: Floats, block: Labels, *, angle: bool = False) -> tuple[Floats, Floats]:
    """Each record's distance from its block's mean, and each block's σ (divided by N).

    Angles, in degrees, use the circular mean and wrapped differences.
    """
    if angle:
        radians = np.radians(values)
        mean = np.arctan2(block_means(np.sin(radians), block), block_means(np.cos(radians), block))
        deviation = np.abs(wrap_deg(values - np.degrees(mean)[block]))
    else:
        deviation = np.abs(values - block_means(values, block)[block])
    return deviation, np.sqrt(block_means(deviation**2, block))


def chauvenet(values: Floats, block: Labels, *, angle: bool = False) -> Mask:
    """The outliers: records with N × erfc(|x − mean| / (σ√2)) < 0.5. A blank is not one."""
    deviation, sigma = deviations(values, block, angle=angle)
    records = np.maximum(np.bincount(block, ~np.isnan(values)), 1)
    limit = np.sqrt(2) * erfcinv(0.5 / records) * sigma
    # The margin keeps rounding in the mean of a constant block from making outliers.
    return np.asarray(deviation > limit[block] + 1e-9)
