"""Repeating a run, comparing two, and removing old ones."""

import json
import shutil

import pytest

import aisfuel
from tests.folders import SHIPS, small_folder, write_day, write_reports

pytestmark = pytest.mark.slow


def run(folder, **settings):
    return aisfuel.verify(folder, method="cube", **settings)["run_id"][0]


def run_ids(store):
    return set(aisfuel.query("SELECT run_id FROM runs", store)["run_id"])


def test_a_past_run_is_repeated_from_the_store_alone(folder, tmp_path, cli):
    (folder / "aisfuel.toml").write_text("[verdict]\ncube_ratio_low = 0.2\n")
    past = run(folder)
    (folder / "aisfuel.toml").unlink()
    write_day(folder, 0, ships=SHIPS[:1])
    current = run(folder)
    store = (folder / "store").rename(tmp_path / "archive")
    shutil.rmtree(folder)
    estimates = set((store / "shards").iterdir())

    status, out, _ = cli("rerun", past, "--store", store, "--format", "json")
    assert (status, json.loads(out)) == (0, [])
    assert set((store / "shards").iterdir()) > estimates
    (repeated,) = run_ids(store) - {past, current}
    verdict = f"SELECT verdict FROM verdicts WHERE imo = {SHIPS[1]}"
    assert aisfuel.query(verdict, store, run_id=repeated)["verdict"][0] == "consistent"
    assert set(aisfuel.query("FROM verdicts", store)["run_id"]) == {current}


def test_diff_names_the_ship_the_figures_and_the_file_that_changed(folder, cli):
    run(folder)
    assert cli("diff", "--store", folder / "store")[0] == 2
    write_reports(folder, hfo_t=(37.0, 36.0))
    run(folder)
    _, out, err = cli("diff", "--store", folder / "store", "--format", "json")
    rows = {(row["imo"], row["field"]): (row["before"], row["after"]) for row in json.loads(out)}
    assert {imo for imo, _ in rows} == {SHIPS[1]}
    assert next(iter(rows.items())) == ((SHIPS[1], "verdict"), ("review", "consistent"))
    assert rows[SHIPS[1], "reported_mass_t"] == ("14.5", "38.5")
    assert rows[SHIPS[1], "finding fuel_below_range"] == ("review", None)
    assert "file reported.csv" in err
    assert "ships.csv" not in err


def test_prune_keeps_what_a_decision_rests_on(folder, cli):
    store = folder / "store"
    drawn_on = run(small_folder(folder, 2023))
    decided = run(small_folder(folder, 2024))
    assert cli("decide", SHIPS[0], "accepted", "--reason", "fits", "--store", store)[0] == 0
    write_day(folder, 0, ships=SHIPS[:1])
    old = run(folder)
    last_year = run(small_folder(folder, 2023))
    current = run(small_folder(folder, 2024))
    (store / "shards" / "left-by-a-killed-run").mkdir()

    assert old in cli("prune", "--keep", 1, "--dry-run", "--store", store)[1]
    assert old in run_ids(store)
    parsed_files = len(list((store / "ais").iterdir()))
    assert cli("prune", "--keep", 1, "--store", store)[0] == 0
    assert run_ids(store) == {drawn_on, decided, last_year, current}
    assert not (store / "shards" / "left-by-a-killed-run").exists()
    assert len(list((store / "ais").iterdir())) == parsed_files - 1
    for run_id in run_ids(store):
        assert len(aisfuel.query("FROM positions", store, run_id=run_id)) == 3 * 289
    assert cli("rerun", decided, "--store", store)[:2] == (0, "")
