"""The improved isochrone method (Roh 2013, steps 1 to 5 and Fig. 5).

From each point of an isochrone a fan of courses is sailed until the time of the next. A leg that
meets land is dropped, and one that reaches a headland or a bend of a canal stops there and goes on
along a new course. Of the legs that end in one cell of the chart only the most promising is kept,
and only if it betters all that got there before: so an isochrone cannot loop or fold back.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import minimum_spanning_tree

from aisfuel.schemas.settings.route import RouteSettings
from aisfuel.verification.route.chart import Chart
from aisfuel.verification.route.passage import Vessel
from aisfuel.verification.route.task import Task
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.geodesy import Bools, Ints
from aisfuel.verification.units import Floats

_ROUND_HOURS = np.array(
    [1 / 60, 1 / 30, 1 / 12, 1 / 6, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 24, 48]
)
_CELLS_A_STEP = 2.5
_SAMPLES_A_LEG = 3
_SAME_NM = 1e-4
_BEST_CASE = 0.8  # the rest of a route burns at least this share of its fuel in calm water
_HOUR_SLACK = 1.003  # the search's times are coarser than those of the route as finally sailed

Fixes = NDArray[np.void]
_FIX = np.dtype(
    [
        ("point", float, 2),
        ("hour", float),
        ("fuel_t", float),
        ("sailed_nm", float),
        ("cell", np.int64),
        ("on_mark", bool),
        ("parent", np.int64),
    ]
)


@dataclass(frozen=True)
class Found:
    """Every fix that was kept, and those of them that are at the goal."""

    fixes: Fixes
    arrivals: Ints
    step_hours: float

    def line_to(self, fix: int) -> Floats:
        chain = [fix]
        while chain[-1] > 0:
            chain.append(self.fixes["parent"][chain[-1]])
        return np.asarray(self.fixes["point"][chain[::-1]])


def step_hours(chart: Chart, speed_kn: float) -> float:
    """The round time between isochrones in which the ship crosses a few cells."""
    wanted = _CELLS_A_STEP * chart.cell_nm / speed_kn
    return float(_ROUND_HOURS[np.abs(np.log(_ROUND_HOURS / wanted)).argmin()])


def search(chart: Chart, task: Task, settings: RouteSettings) -> Found:
    step = step_hours(chart, task.speed_kn)
    side = np.arange(0, settings.fan_deg + 1e-9, settings.course_step_deg)[1:]
    turns_deg = np.r_[0, side, -side]
    records = np.full((len(task.hour_prices_t), 2 * len(chart.points)), np.inf)
    fixes = np.array([(chart.points[0], 0, 0, 0, 0, True, -1)], _FIX)
    waiting = np.flatnonzero(np.isfinite(chart.to_go_nm[:1]))
    while len(waiting):
        stage = np.floor(fixes["hour"][waiting] / step + 1e-6)
        due, waiting = waiting[stage == stage.min()], waiting[stage > stage.min()]
        until_hour = (stage.min() + 1) * step
        reached = _advance(chart, task, fixes, due, until_hour, turns_deg)
        reached = reached[_promising(chart, task, reached, records, settings.max_detour)]
        waiting = np.append(waiting, len(fixes) + np.flatnonzero(~_arrived(chart, reached)))
        fixes = np.append(fixes, reached)
    return Found(fixes, np.flatnonzero(_arrived(chart, fixes)), step)


def _arrived(chart: Chart, fixes: Fixes) -> Bools:
    return np.asarray(fixes["on_mark"] & (fixes["cell"] == chart.goal))


def _advance(
    chart: Chart, task: Task, fixes: Fixes, due: Ints, until_hour: float, turns_deg: Floats
) -> Fixes:
    """Steps 1 and 2: where each course that is clear of land takes the ship."""
    start, cell = fixes["point"][due], fixes["cell"][due]
    reach_nm = task.speed_kn * (until_hour - fixes["hour"][due])
    # A fix steers for the mark of its cell or, if land hides that, for the cell's own point.
    mark = chart.mark[cell]
    ahead_nm = geodesy.distance_nm(*start.T, *chart.points[mark].T)
    course_deg = geodesy.bearing_deg(*start.T, *chart.points[mark].T)
    look = geodesy.ahead(start, course_deg, np.minimum(ahead_nm, 2 * reach_nm))
    seen = fixes["on_mark"][due] | chart.mask.clear(start, look)
    mark = np.where(seen, mark, cell)
    ahead_nm = geodesy.distance_nm(*start.T, *chart.points[mark].T)
    direct_deg = geodesy.bearing_deg(*start.T, *chart.points[mark].T)

    of, turn = np.divmod(np.arange(len(due) * len(turns_deg)), len(turns_deg))
    direct = turn == 0
    course_deg = np.where(direct, direct_deg[of], course_deg[of] + turns_deg[turn])
    limit_nm = np.where(direct, np.minimum(ahead_nm, reach_nm)[of], reach_nm[of])
    farthest = geodesy.ahead(start[of], course_deg, limit_nm)
    clear = direct | chart.mask.clear(start[of], farthest)
    of, direct, course_deg, limit_nm = (each[clear] for each in (of, direct, course_deg, limit_nm))

    reached = fixes[due[of]]
    sailed_nm = _steam(task.vessel, reached, course_deg, limit_nm, until_hour)
    reached["parent"] = due[of]
    reached["on_mark"] = on_mark = direct & (sailed_nm > ahead_nm[of] - _SAME_NM)
    reached["point"][on_mark] = chart.points[mark[of][on_mark]]
    reached["cell"][on_mark] = mark[of][on_mark]
    reached["cell"][~on_mark] = chart.cell_of(reached["point"][~on_mark])
    return np.asarray(reached[reached["cell"] >= 0])


def _steam(
    vessel: Vessel, fixes: Fixes, course_deg: Floats, limit_nm: Floats, until_hour: float
) -> Floats:
    """Moves the fixes along great circles until the hour or the limit; gives the distances."""
    start, sailed_nm = fixes["point"].copy(), np.zeros(len(fixes))
    sog_kn = limit_nm / (until_hour - fixes["hour"])
    for left in range(_SAMPLES_A_LEG, 0, -1):
        hours = (until_hour - fixes["hour"]) / left
        halfway_nm = sailed_nm + sog_kn * hours / 2
        middle = geodesy.ahead(start, course_deg, halfway_nm)
        onward_deg = (geodesy.bearing_deg(*middle.T, *start.T) + 180) % 360
        sog_kn, fuel_t_per_hour, *_ = vessel(fixes["hour"] + hours / 2, middle, onward_deg)
        hours = np.minimum(hours, (limit_nm - sailed_nm) / left / sog_kn * (1 + 1e-12))
        sailed_nm += sog_kn * hours
        fixes["hour"] += hours
        fixes["fuel_t"] += fuel_t_per_hour * hours
    fixes["point"] = geodesy.ahead(start, course_deg, sailed_nm)
    fixes["sailed_nm"] += sailed_nm
    return sailed_nm


def _promising(chart: Chart, task: Task, fixes: Fixes, records: Floats, detour: float) -> Bools:
    """Which fixes set a record for their cell, at some price of time; updates `records`."""
    to_go_nm = chart.still_to_go_nm(fixes["point"], fixes["cell"])
    rest_t = to_go_nm * task.calm_t_per_nm
    arrival_hour = fixes["hour"] + to_go_nm / task.speed_kn
    hopeful = np.flatnonzero(
        (fixes["sailed_nm"] + to_go_nm <= detour * chart.to_go_nm[0])
        & (arrival_hour <= task.deadline_hours * _HOUR_SLACK)  # equation 2
        & (fixes["fuel_t"] + _BEST_CASE * rest_t <= task.fuel_to_beat_t)
    )
    kept = np.zeros(len(fixes), dtype=bool)
    kept[hopeful] = _arrived(chart, fixes[hopeful])
    key = (2 * fixes["cell"] + fixes["on_mark"])[hopeful]
    for record, price_t in zip(records, task.hour_prices_t, strict=True):
        score = (fixes["fuel_t"] + rest_t + price_t * arrival_hour)[hopeful]
        order = np.lexsort([score, key])
        best = order[np.unique(key[order], return_index=True)[1]]
        best = best[score[best] < record[key[best]] * (1 - 1e-6)]
        record[key[best]] = score[best]
        kept[hopeful[best]] = True
    return kept


def fronts(chart: Chart, found: Found, every_hours: float) -> list[Floats]:
    """The isochrones for a map: each is pairs of (lat, lon) rows, the ends of short strokes."""
    fixes, drawn = found.fixes, []
    step_nm = _CELLS_A_STEP * chart.cell_nm
    for hour in np.arange(every_hours, fixes["hour"][found.arrivals].min(initial=1e5), every_hours):
        on = fixes[np.abs(fixes["hour"] - hour) < 1e-3 * found.step_hours]
        if len(on) == 0:
            break
        points, behind = on["point"], on
        for _ in range(3):
            behind = fixes[np.maximum(behind["parent"], 0)]
        outward_deg = geodesy.bearing_deg(*points.T, *behind["point"].T) + 180
        pairs = *points.T[:, :, None], *points.T[:, None, :]
        apart_nm = geodesy.distance_nm(*pairs)
        off_deg = np.abs(geodesy.wrap_deg(geodesy.bearing_deg(*pairs) - outward_deg[:, None]))
        near = (apart_nm > _SAME_NM) & (apart_nm < 1.5 * step_nm)
        leads = ~(near & (off_deg < 60)).any(axis=1)
        links = minimum_spanning_tree((apart_nm * near)[leads][:, leads]).nonzero()
        strokes = points[leads][np.column_stack(links)]
        if len(strokes):
            drawn.append(strokes[chart.mask.clear(strokes[:, 0], strokes[:, 1])])
    return drawn
