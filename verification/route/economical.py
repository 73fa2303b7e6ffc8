"""The route of least fuel that arrives in time, beside the shortest."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from aisfuel.schemas.settings.route import RouteSettings
from aisfuel.verification.route import astar, isochrones
from aisfuel.verification.route.chart import Chart
from aisfuel.verification.route.passage import Passage, Steaming, Vessel, sail
from aisfuel.verification.route.refine import refine
from aisfuel.verification.route.task import Task
from aisfuel.verification.sea.grid import pull_taut
from aisfuel.verification.sea.mask import Mask
from aisfuel.verification.units import Floats

Algorithm = Literal["isochrone", "astar"]

_CALM_KN = 12.0  # any speed finds the same shortest route
_FINALISTS = 3
_MOST_LEGS = 12
_LEG_HOURS = (0.25, 0.5, 1, 2, 3, 4, 6, 12, 24, 48, 72, 96, 120, 168, 240, 336, 720)
_LEAST_SAVING = 5e-4  # less than this is the rounding of the steps


@dataclass(frozen=True)
class Routes:
    economical: Passage
    """The quickest that was found, if none is on time."""
    shortest: Passage
    on_time: bool
    leg_hours: float
    """Time between the isochrones that are shown."""
    isochrones: list[Floats] = field(default_factory=list)


def shortest_route(mask: Mask, line: Floats, settings: RouteSettings) -> Floats:
    """A sea path, bettered where it passes an island on the far side: the search in calm water."""

    def calm(hour: Floats, points: Floats, course_deg: Floats) -> Steaming:
        ones = np.ones(len(hour))
        return Steaming(_CALM_KN * ones, ones, 0 * ones, np.nan * ones, ones > 0)

    if len(line) == 2:
        return line
    task = Task(calm, _CALM_KN, 1 / _CALM_KN)
    narrow = {"max_detour": 1.1, "fan_deg": 40, "course_step_deg": 10, "cells": settings.cells // 2}
    best = find_routes(
        mask, task, line, "isochrone", settings.model_copy(update=narrow)
    ).economical.waypoints
    return best if best is line else pull_taut(mask, best)


def shortest_only(task: Task, line: Floats) -> Routes:
    """Where the weather makes no difference, no route burns less than the shortest."""
    shortest = sail(task.vessel, line)
    return Routes(shortest, shortest, task.on_time(shortest), _leg_hours(shortest.hours, 0.25))


def find_routes(
    mask: Mask, task: Task, line: Floats, algorithm: Algorithm, settings: RouteSettings
) -> Routes:
    """`line` is the shortest route. It is a candidate too, so no answer is worse than it."""
    shortest = sail(task.vessel, line)
    chart = Chart.around(mask, line, settings)
    wary = replace(task, vessel=_wary(task.vessel, shortest))
    free = replace(wary, deadline_hours=np.inf, fuel_to_beat_t=1.01 * shortest.fuel_t)
    bound = replace(wary, fuel_to_beat_t=free.fuel_to_beat_t if task.on_time(shortest) else np.inf)
    step_hours = isochrones.step_hours(chart, task.speed_kn)
    leg_hours = _leg_hours(shortest.hours, step_hours)
    fronts: list[Floats] = []
    passages = [shortest]
    for attempt in (free, bound):  # the deadline is dear to search under, and seldom binds
        if algorithm == "astar":
            lines = astar.grid_routes(chart, attempt)
        else:
            found = isochrones.search(chart, attempt, settings)
            lines = [found.line_to(fix) for fix in _finalists(found, attempt)]
            fronts = fronts or isochrones.fronts(chart, found, leg_hours)
        passages += [sail(wary.vessel, each) for each in lines]
        cheapest = min(passages, key=lambda passage: passage.fuel_t)
        if task.on_time(cheapest):
            break
    if algorithm == "isochrone":
        best = min(passages, key=task.rank)
        passages += [refine(chart, wary, p) for p in passages if p is best or p is cheapest]
    best = min(passages, key=task.rank)
    if task.on_time(shortest) and best.fuel_t > (1 - _LEAST_SAVING) * shortest.fuel_t:
        return Routes(shortest, shortest, True, leg_hours, fronts)
    best = sail(task.vessel, best.waypoints)
    shortest = min(shortest, best, key=lambda passage: passage.distance_nm)
    return Routes(best, shortest, task.on_time(best), leg_hours, fronts)


def _finalists(found: isochrones.Found, task: Task) -> list[int]:
    """Step 5: of the arrivals that no other beats on both fuel and time, the cheapest few."""
    arrivals = found.arrivals[np.argsort(found.fixes["fuel_t"][found.arrivals])]
    hour = found.fixes["hour"][arrivals]
    unbeaten = hour == np.minimum.accumulate(hour)
    punctual = arrivals[unbeaten & (hour <= task.deadline_hours)]
    chosen = [*arrivals[unbeaten][:2], *punctual[:_FINALISTS], *arrivals[unbeaten][-1:]]
    return list(dict.fromkeys(chosen))


def _leg_hours(hours: float, step_hours: float) -> float:
    """A round multiple of the search's step that keeps the table short."""
    multiples = [h for h in _LEG_HOURS if abs(h / step_hours - round(h / step_hours)) < 1e-6]
    return next((h for h in multiples if hours / h <= _MOST_LEGS), multiples[-1])


def _wary(vessel: Vessel, shortest: Passage) -> Vessel:
    """Sea that the files do not cover is taken as no kinder than the shortest route at that hour.

    As calm water, it would draw every route off the edge of the weather.
    """

    def steam(hour: Floats, points: Floats, course_deg: Floats) -> Steaming:
        own = vessel(hour, points, course_deg)
        step = np.searchsorted(shortest.hour[1:-1], hour)
        sog_kn, rate = shortest.steaming.sog_kn[step], shortest.steaming.fuel_t_per_hour[step]
        worse = ~own.has_weather & (rate / sog_kn > own.fuel_t_per_hour / own.sog_kn)
        return own._replace(
            sog_kn=np.where(worse, sog_kn, own.sog_kn),
            fuel_t_per_hour=np.where(worse, rate, own.fuel_t_per_hour),
        )

    return steam
