import numpy as np
import pandas as pd
import pytest
import xarray as xr

from aisfuel.sample_data import FOLDER
from aisfuel.sample_data.make import SEED, YEAR
from aisfuel.sample_data.ships import TrueShip, read_fleet
from aisfuel.sample_data.voyages import sail_year
from aisfuel.sample_data.weather import Sea
from aisfuel.verification.report.summary import read_results
from aisfuel.verification.sea.land import sailing_mask
from aisfuel.verification.sea.mask import to_cell


@pytest.fixture(scope="module")
def truth():
    return pd.read_csv(FOLDER / "truth.csv", index_col="imo")


def test_it_is_small_and_its_numbers_are_valid_but_no_ship_s(truth):
    assert sum(file.stat().st_size for file in FOLDER.rglob("*")) < 6e6
    for digits in ([int(digit) for digit in str(imo)] for imo in truth.index):
        assert digits[0] == 3 and np.dot(digits[:6], [7, 6, 5, 4, 3, 2]) % 10 == digits[6]


def test_a_copy_never_replaces_a_user_s_file(tmp_path, cli):
    (tmp_path / "ships.csv").write_text("mine")
    assert cli("init", tmp_path, "--sample")[0] == 2
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_the_script_makes_the_stored_truth_which_depends_on_the_weather(truth):
    ship = read_fleet(np.random.default_rng([SEED, 1]))[5]  # across the North Pacific
    weather = xr.load_dataset(FOLDER / "weather" / f"synthetic-{YEAR}.nc")
    years = []
    for sea in (Sea(weather), Sea(0 * weather)):
        rng = np.random.default_rng([SEED, ship["imo"]])
        years.append(sail_year(TrueShip.draw(ship, rng), sea, rng))
    rough, calm = (year["main_t"].sum() / year["distance_nm"].sum() for year in years)
    assert years[0]["main_t"].sum() == pytest.approx(truth["true_main_t"][ship["imo"]], rel=1e-3)
    assert rough > 1.03 * calm
    assert not sailing_mask().at(*to_cell(years[0]["lat"], years[0]["lon"])).any()


def test_a_run_tells_the_stories_apart(sample, truth):
    verdicts = sample.verdicts["verdict"].groupby(truth["story"]).agg(list)
    for story in ("fuel_understated_30", "fuel_understated_40", "engine_understated"):
        assert verdicts[story] == ["review"]
    for story in ("left_the_flag", "refitted", "no_engine_data"):
        assert verdicts[story] == ["consistent"]
    assert verdicts["not_reported"] == ["not_reported"]
    assert verdicts["poor_reception"] == ["insufficient_data"]
    assert verdicts["honest"].count("consistent") >= 0.8 * len(verdicts["honest"])


@pytest.mark.parametrize(
    ("story", "code"),
    [
        ("half_year_reported", "sailing_not_reported"),
        ("voyages_left_out", "voyages_missing"),
        ("ais_off_fuel_halved", "fuel_below_own_distance"),
        ("engine_understated", "engine_changed"),
        ("engine_understated", "estimates_disagree"),
        ("creeping_down", "fuel_falls_yearly"),
        ("understated_last_year", "fuel_above_history"),
        ("long_silence", "ais_silent"),
        ("refitted", "history_before_refit"),
        ("distance_padded", "distance_high"),
    ],
)
def test_a_story_gets_its_finding_and_no_other_ship_does(sample, truth, story, code):
    found = sample.query(f"SELECT imo FROM findings WHERE code = '{code}'")
    assert list(truth["story"][found["imo"]]) == [story]


def test_a_run_recovers_the_true_distance_through_faults_and_short_gaps(sample, truth):
    partial = ["poor_reception", "long_silence", "ais_off_fuel_halved"]
    heard = truth.index[~truth["story"].isin([*partial, "half_year_reported", "left_the_flag"])]
    ratio = sample.verdicts["ais_distance_nm"][heard] / truth["true_distance_nm"][heard]
    assert ratio.between(0.98, 1.02).all()


def test_a_ships_page_leads_with_the_forms_figure_and_explains_the_expected_one(sample, truth):
    imo = truth.index[truth["story"] == "creeping_down"][0]
    filed = pd.read_csv(FOLDER / "reported.csv", index_col="imo").loc[imo]
    page = (sample.out / "ships" / f"{imo}-{YEAR}.html").read_text("utf-8")
    assert f"The reported fuel, {filed['lfo_t'] + filed['mdo_t']:,.0f} t (" in page
    steps = ["AIS shows", "Physics gives", "The reference fleet gives", "its peers", "The range"]
    explanation = page[page.index("How the expected fuel was reached") :]
    assert sorted(steps, key=explanation.index) == steps
    assert "earlier reports predict" in page


def test_the_summary_gives_its_reasons_in_words(sample, truth):
    run_id = sample.query("SELECT run_id FROM verdicts")["run_id"][0]
    ships = read_results(sample.store, run_id).ships
    reasons = {truth["story"][ship["imo"]]: ship["reason"] for ship in ships}
    assert reasons["half_year_reported"] == "Sailed on days that no report covers"
    assert reasons["voyages_left_out"].startswith("Voyages seem to be missing; ")
    assert reasons["poor_reception"].endswith("where 50% is needed")
