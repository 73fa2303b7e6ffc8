"""The problem that a search solves: Roh 2013, equations 1 and 2."""

from dataclasses import dataclass

import numpy as np

from aisfuel.verification.route.passage import Passage, Vessel
from aisfuel.verification.units import Floats

# An hour's price, in hours of calm-water fuel. At the last, time is all that counts.
_HOUR_PRICES = np.array([0, 0.5, 2, 1000])
_CLOCK_HOURS = 1 / 120  # times are told to the minute


@dataclass(frozen=True)
class Task:
    vessel: Vessel
    speed_kn: float
    """The ordered speed over ground, which the ship holds as far as its engine allows."""
    calm_t_per_nm: float
    deadline_hours: float = np.inf
    fuel_to_beat_t: float = np.inf
    """The fuel of a route that is known to be on time."""

    @property
    def hour_prices_t(self) -> Floats:
        """Under a deadline the cheapest route may be late, so quicker ones are kept beside it."""
        prices = _HOUR_PRICES if np.isfinite(self.deadline_hours) else _HOUR_PRICES[:1]
        return np.asarray(prices * self.calm_t_per_nm * self.speed_kn)

    def on_time(self, passage: Passage) -> bool:
        return passage.hours <= self.deadline_hours + _CLOCK_HOURS

    def rank(self, passage: Passage) -> tuple[float, float]:
        """Hours late, then fuel: the lower the better."""
        return 0 if self.on_time(passage) else passage.hours - self.deadline_hours, passage.fuel_t
