"""Calm-water resistance and hull-propeller interaction by Holtrop and Mennen.

Holtrop and Mennen 1982, "An approximate power prediction method", Int. Shipbuilding Progress 29;
Holtrop 1984, "A statistical re-analysis of resistance and propulsion data", ibid. 31. The papers
number their coefficients and not their equations, so the names here are their symbols: all SI,
with L on the waterline, `v` in m/s and resistances in newtons.
"""

from functools import cached_property

import numpy as np

from aisfuel.verification.fuel.iso.hull import Hull, Real, froude, within
from aisfuel.verification.fuel.iso.resistance.water import REFERENCE, Water, friction_coefficient
from aisfuel.verification.units import GRAVITY_M_S2

MAX_FROUDE = 0.40
LENGTH_BEAM_RANGE = 3.9, 14.9


class Holtrop1982:
    def __init__(self, hull: Hull, water: Water = REFERENCE) -> None:
        self.hull, self.water = hull, water
        self.L, self.B, self.T = hull.waterline_m, hull.beam_m, hull.draught_m
        self.CB = hull.volume_m3 / (self.L * self.B * self.T)
        self.CM, self.CWP = hull.midship_coefficient, hull.waterplane_coefficient
        self.CP = self.CB / self.CM
        self.lcb = hull.lcb_percent

    @property
    def in_range(self) -> Real:
        """Whether the form is among those that the regression was made on."""
        return (
            within(self.CP, 0.55, 0.85)
            & within(self.L / self.B, *LENGTH_BEAM_RANGE)
            & within(self.B / self.T, 2.1, 4.0)
        )

    def resistance(self, v: Real) -> Real:
        viscous = self.RF(v) * self.form_factor + self.RAPP(v)
        return viscous + self.RW(v) + self.RB(v) + self.RTR(v) + self.RA(v)

    # Friction and form

    def q(self, v: Real) -> Real:
        return 0.5 * self.water.density_kg_m3 * v**2

    def CF(self, v: Real) -> Real:
        return friction_coefficient(v, self.L, self.water)

    def RF(self, v: Real) -> Real:
        return self.q(v) * self.S * self.CF(v)

    def RAPP(self, v: Real) -> Real:
        hull = self.hull
        return self.q(v) * hull.appendage_area_m2 * hull.appendage_form_factor * self.CF(v)

    @cached_property
    def S(self) -> Real:
        """Wetted area."""
        L, B, T, CB, CM = self.L, self.B, self.T, self.CB, self.CM
        shape = 0.453 + 0.4425 * CB - 0.2862 * CM - 0.003467 * B / T + 0.3696 * self.CWP
        return L * (2 * T + B) * np.sqrt(CM) * shape + 2.38 * self.hull.bulb_area_m2 / CB

    @cached_property
    def LR(self) -> Real:
        """Length of the run."""
        return self.L * (1 - self.CP + 0.06 * self.CP * self.lcb / (4 * self.CP - 1))

    @property
    def form_factor(self) -> Real:
        """1 + k1."""
        fullness = (0.95 - self.CP) ** -0.521448 * (1 - self.CP + 0.0225 * self.lcb) ** 0.6906
        return self.c13 * (0.93 + self.c12 * (self.B / self.LR) ** 0.92497 * fullness)

    @property
    def c12(self) -> Real:
        ratio = self.T / self.L
        shallow = 48.20 * np.maximum(ratio - 0.02, 0) ** 2.078 + 0.479948
        return np.where(ratio > 0.05, ratio**0.2228446, shallow)

    @property
    def c13(self) -> Real:
        return 1 + 0.003 * self.hull.stern_shape

    # Wave making

    def RW(self, v: Real) -> Real:
        Fn = froude(v, self.L)
        weight = self.hull.volume_m3 * self.water.density_kg_m3 * GRAVITY_M_S2
        humps = self.m2(Fn) * np.cos(self.lambda_ / Fn**2)
        return self.c1 * self.c2 * self.c5 * weight * np.exp(self.m1 * Fn**-0.9 + humps)

    @property
    def iE(self) -> Real:
        """Half angle of entrance, in degrees."""
        fineness = (
            (self.L / self.B) ** 0.80856
            * (1 - self.CWP) ** 0.30484
            * (1 - self.CP - 0.0225 * self.lcb) ** 0.6367
            * (self.LR / self.B) ** 0.34574
            * (100 * self.hull.volume_m3 / self.L**3) ** 0.16302
        )
        return 1 + 89 * np.exp(-fineness)

    @property
    def c1(self) -> Real:
        entrance = (90 - self.iE) ** -1.37565
        return 2223105 * self.c7**3.78613 * (self.T / self.B) ** 1.07961 * entrance

    @cached_property
    def c2(self) -> Real:
        """What the bulb leaves of the wave resistance."""
        return np.exp(-1.89 * np.sqrt(self.c3))

    @property
    def c3(self) -> Real:
        ABT, hB = self.hull.bulb_area_m2, self.hull.bulb_height_m
        return 0.56 * ABT**1.5 / (self.B * self.T * (0.31 * np.sqrt(ABT) + self.T - hB))

    @property
    def c5(self) -> Real:
        """What the transom leaves of it."""
        return 1 - 0.8 * self.hull.transom_area_m2 / self.hull.midship_area_m2

    @property
    def c7(self) -> Real:
        ratio = self.B / self.L
        if ratio < 0.11:
            return 0.229577 * ratio**0.33333
        return 0.5 - 0.0625 / ratio if ratio > 0.25 else ratio

    @property
    def c15(self) -> Real:
        slenderness = self.L / np.cbrt(self.hull.volume_m3)
        return np.clip(-1.69385 + (slenderness - 8) / 2.36, -1.69385, 0)

    @property
    def c16(self) -> Real:
        CP = self.CP
        fine = 8.07981 * CP - 13.8673 * CP**2 + 6.984388 * CP**3
        return np.where(CP < 0.8, fine, 1.73014 - 0.7067 * CP)

    @property
    def lambda_(self) -> Real:
        return 1.446 * self.CP - 0.03 * min(self.L / self.B, 12)

    @property
    def m1(self) -> Real:
        """L/T stops at 50, as in c12: far beyond, m1 turns positive and RW has no bound."""
        L, side, flat = self.L, np.cbrt(self.hull.volume_m3), np.minimum(self.L / self.T, 50)
        return 0.0140407 * flat - 1.75254 * side / L - 4.79323 * self.B / L - self.c16

    def m2(self, Fn: Real) -> Real:
        return self.c15 * self.CP**2 * np.exp(-0.1 / Fn**2)

    # Bulb, transom, and model-ship correlation

    def RB(self, v: Real) -> Real:
        if not np.any(self.hull.bulb_area_m2):
            return 0.0
        Fni = self.Fni(v)
        weight = self.hull.bulb_area_m2**1.5 * self.water.density_kg_m3 * GRAVITY_M_S2
        return 0.11 * np.exp(-3 / self.PB**2) * Fni**3 / (1 + Fni**2) * weight

    @property
    def PB(self) -> Real:
        """Emergence of the bow."""
        return 0.56 * np.sqrt(self.hull.bulb_area_m2) / (self.T - 1.5 * self.hull.bulb_height_m)

    def Fni(self, v: Real) -> Real:
        immersion = self.T - self.hull.bulb_height_m - 0.25 * np.sqrt(self.hull.bulb_area_m2)
        return v / np.sqrt(GRAVITY_M_S2 * immersion + 0.15 * v**2)

    def RTR(self, v: Real) -> Real:
        if not np.any(self.hull.transom_area_m2):
            return 0.0
        return self.q(v) * self.hull.transom_area_m2 * 0.2 * np.maximum(1 - 0.2 * self.FnT(v), 0)

    def FnT(self, v: Real) -> Real:
        return froude(v, 2 * self.hull.transom_area_m2 / (self.B + self.B * self.CWP))

    def RA(self, v: Real) -> Real:
        return self.q(v) * self.S * self.CA

    @cached_property
    def CA(self) -> Real:
        """A new hull's roughness, and still air."""
        shallow_bow = 0.04 - np.minimum(self.T / self.L, 0.04)
        light = 0.003 * np.sqrt(self.L / 7.5) * self.CB**4 * self.c2 * shallow_bow
        return 0.006 * (self.L + 100) ** -0.16 - 0.00205 + light

    # Hull and a single propeller of diameter D

    def wake(self, v: Real, D: float) -> Real:
        CV, slack, stern = self.CV(v), 1 - self.CP1, self.hull.stern_shape
        viscous = (
            self.c9(D) * CV * self.L / self.T * (0.0661875 + 1.21756 * self.c11(D) * CV / slack)
        )
        potential = 0.24558 * np.sqrt(self.B / (self.L * slack))
        fullness = 0.11434 / (0.95 - self.CB) - 0.09726 / (0.95 - self.CP)
        return viscous + potential + fullness + 0.75 * stern * CV + 0.002 * stern

    def thrust_deduction(self, D: float) -> Real:
        form = 0.001979 * self.L / (self.B * (1 - self.CP1)) + 1.0585 * self.c10 - 0.00524
        return form - 0.1418 * D**2 / (self.B * self.T) + 0.0015 * self.hull.stern_shape

    def rotative_efficiency(self, area_ratio: float) -> Real:
        return 0.9922 - 0.05908 * area_ratio + 0.07424 * (self.CP - 0.0225 * self.lcb)

    def CV(self, v: Real) -> Real:
        """Viscous resistance coefficient, with the form factors weighted by area."""
        area, factor = self.hull.appendage_area_m2, self.hull.appendage_form_factor
        mean_factor = (self.S * self.form_factor + area * factor) / (self.S + area)
        return mean_factor * self.CF(v) + self.CA

    @property
    def CP1(self) -> Real:
        """Prismatic coefficient of the afterbody, kept from the pole that w and t have at 1."""
        return np.minimum(1.45 * self.CP - 0.315 - 0.0225 * self.lcb, 0.95)

    def c9(self, D: float) -> Real:
        ratio = self.B / self.T
        wide = np.maximum(ratio, 5)
        c8 = self.S / (self.L * D) * np.where(ratio < 5, ratio, (7 * wide - 25) / (wide - 3))
        return np.where(c8 < 28, c8, 32 - 16 / (np.maximum(c8, 28) - 24))

    @property
    def c10(self) -> Real:
        ratio = self.B / self.L
        return ratio if 1 / ratio > 5.2 else 0.25 - 0.003328402 / (ratio - 0.134615385)

    def c11(self, D: float) -> Real:
        ratio = self.T / D
        return np.where(ratio < 2, ratio, 0.0833333 * ratio**3 + 1.33333)

    # Hull and twin propellers

    def twin_wake(self, v: Real, D: float) -> Real:
        return (0.3095 + 10 * self.CV(v)) * self.CB - 0.23 * D / np.sqrt(self.B * self.T)

    def twin_thrust_deduction(self, D: float) -> Real:
        return 0.325 * self.CB - 0.1885 * D / np.sqrt(self.B * self.T)


class Holtrop1984(Holtrop1982):
    """What the re-analysis changed, for Froude numbers up to 0.40."""

    @property
    def form_factor(self) -> Real:
        L = self.L
        return 0.93 + (
            0.487118
            * (1 + 0.011 * self.hull.stern_shape)
            * (self.B / L) ** 1.06806
            * (self.T / L) ** 0.46106
            * (L / self.LR) ** 0.121563
            * (L**3 / self.hull.volume_m3) ** 0.36486
            * (1 - self.CP) ** -0.604247
        )

    def m2(self, Fn: Real) -> Real:
        """The paper's m4."""
        return 0.4 * self.c15 * np.exp(-0.034 * Fn**-3.29)

    def wake(self, v: Real, D: float) -> Real:
        CV, slack = self.CV(v), 1 - self.CP1
        viscous = (
            self.c9(D) * CV * self.L / self.T * (0.050776 + 0.93405 * self.c11(D) * CV / slack)
        )
        potential = 0.27915 * np.sqrt(self.B / (self.L * slack))
        return (1 + 0.015 * self.hull.stern_shape) * (viscous + potential + self.c19)

    @property
    def c19(self) -> Real:
        fine = 0.12997 / (0.95 - self.CB) - 0.11056 / (0.95 - self.CP)
        full = 0.18567 / (1.3571 - self.CM) - 0.71276 + 0.38648 * self.CP
        return np.where(self.CP < 0.7, fine, full)

    def thrust_deduction(self, D: float) -> Real:
        form = (self.B / self.L) ** 0.28956 / (1 - self.CP + 0.0225 * self.lcb) ** 0.01762
        aperture = (np.sqrt(self.B * self.T) / D) ** 0.2624
        return 0.25014 * form * aperture + 0.0015 * self.hull.stern_shape


EDITIONS = {"1982": Holtrop1982, "1984": Holtrop1984}
