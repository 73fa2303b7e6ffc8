import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.ingest.files.paths import find_files
from aisfuel.verification.ingest.inspection import guess_kind
from tests.ingest.tables.files import A, write

SHIPS = f"IMO,MMSI,Date,Engine power (PS),Speed,Fuel\n{A},440100010,2024-03-01,10000,14,soup"
REPORTED = f"IMO,Power,From,To,MF380 (kg),Notes\n{A},8000,2024-01-01,2024-12-31,3700500,none"
AIS = "mmsi,time,lat,lon,sog_kn\n440100010,2024-03-01 00:00,34.5,127,12\n440100010,soon,34.5,127,12"


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (SHIPS, ["kind: ships", "Engine power (PS)  main_engine_kw    PS", "'soup' is no known"]),
        (REPORTED, ["kind: reported", "2024-01-01 to 2024-12-31", "hfo 3,700.5 t", "Power, Notes"]),
        (AIS, ["kind: ais", "UTC (assumed", "positions: 1", "unreadable rows: 1", "line 3"]),
    ],
)
def test_says_how_a_file_is_read(cli, tmp_path, text, lines):
    status, out, _ = cli("inspect", write(tmp_path, text))
    assert status == 0
    assert [line for line in [*lines, "encoding: utf-8"] if line not in out] == []
    assert [path.name for path in tmp_path.iterdir()] == ["table.csv"]


@pytest.mark.parametrize(
    ("headers", "kind"),
    [
        ("MMSI,IMO,Time,Latitude,Longitude,SOG,Power", "ais"),
        ("IMO,Time,Latitude,Longitude,SOG,Main engine kW", "ais"),
        ("MMSI,Time,Latitude,Longitude,SOG,HFO", "ais"),
        ("IMO,Date,Latitude,Longitude,Speed,HFO", "reported"),
        ("IMO,MMSI,Date,Speed,Power", "ships"),
    ],
)
def test_a_column_that_another_kind_has_too_does_not_decide(tmp_path, headers, kind):
    assert guess_kind(write(tmp_path, f"{headers}\n"), InputSettings()) == kind


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (SHIPS, {"mmsi": "440100010", "main_engine_kw": "7354.9875"}),
        (REPORTED, {"end_date": "2024-12-31", "hfo_t": "3700.5"}),
    ],
)
def test_clean_rows_read_back_as_they_are(cli, tmp_path, text, values):
    _, out, _ = cli("inspect", write(tmp_path, text), "--rows")
    (row,) = csv.DictReader(out.splitlines())
    assert row.items() >= values.items()
    assert cli("inspect", write(tmp_path, out), "--rows") == (0, out, "")


def test_follows_the_folders_settings_and_the_kind_given(cli, tmp_path):
    path = write(tmp_path, REPORTED.replace("MF380", "Brennstoff"))
    assert cli("inspect", path, "--kind", "reported")[0] == 2
    write(tmp_path, '[input]\nfuels = { Brennstoff = "lfo" }', "aisfuel.toml")
    assert "lfo 3,700.5 t" in cli("inspect", path)[1]
    assert "no column for max_speed_kn" in cli("inspect", path, "--kind", "ships")[2]


@pytest.mark.parametrize(("text", "message"), [("a,b\n1,2", "Give --kind"), ("", "empty")])
def test_a_file_of_no_kind(cli, tmp_path, text, message):
    status, out, error = cli("inspect", write(tmp_path, text))
    assert (status, out, message in error) == (2, "", True)


def test_every_form_of_a_track_gives_the_same_rows(cli):
    folder = Path(__file__).parents[1] / "ais/forms"
    forms = find_files([folder])
    clean = cli("inspect", folder / "clean.csv", "--rows")
    assert (len(forms), len(clean[1].splitlines())) == (11, 7)
    assert [path.name for path in forms if cli("inspect", path, "--rows") != clean] == []


def test_does_not_load_prefect(tmp_path):
    script = (
        "import sys, aisfuel.flows.cli.main as c; "
        "sys.exit(c.main(sys.argv[1:]) or 'prefect' in sys.modules)"
    )
    words = [sys.executable, "-c", script, "inspect", write(tmp_path, AIS)]
    assert subprocess.run(words, capture_output=True, check=False).returncode == 0


def test_an_mrv_workbook_is_a_kind_of_its_own(cli, tmp_path):
    headers = "IMO Number,Name,Reporting Period,Total fuel consumption [m tonnes]"
    path = write(tmp_path, f"{headers}\n{A},Halla,2024,1500.5\n")
    assert cli("inspect", path)[1].startswith("kind: mrv")
    assert cli("inspect", path, "--rows")[1].split() == ["imo,year,fuel_t", f"{A},2024,1500.5"]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (
            f"Skip,År,Tungolje (t),Distanse (nm)\n{A},2024,3700.5,48250",
            {"hfo_t": "3700.5", "distance_nm": "48250.0"},
        ),
        (
            f"Schiffsnummer,Leistung (kW),Geschwindigkeit (kn)\n{A},8000,14.5",
            {"main_engine_kw": "8000.0", "service_speed_kn": "14.5"},
        ),
    ],
)
def test_a_tables_mapping_works_as_it_is_printed(cli, tmp_path, text, values):
    path = write(tmp_path, text)
    status, _, error = cli("inspect", path)
    assert (status, "--mapping" in error) == (2, True)
    status, block, _ = cli("inspect", path, "--mapping")
    (tmp_path / "aisfuel.toml").write_text(block, encoding="utf-8")
    (row,) = csv.DictReader(cli("inspect", path, "--rows")[1].splitlines())
    assert status == 0
    assert row.items() >= (values | {"imo": str(A)}).items()


def test_reports_nested_in_json_inherit_their_ship_and_year(cli, tmp_path):
    fuels = [{"fuel type": "HFO", "quantity": 3000}, {"fuel type": "MGO", "quantity": 200}]
    ship = {"imo": A, "note": "cut \ud83d", "distance_nm": 48000, "fuels": fuels}
    path = write(tmp_path, json.dumps({"year": 2024, "ships": [ship]}))
    (row,) = csv.DictReader(cli("inspect", path, "--rows")[1].splitlines())
    assert [float(row[name]) for name in ("distance_nm", "hfo_t", "mdo_t")] == [48000, 3000, 200]
