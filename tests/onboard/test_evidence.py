"""The results of `curves` and `performance` in a run."""

import json
import pickle
import shutil

import pandas as pd
import pytest

from aisfuel.flows.cli.main import main
from aisfuel.schemas.reported import REPORTED
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.table import empty
from aisfuel.verification.errors import InputError
from aisfuel.verification.onboard.evidence import onboard_files, read_onboard
from aisfuel.verification.sql import connect
from tests.folders import SHIPS, small_folder
from tests.onboard.logs import noon_log, save, true_fuel

pytestmark = pytest.mark.slow

LEARNED, VOUCHING, FOULED = SHIPS


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    """A run folder of 2024, with a log of 2023 to 2024 for each ship."""
    folder = small_folder(tmp_path_factory.mktemp("fleet"))
    log = save(noon_log(420), folder / "log.csv")
    fouled = noon_log(420)[["time", "hours", "sog_kn"]]
    fouled = save(fouled.assign(power=2 * (fouled["sog_kn"] / 0.92) ** 3), folder / "fouled.csv")
    (folder / "trial.csv").write_text("speed,power\n8,1024\n20,16000\n")
    for imo, *words in (
        (LEARNED, "curves", log, "--until", "2023-12-31"),
        (VOUCHING, "curves", log),
        (FOULED, "performance", fouled, "--reference", folder / "trial.csv"),
    ):
        assert main([*map(str, words), "--out", str(folder / "onboard" / str(imo))]) == 0
    return folder


@pytest.fixture(scope="module")
def run(fleet, verify):
    return verify(fleet, method="learned")


def evidence(folder, year=2024):
    return read_onboard(onboard_files(folder), year, empty(REPORTED), Settings())


def edited(fleet, tmp_path, imo, name, **changes):
    folder = shutil.copytree(fleet / "onboard" / str(imo), tmp_path / str(imo))
    (folder / name).write_text(json.dumps(json.loads((folder / name).read_text()) | changes))
    return folder


def test_the_verdict_rests_on_the_learned_curves(run):
    verdict = run.verdicts.loc[LEARNED]
    assert verdict["method"] == "learned"
    # Two days at 12 kn, at the log's mean draught and the root mean square of its waves.
    assert verdict["learned_fuel_t"] == pytest.approx(2 * true_fuel(12, 9.5, 2.11), rel=0.04)
    page = (run.out / "ships" / f"{LEARNED}-2024.html").read_text()
    assert "Company-supplied evidence" in page


def test_a_company_cannot_vouch_for_itself(run):
    assert pd.isna(run.verdicts.loc[VOUCHING, "learned_fuel_t"])
    assert run.verdicts.loc[VOUCHING, "method"] != "learned"
    refused = run.query("FROM findings WHERE code = 'learned_model_refused'")
    assert refused["imo"].tolist() == [VOUCHING]
    assert "--until 2023-12-31" in refused["message"][0]


def test_the_measured_loss_replaces_the_default_fouling(run):
    loss = run.query("FROM ships").set_index("imo")["speed_loss_percent"].dropna()
    assert loss.to_dict() == pytest.approx({FOULED: 8})
    activity = run.query("FROM activity").set_index("imo")["imo4_main_fuel_t"]
    # IMO4's default efficiency is 0.917; the part-load curve moves the ratio a little.
    assert activity[FOULED] / activity[LEARNED] == pytest.approx(0.917 / 0.92**3, rel=0.015)
    assert "Company-supplied evidence" in (run.out / "ships" / f"{FOULED}-2024.html").read_text()


def test_intervals_get_fuel_and_outside_hours(fleet):
    model = pickle.loads(pickle.dumps(evidence(fleet / "onboard").model))
    track = pd.DataFrame(
        {
            "imo": [LEARNED] * 5 + [VOUCHING],
            "sog_kn": [12, 4, 2, 0, 12, 12],
            "draught_m": [12, 12, 12, None, 14, 12],
            "hours": 24.0,
        }
    ).astype({"sog_kn": float})
    con = connect()
    con.register("intervals", track.reset_index().assign(batch=0))
    con.register(model.side_table, model.prepare(con, track))
    rows = con.sql(model.query()).df().sort_values("index", ignore_index=True)
    fuel = rows["learned_fuel_t"]
    assert fuel[0] == pytest.approx(true_fuel(12, 12, 2.11), rel=0.04)
    assert [fuel[1] / fuel[2], fuel[3]] == pytest.approx([8, 0])
    assert fuel[4] / fuel[0] == pytest.approx((14 / 12) ** 0.66)
    assert rows["learned_outside_hours"].fillna(-1).tolist() == [0, 24, 24, 0, 24, -1]
    con.register("intervals", track[:0].assign(batch=0))
    assert model.prepare(con, track).empty


def test_the_fingerprint_follows_the_model(fleet, tmp_path):
    other = edited(fleet, tmp_path, LEARNED, "model.json", usual_weather_factor=1.5)
    assert evidence(other).model.fingerprint != evidence(fleet / "onboard").model.fingerprint


@pytest.mark.parametrize(
    ("changes", "year", "why"),
    [
        ({"from_clean_hull": False}, 2024, "--reference or --docking"),
        ({}, 2022, "0 of its days"),
        ({"daily_percent": {f"2024-01-{day}": 35 for day in range(10, 30)}}, 2024, "wrong sensor"),
    ],
)
def test_a_doubtful_loss_is_not_used(changes, year, why, fleet, tmp_path):
    onboard = evidence(edited(fleet, tmp_path, FOULED, "speed_loss.json", **changes), year)
    assert onboard.speed_loss_percent == {}
    assert [(f.code, why in f.message) for f in onboard.findings] == [("speed_loss_unused", True)]


def test_a_damaged_or_misplaced_result_is_named(fleet, tmp_path):
    stored = json.loads((fleet / "onboard" / str(LEARNED) / "model.json").read_text())
    cases = {
        "9000015": (
            stored | {"curves": stored["curves"] | {"cube_law_terms": [1]}},
            "not a result",
        ),
        "9000027": (stored | {"source": stored["source"] | {"imo": LEARNED}}, "of IMO 9000015"),
        "somewhere": (stored, "names no ship"),
    }
    for name, (content, message) in cases.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "model.json").write_text(json.dumps(content))
        with pytest.raises(InputError, match=message):
            evidence(tmp_path / name)
