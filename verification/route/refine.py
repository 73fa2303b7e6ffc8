"""Takes out of a route the kinks that whole cells and whole steps of course leave in it."""

import numpy as np

from aisfuel.verification.route.chart import Chart
from aisfuel.verification.route.passage import Passage, midpoints, sail
from aisfuel.verification.route.task import Task
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.geodesy import Ints
from aisfuel.verification.units import Floats

_OFFSETS = np.array([0, -1, 1, -0.3, 0.3, -0.08, 0.08])  # of the width; the first stays put
_ROUNDS = 14
_LEG_CELLS = 2.5
_SAMPLES_A_LEG = 3


def refine(chart: Chart, task: Task, passage: Passage) -> Passage:
    """Shifts the waypoints sideways while that saves fuel, or brings a late ship in on time."""
    line = geodesy.densify(passage.waypoints, _LEG_CELLS * chart.cell_nm)
    width = 0.4
    for _ in range(_ROUNDS if len(line) > 2 else 0):
        shifted = _shifted(chart, task, passage, line, width)
        tried = sail(task.vessel, shifted)
        late, fuel_t = task.rank(passage)
        if task.rank(tried) >= (late * (1 - 1e-3), fuel_t * (1 - 2e-4)):
            width /= 2.5
        if task.rank(tried) < (late, fuel_t):
            passage, line = tried, shifted
        if width < 0.02:
            break
    return passage


def _shifted(chart: Chart, task: Task, passage: Passage, line: Floats, width: float) -> Floats:
    """The best choice of one offset for each waypoint, with the weather timed as in `passage`."""
    legs_nm, count = geodesy.legs_nm(line), len(_OFFSETS)
    room_nm = np.r_[0, width * (legs_nm[:-1] + legs_nm[1:]) / 2, 0]
    abeam_deg = np.r_[0, geodesy.bearing_deg(*line[:-2].T, *line[2:].T) + 90, 0]
    options = geodesy.ahead(line[:, None], abeam_deg[:, None], room_nm[:, None] * _OFFSETS)
    start = options[:-1].repeat(count, axis=1).reshape(-1, 2)
    end = np.tile(options[1:], (1, count, 1)).reshape(-1, 2)
    reached_nm = np.append(0, np.cumsum(passage.step_nm))
    hours, fuel_t = np.zeros((2, len(start)))
    part_nm = geodesy.distance_nm(*start.T, *end.T) / _SAMPLES_A_LEG
    for share in (np.arange(_SAMPLES_A_LEG) + 0.5) / _SAMPLES_A_LEG:
        hour = np.interp(np.cumsum(legs_nm) - (1 - share) * legs_nm, reached_nm, passage.hour)
        steaming = task.vessel(hour.repeat(count**2), *midpoints(start, end, share))
        hours += part_nm / steaming.sog_kn
        fuel_t += part_nm / steaming.sog_kn * steaming.fuel_t_per_hour
    usable = chart.mask.clear(start, end) & (np.abs(end[:, 0]) <= chart.pole_deg)
    usable[:: count**2] = True  # the legs as they are
    fuel_t[~usable] = np.inf
    hours, fuel_t = hours.reshape(-1, count, count), fuel_t.reshape(-1, count, count)
    allowed_hours = hours[:, 0, 0].sum() + task.deadline_hours - passage.hours
    choice = _cheapest_in_time(fuel_t, hours, allowed_hours)
    return np.asarray(options[np.arange(len(line)), choice])


def _cheapest_in_time(fuel_t: Floats, hours: Floats, allowed_hours: float) -> Ints:
    """Bisects for the least weight on time at which the cheapest choice is punctual."""

    def punctual(choice: Ints) -> bool:
        return bool(hours[np.arange(len(hours)), choice[:-1], choice[1:]].sum() <= allowed_hours)

    best = _cheapest(fuel_t)
    if punctual(best):
        return best
    time_t = hours * fuel_t[:, 0, 0].sum() / hours[:, 0, 0].sum()
    low, high, best = 0.0, 1.0, _cheapest(fuel_t + 1e6 * time_t)
    for _ in range(12):
        weight = (low + high) / 2
        choice = _cheapest((1 - weight) * fuel_t + weight * time_t)
        low, high, best = (low, weight, choice) if punctual(choice) else (weight, high, best)
    return best


def _cheapest(cost: Floats) -> Ints:
    """Dynamic programming over `cost[leg, from, to]`: the option taken at each waypoint."""
    total, came_from = np.zeros(cost.shape[1]), []
    for leg in cost:
        came_from.append((total[:, None] + leg).argmin(axis=0))
        total = (total[:, None] + leg).min(axis=0)
    choice = [total.argmin()]
    for before in reversed(came_from):
        choice.append(before[choice[-1]])
    return np.array(choice[::-1])
