"""The reference fleet: its table, its fit, and what a track adds to it."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from aisfuel.schemas.settings import Settings
from aisfuel.verification.reconcile.expected import refit
from aisfuel.verification.reconcile.expected.estimate import estimate
from aisfuel.verification.reconcile.expected.reference import read_table
from tests.benchmarks import verdict as benchmark

BULKER = {"ship_type": "bulk_carrier", "dwt": 58_000, "gt": 33_000, "built": 2012, "year": 2024}
BULKER |= {"loa_m": 190, "beam_m": 32.3, "main_engine_kw": 8500, "service_speed_kn": 14.5}
BULKER |= {"hours": 8784, "sea_hours": 5000, "distance_nm": 58_000}
STEADY_HOURS = 5000 * (11.6 / 14.5) ** 3
VARIANTS = {
    "plain": {},
    "no engine": {"main_engine_kw": None, "service_speed_kn": None},
    "steady": {"cube_hours": STEADY_HOURS},
    "uneven": {"cube_hours": 1.3 * STEADY_HOURS},
    "faster": {"sea_hours": 4400},
    "half": {"hours": 4392, "sea_hours": 2500, "distance_nm": 29_000},
    "half, then waiting": {"sea_hours": 2500, "distance_nm": 29_000},
    "wrong engine": {"main_engine_kw": 25_000},
    "wrong tonnage": {"gt": 330},
    "later": {"year": 2030},
    "tug": {"ship_type": "service_tug"},
    "coaster": {"dwt": 3000, "gt": 2000, "loa_m": 88, "beam_m": 13, "main_engine_kw": 1500},
}


def predicted(rows, table=None):
    rows = benchmark.ship_years(rows.assign(ship_id=range(len(rows))))
    return estimate(rows, rows[:0], Settings(), table).rows


@pytest.fixture(scope="module")
def ships():
    rows = predicted(pd.DataFrame([BULKER | changes for changes in VARIANTS.values()]))
    return rows.set_axis(list(VARIANTS))


def test_the_speeds_and_the_waiting_of_the_track_count(ships):
    fuel_t = ships["expected_fuel_t"]
    assert fuel_t["uneven"] > 1.15 * fuel_t["steady"]
    assert fuel_t["faster"] > 1.05 * fuel_t["plain"]
    assert fuel_t["half"] == approx(fuel_t["plain"] / 2, rel=0.01)
    assert 1.5 < (fuel_t["half, then waiting"] - fuel_t["half"]) / 183 < 8  # t a day at anchor


def test_what_is_unknown_or_odd_widens_the_range_and_hardly_moves_the_fuel(ships):
    for name in ("no engine", "wrong engine", "wrong tonnage", "later"):
        assert ships.loc[name, "half_width"] > ships.loc["plain", "half_width"], name
        assert ships.loc[name, "expected_fuel_t"] == approx(ships["expected_fuel_t"].iloc[0], 0.12)


def test_ships_that_eu_mrv_hardly_has_stay_on_physics(ships):
    assert list(ships.index[ships["expected_basis"] == "physics"]) == ["tug", "coaster"]


def test_a_refit_recovers_a_known_law(tmp_path):
    rng, count = np.random.default_rng(0), 1500

    def near(value, sd):
        return value * rng.lognormal(0, sd, count)

    gt, speed_kn, hours = near(30_000, 0.4), near(12, 0.1), near(4000, 0.2)
    true_t = 6e-5 * gt**0.5 * speed_kn**0.8 * speed_kn * hours
    rows = pd.DataFrame(
        {"ship_type": "bulk_carrier", "gt": gt, "dwt": near(1.7 * gt, 0.05), "sea_hours": hours}
        | {"loa_m": near(6 * gt ** (1 / 3), 0.03), "beam_m": near(gt ** (1 / 3), 0.03)}
        | {"built": rng.integers(2000, 2020, count), "year": rng.integers(2021, 2024, count)}
        | {"distance_nm": speed_kn * hours, "reported_fuel_t": near(true_t, 0.1)}
    )
    rows.assign(co2_t=3.114 * rows["reported_fuel_t"]).to_csv(tmp_path / "mrv.csv")
    refit.main(tmp_path / "mrv.csv", tmp_path / "table.csv")
    found = predicted(rows[:200].assign(year=2024), read_table(tmp_path / "table.csv"))
    assert (found["expected_fuel_t"] / true_t[:200] - 1).abs().mean() < 0.025
    assert found["model_sd"].median() == approx(0.1, rel=0.15)


@pytest.mark.slow
def test_accuracy_on_a_later_year_of_eu_mrv(shared):
    mrv = pd.read_csv(shared / "real/fuel/mrv_ship_years.csv")
    scores = benchmark.by_type(benchmark.mrv_without_peers(mrv, 2023)[0])
    assert scores.loc["all", "error"] <= 12
    assert scores.loc["all", "caught_30"] >= 80
    assert scores.loc[scores["rows"] >= 50, "error"].max() <= 18
    assert scores.loc[scores["rows"] >= 200, "inside"].between(86, 94).all()
