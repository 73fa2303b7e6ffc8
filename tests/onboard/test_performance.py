"""`aisfuel performance`, on synthetic logs whose truth is known."""

import json
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from aisfuel.flows.cli.main import main
from aisfuel.schemas.settings.onboard import OnboardSettings
from aisfuel.verification.ingest.onboard.reader import Log
from aisfuel.verification.onboard.performance.measure import History, measure
from tests.onboard.logs import DELAYS_S, GAINS, noon_log, reference_curves, save, sensor_log

SETTINGS = OnboardSettings()


def measured(log, **history):
    frame = log.assign(time=log["time"].dt.tz_localize("UTC")).reset_index(drop=True)
    return measure(Log(Path(__file__), frame, {}, []), History(**history), SETTINGS)


def whole(responses):
    return responses[responses["voyage"].isna()].set_index("input")


def ends(trends):
    return trends.set_index("method")[["start_loss_percent", "end_loss_percent"]]


@pytest.fixture(scope="module")
def log():
    return sensor_log()


@pytest.fixture(scope="module")
def short():
    return sensor_log(voyages=2, rows=10_300, fouling=(3, 3))


@pytest.fixture(scope="module")
def out(log, tmp_path_factory):
    folder = tmp_path_factory.mktemp("performance")
    reference = save(reference_curves(), folder / "trial.csv")
    words = [
        "performance",
        save(log, folder / "log.csv"),
        "--out",
        folder,
        "--reference",
        reference,
    ]
    assert main(list(map(str, words))) == 0
    return folder


def test_miso_recovers_gains_and_delays_from_correlated_inputs(log, out):
    assert log["wind_speed_kn"].corr(log["wave_height_m"]) > 0.4
    responses = pd.read_csv(out / "responses.csv")
    assert len(responses) == 3 * (1 + 8)
    assert responses["gain"].tolist() == pytest.approx(
        list(responses["input"].map(GAINS)), rel=0.05
    )
    assert (responses["delay_s"] - responses["input"].map(DELAYS_S)).abs().max() < 3
    assert whole(responses).sort_values("order")["coherence"].is_monotonic_decreasing


def test_both_methods_recover_the_fouling_trend(out):
    loss = ends(pd.read_csv(out / "trends.csv"))
    assert loss.loc["miso"].tolist() == pytest.approx([1, 7], abs=0.2)
    assert loss.loc["iso19030"].diff().iloc[1] == pytest.approx(6, abs=1)


def test_with_no_reference_the_trend_is_counted_from_the_start(log):
    performance = measured(log)
    assert np.abs(ends(performance.tables["trends"]) - [0, 6]).max().max() < 1
    assert not performance.speed_loss.from_clean_hull


def test_a_voyages_loss_is_split_by_cause(log, out):
    voyages = pd.read_csv(out / "voyage_losses.csv")
    means = log.groupby(np.arange(len(log)) // 12_500).mean()
    columns = {"current": "current_kn", "waves": "wave_height_m", "wind": "wind_speed_kn"}
    for name, column in columns.items():
        expected = -100 * GAINS[name] * means[column] / voyages["expected_speed_kn"]
        assert voyages[f"{name}_loss_percent"].tolist() == pytest.approx(list(expected), abs=0.1)
    parts = voyages[[f"{name}_loss_percent" for name in (*columns, "rest")]].sum(axis="columns")
    assert parts.tolist() == pytest.approx(list(voyages["total_loss_percent"]), abs=1e-3)


def test_the_counts_add_up_and_each_correction_tightens_the_curve(log, out):
    filters = pd.read_csv(out / "filters.csv")
    assert filters["dropped"].sum() + filters["remaining"].iloc[-1] == len(log)
    assert (
        filters["remaining"].iloc[-1] == pd.read_csv(out / "daily_losses.csv")["iso_records"].sum()
    )
    error = pd.read_csv(out / "speed_power.csv").groupby("method")["mape_percent"].mean()
    assert error["miso"] < error["iso19030"] < error["raw"]
    assert json.loads((out / "speed_loss.json").read_text())["method"] == "miso"


def test_a_hull_that_answers_gradually_keeps_its_steady_gain():
    responses = whole(measured(sensor_log(voyages=2, lag_s=30)).tables["responses"])
    assert responses["gain"].to_dict() == pytest.approx(GAINS, rel=0.05)
    assert (responses["delay_s"] - 30).to_dict() == pytest.approx(DELAYS_S, abs=3)


def test_lost_records_and_blank_cells_do_little_harm(short):
    patchy = short.sample(frac=0.98, random_state=1).sort_index()
    patchy.iloc[::97, 1:] = np.nan
    patchy.loc[patchy.index[::89], ["draught_m", "shaft_power_kw"]] = np.nan
    tables = measured(patchy, curves=reference_curves()).tables
    assert whole(tables["responses"])["gain"].to_dict() == pytest.approx(GAINS, rel=0.05)
    assert tables["voyage_losses"]["rest_loss_percent"].tolist() == pytest.approx([3, 3], abs=0.3)


@pytest.mark.parametrize("current", [None, "unrelated"])
def test_with_no_telling_current_the_two_speeds_give_it(short, current):
    log = short.drop(columns="current_kn")
    if current:
        log["current_kn"] = np.random.default_rng(1).normal(0, 0.2, len(log))
    voyages = measured(log, curves=reference_curves()).tables["voyage_losses"]
    assert voyages["rest_loss_percent"].tolist() == pytest.approx([3, 3], abs=0.3)


def test_an_input_with_no_effect_is_not_resolved(short):
    hourly = np.repeat(np.random.default_rng(1).uniform(1, 2, 60), 360)[: len(short)]
    performance = measured(short.assign(wave_height_m=hourly))
    waves = whole(performance.tables["responses"]).loc["waves"]
    assert not waves["resolved"]
    assert np.isnan(waves["delay_s"])
    assert performance.tables["voyage_losses"]["waves_loss_percent"].isna().all()
    assert performance.speed_loss.method == "iso19030"


def test_inputs_in_lockstep_are_not_told_apart(short):
    responses = measured(short.assign(wave_height_m=short["wind_speed_kn"] / 6)).tables["responses"]
    assert whole(responses)["resolved"].to_dict() == {
        "current": True,
        "waves": False,
        "wind": False,
    }


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda log: log[::6], "too coarse. Its records are 60 s apart"),
        (lambda log: log[:5000], "4 unbroken, steady blocks"),
        (lambda log: log[["time", "stw_kn", "shaft_power_kw"]], "`wave_height_m`"),
    ],
)
def test_miso_refuses_what_cannot_carry_it_and_iso_19030_goes_on(short, change, why):
    performance = measured(change(short))
    assert why in performance.miso_refusal
    assert performance.tables["voyage_losses"]["iso_loss_percent"].notna().all()


def test_a_docking_in_a_noon_log_gives_the_clean_hull():
    log = noon_log(500)[["time", "hours", "sog_kn", "draught_m"]]
    log["shaft_power_kw"] = 3 * log["sog_kn"] ** 3 * (log["draught_m"] / 10) ** 0.66
    day = np.arange(500)
    log["sog_kn"] *= 1 - np.where(day < 200, 6 + day / 100, (day - 200) / 100) / 100
    performance = measured(log, dockings=[date(2023, 7, 21)])
    assert ends(performance.tables["trends"]).to_numpy().ravel() == pytest.approx(
        [6, 8, 0, 3], abs=0.2
    )
    assert performance.speed_loss.from_clean_hull


@pytest.mark.parametrize(
    ("change", "curve", "message"),
    [
        (lambda log: log.drop(columns="shaft_power_kw"), None, "no column for shaft_power_kw"),
        (lambda log: log.assign(wind_speed_kn=40), None, "True wind above 7.9 m/s, or blank: 37"),
        (lambda log: log.assign(sog_kn=1), None, "Not on passage"),
        (lambda log: log, "speed,power\n10,30\n14,80", "Power outside the reference curve"),
        (lambda log: log, "speed,power\n10,3000\n14,2000", "row 2: a curve needs"),
        (lambda log: log, "speed,power\n10,3000\n14,", "row 3, column 'power'"),
        (lambda log: log.drop(columns="draught_m"), reference_curves().to_csv(), "the log lacks"),
    ],
)
def test_bad_input_says_what_is_wrong(change, curve, message, cli, tmp_path):
    words = ["performance", save(change(noon_log(40)), tmp_path / "log.csv"), "--out", tmp_path]
    if curve:
        (tmp_path / "curve.csv").write_text(curve)
        words += ["--reference", tmp_path / "curve.csv"]
    status, _, said = cli(*words)
    assert (status, message in said) == (2, True), said


def test_the_register_gives_the_hull(cli, tmp_path):
    (tmp_path / "ships.csv").write_text(
        "imo,ship_type,main_engine_kw,max_speed_kn,beam_m,transverse_area_m2\n"
        "9000015,oil tanker,8000,15,32,600\n9000027,oil tanker,8000,15,,\n"
    )
    log = save(noon_log(40), tmp_path / "log.csv")
    words = ["performance", log, "--out", tmp_path, "--ships", tmp_path / "ships.csv"]
    assert "assumes: the wind coefficients tanker" in cli(*words, "--imo", 9000015)[2]
    assert "assumes: a beam of 31 m" in cli(*words, "--imo", 9000027)[2]
    assert "Pick one with --imo" in cli(*words)[2]


def test_each_record_has_its_loss_by_cause(log, out):
    series = pd.read_csv(out / "record_losses.csv")
    assert series["time"].tolist() == log["time"].dt.strftime("%Y-%m-%dT%H:%M:%SZ").tolist()
    by_waves = -100 * GAINS["waves"] * log["wave_height_m"] / series["expected_speed_kn"]
    assert (series["waves_loss_percent"] - by_waves).abs().max() < 0.2
    parts = series[[f"{name}_loss_percent" for name in (*GAINS, "rest")]].sum(axis="columns")
    assert (parts - series["total_loss_percent"]).abs().max() < 0.003
