"""`aisfuel curves`."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gaussian_kde

from aisfuel.flows.cli.main import main
from aisfuel.schemas.settings import Settings
from aisfuel.verification.ingest.onboard.reader import read_log
from aisfuel.verification.onboard import conditions
from aisfuel.verification.onboard.curves import network, profiles
from aisfuel.verification.onboard.curves.fit import by_voyage, learn_curves
from aisfuel.verification.onboard.voyages import number_voyages
from tests.benchmarks.noon_reports import errors_percent
from tests.onboard.logs import noon_log, save, true_fuel

pytestmark = pytest.mark.slow

SETTINGS = Settings(onboard={"networks": 1})
ASKED = """Speed (kn),Draft (m),Wave height,current,Wind force,wind sector
12,12,1.5,0,4,head
10,7,3,0,4,beam
12,,1.5,0,4,tail
14,12,1.5,0,4,0
28,12,1.5,0,4,0
56,12,1.5,0,4,0
0,12,1.5,0,4,0
"""


def learned(log, tmp_path):
    return learn_curves(read_log(save(log, tmp_path / "log.csv"), SETTINGS), SETTINGS.onboard)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("curves")
    log, asked = save(noon_log(), folder / "<b>log.csv"), folder / "asked.csv"
    asked.write_text(ASKED)
    assert main(["curves", str(log), "--out", str(folder / "out"), "--predict", str(asked)]) == 0
    return folder / "out"


def test_predictions_follow_the_true_law(out):
    fuel = pd.read_csv(out / "predictions.csv")["fuel_t_per_day"]
    assert fuel[:2].tolist() == pytest.approx([true_fuel(12, 12), true_fuel(10, 7, 3)], rel=0.03)
    assert pd.read_csv(out / "profiles.csv")["exponent"].tolist() == pytest.approx(
        [2.8] * 2, abs=0.2
    )


def test_a_filled_or_outside_input_is_marked(out):
    rows = pd.read_csv(out / "predictions.csv")
    assert rows["row"].tolist() == list(range(2, 9))
    assert rows["extrapolated"].tolist() == [False] * 4 + [True] * 3
    assert rows["note"].notna().tolist() == [False, False, True, False, True, True, True]
    assert "draught_m is blank" in rows["note"][2]
    fuel = rows["fuel_t_per_day"]
    assert true_fuel(12, 7) < fuel[2] < true_fuel(12, 12)
    assert (fuel[5] / fuel[4], fuel[6]) == pytest.approx((8, 0), rel=1e-4)


def test_the_scored_voyages_are_later_and_whole(out):
    steady = pd.read_csv(out / "steady.csv")
    scored = steady["held_out_t_per_day"].notna()
    assert steady["voyage"][~scored].max() < steady["voyage"][scored].min()
    assert scored.mean() == pytest.approx(0.3, abs=0.03)


def test_the_scored_model_never_sees_the_later_fuel(tmp_path):
    log = noon_log(130)
    honest = learned(log, tmp_path).steady["held_out_t_per_day"]
    log.loc[100:, "main_fuel_t"] *= 2
    pd.testing.assert_series_equal(learned(log, tmp_path).steady["held_out_t_per_day"], honest)


@pytest.mark.parametrize(("bend", "shares"), [(0, (0.7, 0.75)), (0.3, (0.25, 0.35))])
def test_the_linear_fit_has_a_larger_share_where_it_predicts_well(bend, shares):
    speed_kn, current_kn = np.random.default_rng(1).uniform([10, -1.5], [14, 1.5], (120, 2)).T
    fuel = 0.01 * speed_kn**3 * np.exp(bend * current_kn**2 - 0.2 * current_kn)
    rows = pd.DataFrame({"speed_kn": speed_kn, "current_kn": current_kn, "fuel_t_per_day": fuel})
    assert shares[0] <= network.fit(rows, SETTINGS.onboard).linear_share <= shares[1]


def test_the_curves_have_the_level_of_the_end_of_the_log():
    speed_kn = np.resize([10.0, 11, 12, 13, 14], 80)
    fuel = 0.01 * speed_kn**3 * np.repeat([1, 1.1], [55, 25])
    rows = pd.DataFrame({"speed_kn": speed_kn, "fuel_t_per_day": fuel})
    assert network.fit(rows, SETTINGS.onboard).predict(rows)[-5:] == pytest.approx(fuel[-5:], 0.02)


def test_a_voyages_curve_has_that_voyages_level(tmp_path):
    speed_kn, voyage = (
        np.resize([10.0, 11, 12, 13, 14], 53),
        np.repeat([1, 2, 3, 4], [25, 10, 15, 3]),
    )
    fuel = 0.01 * speed_kn**3 * np.where(voyage == 2, 1.2, 1)
    time = pd.date_range("2024-01-01", periods=53)
    log = {"time": time, "hours": 24, "voyage": voyage, "sog_kn": speed_kn, "main_fuel_t": fuel}
    tables = by_voyage(learned(pd.DataFrame(log), tmp_path), SETTINGS.onboard)
    own = tables["voyage_profiles"].groupby("voyage")["own_model"].all()
    assert own.to_dict() == {1: True, 2: False, 3: False}
    points = tables["voyage_curves"]
    level = (points["fuel_t_per_day"] / points["speed_kn"] ** 3).groupby(points["voyage"]).mean()
    assert level.tolist() == pytest.approx([0.01, 0.012, 0.01], rel=0.03)


def test_the_model_is_plain_data_and_the_page_escapes_names(out):
    model = json.loads((out / "model.json").read_text())
    assert np.shape(model["curves"]["networks"][0]["hidden_weights"]) == (6, 20)
    assert "&lt;b&gt;log.csv" in (page := (out / "curves.html").read_text())
    assert "<b>log" not in page


def test_it_says_when_it_does_not_beat_the_mean(cli, tmp_path):
    log = save(noon_log(60).assign(main_fuel_t=20.0), tmp_path / "log.csv")
    status, said, _ = cli("curves", log, "--out", tmp_path / "out")
    assert status == 0
    assert "does not beat the plain mean" in said


def test_speed_and_fuel_alone_will_do_and_a_slip_is_not_learned(tmp_path):
    log = noon_log().assign(main_fuel_t=lambda log: true_fuel(log["sog_kn"], 10))
    log.loc[[3, 40], "main_fuel_t"] *= 10
    curves = learned(log[["time", "sog_kn", "main_fuel_t"]], tmp_path)
    predicted = curves.model.curves.predict(pd.DataFrame({"speed_kn": [12.0]}))
    assert predicted == pytest.approx(true_fuel(12, 10), rel=0.02)
    assert "none have `draught_m`" in " ".join(curves.log.notes)


def test_fast_sensor_data_become_steady_hours(tmp_path):
    minute = np.arange(1, 60 * 60 + 1)
    speed_kn = np.where(minute <= 30 * 60, 10.0, 14.0)
    time = pd.Timestamp("2024-01-01") + pd.to_timedelta(minute, unit="min")
    log = pd.DataFrame({"time": time, "stw": speed_kn, "fuel flow (kg/h)": speed_kn**3})
    steady = learned(log, tmp_path).steady
    assert steady["speed_kn"].value_counts().to_dict() == {10: 29, 14: 29}
    assert steady["fuel_t_per_day"][0] == pytest.approx(24)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda log: log.drop(columns="main_fuel_t"),
            "no column for main_fuel_t or fuel_t_per_day",
        ),
        (lambda log: log.drop(columns="sog_kn"), "no column for sog_kn or stw_kn"),
        (lambda log: log.drop(columns="time"), "no column for time"),
        (lambda log: log.assign(main_fuel_t=None), "'main_fuel_t': no usable value"),
        (lambda log: log.assign(sog_kn=0), "0 rows of steady running"),
        (lambda log: log[:10], "20 are needed"),
        (lambda log: log[:1], "fewer than two times"),
    ],
)
def test_a_log_that_cannot_serve_says_why(change, message, cli, tmp_path):
    log = save(change(noon_log(40)), tmp_path / "log.csv")
    status, _, said = cli("curves", log, "--out", tmp_path / "out")
    assert (status, message in said, (tmp_path / "out").exists()) == (2, True, False), said


def test_a_result_never_overwrites_the_log(cli, tmp_path):
    log = save(noon_log(40), tmp_path / "curves.csv")
    before = log.read_bytes()
    assert cli("curves", log, "--out", tmp_path)[0] == 2
    assert log.read_bytes() == before


@pytest.mark.parametrize(
    ("column", "voyages"),
    [
        ({}, [1, 1, 1, 1, 0, 2, 2, 2]),
        ({"draught_m": [7, 7, 9, 9, 9, 9, 9.1, 9]}, [1, 1, 2, 2, 0, 3, 3, 3]),
        ({"voyage": list("AAABBBBB")}, [1, 1, 1, 2, 0, 3, 3, 3]),
        ({"event": ["Noon", "EOSP", *["Noon"] * 6]}, [1, 1, 2, 2, 0, 2, 2, 2]),
    ],
)
def test_voyages_go_by_events_else_by_breaks(column, voyages):
    time = pd.date_range("2024-01-01", periods=8, tz="UTC")
    log = pd.DataFrame({"time": time, "hours": 24, "sog_kn": [12] * 4 + [0] + [12] * 3} | column)
    assert number_voyages(log, SETTINGS.onboard).tolist() == voyages


def test_wind_classes_are_the_papers():
    angles = np.array([0, 60, 61, 120, 121, 180, 250, 310, np.nan])
    np.testing.assert_equal(conditions.wind_sector(angles), [1, 1, 0, 0, -1, -1, 0, 1, np.nan])
    # The WMO's scale: force 4 is 5.5 to 7.9 m/s, and force 7 is 13.9 to 17.1 m/s.
    speeds_kn = np.array([5.5, 7.9, 13.9, 17.1]) * 3600 / 1852
    assert conditions.beaufort(speeds_kn).round().tolist() == [4, 4, 7, 7]


def test_density_has_silvermans_bandwidth_and_is_cut_between_modes():
    fuel = np.random.default_rng(1).normal(np.repeat([20, 30], 200), 1)
    density = profiles.fuel_density(fuel, 0.05)
    factor = 0.9 * 400**-0.2  # the standard deviation is the smaller spread here
    assert density.density == pytest.approx(gaussian_kde(fuel, factor)(density.fuel_t_per_day))
    assert density.cuts_t_per_day == pytest.approx([25], abs=0.5)
    assert profiles.silverman_bandwidth(np.array([0, 1, 2, 3, 100.0])) == pytest.approx(
        0.9 * 2 / 1.34 * 5**-0.2
    )


def test_real_tankers_are_predicted_within_the_target(shared):
    errors = [errors_percent(shared / f"real/fuel/noon_tanker_{ship}.csv") for ship in "abc"]
    assert np.mean([error["learned"] for error in errors]) <= 10.5


def test_the_real_gas_carrier_reaches_the_papers_r2(shared):
    log = read_log(shared / "real/fuel/gas_carrier_hourly.csv", SETTINGS)
    assert learn_curves(log, SETTINGS.onboard).scores["r2"][0] > 0.84
