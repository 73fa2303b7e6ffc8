"""Every column, row and sheet that holds figures is used or named."""

import random

import openpyxl
import pytest

from aisfuel.schemas.reported import FUEL_TOTALS
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.register.reader import read_register
from aisfuel.verification.ingest.reports import read_reports
from tests.ingest.tables.files import A, B, codes, figures, periods, register, reports

# No two of these give the same fuel, so each tonne must come out once or be named.
FUELS = ["HFO", "VLSFO", "Low sulphur MGO", "LNG", "B30", "LPG", "ULSFO", "Tungolje", "XYZ", ""]
AROUND = ["{}", "{} (t)", "{} consumption", "{} (m3)", "{} scrubber off", "{} tank 3", "Q4 {}"]


def told(found):
    return " ".join(problem.message for problem in found.problems)


def held_back(found):
    return {finding.imo for finding in found.findings if finding.code == "figures_not_read"}


@pytest.mark.parametrize("seed", range(12))
def test_every_tonne_is_counted_once_or_costs_its_ship_the_verdict(tmp_path, seed):
    chance = random.Random(seed)
    headers = [chance.choice(AROUND).format(fuel).strip() for fuel in chance.sample(FUELS, 5)]
    tonnes = dict(zip(headers, (100 * 2**place for place in range(5)), strict=True))
    book = openpyxl.Workbook()
    for line in (
        *[[None, None, 77]] * (stray := chance.random() < 0.3),
        ["IMO", "Year", "Methanol", *headers],
        [A, 2024, 50, *tonnes.values()],
        [B, 2024, 50],
    ):
        book.active.append(line)
    if other_sheet := chance.random() < 0.3:
        book.create_sheet("More").append(["Skip", chance.choice(FUELS[:-1])])
        book["More"].append([A, 6400])
    book.save(tmp_path / "dcs.xlsx")

    found = read_reports([tmp_path / "dcs.xlsx"], InputSettings())
    named = {headers[item.position - 3] for item in found.unread if item.position is not None}
    counted_t = found.reported[list(FUEL_TOTALS)].sum(axis="columns")
    assert list(counted_t) == [50 + sum(t for h, t in tonnes.items() if h not in named), 50]
    assert all(repr(header) in told(found) for header in named if header)
    assert ("row 1" in told(found), "More" in told(found)) == (stray, other_sheet)
    assert held_back(found) == ({A, B} if stray else {A} if named or other_sheet else set())


@pytest.mark.parametrize("seed", range(6))
def test_every_column_of_a_register_is_used_or_named(tmp_path, seed):
    chance = random.Random(seed)
    known = ["GT", "DWT", "LOA", "Year built"]
    odd = ["Ytelse", "Engine rating 2nd", "Hull no", "Bow thruster kW", "Speed (ballast leg)"]
    headers = chance.sample(known + odd, 5)
    path = tmp_path / "ships.csv"
    path.write_text(f"imo,main_engine_kw,speed,{','.join(headers)}\n{A},8000,14{',2010' * 5}\n")
    found = read_register(path, InputSettings())
    assert [repr(header) in told(found) for header in headers] == [h in odd for h in headers]
    assert held_back(found) == ({A} if "Engine rating 2nd" in headers else set())


def test_harmless_columns_are_named_and_cost_nothing(tmp_path):
    headers = "CO2 (t),HFO price,HFO sulphur (%),Cargo (t),Port calls,Hours at anchor,Fresh water"
    found = reports(tmp_path, f"imo,year,HFO,{headers}\n{A},2024,3700,11500,600,0.5,9e5,45,900,800")
    assert not found.findings
    assert all(repr(header) in told(found) for header in headers.split(","))


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("HFO,HFO 0.5% S,LS MGO,MGO", "3000,500,60,100", {"hfo_t": 3500, "mdo_t": 160}),
        ("HFO,HSFO,RMG 180", "3500,3000,500", {"hfo_t": 3500}),
        ("HFO,of which low sulphur HFO", "3500,500", {"hfo_t": 3500}),
        ("HFO,HFO at sea,HFO in port", ",3000,500", {"hfo_t": 3500}),
        ("HFO laden,HFO ballast,HFO at sea,HFO at anchor", "1000,800,1800,50", {"hfo_t": 1850}),
        (
            "HFO under way,HFO not under way,Distance under way,Distance not under way",
            "3000,400,40000,300",
            {"hfo_t": 3400, "not_underway_hfo_t": 400}
            | {"distance_nm": 40300, "not_underway_distance_nm": 300},
        ),
        (
            "ME HFO,Boiler HFO in port",
            "3000,100",
            {"hfo_t": 3100, "main_hfo_t": 3000, "boiler_hfo_t": 100},
        ),
        (
            "HFO (m3),HFO density,MGO (litres),MGO density (kg/m3)",
            "1000,0.98,100000,850",
            {"hfo_t": 980, "mdo_t": 85},
        ),
        ("HFO (Cf: 3.114)7,Diesel/Gas Oil⁸", "3000,20", {"hfo_t": 3000, "mdo_t": 20}),
        ("methanol_t,other_cf", "100,0.3", {"methanol_t": 100, "other_cf": 0.3}),
        ("Fuel,At sea (t),In port (t)", "HFO,3000,500", {"hfo_t": 3500}),
        ("HFO at sea,HFO tank cleaning", "3000,50", {"hfo_t": 3050}),
        ("HFO,Laden miles,Ballast miles", "30,300,", {"hfo_t": 30, "laden_distance_nm": 300}),
        ("Bio-methanol,Cf", "100,0.3", {"methanol_t": 100, "methanol_cf": 0.3}),
        (
            "Ammonia (t)",
            "100",
            {"other_t": 100, "other_fuel": "ammonia"}
            | {"other_lcv_mj_kg": 18.6, "other_fossil_cf": 0},
        ),
        (
            "航行距离(海里),重油消耗量(吨),A重油",
            "9,37,2",
            {"distance_nm": 9, "hfo_t": 37, "mdo_t": 2},
        ),
    ],
)
def test_plain_meanings_are_read(tmp_path, headers, cells, expected):
    found = reports(tmp_path, f"imo,year,{headers}\n{A},2026,{cells}")
    assert (figures(found.reported), found.findings) == ([expected], [])


@pytest.mark.parametrize(
    ("headers", "cells"),
    [("HFO,HFO in port", "300,3000"), ("hfo_t,HFO", "100,200"), ("HFO,Ballast distance", "9,500")],
)
def test_figures_that_fit_no_reading_are_named(tmp_path, headers, cells):
    found = reports(tmp_path, f"imo,year,{headers}\n{A},2026,{cells}")
    assert held_back(found) == {A}
    assert repr(headers.split(",")[1]) in told(found)


def test_a_company_whose_fuel_is_not_understood_does_not_stop_the_fleet(tmp_path):
    theirs = f"imo,year,Fuel consumption (t)\n{A},2024,3700"
    assert held_back(reports(tmp_path, theirs, f"imo,year,hfo_t\n{B},2024,5")) == {A}
    with pytest.raises(InputError, match="--mapping"):
        reports(tmp_path, theirs)
    mapped = reports(tmp_path, theirs, constants={"fuel": "mdo"})
    assert (figures(mapped.reported), codes(mapped)) == ([{"mdo_t": 3700}], [])


def test_rows_by_activity_add_up(tmp_path):
    lines = ["HFO,At sea,3000,40000", "HFO,In port,300,0", "MGO,Manoeuvring,30,200"]
    text = "imo,year,Fuel,Mode,Quantity,Distance" + "".join(f"\n{A},2026,{x}" for x in lines)
    expected = {"distance_nm": 40200, "hfo_t": 3300, "mdo_t": 30}
    assert figures(reports(tmp_path, text).reported) == [expected]


def test_fields_above_a_table_of_fuels(tmp_path):
    found = reports(
        tmp_path,
        f"""
        IMO number:,{A}
        Reporting period:,01/01/2024 - 31/12/2024
        Distance travelled (nm),48250

        Fuel type,Consumer,Quantity (t),Cf,Unit
        HFO,Main engine,3000,3.114,t
        HFO,Total,3200,3.114,t
        """,
    )
    assert periods(found.reported) == [("2024-01-01", "2025-01-01")]
    assert found.reported["distance_nm"][0] == 48250
    assert found.reported["hfo_t"][0] == 3200


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Cumulative distance,Total HFO", lambda day: f"{300 * day},{20 * day}"),
        ("Distance,HFO,HFO total,HFO YTD", lambda day: f"300,20,{20 * day},{1000 + 20 * day}"),
    ],
)
def test_a_running_total_is_not_a_days_figure(tmp_path, headers, cells):
    lines = "".join(f"\n{A},2024-03-0{day},{cells(day)}" for day in (3, 1, 2, 5, 4))
    found = reports(tmp_path, f"imo,date,{headers}{lines}")
    assert (figures(found.reported), codes(found)) == ([{"distance_nm": 1500, "hfo_t": 100}], [])


def test_the_later_filed_log_counts(tmp_path):
    def log(fuel_t, filed):
        lines = (f"\n{A},2024-03-0{day},{fuel_t},{filed}" for day in (1, 2, 3))
        return "imo,date,hfo_t,filed_date" + "".join(lines)

    found = reports(tmp_path, log(20, "2025-01-15"), log(25, "2025-02-15"))
    assert (list(found.reported["hfo_t"]), codes(found)) == ([75], [])


def test_versions_in_one_sheet_of_fuels_stay_apart(tmp_path):
    lines = ["HFO,100,2025-01-15", "MGO,5,2025-02-15", "HFO,120,2025-02-15"]
    text = "imo,year,fuel,quantity,filed_date" + "".join(f"\n{A},2024,{x}" for x in lines)
    assert figures(reports(tmp_path, text).reported) == [
        {"hfo_t": 100, "filed_date": "2025-01-15"},
        {"hfo_t": 120, "mdo_t": 5, "filed_date": "2025-02-15"},
    ]


def test_a_sheet_for_each_fuel(tmp_path):
    book = openpyxl.Workbook()
    for fuel, tonnes in (("HFO", 3700), ("MGO", 250)):
        book.create_sheet(fuel).append(["IMO", "Year", "Distance", "Quantity (t)"])
        book[fuel].append([A, 2024, 48250, tonnes])
    book.save(tmp_path / "dcs.xlsx")
    found = read_reports([tmp_path / "dcs.xlsx"], InputSettings())
    assert figures(found.reported) == [{"distance_nm": 48250, "hfo_t": 3700, "mdo_t": 250}]


@pytest.mark.parametrize(
    ("headers", "lines"),
    [
        ("Total KW Main Eng,Engines Number", ["9000,2"]),
        ("Main Engine 1 mkW,Main Engine 1 Number", ["4500,2"]),
        ("Main engine kW,Engines", ["4500,2"]),
        ("ME1 (kW),ME2 (kW),AE1 (kW)", ["4500,4500,600"]),
        ("Power", ["2x4.500kW"]),
        ("Engine,Power (kW)", ["ME1,4500", "ME2,4500", "AE1,600"]),
        ("Type,Power (kW)", ["Main,4500", "Main,4500", "Auxiliary,600"]),
    ],
)
def test_every_engine_counts(tmp_path, headers, lines):
    found = register(tmp_path, f"imo,speed,{headers}" + "".join(f"\n{A},14,{x}" for x in lines))
    assert (list(found.ships["main_engine_kw"]), held_back(found)) == ([9000], set())


def test_registration_columns(tmp_path):
    header = "imo,main_engine_kw,speed,cii_type,flag_from,flag_to,refit_date"
    ship = register(tmp_path, f"{header}\n{A},8000,14,none,2024-03-01,2024-10-31,2024-05-01").ships
    assert ship["cii_type"][0] == "none"
    assert [ship[name][0].month for name in header.split(",")[4:]] == [3, 10, 5]
