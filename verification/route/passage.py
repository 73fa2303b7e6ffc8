"""A line sailed through the weather: the time and fuel that it takes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.geodesy import Bools
from aisfuel.verification.units import Floats

_STEPS = 600
_LONGEST_STEP_NM = 10.0
_MAX_PASSES = 30


class Steaming(NamedTuple):
    """How a ship fares at each of some points."""

    sog_kn: Floats
    fuel_t_per_hour: Floats
    speed_loss: Floats
    """Roh's δV / V0: the share of its speed that the ship would lose if it added no power."""
    wave_height_m: Floats
    has_weather: Bools


Vessel: TypeAlias = Callable[[Floats, Floats, Floats], Steaming]
"""Takes hours since departure, (lat, lon) rows and courses."""


class Leg(NamedTuple):
    name: str
    speed_loss: float
    distance_nm: float
    hours: float
    fuel_t: float


@dataclass(frozen=True)
class Passage:
    """Short steps: `line` and `hour` are at their ends, the rest have a value for each step."""

    waypoints: Floats
    line: Floats
    hour: Floats
    step_nm: Floats
    steaming: Steaming

    @property
    def hours(self) -> float:
        return float(self.hour[-1])

    @property
    def distance_nm(self) -> float:
        return float(self.step_nm.sum())

    @property
    def step_fuel_t(self) -> Floats:
        return self.steaming.fuel_t_per_hour * np.diff(self.hour)

    @property
    def fuel_t(self) -> float:
        """TFOC of equation 13."""
        return float(self.step_fuel_t.sum())

    @property
    def highest_wave_m(self) -> float:
        """NaN where no wave height is known."""
        return float(np.fmax.reduce(self.steaming.wave_height_m))

    def mean(self, values: Floats | Bools) -> float:
        """The mean over the distance of a value for each step."""
        return float(np.average(values, weights=self.step_nm))

    def legs(self, every_hours: float) -> list[Leg]:
        """From isochrone to isochrone, as in Tables 2 to 4. A last sliver joins the leg before."""
        inner = np.arange(every_hours, self.hours - every_hours / 4, every_hours)
        cuts = np.r_[0, inner, self.hours]
        names = ["A", *(f"S{i + 1}" for i in range(len(inner))), "B"]
        lost_nm, distance_nm, fuel_t = (
            np.diff(np.interp(cuts, self.hour, np.append(0, np.cumsum(amount))))
            for amount in (self.steaming.speed_loss * self.step_nm, self.step_nm, self.step_fuel_t)
        )
        loss = lost_nm / np.maximum(distance_nm, 1e-9)
        rows = np.column_stack([loss, distance_nm, np.diff(cuts), fuel_t])
        return [Leg(f"{names[i]}-{names[i + 1]}", *row) for i, row in enumerate(rows.tolist())]


def midpoints(start: Floats, end: Floats, share: float = 0.5) -> tuple[Floats, Floats]:
    """The point this far along each great circle, and the course there."""
    middle = geodesy.between(start, end, share)
    return middle, geodesy.bearing_deg(*middle.T, *end.T)


def sail(vessel: Vessel, waypoints: Floats) -> Passage:
    """The weather at each step is that of the time when the ship gets there.

    That time depends on the speed lost before, so the whole line is sailed until it settles.
    """
    line = geodesy.densify(waypoints, min(geodesy.length_nm(waypoints) / _STEPS, _LONGEST_STEP_NM))
    step_nm, (middle, course_deg) = geodesy.legs_nm(line), midpoints(line[:-1], line[1:])
    hour = np.zeros(len(line))
    for _ in range(_MAX_PASSES):
        steaming = vessel((hour[:-1] + hour[1:]) / 2, middle, course_deg)
        before, hour = hour, np.append(0, np.cumsum(step_nm / steaming.sog_kn))
        if np.abs(hour - before).max() < 1e-4 * hour[-1]:
            break
    return Passage(waypoints, line, hour, step_nm, steaming)
