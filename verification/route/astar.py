"""The paper's comparison: A* on the eight-neighbour grid that also fills gaps (Fig. 6)."""

import numpy as np

from aisfuel.verification.route.chart import Chart
from aisfuel.verification.route.passage import midpoints
from aisfuel.verification.route.task import Task
from aisfuel.verification.units import Floats

_PASSES = 3


def grid_routes(chart: Chart, task: Task) -> list[Floats]:
    """The cheapest paths on the grid, at each price of time.

    A* needs each leg's cost beforehand, but the weather depends on when the ship gets there. So a
    leg is timed by when the path found last had as far to go, and the search is run again.
    """
    graph, lines = chart.graph, {}
    middle, course_deg = midpoints(graph.points[graph.tail], graph.points[graph.head])
    made_good_nm = np.maximum(chart.to_go_nm[0] - chart.to_go_nm, 0)
    leg_made_good_nm = (made_good_nm[graph.tail] + made_good_nm[graph.head]) / 2
    leg_ids = graph.tail * len(graph.points) + graph.head
    by_id = np.argsort(leg_ids)
    hour = leg_made_good_nm / task.speed_kn
    for price_t in task.hour_prices_t:
        for _ in range(_PASSES):
            steaming = task.vessel(hour, middle, course_deg)
            hours = graph.length_nm / steaming.sog_kn
            path = graph.a_star(0, chart.goal, (steaming.fuel_t_per_hour + price_t) * hours)
            if path is None or path.tobytes() in lines:
                break
            lines[path.tobytes()] = graph.points[path]
            legs = by_id[np.searchsorted(leg_ids[by_id], path[:-1] * len(graph.points) + path[1:])]
            progress_nm = np.maximum.accumulate(made_good_nm[path])
            hour = np.interp(leg_made_good_nm, progress_nm, np.append(0, np.cumsum(hours[legs])))
    return list(lines.values())
