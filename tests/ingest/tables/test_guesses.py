"""The mapping that is suggested for a table reads it, once it is pasted."""

import tomllib

import pytest

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.ingest.guesses import guess_sheets
from aisfuel.verification.ingest.register.reader import read_register
from aisfuel.verification.ingest.reports import read_reports
from aisfuel.verification.ingest.suggestion import as_toml
from tests.ingest.tables.files import A, codes, figures, periods, rows, write


def pasted(kind, path):
    (guess,) = guess_sheets(kind, path, InputSettings())
    return InputSettings(**tomllib.loads(as_toml(path.name, guess, InputSettings()))["input"])


@pytest.mark.parametrize(
    "text",
    [
        "Skip;Fra;Til;Distanse km;Tungolje;Gassolje;Kommentar\n"
        f"{A};01.01.2024;31.12.2024;1.852;3700;250;ok",
        f"Schiff,Jahr,Strecke,Kraftstoff,Menge\n{A},2024,1000,HFO,3700\n{A},2024,1000,MGO,250",
        f"IMO,Year,Distance,Fuel oil (t),MGO,CO2\n{A},2024,1000,3700,250,12000",
    ],
)
def test_a_report(tmp_path, text):
    path = write(tmp_path, text + "\n")
    found = read_reports([path], pasted("reported", path))
    assert figures(found.reported) == [
        pytest.approx({"distance_nm": 1000, "hfo_t": 3700, "mdo_t": 250})
    ]
    assert (periods(found.reported), codes(found)) == ([("2024-01-01", "2025-01-01")], [])


def test_what_may_be_fuel_is_never_ignored_unasked(tmp_path):
    path = write(tmp_path, f"IMO,Year,HFO,XYZ\n{A},2024,3700,500\n")
    assert "figures_not_read" in codes(read_reports([path], pasted("reported", path)))


def test_a_register(tmp_path):
    path = write(tmp_path, f"Nummer,Navn,Art,Ytelse (kW),Fart\n{A},Halla,Bulk carrier,8000,14\n")
    assert rows(read_register(path, pasted("ships", path)).ships) == [
        {"imo": A, "name": "Halla", "ship_type": "bulk_carrier"}
        | {"service_speed_kn": 14, "main_engine_kw": 8000}
    ]
