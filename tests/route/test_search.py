from itertools import combinations

import numpy as np
import pytest

from aisfuel.schemas.settings.route import RouteSettings
from aisfuel.verification.route import astar, isochrones
from aisfuel.verification.route.chart import Chart
from aisfuel.verification.route.economical import find_routes
from aisfuel.verification.route.passage import sail
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.land import sailing_mask
from aisfuel.verification.sea.mask import MARGIN_CELLS
from aisfuel.verification.sea.paths import shortest_line
from tests.route.exhaustive import OBSTACLES, every_route, plane_nm
from tests.route.seas import SPEED_KN, islands, storm, task

SETTINGS = RouteSettings(cells=2500)
ENDS = np.array([[0.0, 0.0], [0.0, 8.0]])
OCEAN = islands()


def routes(problem, algorithm="isochrone"):
    return find_routes(OCEAN, problem, ENDS, algorithm, SETTINGS)


def unaided(mask, ends, problem):
    """The isochrone search alone: no shortest route to fall back on, and no refining."""
    chart = Chart.around(mask, ends, SETTINGS)
    found = isochrones.search(chart, problem, SETTINGS)
    return chart, found.line_to(found.arrivals[found.fixes["fuel_t"][found.arrivals].argmin()])


@pytest.mark.parametrize(
    ("ends", "arc_deg"),
    [([[0, 0], [0, 8]], 8), ([[-30, 20], [25, 20]], 55), ([[45, 135], [45, -135]], 60)],
)
def test_in_calm_open_water_the_search_finds_the_great_circle(ends, arc_deg):
    _, line = unaided(OCEAN, np.array(ends, float), task())
    assert geodesy.length_nm(line) == pytest.approx(arc_deg * 60.0405, rel=0.005)


@pytest.mark.parametrize("case", OBSTACLES)
def test_round_obstacles_isochrones_are_near_the_taut_line_and_no_longer_than_a_star(case):
    boxes, corners = OBSTACLES[case]
    mask, taut = islands(*boxes), plane_nm([ENDS[0], *corners, ENDS[1]])
    chart, line = unaided(mask, ENDS, task())
    on_grid = min(map(geodesy.length_nm, astar.grid_routes(chart, task())))
    assert mask.clear(line[:-1], line[1:], 0).all()
    assert taut <= geodesy.length_nm(line) <= min(on_grid, 1.02 * taut)


@pytest.mark.parametrize("algorithm", ["isochrone", "astar"])
def test_a_storm_on_the_direct_line_is_gone_round(algorithm):
    found = routes(task(storm(0, 4, 50, 2)), algorithm)
    # A tonne an hour, and twice as much again over the Gaussian's width of 50√π nm.
    assert found.shortest.fuel_t == pytest.approx((480.3 + 100 * np.sqrt(np.pi)) / 12, rel=1e-3)
    assert found.economical.distance_nm > 1.03 * found.shortest.distance_nm
    assert found.economical.fuel_t < 0.85 * found.shortest.fuel_t
    assert geodesy.distance_nm(*found.economical.line.T, 0, 4).min() > 50


@pytest.mark.parametrize(
    ("added", "slowing", "deadline_hours"),
    [
        (storm(0.2, 4, 60, 2), 0, np.inf),
        (storm(-1.5, 4, 60, 2, north_kn=5), 0.3, np.inf),
        (storm(0.2, 4, 60, 2), 0, 41),
    ],
    ids=["standing", "moving and slowing", "deadline"],
)
def test_the_route_is_within_one_percent_of_an_exhaustive_search(added, slowing, deadline_hours):
    fuel_t, hours = every_route(added, slowing)
    found = routes(task(added, slowing=slowing, deadline_hours=deadline_hours)).economical
    assert found.hours <= deadline_hours + 0.01
    # The grid allows few courses, so free waypoints may do a little better.
    assert 0.96 < found.fuel_t / fuel_t[hours <= deadline_hours].min() < 1.01


def test_each_tighter_deadline_gives_up_more_of_the_saving():
    deadlines = np.inf, 41.5, 40.5, 480.33 / SPEED_KN
    found = [routes(task(storm(0, 4, 50, 2), deadline_hours=hours)) for hours in deadlines]
    assert all(r.economical.hours <= h + 0.01 for r, h in zip(found, deadlines, strict=True))
    assert all(a.economical.fuel_t < b.economical.fuel_t for a, b in combinations(found, 2))
    assert found[2].economical.fuel_t < 0.95 * found[2].shortest.fuel_t


def test_a_detour_meets_a_deadline_that_the_shortest_route_misses():
    found = routes(task(storm(0, 4, 50, 2), slowing=0.5, deadline_hours=44))
    assert found.on_time and found.economical.hours < 44 < found.shortest.hours
    assert not routes(task(storm(0, 4, 50, 2), slowing=0.5, deadline_hours=41)).on_time


def test_the_sea_is_that_of_the_time_when_the_ship_gets_there():
    def blowing(start, end):  # the ship is at the storm's place after 20 hours
        return lambda hour, points: storm(0, 4, 40, 2)(hour, points) * (start < hour) * (hour < end)

    assert routes(task(blowing(-1, 5))).economical.distance_nm == pytest.approx(480.3, abs=0.1)
    assert routes(task(blowing(10, 30))).economical.distance_nm > 490


def test_time_lost_in_one_place_changes_the_weather_met_in_the_next():
    def added(hour, points):  # half speed for 120 nm, so 20 hours; then rough from hour 40
        return 1.0 * ((points[:, 1] < 120 / 60.0405) | (hour > 40))

    passage = sail(task(added, slowing=1).vessel, ENDS)
    assert passage.hours == pytest.approx(40 + (480.32 - 120 - 240) / 6, rel=0.005)
    legs = passage.legs(12)
    assert [leg.name for leg in legs] == ["A-S1", "S1-S2", "S2-S3", "S3-S4", "S4-B"]
    assert legs[0][1:] == pytest.approx((1 / 3, 72, 12, 24))
    assert sum(leg.fuel_t for leg in legs) == pytest.approx(passage.fuel_t)


def test_no_route_saves_fuel_by_leaving_the_weather_files():
    rough = task(lambda hour, points: 1 + 0 * hour, known=lambda points: abs(points[:, 0]) < 0.3)
    assert routes(rough).economical.distance_nm == pytest.approx(480.3, abs=0.1)


def test_isochrones_advance_and_never_cross_each_other():
    found = routes(task(storm(0, 4, 60, 2), slowing=0.5))
    assert len(found.isochrones) >= 5

    def side(stroke, point):
        along, off = stroke[..., 1, :] - stroke[..., 0, :], point - stroke[..., 0, :]
        return np.sign(along[..., 0] * off[..., 1] - along[..., 1] * off[..., 0])

    a = np.concatenate(found.isochrones)[:, None]
    straddles = side(a, a[:, 0, 0]) * side(a, a[:, 0, 1]) < 0
    assert not (straddles & straddles.T).any()
    for number, front in enumerate(found.isochrones, 1):
        farthest_nm = geodesy.distance_nm(0, 0, *front.T).max()
        assert 0.85 < farthest_nm / (number * found.leg_hours * SPEED_KN) <= 1 + 1e-9


@pytest.mark.parametrize(
    ("start", "end", "eye", "through"),
    [
        ((20, 38.5), (35.5, 15), (34, 24), (30.6, 32.3)),
        ((7, -80), (19, -66), (14, -73), (9.1, -79.75)),
        ((43, 33), (35.8, 17), (36, 20), (41.12, 29.07)),
    ],
    ids=["Suez", "Panama", "Bosporus"],
)
def test_a_detour_still_threads_canals_and_straits(start, end, eye, through):
    mask = sailing_mask()
    line = shortest_line(np.array(start, float), np.array(end, float))
    found = find_routes(mask, task(storm(*eye, 70, 3)), line, "isochrone", SETTINGS)
    way = found.economical.waypoints
    assert found.economical.fuel_t < 0.97 * found.shortest.fuel_t
    assert mask.clear(way[:-1], way[1:], MARGIN_CELLS / 2).all()
    assert geodesy.distance_nm(*found.economical.line.T, *through).min() < 5
