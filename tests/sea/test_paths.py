import numpy as np
import pytest

from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.grid import grid_path, pull_taut
from aisfuel.verification.sea.land import is_land, sailing_mask
from aisfuel.verification.sea.mask import to_cell
from aisfuel.verification.sea.paths import sea_path
from tests.route.exhaustive import OBSTACLES, plane_nm
from tests.route.seas import islands


def test_open_water_is_the_great_circle():
    path = sea_path(0, 178, 0, -178)
    assert path.at_sea and len(path.line) == 2
    assert path.distance_nm == pytest.approx(4 * 60.0405)


@pytest.mark.parametrize("case", OBSTACLES)
def test_a_grid_path_pulled_taut_nears_the_shortest_line(case):
    boxes, corners = OBSTACLES[case]
    mask, ends = islands(*boxes), np.array([[0.0, 0], [0, 8]])
    line = pull_taut(mask, grid_path(mask, ends, 200, 20_000))
    assert 1 <= geodesy.length_nm(line) / plane_nm([ends[0], *corners, ends[1]]) < 1.005


@pytest.mark.parametrize(
    ("ends", "through"),
    [
        ((1.15, 103.8, 52, 4), (30.6, 32.3)),
        ((33.7, -118.2, 40.4, -73.9), (9.1, -79.75)),
        ((43, 33, 38, 25), (41.12, 29.07)),
        ((45, -10, 42, 6), (36, -5.6)),
        ((38.2, 20.9, 37.8, 23.6), (36.4, 22.5)),
    ],
    ids=["Suez", "Panama", "Bosporus", "Gibraltar", "round the Peloponnese, not by Corinth"],
)
def test_paths_take_the_passages_that_ships_take(ends, through):
    path = sea_path(*ends)
    points = geodesy.densify(path.line, 0.2)
    assert path.at_sea and not sailing_mask().at(*to_cell(*points.T)).any()
    assert geodesy.distance_nm(*points.T, *through).min() < 8


def test_paths_among_islands_stay_at_sea_and_are_as_long_both_ways():
    points = np.random.default_rng(0).uniform([35, 22], [40, 27], (40, 2))
    for start, end in points[~is_land(*points.T)][:20].reshape(-1, 2, 2):
        there, back = sea_path(*start, *end), sea_path(*end, *start)
        assert there.at_sea
        assert not sailing_mask().at(*to_cell(*geodesy.densify(there.line, 0.1).T)).any()
        assert there.distance_nm == pytest.approx(back.distance_nm, rel=0.05)


def test_a_berth_on_land_stays_the_end_of_its_path():
    path = sea_path(44.4147, 8.9153, 41.35, 2.16)
    assert path.at_sea and path.line[[0, -1]].tolist() == [[44.4147, 8.9153], [41.35, 2.16]]


def test_with_no_way_by_sea_in_reach_the_great_circle_stands():
    inland, too_far = sea_path(40.4, -3.7, 38, -12), sea_path(45, -3, 42.5, 4, max_nm=500)
    assert not inland.at_sea and not too_far.at_sea
    assert too_far.distance_nm == pytest.approx(geodesy.distance_nm(45, -3, 42.5, 4))
