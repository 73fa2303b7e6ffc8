"""The speed-power curve that a speed loss is measured against: given, or fitted to the log.

Its `loading` is the displacement or, where that is not logged, the draught, which is nearly
proportional to it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline

from aisfuel.verification.errors import InputError
from aisfuel.verification.onboard.blocks import Labels
from aisfuel.verification.units import DAY_S, Floats

ADMIRALTY_SPEED_EXPONENT = -2 / 9  # at one power, speed ∝ displacement^(−2/9)

# What is expected of a ship's exponents before its log is seen, and within what deviation: those
# of power, of loading, and of their product. A log at one power or draught cannot tell them.
_PRIOR = np.array([1 / 3, ADMIRALTY_SPEED_EXPONENT, 0.0])
_PRIOR_DEVIATION = np.array([0.02, 0.1, 0.05])
_KNOT_S = 90 * DAY_S
_BEND_DEVIATION = 0.01  # change in the fouling trend from one knot to the next
_LEAST_SCATTER = 0.002
_HUBER_LIMIT = 1.345


class Curve(NamedTuple):
    speed_kn: Floats
    power_kw: Floats
    loading: float
    trim_m: float


@dataclass(frozen=True)
class GivenCurves:
    """Trial or model-test curves. A record takes the nearest, with the Admiralty correction."""

    curves: Sequence[Curve]

    def nearest(self, loading: Floats) -> Labels:
        middles = np.convolve([curve.loading for curve in self.curves], [0.5, 0.5])[1:-1]
        return np.searchsorted(middles, loading).astype(np.int64)

    def speed_kn(self, power_kw: Floats, loading: Floats) -> Floats:
        return self._read(power_kw, loading, "power_kw", "speed_kn") * self._admiralty(loading)

    def power_kw(self, speed_kn: Floats, loading: Floats) -> Floats:
        return self._read(speed_kn / self._admiralty(loading), loading, "speed_kn", "power_kw")

    def _admiralty(self, loading: Floats) -> Floats:
        own = np.array([curve.loading for curve in self.curves])[self.nearest(loading)]
        return np.where(np.isnan(own), 1, (loading / own) ** ADMIRALTY_SPEED_EXPONENT)

    def _read(self, at: Floats, loading: Floats, x: str, y: str) -> Floats:
        """Straight lines between the points, on logarithmic axes."""
        result, nearest = np.empty(len(at)), self.nearest(loading)
        for number, curve in enumerate(self.curves):
            line = make_interp_spline(np.log(getattr(curve, x)), np.log(getattr(curve, y)), k=1)
            result[nearest == number] = np.exp(line(np.log(at[nearest == number])))
        return result


@dataclass(frozen=True)
class FittedCurve:
    """Speed = `speed_kn` × p^(a + c ln l) × l^b, for power p and loading l over the usual ones."""

    usual_speed_kn: float
    usual_power_kw: float
    usual_loading: float
    exponents: tuple[float, float, float]

    def speed_kn(self, power_kw: Floats, loading: Floats) -> Floats:
        speed_kn, exponent = self._at(loading)
        return np.asarray(speed_kn * (power_kw / self.usual_power_kw) ** exponent)

    def power_kw(self, speed_kn: Floats, loading: Floats) -> Floats:
        usual_kn, exponent = self._at(loading)
        return np.asarray(self.usual_power_kw * (speed_kn / usual_kn) ** (1 / exponent))

    def _at(self, loading: Floats) -> tuple[Floats, Floats]:
        a, b, c = self.exponents
        ratio = loading / self.usual_loading
        return self.usual_speed_kn * ratio**b, np.maximum(a + c * np.log(ratio), 0.1)


Reference = GivenCurves | FittedCurve


def given_curves(points: pd.DataFrame, loading: str | None, where: str) -> GivenCurves:
    """A curve for each value of the column `loading` in REFERENCE_CURVES."""
    states = [name for name in ("displacement_t", "draught_m") if name in points]
    if loading is None and states and points[states[0]].nunique() > 1:
        raise InputError(
            f"{where}: it has a curve for each {states[0]}, which the log lacks. Add that column "
            "to the log, or give one curve."
        )
    curves = []
    for state, rows in points.groupby(points[loading] if loading else np.zeros(len(points))):
        rows = rows.drop_duplicates().sort_values("speed_kn")
        speed_kn, power_kw = rows["speed_kn"].to_numpy(), rows["power_kw"].to_numpy()
        if len(rows) < 2 or min(np.diff(speed_kn).min(), np.diff(power_kw).min()) <= 0:
            raise InputError(
                f"{where}, row {rows.index.min()}: a curve needs two points or more, with power "
                "rising with speed. Give each curve its own `draught_m` or `displacement_t`."
            )
        trim_m = rows["trim_m"].mean() if "trim_m" in rows else np.nan
        curves.append(Curve(speed_kn, power_kw, float(str(state)) if loading else np.nan, trim_m))
    return GivenCurves(curves)


def fit_curve(
    time_s: Floats,
    speed_kn: Floats,
    power_kw: Floats,
    loading: Floats,
    cleanings_s: Sequence[float],
    as_of: int,
) -> FittedCurve:
    """The ship's curve at the time of point `as_of`.

    Power is the cause and speed the effect, so speed is regressed on power. The hull's state is a
    smooth line through time with a step at each cleaning, so that fouling does not bend the curve.
    """
    usual_kw, usual_loading = float(np.median(power_kw)), float(np.median(loading))
    power, load = np.log(power_kw / usual_kw), np.log(loading / usual_loading)
    knots = np.linspace(time_s[0], time_s[-1] + 1, 2 + int(np.ptp(time_s) / _KNOT_S))
    steps = [time_s >= step_s for step_s in cleanings_s if time_s[0] < step_s <= time_s[-1]]
    hull = np.column_stack([*(np.interp(time_s, knots, hat) for hat in np.eye(len(knots))), *steps])
    design = np.column_stack([power, load, power * load, hull])
    unit = np.eye(design.shape[1])
    bends = np.diff(unit[3 : 3 + len(knots)], 2, axis=0) / _BEND_DEVIATION
    priors = np.vstack([unit[:3] / _PRIOR_DEVIATION[:, None], bends])
    aims = np.concatenate([_PRIOR / _PRIOR_DEVIATION, np.zeros(len(bends))])
    target, weight = np.log(speed_kn), np.full(len(time_s), 1 / 0.05)
    for _ in range(20):  # Huber's reweighting
        terms = np.linalg.lstsq(
            np.vstack([design * weight[:, None], priors]), np.concatenate([target * weight, aims])
        )[0]
        misfit = np.abs(target - design @ terms)
        scatter = max(1.4826 * float(np.median(misfit)), _LEAST_SCATTER)
        weight = 1 / (scatter * np.sqrt(np.maximum(misfit / (_HUBER_LIMIT * scatter), 1)))
    level = float(np.exp(hull[as_of] @ terms[3:]))
    return FittedCurve(level, usual_kw, usual_loading, (terms[0], terms[1], terms[2]))
