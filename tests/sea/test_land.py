import numpy as np
import pytest

from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.land import coastline, is_land, land_mask, near_land, sailing_mask
from aisfuel.verification.sea.mask import to_cell
from tests.route.seas import islands


def test_known_places():
    madrid, fiji, pole, atlantic, date_line = (
        (40.4, -3.7),
        (-17.8, 178),
        (-90, 0),
        (30, -40),
        (0, 180),
    )
    lat, lon = np.array([madrid, fiji, pole, atlantic, date_line, (90, 0), (np.nan, 0)]).T
    assert is_land(lat, lon).tolist() == [True] * 3 + [False] * 4


def test_land_covers_29_percent_of_the_globe():
    rng = np.random.default_rng(0)
    lat, lon = np.degrees(np.arcsin(rng.uniform(-1, 1, 50_000))), rng.uniform(-180, 180, 50_000)
    assert is_land(lat, lon).mean() == pytest.approx(0.29, abs=0.01)


def test_near_land_measures_miles_not_degrees():
    off_cabo_da_roca = 38.78, -9.5 - 10 / 46.8  # ten miles west of it
    assert near_land(*off_cabo_da_roca, 11) and not near_land(*off_cabo_da_roca, 9)


def test_a_leg_is_clear_only_if_no_point_of_it_is_land():
    rng = np.random.default_rng(0)
    start = rng.uniform([36, 23], [39, 27], (600, 2))  # the Aegean
    end = start + rng.normal(0, 0.4, start.shape)
    ashore = is_land(*geodesy.between(start, end, np.linspace(0, 1, 1000)[:, None]).T).any(axis=1)
    clear = land_mask().clear(start, end)
    assert 0.2 < clear.mean() < 0.8
    assert not (clear & ashore).any()
    assert (~clear & ~ashore).mean() < 0.02  # those within the margin


def test_one_cell_of_land_on_the_antimeridian_blocks_a_leg():
    rock = islands((10, 10 + 1 / 120, -180, -180 + 1 / 120))
    legs = np.array([[[10.004, 179.9], [10.004, -179.9]], [[10.02, 179.9], [10.02, -179.9]]])
    assert rock.clear(legs[:, 0], legs[:, 1]).tolist() == [False, True]


def test_afloat_finds_the_nearest_shore():
    island = islands((0, 1, 0, 2))
    assert island.afloat(np.array([0.9, 1.0]), 10) == pytest.approx([1, 1], abs=0.005)
    assert island.afloat(np.array([0.5, 0.1]), 10) == pytest.approx([0.5, 0], abs=0.005)
    assert island.afloat(np.array([0.5, 1.0]), 10) is None


def test_canals_are_land_on_the_map_but_open_to_ships():
    suez = np.linspace(32.2, 32.5, 200)
    assert is_land(30.8, suez).all()
    assert not sailing_mask().at(*to_cell(30.8 + 0 * suez, suez)).all()


def test_the_coastline_of_mallorca_encloses_its_area():
    areas_km2 = [
        abs(np.sum(x[:-1] * y[1:] - x[1:] * y[:-1])) / 2 * 111.2**2 * np.cos(np.radians(39.6))
        for x, y in (ring.T for ring in coastline(39, 40.2, 2, 3.6))
    ]
    assert max(areas_km2) == pytest.approx(3640, rel=0.05)
