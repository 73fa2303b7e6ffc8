"""`aisfuel rpm`."""

import numpy as np
import pandas as pd
import pytest

from aisfuel.verification.onboard.rpm.solve import sea_on_course
from tests.benchmarks.noon_reports import rpm_scores
from tests.onboard.logs import save

SHIPS = """\
imo,ship_type,dwt,main_engine_kw,service_speed_kn,lpp_m,beam_m,design_draught_m
9000015,oil_tanker,50000,7300,14.5,174,32.2,13
"""


@pytest.fixture
def solve(cli, tmp_path):
    def run(*words, **columns):
        (tmp_path / "ships.csv").write_text(SHIPS)
        speed_kn = np.tile([10.0, 11, 12, 13], 3)
        time = pd.date_range("2024-01-01", periods=12)
        log = pd.DataFrame({"time": time, "hours": 24, "sog_kn": speed_kn, "rpm": 6.5 * speed_kn})
        path = save(log.assign(**columns).dropna(axis="columns"), tmp_path / "log.csv")
        status, _, said = cli(
            "rpm", path, "--ships", tmp_path / "ships.csv", "--out", tmp_path, *words
        )
        return said if status else pd.read_csv(tmp_path / "from_rpm.csv")

    return run


def test_a_log_with_no_fuel_gets_its_speed_and_the_propeller_law(solve):
    rows = solve("--sfoc", "65:180", "84.5:170")
    assert rows["speed_kn"].tolist() == pytest.approx(list(rows["logged_speed_kn"]), rel=0.02)
    assert rows["brake_kw"][3] / rows["brake_kw"][0] == pytest.approx(1.3**3, rel=0.03)
    assert rows["sfoc_g_kwh"][:4].tolist() == pytest.approx(np.linspace(180, 170, 4), rel=1e-4)
    assert rows["fuel_t_per_day"][0] == pytest.approx(rows["brake_kw"][0] * 180 * 24 / 1e6, 1e-4)
    assert rows["scored"].tolist() == [False] * 8 + [True] * 4


@pytest.mark.parametrize(
    ("rpm", "message"), [(np.nan, "no column for rpm"), (290, "no usual propeller")]
)
def test_a_log_that_cannot_serve_says_why(rpm, message, solve):
    assert message in solve(rpm=rpm)


def test_a_head_wind_and_a_fair_current_have_their_signs():
    logged = {"wind_speed_kn": [10], "wind_angle_deg": [0], "current_kn": [1]}
    sea = sea_on_course(pd.DataFrame(logged))
    assert [*sea.wind_north_m_s, *sea.current_north_m_s] == pytest.approx([-5.144, 0.5144], 1e-3)


@pytest.mark.slow
def test_a_real_tankers_rpm_tells_its_fuel_better_than_its_speed_does(shared):
    errors = rpm_scores(shared / "real/fuel/noon_tanker_a.csv", "noon_a")["mean_error_percent"]
    assert errors["fuel_t_per_day"] < errors["from_speed_t_per_day"] / 2
