"""The inverse solve: from the speed that a ship made to the power and fuel that it needed.

Equation numbers are those of Kim and Roh 2020, who start from the engine's revolutions instead.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from aisfuel.schemas.findings import Assumption
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.iso import IsoSettings
from aisfuel.verification.fuel.imo4.model import sfc_factor
from aisfuel.verification.fuel.iso.coefficients import of_family
from aisfuel.verification.fuel.iso.curves import (
    DRAUGHT_RANGE,
    MIN_SPEED_M_S,
    Curves,
    Edition,
    Loading,
    TabulatedCurves,
)
from aisfuel.verification.fuel.iso.design import Design, NotCovered, Particulars, read_design
from aisfuel.verification.fuel.iso.hull import Real, froude, off_the_bow_deg, within
from aisfuel.verification.fuel.iso.propulsion import read_propulsion
from aisfuel.verification.fuel.iso.resistance import roh2013, water, waves, wind
from aisfuel.verification.fuel.iso.resistance.holtrop import MAX_FROUDE
from aisfuel.verification.sea.weather.conditions import Conditions
from aisfuel.verification.units import M_S_PER_KN

PARTS = ("calm", "current", "depth", "wind", "waves")


class Performance(NamedTuple):
    """The main engine. Each of `PARTS` is the fuel in t/h that it adds to those before it."""

    calm: Real
    current: Real
    depth: Real
    wind: Real
    waves: Real
    fuel_t_per_hour: Real
    brake_kw: Real
    load: Real
    """Brake power over MCR, uncapped."""
    rpm: Real
    sog_kn: Real
    water_speed_kn: Real
    resistance_n: Real
    speed_loss: Real
    """δV/V0 by wind and waves (Roh 2013, eq. 10)."""
    out_of_range: Real


class _Way(NamedTuple):
    """How the ship moves, and through what."""

    ground_m_s: Real
    water_m_s: Real
    heading_deg: Real
    draught_m: Real
    ballast: Real
    loading: Loading
    sea: Conditions


@dataclass(frozen=True)
class Ship:
    curves: Curves

    @property
    def design(self) -> Design:
        return self.curves.design

    @property
    def settings(self) -> IsoSettings:
        return self.curves.settings

    def at_speed(
        self,
        sog_kn: Real,
        course_deg: Real,
        sea: Conditions,
        draught_m: Real = None,
        heading_deg: Real = None,
    ) -> Performance:
        """Arrays broadcast. By default the ship is at its design draught, heading on its course."""
        design, settings = self.design, self.settings
        given_m = design.draught_m if draught_m is None else np.asarray(draught_m, dtype=float)
        draught_m = np.clip(given_m, *np.multiply(DRAUGHT_RANGE, design.draught_m))
        heading_deg = course_deg if heading_deg is None else heading_deg
        shape = np.broadcast(sog_kn, course_deg, heading_deg, given_m, *vars(sea).values()).shape
        sog_kn = np.broadcast_to(np.asarray(sog_kn, dtype=float), shape)
        steering = sog_kn >= settings.steerage_speed_kn
        loading = self.curves.loading(draught_m)

        # Eqs. 10 to 12, backwards: the speed in deep water that takes the same power.
        ground = np.maximum(sog_kn * M_S_PER_KN, MIN_SPEED_M_S)
        current = sea.current_east_m_s, sea.current_north_m_s
        through = water.speed_through_water_m_s(ground, course_deg, *current)
        through = np.where(steering & np.isfinite(through), through, ground)
        through = np.maximum(through, MIN_SPEED_M_S)
        least_depth_m = settings.min_depth_ratio * draught_m
        depth_m = np.maximum(sea.depth_m, least_depth_m)
        deep = through * (1 + water.shallow_water_loss(through, loading.midship_area_m2, depth_m))
        speeds = np.array([ground, through, deep]) / (1 - design.fouling_loss)

        ballast = draught_m < settings.ballast_draught_ratio * design.draught_m
        way = _Way(ground, through, heading_deg, draught_m, ballast, loading, sea)
        calm_n = self._calm_n(way, speeds)
        added = self._added_n(way, calm_n[-1])
        wind_n, waves_n = (np.where(steering & np.isfinite(each), each, 0.0) for each in added)
        rough_n = np.maximum([calm_n[-1] + wind_n, calm_n[-1] + wind_n + waves_n], 0)  # eq. 1

        # One stage for each of PARTS.
        resistance_n = np.concatenate([calm_n, rough_n])
        rps, torque_n_m = self.curves.propulsion.working_point(
            resistance_n, speeds[[0, 1, 2, 2, 2]], loading.interaction
        )
        loss = roh2013.speed_loss(rough_n / calm_n[-1], self._townsin_n(ballast))
        brake_kw = self._brake_kw(rps, torque_n_m, loss, ballast) * (sog_kn > 0)
        fuel = self.fuel_t_per_hour(brake_kw)
        in_range = (
            self._calm_in_range(way)
            & (self._waves_in_range(way) | (waves_n == 0))
            & (draught_m == given_m)
            & ~(sea.depth_m < least_depth_m)
        )
        return Performance(
            **dict(zip(PARTS, np.diff(fuel, axis=0, prepend=0), strict=True)),
            fuel_t_per_hour=fuel[-1],
            brake_kw=brake_kw[-1],
            load=brake_kw[-1] / design.mcr_kw,
            rpm=60 * rps[-1],
            sog_kn=sog_kn,
            water_speed_kn=through / M_S_PER_KN,
            resistance_n=resistance_n[-1],
            speed_loss=loss[-1],
            out_of_range=~in_range,
        )

    def fuel_t_per_hour(self, brake_kw: Real) -> Real:
        """Eq. 28, on the brake power: the paper prints the delivered power."""
        sfoc_g_kwh: Real = self.design.sfoc_g_kwh
        if self.settings.part_load_sfoc and not self.design.turbine:
            sfoc_g_kwh = sfoc_g_kwh * sfc_factor(np.minimum(brake_kw / self.design.mcr_kw, 1))
        return sfoc_g_kwh / 1e6 * brake_kw

    def _calm_n(self, way: _Way, speeds: Real) -> Real:
        """In the actual water; under the 2002 edition, with the rudder and drift."""
        design, settings, sea = self.design, self.settings, way.sea
        calm_n = self.curves.calm_n(way.draught_m, speeds)
        if np.isfinite(sea.water_temperature_c).any() or np.isfinite(sea.salinity_g_kg).any():
            actual = water.sea_water(sea.water_temperature_c, sea.salinity_g_kg)
            wetted_m2 = way.loading.wetted_m2
            calm_n += water.water_resistance_n(calm_n, speeds, design.lpp_m, wetted_m2, actual)
        if self.curves.edition == "2002":
            calm_n += roh2013.drift_resistance_n(speeds, way.draught_m, settings.drift_angle_deg)
            calm_n += roh2013.steering_resistance_n(
                speeds,
                settings.rudder_area_ratio * design.lpp_m * design.draught_m,
                settings.rudder_aspect_ratio,
                way.loading.thrust_deduction,
                settings.rudder_angle_deg,
            )
        return calm_n

    def _added_n(self, way: _Way, calm_n: Real) -> tuple[Real, Real]:
        """By wind and by waves; NaN where they are unknown."""
        if self.curves.edition == "2002" and self.settings.speed_loss == "kwon":
            return self._kwon_n(way, calm_n), 0.0
        return (
            self._wind_n(way) if way.sea.has_wind.any() else 0.0,
            self._waves_n(way) if way.sea.has_waves.any() else 0.0,
        )

    def _wind_n(self, way: _Way) -> Real:
        design, sea = self.design, way.sea
        felt = wind.relative_wind(
            way.ground_m_s, way.heading_deg, sea.wind_east_m_s, sea.wind_north_m_s
        )
        area_m2 = design.transverse_area_m2 + design.beam_m * (design.draught_m - way.draught_m)
        family = of_family("families", design.family)
        ballast_n, laden_n = (
            wind.wind_resistance_n(family[name], np.maximum(area_m2, 0), way.ground_m_s, *felt)
            for name in ("wind_ballast", "wind_laden")
        )
        return np.where(way.ballast, ballast_n, laden_n)

    def _waves_n(self, way: _Way) -> Real:
        off_bow_deg = off_the_bow_deg(way.sea.wave_from_deg, way.heading_deg)
        known = way.sea.has_waves & np.isfinite(off_bow_deg)
        period_s = np.where(known, np.maximum(way.sea.wave_period_s, 1), 1)
        off_bow_deg = np.where(known, off_bow_deg, 0)

        def long_crested(angle_deg: Real) -> Real:
            return self.curves.waves_n_m2(way.draught_m, way.water_m_s, period_s, angle_deg)

        spread, sector_deg = self.curves.edition == "2002", waves.BOW_SECTOR_DEG
        if self.settings.waves == "snnm" and spread:
            response = roh2013.short_crested(long_crested, off_bow_deg)
        elif self.settings.waves == "snnm":
            response = long_crested(off_bow_deg)
        elif spread:
            response = long_crested(0.0) * roh2013.share_in_sector(off_bow_deg, sector_deg)
        else:
            response = long_crested(0.0) * (off_bow_deg <= sector_deg)
        return np.where(known, response * way.sea.wave_height_m**2, np.nan)

    def _kwon_n(self, way: _Way, calm_n: Real) -> Real:
        """The added resistance that Kwon's speed loss stands for."""
        loss = roh2013.kwon_speed_loss(
            way.sea.wind_speed_m_s,
            off_the_bow_deg(way.sea.wind_from_deg, way.heading_deg),
            froude(way.water_m_s, self.design.lpp_m),
            self.design.block_coefficient,
            way.loading.volume_m3,
            ballast=way.ballast,
            container=self.design.family == "container",
        )
        loss = np.minimum(loss, self.settings.max_kwon_loss)
        return calm_n * ((1 + loss) ** (self._townsin_n(way.ballast) + 1) - 1)

    def _brake_kw(self, rps: Real, torque_n_m: Real, loss: Real, ballast: Real) -> Real:
        """At each stage. The 2002 edition adds δP to the third, the last without weather."""
        brake_w = 2 * np.pi * rps * torque_n_m
        if self.curves.edition == "2002":
            if self.settings.added_power == "townsin_kwon":
                more_w = roh2013.townsin_kwon_power(brake_w[2], loss, self._townsin_n(ballast))
            else:
                more = rps[3:] - rps[2], torque_n_m[3:] - torque_n_m[2]
                more_w = roh2013.nakamura_naito_power_w(rps[2], torque_n_m[2], *more)
            brake_w[3:] = np.maximum(brake_w[2] + more_w, 0)
        return brake_w / 1000

    def _townsin_n(self, ballast: Real) -> Real:
        if self.design.family == "container":
            return self.settings.townsin_n_container
        return np.where(ballast, self.settings.townsin_n_ballast, self.settings.townsin_n_laden)

    def _calm_in_range(self, way: _Way) -> Real:
        if trial := self.design.trial:
            return within(np.round(way.water_m_s / M_S_PER_KN, 6), trial[0][0], trial[-1][0])
        slow_enough = froude(way.water_m_s, self.design.lpp_m) <= MAX_FROUDE
        return slow_enough & (way.loading.holtrop_in_range > 0)

    def _waves_in_range(self, way: _Way) -> Real:
        if self.settings.waves == "stawave1":
            return waves.stawave1_in_range(way.sea.wave_height_m, self.design.lpp_m)
        form = way.loading.stawave2_in_range > 0
        if self.settings.waves == "snnm":
            return form
        return form & waves.stawave2_speed_in_range(way.water_m_s, self.design.lpp_m)


_tabulated = lru_cache(maxsize=256)(TabulatedCurves)


def tabulated(curves: Curves) -> Ship:
    """The ship on tables of its curves, which the process keeps for its next call."""
    return Ship(_tabulated(curves.design, curves.propulsion, curves.settings, curves.edition))


def read_curves(
    row: Mapping[Any, Any], settings: IsoSettings, edition: Edition
) -> tuple[Curves, list[Assumption]]:
    """The curves of a row of `SHIPS`, and what was assumed for them. Raises `NotCovered`."""
    particulars = Particulars(row)
    if not particulars["estimable"]:
        raise NotCovered("the register gives no usable engine power and speed")
    design = read_design(particulars, settings)
    curves = Curves(design, read_propulsion(particulars, design, settings), settings, edition)
    if not design.trial:
        basis = "the register has no sea-trial curve"
        particulars.state("calm_water_resistance", f"Holtrop and Mennen, {settings.holtrop}", basis)
    speed_kn = particulars["reference_speed_kn"]
    calm = Ship(curves).at_speed(speed_kn * (1 - design.fouling_loss), 0.0, Conditions())
    if not within(calm.load, *settings.plausible_load):
        raise NotCovered(
            f"its hull would need {calm.brake_kw:,.0f} kW at {speed_kn:g} kn in calm water, which "
            f"does not fit an engine of {design.mcr_kw:,.0f} kW"
        )
    return curves, particulars.assumptions


def ship_model(
    row: Mapping[Any, Any], settings: Settings, edition: Edition = "2015"
) -> tuple[Ship, list[Assumption]]:
    """The ship of a row of `SHIPS`, and what was assumed for it. Raises `NotCovered`."""
    curves, assumptions = read_curves(row, settings.iso, edition)
    return tabulated(curves), assumptions
