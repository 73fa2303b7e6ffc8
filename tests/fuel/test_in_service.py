"""The physics of `auto`: closed formulas, invariants, and real tankers' logs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aisfuel.schemas.register import SHIP_TYPES
from aisfuel.verification.fuel.in_service import (
    discharged_t,
    main_engine_t,
    other_consumers,
    share_main_engine_t,
    weather_factor,
)
from aisfuel.verification.fuel.in_service.main_engine import TANKER
from tests.benchmarks import physics, real_logs

MR = {
    "ship_type": "oil_tanker",
    "dwt": 50_000,
    "main_engine_kw": 7300,
    "sfoc_g_kwh": 175,
    "main_fuel": "hfo",
    "aux_fuel": "hfo",
}


def steady(speed_ratio, hours=24, draught_ratio=1.0):
    cube_hours = hours * speed_ratio**3
    sums = dict.fromkeys(("hours", "sea_hours", "underway_hours"), hours)
    return sums | {"cube_hours": cube_hours, "load_hours": cube_hours * draught_ratio**0.66}


def by_hand_t(load):
    return load * 7300 * 24 * 175e-6 * (0.455 * load**2 - 0.71 * load + 1.28)


@pytest.mark.parametrize(
    ("ship", "sums", "load"),
    [
        ({}, steady(0.85), 0.93 * 0.85**3),
        ({}, steady(0.85, draught_ratio=0.6), 0.93 * 0.85**3 * 0.6**0.4),
        ({"max_speed_kn": 15.4}, steady(0.85 * 0.94), 0.93 * 0.85**3),
        ({"speed_loss_percent": 5}, steady(0.8), 0.93 * 0.8**3 * 0.917 / 0.95**3),
        ({"ship_type": "container"}, steady(0.7), 0.7**3 / 0.909 / 0.917),
        ({}, steady(1.3), 1.0),
        ({}, steady(0), 0.0),
    ],
)
def test_main_engine(ship, sums, load):
    assert main_engine_t(MR | ship, sums) == pytest.approx(by_hand_t(load))


def test_no_engine_data_gives_no_estimate():
    assert np.isnan(main_engine_t(MR, steady(np.nan)))


@given(st.lists(st.tuples(st.floats(0, 1.2), st.floats(0, 24)), max_size=9))
def test_shares_add_up_and_follow_the_day_exponent(days):
    parts = pd.DataFrame([steady(0.8), steady(0.2), *(steady(*day) for day in days)])
    shares = share_main_engine_t(1000, parts)
    assert shares.sum() == pytest.approx(1000) and shares.min() >= 0
    assert shares[0] / shares[1] == pytest.approx(4**1.5)


@pytest.mark.parametrize(
    ("fuel_t", "weather_hours", "factor"),
    [(109, 100, 1), (104.5, 50, 1), (130.8, 100, 1.2), (100, 0, 1), (np.nan, np.nan, 1)],
)
def test_only_unusual_weather_moves_the_estimate(fuel_t, weather_hours, factor):
    sums = {"iso_calm_t": 100, "iso_fuel_t": fuel_t, "iso_weather_hours": weather_hours}
    assert weather_factor(sums | {"underway_hours": 100}, "stawave2") == pytest.approx(factor)


def test_a_day_that_was_slow_only_for_its_weather_keeps_its_share():
    days = pd.DataFrame({"cube_hours": [12, 8], "iso_calm_t": [12, 8], "iso_fuel_t": 12})
    days = days.assign(underway_hours=24, iso_weather_hours=24, load_hours=days["cube_hours"])
    assert share_main_engine_t(40, days).tolist() == pytest.approx([20, 20])


def test_a_tankers_pumps_run_by_the_tonne():
    port = {"hours": 240, "sea_hours": 0}
    waiting, discharging = (other_consumers(MR, port, cargo_t) for cargo_t in (0, 40_000))
    assert (waiting.aux_t, waiting.boiler_t) == pytest.approx((30.6, 21.5))
    assert discharging.boiler_t - waiting.boiler_t == pytest.approx(16.4)
    assert discharged_t(pd.Series([0, 40_000, np.nan, 15_000, 0, 30_000])) == 40_000
    assert discharged_t(pd.Series([np.nan, 30_000, 30_000])) is None


@pytest.mark.parametrize("ship_type", [*SHIP_TYPES, None])
def test_other_consumers_of_every_type_keep_their_energy_in_another_fuel(ship_type):
    year, ship = {"hours": 8760, "sea_hours": 5000}, MR | {"ship_type": ship_type, "gt": 30_000}
    oil = other_consumers(ship, year)
    methanol = other_consumers(ship | {"main_fuel": "methanol"}, year)
    assert methanol.total_t / oil.total_t == pytest.approx(40.2 / 19.9, rel=0.02)
    assert 0.3 <= oil.log_sd <= 0.7


@pytest.mark.slow
def test_the_coefficients_are_those_that_the_real_logs_give(shared):
    ships = real_logs.ships()
    logs = physics.with_sums(real_logs.read_logs(shared / "real"), ships)
    assert physics.fit_curve(logs, ships) == pytest.approx(TANKER, abs=0.015)
    assert physics.fit_rates(logs, ships) == pytest.approx((3.06, 0.82, 2.15, 0.41), abs=0.01)
