"""Missing AIS, inputs that change during a run, empty years, and the log of attempts."""

import json
import shutil
from datetime import date, timedelta

import pytest

import aisfuel
from aisfuel.flows.settings import load_settings
from aisfuel.verification.pipeline import job, safeguards
from aisfuel.verification.pipeline.runner import Threads
from aisfuel.verification.screen.missing_ais import gone_files, period_problems
from aisfuel.verification.store import attempts
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import Input, all_runs
from tests.folders import SHIPS, small_folder, write_day, write_reports
from tests.sea.weather.files import dataset, saved

YEAR = [date(2025, 1, 1) + timedelta(days=n) for n in range(365)]


def run(folder, **settings):
    return aisfuel.verify(folder, method="cube", **settings)["run_id"][0]


def night(folder, year=2024):
    """What a scheduled firing does, without Prefect."""
    settings = load_settings(folder, method="cube", year=year)
    with job.open_job(folder, settings, scheduled=True) as opened:
        return job.verify(opened, Threads(1)).run.run_id


def column(sql, folder):
    return list(aisfuel.query(sql, folder / "store").iloc[:, 0])


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = small_folder(tmp_path_factory.mktemp("finished"))
    return folder, run(folder)


@pytest.fixture
def first(finished, folder):
    """The id of the one run that `folder` has."""
    shutil.copytree(finished[0], folder, dirs_exist_ok=True)
    return finished[1]


def test_the_longest_silence_is_named_first():
    (problem,) = period_problems([YEAR[3], *YEAR[90:181]])
    assert "92 days: 2025-04-01 to 2025-06-30, 2025-01-04." in problem.message


def test_a_renamed_or_corrected_file_is_not_gone(first, folder):
    (last,) = all_runs(Store.open(folder / "store"))
    one, other = (each for each in last.inputs if each.kind == "ais")
    renamed, corrected = Input("ais", "new.csv", one.sha256), Input("ais", other.path, "0" * 64)
    assert gone_files([renamed, corrected], last) == []
    assert gone_files([renamed], last) == [other]


def test_a_removed_file_is_a_problem_and_clears_no_ship(first, folder):
    (folder / "ais/day-1.csv").unlink()
    write_reports(folder, hfo_t=(37.0, 18.0, 37.0))  # 18 t fits the day that is left
    run(folder)
    problems = dict(aisfuel.query("SELECT code, message FROM problems", folder / "store").values)
    assert "ais/day-1.csv" in problems["ais_file_gone"]
    assert "1 day: 2024-03-02" in problems["ais_period_missing"]
    verdict = column(f"SELECT verdict FROM verdicts WHERE imo = {SHIPS[1]}", folder)
    assert verdict != ["consistent"]


@pytest.mark.slow
def test_a_report_saved_during_a_run_is_not_in_its_audit_trail(first, folder, monkeypatch):
    used = (folder / "reported.csv").read_bytes()

    def read_and_then_save(*args, real=safeguards.read_fleet):
        fleet = real(*args)
        write_reports(folder, hfo_t=(37.0, 36.0))
        return fleet

    monkeypatch.setattr(safeguards, "read_fleet", read_and_then_save)
    run(folder)
    assert column("SELECT hfo_t FROM reported ORDER BY imo", folder) == [37, 12]
    assert [f.read_bytes() for f in folder.glob("store/inputs/*/reported.csv")] == [used]


def test_ais_saved_just_after_it_was_hashed_is_not_stored(folder, monkeypatch):
    def hash_and_then_save(*args, real=job.hash_inputs):
        hashes = real(*args)
        write_day(folder, 0, ships=SHIPS[:1])
        return hashes

    (folder / "ais/day-1.csv").unlink()
    monkeypatch.setattr(job, "hash_inputs", hash_and_then_save)
    with pytest.raises(aisfuel.InputError, match=r"day-0\.csv changed while it was read"):
        run(folder)
    assert not list(folder.glob("store/ais/*"))


@pytest.mark.slow
def test_weather_that_changes_during_a_run_leaves_no_estimate(folder, monkeypatch):
    file = saved(dataset(swh=1), folder / "weather" / "waves.nc")

    def hash_and_then_save(*args, real=job.hash_inputs):
        hashes = real(*args)
        saved(dataset(swh=9), file)
        return hashes

    monkeypatch.setattr(job, "hash_inputs", hash_and_then_save)
    with pytest.raises(aisfuel.InputError, match=r"waves\.nc changed while it was read"):
        aisfuel.verify(folder, method="iso15016")
    assert not [*folder.glob("store/shards/*/hourly.parquet"), *folder.glob("store/runs/*")]


def test_a_fault_names_the_users_file_and_shows_in_status(first, folder, cli):
    assert cli("status", folder)[0] == 0
    assert cli("status", folder, "--max-age", 0)[0] == 1
    register = folder / "ships.csv"
    register.write_text(register.read_text().replace("imo,", "hull,", 1))
    with pytest.raises(aisfuel.InputError) as error:
        run(folder)
    assert str(register) in str(error.value)
    assert str(folder / "store") not in str(error.value)
    status, out, _ = cli("status", "--store", folder / "store")
    assert status == 1
    assert str(error.value).splitlines()[0] in out
    assert f"stored as {first}" in out.partition("Last good run")[2]


def test_a_run_that_never_ended_has_failed_once_its_process_is_gone(first, folder, cli):
    store = Store.open(folder / "store")
    with store.locked("run"):
        attempts.record(store, attempts.new_attempt("running", 2024))
        status, out, _ = cli("status", folder)
        assert (status, "Running now" in out) == (0, True)
    status, out, _ = cli("status", folder)
    assert (status, "killed" in out) == (1, True)


def test_a_year_without_reports_displaces_nothing(first, folder, cli):
    with pytest.raises(safeguards.NothingToVerify):
        night(folder, 2025)
    assert cli("status", folder)[0] == 0
    write_reports(folder, 2025)
    for start in (night, lambda folder: run(folder, year=2024)):
        with pytest.raises(aisfuel.InputError, match=f"run {first} had them for 2"):
            start(folder)
    assert column("SELECT run_id FROM runs", folder) == [first]


@pytest.mark.slow
def test_a_night_without_news_stores_no_run_and_is_good(first, folder, cli):
    assert night(folder) == first
    status, out, _ = cli("status", folder)
    assert (status, "nothing had changed" in out) == (0, True)


@pytest.mark.slow
def test_a_promoted_run_is_current_until_something_changes(first, folder, cli):
    assert cli("decide", folder, SHIPS[1], "corrected", "--reason", "Bunker notes")[0] == 0
    write_reports(folder, hfo_t=(37.0, 36.0))
    second = night(folder)
    assert column("SELECT stale FROM decisions", folder) == [True]

    assert cli("promote", folder, first)[0] == 0
    assert column("SELECT stale FROM decisions", folder) == [False]
    assert ",review," in (folder / "reports/fleet-2024.csv").read_text("utf-8")
    assert night(folder) == first
    assert cli("prune", folder, "--keep", 1)[0] == 0
    assert column("SELECT DISTINCT run_id FROM verdicts", folder) == [first]

    (folder / "aisfuel.toml").write_text("[track]\ngap_hours = 2\n")
    third = night(folder)
    assert column("SELECT run_id FROM runs WHERE current", folder) == [third]
    assert third not in (first, second)


@pytest.mark.slow
def test_an_empty_year_replaces_results_when_asked(first, folder, cli):
    write_reports(folder, 2025)
    assert cli("promote", folder, run(folder, year=2024, trial=True))[0] == 0
    assert column("SELECT DISTINCT verdict FROM verdicts", folder) == ["not_reported"]


def test_commands_take_the_folder_or_say_what_to_type(finished, cli, monkeypatch):
    folder, run_id = finished
    monkeypatch.chdir(folder.parent)
    sql = "SELECT run_id FROM runs"
    for words in ([folder.name, sql], [sql, folder.name], [sql, "--store", folder.name]):
        assert json.loads(cli("query", "--format", "json", *words)[1]) == [{"run_id": run_id}]
    status, _, err = cli("query", sql)
    assert (status, "Add the run's folder to the command" in err) == (2, True)
