"""The inverse and forward solves, in both editions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aisfuel.schemas.settings import Settings
from aisfuel.verification.fuel.iso import at_load, at_rpm, direct_power_method, ship_model
from aisfuel.verification.fuel.iso.propeller import Propeller
from aisfuel.verification.fuel.iso.resistance import roh2013
from aisfuel.verification.fuel.iso.resistance.water import REFERENCE, sea_water
from aisfuel.verification.fuel.iso.ship import PARTS, tabulated
from aisfuel.verification.units import M_S_PER_KN
from tests.fuel.iso.ships import BULKER, CONTAINER, by_formulas, gale, sea

CALM = sea()
TRIAL = {"trial_curve": "12:3900 14:6300 15:8000"}


@pytest.mark.parametrize(("speed_kn", "fuel_t"), [(12.18, 382.2), (17.56, 685.9), (20.75, 906.6)])
def test_kim_and_rohs_table_4(speed_kn, fuel_t):
    ship, _ = ship_model(CONTAINER, Settings())
    found = ship.at_speed(speed_kn, 90, CALM).fuel_t_per_hour * 5247 / speed_kn
    assert found == pytest.approx(fuel_t, rel=0.3)


@given(st.floats(0.5, 1.4), st.floats(0.3, 1.05), st.integers(2, 7), st.floats(0.01, 0.45))
def test_the_working_point_lies_on_the_open_water_curves(pitch, area, blades, advance):
    propeller, rps, rho = Propeller(6.0, blades, area, pitch), 2.0, REFERENCE.density_kg_m3
    thrust = propeller.kt(advance) * rho * rps**2 * 6**4
    torque = propeller.kq(advance) * rho * rps**2 * 6**5
    speed = advance * rps * 6
    assert propeller.working_point(thrust, speed) == pytest.approx((rps, torque), rel=1e-4)
    assert propeller.thrust_n(2 * np.pi * rps * torque, speed) == pytest.approx(thrust, rel=2e-3)


@pytest.mark.parametrize("edition", ["2015", "2002"])
@pytest.mark.parametrize("draught_m", [12.0, 7.0])
def test_a_trial_curve_is_met_at_its_draught_and_follows_the_cube_beyond(edition, draught_m):
    ship = tabulated(by_formulas(BULKER | TRIAL | {"trial_draught_m": draught_m}, edition).curves)
    at = ship.at_speed([6, 12, 14, 15, 16], 0, CALM, draught_m)
    assert at.brake_kw == pytest.approx([3900 / 8, 3900, 6300, 8000, 8000 * (16 / 15) ** 3], 2e-3)
    assert list(at.out_of_range) == [True, False, False, False, True]
    assert ship.at_speed(14, 0, CALM, draught_m + 1).brake_kw > 6400


def test_fuel_is_brake_power_times_the_specific_consumption():
    flat = by_formulas(BULKER | TRIAL, part_load_sfoc=False).at_speed(14, 0, CALM)
    assert flat.fuel_t_per_hour == pytest.approx(6300 * 175e-6, rel=1e-4)
    load = 6300 / 9500
    curved = by_formulas(BULKER | TRIAL).at_speed(14, 0, CALM).fuel_t_per_hour
    assert curved == pytest.approx(6300 * 175e-6 * (0.455 * load**2 - 0.71 * load + 1.28), 1e-4)


def test_a_fouled_ship_needs_the_clean_power_for_less_speed():
    fouled = by_formulas(BULKER | TRIAL | {"speed_loss_percent": 5.0})
    assert fouled.at_speed(14 * 0.95, 0, CALM).brake_kw == pytest.approx(6300, rel=1e-4)


def test_a_current_is_subtracted_as_a_vector():
    ship = by_formulas(BULKER | TRIAL)
    east = np.array([2, -2, 0]) * M_S_PER_KN
    north = np.array([0, 0, 5]) * M_S_PER_KN
    at = ship.at_speed([14, 12, 12], 90, sea(current_east_m_s=east, current_north_m_s=north))
    assert at.water_speed_kn == pytest.approx([12, 14, 13])
    assert at.brake_kw[:2] == pytest.approx([3900, 6300], rel=1e-4)
    assert at.current[0] < 0 < at.current[1]


def test_shallow_water_takes_the_power_of_a_higher_speed():
    ship, speed = by_formulas(BULKER), 12 * M_S_PER_KN
    loss = 0.1242 * (0.995 * 32.2 * 12 / 400 - 0.05) + 1 - np.tanh(9.81 * 20 / speed**2) ** 0.5
    at = ship.at_speed(12, 0, sea(depth_m=[20, 500, 5, 14.4]))
    assert at.brake_kw[0] == pytest.approx(ship.at_speed(12 * (1 + loss), 0, CALM).brake_kw)
    assert at.depth[1] == 0
    assert at.depth[2] == pytest.approx(at.depth[3])
    assert list(at.out_of_range[:3]) == [False, False, True]


def test_cold_water_costs_more_and_fresh_water_less():
    at = by_formulas(BULKER).at_speed(
        12, 0, sea(water_temperature_c=[2, 15, np.nan, 28, 15], salinity_g_kg=[np.nan] * 4 + [0])
    )
    cold, reference, unknown, warm, fresh = at.fuel_t_per_hour
    assert cold > reference == unknown > max(warm, fresh)
    assert sea_water(15.0, 0.0).density_kg_m3 == pytest.approx(999.103)


def test_stawave2_sees_only_the_bow_sector_and_snnm_every_heading():
    headings = np.array([0, 44, 316, 46, 90])
    stawave = by_formulas(BULKER).at_speed(12, headings, gale()).waves
    assert (stawave[:3] > 0.5).all()
    assert not stawave[3:].any()
    assert (by_formulas(BULKER, waves="snnm").at_speed(12, headings, gale()).waves > 0.2).all()


def test_wave_resistance_reaches_the_solve_whole():
    """The irregular-sea check value of sta.js, for this hull in Hs 4 m and T1 9 s."""
    ship = by_formulas(CONTAINER)
    rough = ship.at_speed(17.5, 30, sea(wave_height_m=4, wave_period_s=9, wave_from_deg=30))
    assert rough.resistance_n - ship.at_speed(17.5, 30, CALM).resistance_n == pytest.approx(
        427241, rel=0.01
    )


@pytest.mark.parametrize(("draught_m", "area_m2", "head"), [(12, 600, 0.96), (7, 761, 0.86)])
def test_wind_takes_the_area_and_coefficients_of_the_loading(draught_m, area_m2, head):
    ship = by_formulas(BULKER | {"ship_type": "oil_tanker", "transverse_area_m2": 600.0})
    windy = sea(wind_east_m_s=[0, 0], wind_north_m_s=[0, -10])
    added = np.diff(ship.at_speed(5 / M_S_PER_KN, 0, windy, draught_m).resistance_n)
    assert added == pytest.approx(0.5 * 1.225 * area_m2 * head * (15**2 - 5**2))


def test_a_missing_variable_leaves_its_own_term_calm():
    ship = by_formulas(BULKER)
    at = ship.at_speed(12, 0, sea(wave_height_m=4, wind_east_m_s=0, wind_north_m_s=-15))
    assert at.waves == 0
    assert at.wind == ship.at_speed(12, 0, gale()).wind > 0
    assert ship.at_speed(12, np.nan, gale()).fuel_t_per_hour == at.calm


def test_weather_adds_nothing_to_a_drifting_ship():
    at = by_formulas(BULKER).at_speed([0, 2], 0, gale(current_east_m_s=1, current_north_m_s=-1))
    assert list(at.fuel_t_per_hour) == [0, at.calm[1]]


def random_seas(count):
    uniform = np.random.default_rng(1).uniform
    limits = {
        "wind_east_m_s": (-15, 15),
        "wind_north_m_s": (-15, 15),
        "wave_height_m": (0, 4),
        "wave_period_s": (3, 14),
        "wave_from_deg": (0, 360),
        "current_east_m_s": (-1, 1),
        "current_north_m_s": (-1, 1),
        "water_temperature_c": (0, 30),
        "depth_m": (15, 200),
    }
    waters = sea(**{name: uniform(*bounds, count) for name, bounds in limits.items()})
    return uniform(8, 16, count), uniform(0, 360, count), waters, uniform(6, 12.5, count)


@pytest.mark.parametrize("edition", ["2015", "2002"])
@pytest.mark.parametrize("method", ["stawave1", "stawave2", "snnm"])
def test_tables_agree_with_the_formulas_and_the_parts_add_up(edition, method):
    ship, points = by_formulas(BULKER, edition, waves=method), random_seas(400)
    exact, found = ship.at_speed(*points), tabulated(ship.curves).at_speed(*points)
    assert found.fuel_t_per_hour.sum() == pytest.approx(exact.fuel_t_per_hour.sum(), rel=0.003)
    assert found.fuel_t_per_hour == pytest.approx(exact.fuel_t_per_hour, rel=0.04)
    assert sum(getattr(found, part) for part in PARTS) == pytest.approx(found.fuel_t_per_hour)
    assert (found.fuel_t_per_hour >= 0).all()


def test_the_forward_solves_undo_the_inverse_one():
    ship, courses = tabulated(by_formulas(CONTAINER).curves), np.array([0, 90, 180])
    there = ship.at_speed(17, courses, gale())
    assert at_rpm(ship, there.rpm, courses, gale()).sog_kn == pytest.approx(17, abs=0.005)
    assert at_load(ship, there.load, courses, gale()).sog_kn == pytest.approx(17, abs=0.005)
    assert at_load(ship, 0.01, 0, gale()).sog_kn == 0


def test_the_direct_power_method_adds_power_with_resistance_and_loses_speed():
    """Eqs. 23 to 25 give P = P_id (1 + ΔR/R · V_SC/V · η_id/η): near R's own rise."""
    ship = by_formulas(CONTAINER)
    ideal = ship.at_speed(17.56, 0, CALM)
    calm = direct_power_method(ship, ideal.rpm, 0, CALM)
    assert calm[:2] == pytest.approx((17.56, ideal.brake_kw), rel=1e-3)

    wind = sea(wind_east_m_s=0, wind_north_m_s=-13)
    rise = ship.at_speed(17.56, 0, wind).resistance_n / ideal.resistance_n - 1
    rough, balanced = (solve(ship, ideal.rpm, 0, wind) for solve in (direct_power_method, at_rpm))
    assert 0.15 < rise < 0.25
    assert rough.brake_kw / ideal.brake_kw - 1 == pytest.approx(rise, rel=0.06)
    assert rough.water_speed_kn == pytest.approx(balanced.sog_kn, rel=0.02)
    assert ideal.brake_kw < balanced.brake_kw < rough.brake_kw


def test_2002_adds_power_by_townsin_and_kwon():
    ship = by_formulas(BULKER, "2002")
    calm, rough = ship.at_speed(12, 0, CALM), ship.at_speed(12, 0, gale())
    loss = (rough.resistance_n / calm.resistance_n) ** (1 / 2.91) - 1
    assert rough.speed_loss == pytest.approx(loss)
    assert rough.brake_kw == pytest.approx(calm.brake_kw * (1 + 2.91 * loss))


def test_nakamura_and_naitos_power_is_the_propellers_own():
    wind = sea(wind_east_m_s=5, wind_north_m_s=-15)
    old = by_formulas(BULKER, "2002", added_power="nakamura_naito").at_speed(12, 0, wind)
    assert old.brake_kw == pytest.approx(by_formulas(BULKER).at_speed(12, 0, wind).brake_kw)


def test_2002_spreads_the_waves_over_directions():
    shares = roh2013.share_in_sector(np.array([0, 90, 135]), 45)
    assert shares == pytest.approx([0.5 + 1 / np.pi, 0.25 - 0.5 / np.pi, 0])
    assert roh2013.short_crested(lambda angle: 7.0, 20) == pytest.approx(7)
    # The mean of cos(turn) under (2/π) cos² is 8/(3π).
    mean = roh2013.short_crested(lambda angle: np.cos(np.radians(angle)), 0)
    assert mean == pytest.approx(8 / (3 * np.pi), rel=0.002)


def test_2002_adds_rudder_drift_and_displacement():
    plain = by_formulas(BULKER, "2002")
    steered = by_formulas(BULKER, "2002", rudder_angle_deg=5, drift_angle_deg=2)
    speed, rho = 6.0, 1026.021
    added = np.diff(
        [s.at_speed(speed / M_S_PER_KN, 0, CALM).resistance_n for s in (plain, steered)]
    )
    kept = 1 - plain.curves.loading(12.0).thrust_deduction
    rudder = 0.5 * rho * kept * 6.13 * 1.7 / 3.95 * 0.017 * 183 * 12 * 36 * np.radians(5) ** 2
    assert added == pytest.approx(rudder + 0.25 * np.pi * rho * 144 * 36 * np.radians(2) ** 2)
    assert roh2013.displacement_resistance_n(100.0, 1.001) == pytest.approx(0.065, rel=0.001)


@pytest.mark.parametrize(("from_deg", "direction"), [(0, 1), (45, 0.79), (90, 0.45), (180, 0.14)])
def test_kwons_speed_loss_at_beaufort_6(from_deg, direction):
    ship, wind_m_s = by_formulas(CONTAINER, "2002", speed_loss="kwon"), 0.836 * 6**1.5
    east, north = (-wind_m_s * part(np.radians(from_deg)) for part in (np.sin, np.cos))
    speed_kn = 0.2 * np.sqrt(9.81 * 237) / M_S_PER_KN
    form = 0.7 * 6 + 6**6.5 / (22 * (0.65 * 237 * 37.5 * 11) ** (2 / 3))
    at = ship.at_speed(speed_kn, 0, sea(wind_east_m_s=east, wind_north_m_s=north))
    assert 100 * at.speed_loss == pytest.approx(direction * (2.6 - 0.74 - 0.464) * form)
