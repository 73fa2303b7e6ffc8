"""What a ship's hull does at any draught and speed: by the formulas, or from tables of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates

from aisfuel.schemas.settings.iso import IsoSettings
from aisfuel.verification.fuel.iso.design import Design
from aisfuel.verification.fuel.iso.hull import Real
from aisfuel.verification.fuel.iso.propulsion import Interaction, Propulsion
from aisfuel.verification.fuel.iso.resistance import roh2013, waves
from aisfuel.verification.fuel.iso.resistance.holtrop import EDITIONS, Holtrop1982
from aisfuel.verification.fuel.iso.resistance.snnm import snnm
from aisfuel.verification.units import M_S_PER_KN, Floats

Edition = Literal["2015", "2002"]

DRAUGHT_RANGE = 0.25, 1.3
"""Shares of the design draught between which the hull's form is extrapolated."""
MIN_SPEED_M_S = 0.05
"""Friction lines and Froude numbers have no value at rest."""


class Loading(NamedTuple):
    """What depends on the draught alone."""

    wake: Real
    thrust_deduction: Real
    rotative_efficiency: Real
    wetted_m2: Real
    midship_area_m2: Real
    volume_m3: Real
    holtrop_in_range: Real
    stawave2_in_range: Real

    @property
    def interaction(self) -> Interaction:
        return Interaction(self.wake, self.thrust_deduction, self.rotative_efficiency)


@dataclass(frozen=True)
class Curves:
    """By the formulas."""

    design: Design
    propulsion: Propulsion
    settings: IsoSettings
    edition: Edition

    def loading(self, draught_m: Real) -> Loading:
        holtrop = self._holtrop(draught_m)
        return Loading(
            *self.propulsion.interaction(holtrop, self.design.speed_m_s),
            holtrop.S,
            holtrop.hull.midship_area_m2,
            holtrop.hull.volume_m3,
            holtrop.in_range,
            waves.stawave2_form_in_range(holtrop.hull),
        )

    def calm_n(self, draught_m: Real, speed_m_s: Real) -> Real:
        """Resistance in calm, deep, reference water: from the sea trial, else by Holtrop."""
        holtrop = self._holtrop(draught_m)
        if not self.design.trial:
            return holtrop.resistance(speed_m_s)
        on_trial = self._holtrop(self.design.trial_draught_m)
        behind = self.propulsion.interaction(on_trial, self.design.speed_m_s)
        brake_kw = trial_power_kw(self.design.trial, speed_m_s / M_S_PER_KN)
        trial_n = self.propulsion.resistance_n(brake_kw, speed_m_s, behind)
        if self.edition == "2002":
            heavier = holtrop.hull.volume_m3 / on_trial.hull.volume_m3
            return trial_n + roh2013.displacement_resistance_n(trial_n, heavier)
        return trial_n * holtrop.resistance(speed_m_s) / on_trial.resistance(speed_m_s)

    def waves_n_m2(
        self, draught_m: Real, speed_m_s: Real, period_s: Real, off_bow_deg: Real
    ) -> Real:
        """R_AW over Hs² in a long-crested sea. The STAWAVE methods give that of a head sea."""
        hull, gyradius = self.design.hull(draught_m), self.settings.gyradius_ratio
        if self.settings.waves == "stawave1":
            return waves.stawave1_n_m2(hull.beam_m, hull.entrance_m)

        def transfer(omega: Real) -> Real:
            if self.settings.waves == "snnm":
                return snnm(omega, hull, speed_m_s, np.radians(off_bow_deg), gyradius)
            return waves.stawave2(omega, hull, speed_m_s, gyradius)

        ndim = np.broadcast(draught_m, speed_m_s, period_s, off_bow_deg).ndim
        return waves.irregular_n_m2(transfer, period_s, ndim)

    def _holtrop(self, draught_m: Real) -> Holtrop1982:
        return EDITIONS[self.settings.holtrop](self.design.hull(draught_m))


def trial_power_kw(trial: tuple[tuple[float, float], ...], speed_kn: Real) -> Real:
    """A power law between each two points of the curve, and the cube law beyond its ends."""
    knots, kilowatts = np.array(trial).T
    admiralty = np.interp(np.log(speed_kn), np.log(knots), np.log(kilowatts / knots**3))
    return np.exp(admiralty) * speed_kn**3


class TabulatedCurves(Curves):
    """The same from tables, each made when it is first needed."""

    def loading(self, draught_m: Real) -> Loading:
        nearest = np.rint(_place(draught_m, self._draughts(self._loadings.shape[1])))
        return Loading(*self._loadings[:, nearest.astype(np.intp)])

    def calm_n(self, draught_m: Real, speed_m_s: Real) -> Real:
        return self._calm(draught_m, speed_m_s) * speed_m_s**2

    def waves_n_m2(
        self, draught_m: Real, speed_m_s: Real, period_s: Real, off_bow_deg: Real
    ) -> Real:
        return self._waves(draught_m, speed_m_s, np.log(period_s), off_bow_deg)

    @cached_property
    def _loadings(self) -> Floats:
        return np.array(super().loading(self._draughts(421)), dtype=float)

    @cached_property
    def _calm(self) -> Callable[..., Real]:
        calm_n = super().calm_n
        return _tabulate(lambda t, v: calm_n(t, v) / v**2, self._draughts(43), self._speeds(160, 2))

    @cached_property
    def _waves(self) -> Callable[..., Real]:
        waves_n_m2 = super().waves_n_m2
        return _tabulate(
            lambda t, v, log_period, angle: waves_n_m2(t, v, np.exp(log_period), angle),
            self._draughts(8),
            self._speeds(12, 1.4),
            np.linspace(np.log(1.5), np.log(24), 48),
            np.linspace(0, 180, 19 if self.settings.waves == "snnm" else 1),
        )

    def _draughts(self, count: int) -> Floats:
        return np.linspace(*DRAUGHT_RANGE, count) * self.design.draught_m

    def _speeds(self, count: int, times_design: float) -> Floats:
        return np.linspace(MIN_SPEED_M_S, times_design * self.design.speed_m_s, count)


def _tabulate(function: Callable[..., Real], *axes: Floats) -> Callable[..., Real]:
    """`function`, interpolated linearly between evenly spaced nodes and constant beyond them."""
    varying = [number for number, axis in enumerate(axes) if len(axis) > 1]
    table = np.broadcast_to(function(*np.ix_(*axes)), [len(axis) for axis in axes]).squeeze().copy()

    def interpolated(*values: Real) -> Real:
        places = np.array(np.broadcast_arrays(*(_place(values[n], axes[n]) for n in varying)))
        found = map_coordinates(table, places.reshape(len(varying), -1), order=1, mode="nearest")
        return found.reshape(places.shape[1:])

    return interpolated


def _place(value: Real, axis: Floats) -> Real:
    return (value - axis[0]) / (axis[1] - axis[0])
