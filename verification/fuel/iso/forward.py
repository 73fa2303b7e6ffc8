"""The forward solves: from the engine's revolutions or load to the ship's speed and fuel."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aisfuel.verification.fuel.iso.hull import Real
from aisfuel.verification.fuel.iso.ship import Performance, Ship
from aisfuel.verification.sea.weather.conditions import Conditions
from aisfuel.verification.units import M_S_PER_KN

_HALVINGS = 8


def at_load(
    ship: Ship, load: Real, course_deg: Real, sea: Conditions, draught_m: Real = None
) -> Performance:
    """The ship at the speed that this share of MCR gives."""
    return _solve(ship, lambda at: at.load - load, course_deg, sea, draught_m)


def at_rpm(
    ship: Ship, rpm: Real, course_deg: Real, sea: Conditions, draught_m: Real = None
) -> Performance:
    """The ship at the speed where its propeller's thrust at `rpm` meets its resistance."""
    return _solve(ship, lambda at: at.rpm - rpm, course_deg, sea, draught_m)


def _solve(
    ship: Ship,
    excess: Callable[[Performance], Real],
    course_deg: Real,
    sea: Conditions,
    draught_m: Real,
) -> Performance:
    """Bisection, then one secant step. A ship that cannot keep steerage way is given no speed."""

    def over(sog_kn: Real) -> Real:
        return excess(ship.at_speed(sog_kn, course_deg, sea, draught_m))

    low: Real = ship.settings.steerage_speed_kn
    high: Real = 2 * ship.design.speed_m_s / M_S_PER_KN
    at_low, at_high = over(low), over(high)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        at_middle = over(middle)
        slower = at_middle > 0
        low, at_low = np.where(slower, low, middle), np.where(slower, at_low, at_middle)
        high, at_high = np.where(slower, middle, high), np.where(slower, at_middle, at_high)
    share = np.clip(-at_low / np.maximum(at_high - at_low, 1e-12), 0, 1)
    sog_kn = np.where(at_low > 0, 0.0, low + share * (high - low))
    return ship.at_speed(sog_kn, course_deg, sea, draught_m)


class DirectPower(NamedTuple):
    water_speed_kn: Real
    brake_kw: Real
    fuel_t_per_hour: Real


def direct_power_method(
    ship: Ship, rpm: Real, course_deg: Real, sea: Conditions, draught_m: Real = None
) -> DirectPower:
    """Kim and Roh 2020, eqs. 13 to 28: one step from the ideal condition at these revolutions.

    Eq. 26 is divided by ηD, without which it is the effective power. Eqs. 24 and 25 are as
    printed; they add more power than a propeller at constant revolutions absorbs, so `at_rpm`
    gives less fuel in the same weather.
    """
    propulsion = ship.curves.propulsion
    draught_m = ship.design.draught_m if draught_m is None else draught_m
    behind = ship.curves.loading(draught_m).interaction
    still = Conditions(depth_m=sea.depth_m)
    ideal = at_rpm(ship, rpm, course_deg, still, draught_m)  # eqs. 12 to 16 and 26

    course = np.radians(course_deg)
    fair_m_s = sea.current_east_m_s * np.sin(course) + sea.current_north_m_s * np.cos(course)
    sog_kn = ideal.sog_kn + np.nan_to_num(fair_m_s) / M_S_PER_KN  # eq. 10
    actual = ship.at_speed(sog_kn, course_deg, sea, draught_m)
    added_n = actual.resistance_n - ideal.resistance_n  # eq. 1

    # Eqs. 17 to 22: the working point at the ideal speed and the actual resistance.
    speed_m_s = ideal.sog_kn * M_S_PER_KN
    rps, _ = propulsion.working_point(actual.resistance_n, speed_m_s, behind)
    advance_ratio = speed_m_s * (1 - behind.wake) / (rps * propulsion.propeller.diameter_m)
    hull_efficiency = (1 - behind.thrust_deduction) / (1 - behind.wake)
    open_water = propulsion.propeller.efficiency(advance_ratio)
    efficiency = open_water * behind.rotative_efficiency * hull_efficiency

    changed_m_s = speed_m_s * (rpm / 60) / rps  # eq. 23
    added_w = added_n * changed_m_s / np.maximum(efficiency, 1e-3)  # eq. 24
    brake_kw = ideal.brake_kw + added_w / 1000 / propulsion.transmission_efficiency  # eqs. 25, 27
    brake_kw = np.maximum(brake_kw, 0)
    return DirectPower(changed_m_s / M_S_PER_KN, brake_kw, ship.fuel_t_per_hour(brake_kw))
