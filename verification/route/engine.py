"""A registered ship's main engine in the weather, by ISO 15016 or else by IMO4."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Any, Self

import numpy as np

from aisfuel.schemas.findings import Assumption
from aisfuel.schemas.settings import Settings
from aisfuel.verification.fuel import iso
from aisfuel.verification.fuel.imo4 import model as imo4
from aisfuel.verification.route.passage import Steaming
from aisfuel.verification.route.task import Task
from aisfuel.verification.sea.geodesy import Bools
from aisfuel.verification.sea.weather import Conditions, Weather
from aisfuel.verification.units import Floats

_SECANTS = 3


@dataclass(frozen=True)
class Engine:
    ship: dict[Any, Any]
    """A row of `SHIPS`."""
    hull: iso.Ship | None
    """None under IMO4."""
    weather: Weather
    depart: datetime
    draught_m: float | None
    settings: Settings

    @classmethod
    def of(
        cls,
        ship: dict[Any, Any],
        weather: Weather,
        depart: datetime,
        draught_m: float | None,
        settings: Settings,
    ) -> tuple[Self, list[Assumption], list[str]]:
        """The engine, what was assumed for it, and notes."""
        engine, route = cls(ship, None, weather, depart, draught_m, settings), settings.route
        if route.method == "imo4":
            return engine, [], []
        with_waves = settings.iso.model_copy(update={"waves": route.waves})
        try:
            hull, assumptions = iso.ship_model(
                ship,
                settings.model_copy(update={"iso": with_waves}),
                "2002" if route.method == "iso15016-2002" else "2015",
            )
        except iso.NotCovered as reason:
            return engine, [], [f"IMO4 is used, as ISO 15016 does not cover this ship: {reason}."]
        return replace(engine, hull=hull), assumptions, []

    @property
    def method(self) -> str:
        return self.settings.route.method if self.hull else "imo4"

    @property
    def feels_weather(self) -> bool:
        return self.hull is not None and bool(self.weather.terms)

    def calm_load(self, speed_kn: float) -> float:
        """Share of MCR in calm water; IMO4 does not go above 1."""
        if self.hull is None:
            return min((speed_kn / float(self.ship["reference_speed_kn"])) ** 3, 1.0)
        return float(self.hull.at_speed(speed_kn, 0.0, Conditions(), self.draught_m).load)

    def task(self, speed_kn: float, deadline_hours: float) -> Task:
        # The register says that the ship makes this speed, even where the hull model doubts it.
        vessel = partial(self.steam, speed_kn, max_load=max(self.calm_load(speed_kn), 1.0))
        calm_t_per_hour = self._calm_t_per_hour(np.array(speed_kn))
        return Task(vessel, speed_kn, float(calm_t_per_hour) / speed_kn, deadline_hours)

    def steam(
        self,
        speed_kn: Floats | float,
        hour: Floats,
        points: Floats,
        course_deg: Floats,
        max_load: float = np.inf,
    ) -> Steaming:
        """Power is added to hold the speed (Roh 2013, Fig. 3); at `max_load` the ship slows."""
        sea = self.weather.sample(self.depart.timestamp() + 3600 * hour, *points.T)
        sog_kn, known = np.zeros(len(hour)) + speed_kn, self._known(sea)
        if self.hull is None:
            return Steaming(
                sog_kn, self._calm_t_per_hour(sog_kn), 0 * hour, sea.wave_height_m, known
            )
        held = self.hull.at_speed(sog_kn, course_deg, sea, self.draught_m)
        rate = np.array(held.fuel_t_per_hour)
        if (over := held.load > max_load * (1 + 1e-9)).any():
            at_speed = partial(
                self.hull.at_speed,
                course_deg=course_deg[over],
                sea=sea[over],
                draught_m=self.draught_m,
            )
            sog_kn[over] = _slowed_kn(
                lambda kn: at_speed(kn).load / max_load,
                sog_kn[over],
                held.load[over] / max_load,
                steerage_kn(self.settings),
            )
            rate[over] = self.hull.fuel_t_per_hour(max_load * self.hull.design.mcr_kw)
        return Steaming(sog_kn, rate, held.speed_loss, sea.wave_height_m, known)

    def _calm_t_per_hour(self, speed_kn: Floats) -> Floats:
        if self.hull is None:
            fuel = self.settings.fuel
            return imo4.main_fuel_kg_per_hour(self.ship, speed_kn, self.draught_m, fuel) / 1e3
        calm = self.hull.at_speed(speed_kn, 0.0, Conditions(), self.draught_m)
        return np.asarray(calm.fuel_t_per_hour)

    def _known(self, sea: Conditions) -> Bools:
        """Where there is a value for the weightiest term that the files have."""
        terms = self.weather.terms
        return (
            sea.has_waves
            if "waves" in terms
            else sea.has_wind
            if "wind" in terms
            else sea.has_current
        )


def steerage_kn(settings: Settings) -> float:
    """The least speed of a route. A ship that is hove to is taken to creep on at it."""
    return max(settings.iso.steerage_speed_kn, 1.0)


def _slowed_kn(
    overload: Callable[[Floats], Floats], ordered_kn: Floats, at_ordered: Floats, least_kn: float
) -> Floats:
    """The speed at which `overload` is 1, by secants on logarithms: power is near a power law.

    It takes a quarter of the evaluations of `iso.at_load`, and a search spends most time here.
    """
    speed_kn, excess, exponent = ordered_kn, np.log(at_ordered), np.full(len(ordered_kn), 1.8)
    for left in reversed(range(_SECANTS + 1)):
        before_kn, before = speed_kn, excess
        speed_kn = np.clip(speed_kn * np.exp(-excess / exponent), least_kn, ordered_kn)
        if left:
            excess = np.log(np.maximum(overload(speed_kn), 1e-3))
            step = np.log(speed_kn / before_kn)
            np.divide(excess - before, step, out=exponent, where=np.abs(step) > 1e-9)
            exponent = np.clip(exponent, 0.2, 5)
    return speed_kn
