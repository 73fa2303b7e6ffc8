"""The commands that need no Prefect, and the settings."""

import json
import re
import subprocess
import sys
import tomllib

import pytest

import aisfuel
from aisfuel.flows.cli.main import COMMANDS
from aisfuel.flows.settings import load_settings
from aisfuel.schemas.settings import Settings
from tests.folders import SHIPS, small_folder, write_day


@pytest.fixture(scope="module")
def store(verify, tmp_path_factory):
    return verify(small_folder(tmp_path_factory.mktemp("folder"))).store


def test_query_gives_each_format(store, cli):
    sql = "SELECT min(time) AS first, NULL AS blank, '=1+1' AS text, 0.5 AS half FROM positions"
    printed = {f: cli("query", sql, "--store", store, "--format", f)[1] for f in ("json", "csv")}
    first = "2024-03-01T00:00:00Z"
    assert json.loads(printed["json"]) == [
        {"first": first, "blank": None, "text": "=1+1", "half": 0.5}
    ]
    assert printed["csv"] == f"first,blank,text,half\n{first},,'=1+1,0.5\n"
    table = cli("query", "SELECT imo FROM verdicts ORDER BY imo", "--store", store)[1]
    assert table.split() == ["imo", "-------", *map(str, SHIPS)]
    assert cli("query", "FROM runs WHERE false", "--store", store, "--format", "json")[1] == "[]\n"
    assert cli("query", "PIVOT screening ON outcome USING sum(records)", "--store", store)[0] == 0


@pytest.mark.parametrize(
    "sql",
    [
        "COPY verdicts TO '{file}'",
        "SELECT 1; COPY verdicts TO '{file}'",
        "WITH é AS (copy verdicts TO '{file}') SELECT 1",
        "COPY (PIVOT screening ON outcome USING sum(records)) TO '{file}'",
        "EXPLAIN ANALYZE COPY verdicts TO '{file}'",
        "ATTACH '{file}'",
        "EXPORT DATABASE '{file}'",
        "DROP VIEW verdicts",
        "SELEC 1",
        "FROM nowhere",
        "",
    ],
)
def test_query_refuses_what_writes_or_is_wrong(store, cli, tmp_path, sql):
    status, out, err = cli("query", sql.format(file=tmp_path / "x"), "--store", store)
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert err.startswith("aisfuel: ")


def test_only_run_and_schedule_import_prefect_and_a_query_not_even_pandas(store):
    script = f"""
import sys
from aisfuel.flows.cli.main import command_module, main
assert main(["query", "FROM verdicts", "--store", sys.argv[1]]) == 0
assert "pandas" not in sys.modules
for name in {[name for name in COMMANDS if name not in ("run", "schedule")]}:
    command_module(name)
import aisfuel
assert "prefect" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script, store], check=True)


def test_the_templates_run_once_filled_in(tmp_path, cli):
    assert cli("init", tmp_path)[0] == 0
    with pytest.raises(aisfuel.InputError, match=r"ships\.csv"):
        aisfuel.verify(tmp_path)
    rows = {
        "ships.csv": {"imo": 9000015, "mmsi": 449000015, "max_speed_kn": 15, "main_engine_kw": 8e3},
        "reported.csv": {"imo": 9000015, "hfo_t": 37}
        | {"start_date": "2024-03-01", "end_date": "2024-03-02"},
    }
    for name, row in rows.items():
        header = (tmp_path / name).read_text()
        cells = (str(row.get(column, "")) for column in header.strip().split(","))
        (tmp_path / name).write_text(header + ",".join(cells))
    write_day(tmp_path, 0)
    write_day(tmp_path, 1)
    assert list(aisfuel.verify(tmp_path)["verdict"]) == ["consistent"]

    filled = (tmp_path / "ships.csv").read_text()
    status, _, err = cli("init", tmp_path)
    assert (status, (tmp_path / "ships.csv").read_text()) == (2, filled)
    assert "ships.csv" in err


def test_the_commented_settings_are_the_defaults(tmp_path, cli):
    cli("init", tmp_path)
    text = re.sub(r"(?m)^# (\w+ = .+)$", r"\1", (tmp_path / "aisfuel.toml").read_text())
    assert tomllib.loads(text)["track"]["overspeed_margin_kn"] == 4
    assert Settings.model_validate(tomllib.loads(text)) == Settings()


def test_flags_beat_the_environment_which_beats_the_file(tmp_path, monkeypatch):
    toml = '[run]\nmethod = "cube"\nyear = 2020\nworkers = 1\nstore = "s"\n[track]\ngap_hours = 2'
    (tmp_path / "aisfuel.toml").write_text(toml)
    monkeypatch.setenv("AISFUEL_YEAR", "2021")
    monkeypatch.setenv("AISFUEL_RUN_METHOD", "imo4")
    monkeypatch.setenv("AISFUEL_TRACK_GAP_HOURS", "6")
    settings = load_settings(tmp_path, method="auto", year=None)
    run = settings.run
    assert (run.method, run.year, run.workers, run.store) == ("auto", 2021, 1, tmp_path / "s")
    assert settings.track.gap_hours == 6


@pytest.mark.parametrize(
    ("toml", "told"),
    [
        ("[track]\ngap_hour = 2", "track.gap_hour: no such setting"),
        ("[track]\ngap_hours = -1", "track.gap_hours: .*greater than 0"),
        ("year = 2024", r"under a heading such as \[run\]"),
        ("[run", "line 1|end of document"),
    ],
)
def test_a_bad_setting_is_named_with_its_file(tmp_path, toml, told):
    (tmp_path / "aisfuel.toml").write_text(toml)
    with pytest.raises(aisfuel.InputError, match=rf"aisfuel\.toml: .*({told})"):
        load_settings(tmp_path)
