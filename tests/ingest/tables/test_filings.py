"""Made-up rows in the layouts of real registers, forms and logs, each once misread or refused."""

import csv
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from aisfuel.schemas.reported import FUEL_TOTALS
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.onboard.reader import read_rows
from aisfuel.verification.ingest.peers.mrv import read_mrv
from aisfuel.verification.ingest.register.reader import read_register
from aisfuel.verification.ingest.reports import read_reports
from tests.ingest.tables.files import A, B, C, rows

FOLDER = Path(__file__).with_name("filings")
FORM = {"distance_nm": 48250, "hours_underway": 4077, "hfo_t": 3700, "mdo_t": 250}
REPORTS = {
    "fuel-word.csv": {"hfo_t": 3500, "mdo_t": 160},
    "fuel-by-activity.csv": {"hfo_t": 3850},
    "fuel-bio-share.csv": {"hfo_t": 3000, "other_t": 600, "other_fuel": "B30 HFO, B7 MGO"},
    "lmgo.csv": {"hfo_t": 3000, "mdo_t": 200},
    "laden-ballast-distance.csv": {"distance_nm": 48250, "laden_distance_nm": 30000},
    "log-running-total.csv": {"distance_nm": 900, "hours_underway": 72},
    "log-two-events-one-time.csv": {"hfo_t": 43, "distance_nm": 600},
    "noon-consumer-row.csv": {"hfo_t": 75, "main_hfo_t": 60, "boiler_hfo_t": 6, "aux_hfo_t": 9},
    "ovd-second-bdn.csv": {"hfo_t": 70},
    "german-text-cells.xlsx": {"distance_nm": 48250, "hours_underway": 4077, "hfo_t": 12345},
    "volume-density.csv": {"hfo_t": 3743},
    "form-three-columns.xlsx": FORM | {"lfo_t": 400},
    "bilingual-headers.xlsx": FORM,
    "not-under-way-rows.csv": {"hfo_t": 4800, "main_hfo_t": 4000, "not_underway_aux_hfo_t": 400},
    "teu-miles.csv": {"transport_work": 1.5e9, "teu_miles": 1.2e8},
}
SETTINGS = InputSettings(
    files={
        "ovd-*": {"columns": {"main_hfo_t": "ME_Consumption", "aux_hfo_t": "AE_Consumption"}},
        "german-*": {"decimal": ","},
    }
)
REGISTERS = {
    "ships-engine-count.csv": {"main_engine_kw": [24000]},
    "ships-row-per-engine.csv": {"main_engine_kw": [9000]},
    "ships-power-cells.csv": {"main_engine_kw": [8000, 9000, 8000, 9480]},
    "ships-shift-jis.csv": {"name": ["さくら丸"]},
    "ships-ihs.csv": {"ship_type": ["bulk_carrier"], "main_engine_kw": [8000], "lpp_m": [182]}
    | {"imo": [A], "max_speed_kn": [15]},
    "ships-types.csv": {
        "ship_type": ["ferry_ropax"] * 2
        + ["general_cargo", "container"]
        + ["liquefied_gas_tanker"] * 2
    },
}


@pytest.mark.parametrize("name", REPORTS)
def test_report(name):
    found = read_reports([FOLDER / name], SETTINGS)
    (report,) = rows(found.reported)
    assert {column: report[column] for column in REPORTS[name]} == REPORTS[name]
    assert {finding.code for finding in found.findings} <= {"fuel_assumed"}


@pytest.mark.parametrize("name", REGISTERS)
def test_register(name):
    ships = read_register(FOLDER / name, SETTINGS).ships
    assert {column: list(ships[column]) for column in REGISTERS[name]} == REGISTERS[name]


def test_the_year_in_a_sheets_name():
    found = read_reports([FOLDER / "year-in-sheet-name.xlsx"], SETTINGS)
    assert (found.years(), list(found.reported["hfo_t"])) == ([2023, 2024], [3703, 3704])


def test_text_cells_that_may_have_thousands_are_refused():
    with pytest.raises(InputError, match="`decimal`"):
        read_reports([FOLDER / "german-text-cells.xlsx"], InputSettings())


def test_mrv_from_2024():
    mrv = read_mrv([FOLDER / "mrv-2024-layout.xlsx"], SETTINGS)
    assert dict(zip(mrv["imo"], mrv["fuel_t"], strict=True)) == {A: 1500.5, B: 300, C: 0}


@pytest.mark.parametrize(
    ("name", "first_row", "fuel", "main"),
    [
        ("noon_tanker_a.xlsx", 4, range(10, 25), (10, 11, 12)),
        ("noon_vlcc.xlsx", 3, range(14, 20), (14, 17)),
    ],
)
def test_real_noon_workbooks(shared, name, first_row, fuel, main):
    path = shared / "real/logs" / name
    grid = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(False)[first_row:]
    once = set(map(tuple, grid))  # the VLCC has one message twice
    found = read_reports([path], InputSettings(constants={"imo": A}))
    assert found.reported[list(FUEL_TOTALS)].sum().sum() == pytest.approx(
        sum(row[place] or 0 for row in once for place in fuel)
    )
    assert "figures_not_read" not in {finding.code for finding in found.findings}
    assert read_rows(path, Settings()).frame["main_fuel_t"].sum() == pytest.approx(
        sum(row[place] or 0 for row in grid for place in main)
    )


@pytest.mark.parametrize("ship", "abcde")
def test_real_ovd_years(shared, ship):
    path = shared / f"real/logs/ovd_{ship}_2025.csv"
    with path.open(encoding="utf-8-sig") as file:
        events = list(csv.DictReader(file, delimiter=";"))
    consumers = ("ME", "AE", "Boiler", "Incinerator", "Inert_gas")
    names = [name for name in events[0] if name.split("_Consumption")[0] in consumers]
    fuel_t = [sum(float(e[name].replace(",", ".") or 0) for name in names) for e in events]
    # The first event's hours reach back into 2024.
    hour, minute = map(int, events[0]["Time_UTC"].split(":"))
    hours = float(events[0]["Time_Since_Previous_Report"].replace(",", "."))
    before_t = fuel_t[0] * max(0, 1 - (hour + minute / 60) / hours)
    found = read_reports([path], InputSettings(constants={"imo": A, "fuel": "hfo"}))
    total_t = found.reported[list(FUEL_TOTALS)].sum().sum()
    assert total_t == pytest.approx(sum(fuel_t) - before_t, abs=0.01)
    assert {finding.code for finding in found.findings} <= {"log_rows_left_out"}
