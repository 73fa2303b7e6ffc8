import numpy as np
import pytest

from aisfuel.verification.sea import geodesy

DEGREE_NM = 60.0405  # on a sphere of radius 6,371.0088 km


@pytest.mark.parametrize(
    ("ends", "arc_deg", "course_deg"),
    [
        ((0, 0, 0, 90), 90, 90),
        ((10, 20, -5, 20), 15, 180),
        ((0, -179, 0, 179), 2, 270),
        ((0, 0, 45, 90), 90, 45),
        ((80, 0, 80, 180), 20, 0),
    ],
)
def test_arcs_known_from_spherical_geometry(ends, arc_deg, course_deg):
    assert geodesy.distance_nm(*ends) == pytest.approx(arc_deg * DEGREE_NM, rel=1e-5)
    assert geodesy.bearing_deg(*ends) == pytest.approx(course_deg, abs=1e-9)


def test_sailing_the_bearing_and_distance_reaches_the_point():
    a, b = np.random.default_rng(0).uniform([-85, -180], [85, 180], (2, 500, 2))
    reached = geodesy.ahead(a, geodesy.bearing_deg(*a.T, *b.T), geodesy.distance_nm(*a.T, *b.T))
    assert reached == pytest.approx(b, abs=1e-6)


def test_a_denser_line_keeps_its_length_and_its_waypoints():
    line = np.array([[35, 140.0], [48, -170], [48, -170], [34, -119]])
    dense = geodesy.densify(line, 50)
    assert geodesy.legs_nm(dense).max() <= 50
    assert geodesy.length_nm(dense) == pytest.approx(geodesy.length_nm(line))
    assert set(map(tuple, line)) <= set(map(tuple, dense))


def test_points_along_a_line_turn_its_corner():
    line = np.array([[0, 179.0], [0, -179], [2, -179]])
    points = geodesy.along(line, np.array([0.5, 3]) * DEGREE_NM)
    assert points == pytest.approx(np.array([[0, 179.5], [1, -179]]), abs=1e-4)
