"""A run through the notebook's functions: what it reads, reuses, stores and refuses."""

import hashlib
import json
import shutil
from pathlib import Path

import duckdb
import pytest

import aisfuel
from aisfuel.verification import sql
from aisfuel.verification.pipeline import ais, reports
from aisfuel.verification.pipeline.shards import reuse
from aisfuel.verification.store.content import code_key
from tests.folders import CUBE_FUEL_T, SHIPS, small_folder, write_day, write_register, write_reports

pytestmark = pytest.mark.slow


@pytest.fixture
def parsed(monkeypatch):
    """The names of the AIS files that get parsed."""
    names, real = [], ais.ingest_ais

    def spy(path, *args, **options):
        names.append(path.name)
        return real(path, *args, **options)

    monkeypatch.setattr(ais, "ingest_ais", spy)
    return names


def cube_fuel(verdicts):
    return verdicts.set_index("imo")["cube_fuel_t"].to_dict()


def test_a_run_gives_verdicts_in_the_order_to_work_in_and_records_its_inputs(folder):
    for name in ("reported.old.csv", "reported.csv.bak", "ships.csv~"):
        shutil.copy(folder / "reported.csv", folder / name)
    verdicts = aisfuel.verify(folder, method="cube")
    assert list(verdicts["verdict"]) == ["review", "not_reported", "consistent"]
    assert cube_fuel(verdicts) == pytest.approx(dict.fromkeys(SHIPS, CUBE_FUEL_T))

    (run,) = aisfuel.query("FROM runs", folder / "store").to_dict("records")
    assert (run["year"], run["version"], run["current"]) == (2024, aisfuel.__version__, True)
    assert json.loads(run["settings"])["run"]["method"] == "cube"
    assert {each["path"]: each["sha256"] for each in json.loads(run["inputs"])} == {
        name: hashlib.sha256((folder / name).read_bytes()).hexdigest()
        for name in ("ships.csv", "reported.csv", "ais/day-0.csv", "ais/day-1.csv")
    }
    assert len(aisfuel.read_ais(folder / "ais/day-0.csv")) == 3 * 144


def test_ingest_goes_by_content(folder, parsed):
    write_register(folder, SHIPS[:2])
    aisfuel.verify(folder)
    assert sorted(parsed) == ["day-0.csv", "day-1.csv"]

    # A copy, a new name and a new ship parse nothing, and the overlap counts once.
    shutil.copy(folder / "ais/day-0.csv", folder / "ais/again.csv")
    (folder / "ais/day-1.csv").rename(folder / "ais/renamed.csv")
    write_register(folder)
    assert cube_fuel(aisfuel.verify(folder)) == pytest.approx(dict.fromkeys(SHIPS, CUBE_FUEL_T))
    assert len(parsed) == 2

    # A changed file replaces its old rows.
    (folder / "ais/again.csv").unlink()
    write_day(folder, 0, ships=SHIPS[:2])
    assert cube_fuel(aisfuel.verify(folder))[SHIPS[2]] == pytest.approx(CUBE_FUEL_T / 2)
    assert parsed[2:] == ["day-0.csv"]


def test_every_faulty_file_is_named_and_the_last_results_stay(folder):
    aisfuel.verify(folder)
    for name in ("a.csv", "b.csv"):
        (folder / "ais" / name).write_text(f"mmsi,time,lat,lon,sog_kn\n{name},never,x,y,z\n")
    with pytest.raises(aisfuel.InputError, match=r"(?s)a\.csv.*b\.csv"):
        aisfuel.verify(folder)
    assert len(aisfuel.query("FROM verdicts", folder / "store")) == 3


def test_an_unreadable_row_is_kept_with_its_file_and_line(folder):
    with (folder / "ais/day-0.csv").open("a") as file:
        file.write("449000015,yesterday,10,-35,12\n")
    aisfuel.verify(folder)
    (row,) = aisfuel.query("FROM unreadable", folder / "store").to_dict("records")
    assert (row["file"], row["line"]) == ("ais/day-0.csv", 2 + 3 * 144)
    assert "time" in row["reason"]
    assert "unreadable_rows" in set(aisfuel.query("FROM problems", folder / "store")["code"])


def test_views_show_each_years_current_run_and_a_trial_changes_none(folder):
    store = folder / "store"
    aisfuel.verify(small_folder(folder, 2023), method="cube")
    first = aisfuel.verify(small_folder(folder, 2024), method="cube")["run_id"][0]
    write_reports(folder, hfo_t=(37.0, 37.5))
    trial = aisfuel.verify(folder, method="cube", trial=True)
    assert "review" not in set(trial["verdict"])
    reviews = "SELECT year FROM verdicts WHERE verdict = 'review' ORDER BY year"
    assert list(aisfuel.query(reviews, store)["year"]) == [2023, 2024]

    aisfuel.verify(folder, method="cube")
    assert list(aisfuel.query(reviews, store)["year"]) == [2023]
    assert list(aisfuel.query(reviews, store, run_id=first)["year"]) == [2024]


def test_pages_come_whole_from_several_processes(folder, monkeypatch):
    monkeypatch.setattr(reports, "PAGES_A_PROCESS", 1)
    aisfuel.verify(folder, workers=2)
    for imo in SHIPS:
        assert f"SHIP {imo}" in (folder / f"reports/ships/{imo}-2024.html").read_text("utf-8")


def test_a_few_early_reports_do_not_move_the_year(folder):
    write_reports(folder, hfo_t=(37, 37, 37))
    with (folder / "reported.csv").open("a") as file:
        file.write(f"{SHIPS[0]},2025-01-01,2025-01-02,576,48,30,2,2\n")
    assert set(aisfuel.verify(folder)["year"]) == {2024}


@pytest.mark.parametrize(
    ("name", "remedy"), [("ships.csv", "--ships"), ("reported.csv", "--reported")]
)
def test_a_missing_table_is_told_before_a_store_is_made(folder, name, remedy):
    (folder / name).unlink()
    with pytest.raises(aisfuel.InputError, match=f"has no {name}.*{remedy}"):
        aisfuel.verify(folder)
    assert not (folder / "store").exists()


def test_only_the_catalog_holds_an_absolute_path_so_a_store_can_move(folder, tmp_path):
    aisfuel.verify(folder, ships=folder / "ships.csv", out=folder / "pages")
    moved = (folder / "store").rename(tmp_path / "moved")
    for view in aisfuel.query("SHOW TABLES", moved)["name"]:
        assert str(tmp_path) not in aisfuel.query(f"FROM {view}", moved).to_csv(), view
    assert not [file for file in moved.rglob("*.json") if str(tmp_path) in file.read_text()]
    with duckdb.connect(moved / "catalog.duckdb", read_only=True) as con:
        assert con.execute("SELECT count(*) FROM positions").fetchone() == (3 * 289,)


def test_a_past_runs_records_and_intervals_stay_under_a_later_release(folder, monkeypatch):
    def rows(run_id):
        views = ("positions", "intervals")
        return [aisfuel.query(f"FROM {v} ORDER BY ALL", folder, run_id=run_id) for v in views]

    def later_script(module_file, name):
        return real(module_file, name).replace("/ 3e7 AS sog_kn", "/ 6e7 AS sog_kn")

    past, real = aisfuel.verify(folder, method="cube")["run_id"][0], sql.script
    before = rows(past)
    monkeypatch.setattr(sql, "script", later_script)
    monkeypatch.setattr(reuse, "VERSION", "later")
    later = aisfuel.verify(folder, method="cube")["run_id"][0]
    assert [set(view["sog_kn"]) for view in rows(later)] == [{6}, {6}]
    assert all(view.equals(old) for view, old in zip(rows(past), before, strict=True))


def test_a_change_to_a_schema_makes_the_files_be_read_again(folder, parsed, monkeypatch):
    aisfuel.verify(folder)
    real = Path.read_bytes
    with monkeypatch.context() as patch:
        edited = ("schemas", "ais.py")
        patch.setattr(Path, "read_bytes", lambda p: real(p) + b"#" * (p.parts[-2:] == edited))
        code_key.cache_clear()
        aisfuel.verify(folder)
    code_key.cache_clear()
    assert sorted(parsed) == ["day-0.csv", "day-0.csv", "day-1.csv", "day-1.csv"]
