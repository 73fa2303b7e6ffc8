import openpyxl
import pytest

from aisfuel.schemas.register import ENGINE_TYPES, SHIP_TYPES
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.register.reader import read_register
from aisfuel.verification.ingest.register.types import read_type
from tests.ingest.tables.files import A, B, C, codes, register, rows, write

HEADER = "imo,main_engine_kw,max_speed_kn"
SHIP = {"imo": A, "main_engine_kw": 8000, "max_speed_kn": 15}


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}\n{A},8000,15",
        f'IMO No.,M/E power [kW],Max. speed (knots)\nIMO {A},"8,000",15.0',
        f"Ships\n\nIMO-Nummer;MCR (MW);Speed (max)\n{A};8,0;15,0\n\nTotal;8,0;\nSource: us",
        f"IMO;Engine power;Top speed\n{A};8.000;15",
        f"IMO number,Main propulsion power,Speed at MCR\n{A}.0,2 x 4000 kW,15 kn",
        f"IMO번호,주기관 출력(kW),최대속력(노트)\n{A},8 000,15",
        f"IMO,Main engine,kW,Speed (max)\n{A},6S50MC,8000,15",
        f'IMO,"Engine power (kW, total)",Speed (max)\n{A},4000; 4000,15',
        f"IMO,Power,Maximum speed\n-,MW,-\n{A},8,15",
        f"IMO,Power,Maximum speed\n,kW,km/h\n{A},8000,27.78",
        f"IMO number,{A}\nMain engine power (kW),8000\nMaximum speed,15",
    ],
)
def test_forms_of_one_ship(tmp_path, text):
    found = register(tmp_path, text)
    assert rows(found.ships) == [pytest.approx(SHIP)]
    assert not codes(found)


@pytest.mark.parametrize(
    ("header", "kw"),
    [("Engine power (PS)", 7354.99), ("MCR hp", 7457.0), ("BHP", 7457.0), ("주기관 마력", 7354.99)],
)
def test_horsepower(tmp_path, header, kw):
    found = register(tmp_path, f"imo,{header},max_speed_kn\n{A},10000,15")
    assert found.ships["main_engine_kw"][0] == pytest.approx(kw, abs=0.01)


def test_appendix_ix_wording(tmp_path):
    found = register(
        tmp_path,
        f"""
        IMO number,Ship type,Gross tonnage,Net tonnage (NT),Deadweight tonnage (DWT),\
Power output (rated power) (kW) Main Propulsion Power,Auxiliary Engine(s),EEDI (if applicable) \
(gCO2/t.nm),Ice class (if applicable),Year of delivery,Service speed,Fuel,Aux fuel
        {A},Ro-ro cargo ship (vehicle carrier),"30,000",N/A,"52,000",8000,1800,4.5,N/A,\
2010-05-17,14,MF380,LSMGO
        """,
    )
    assert rows(found.ships) == [
        {"imo": A, "ship_type": "vehicle", "gt": 30000, "dwt": 52000, "built": 2010, "eedi": 4.5}
        | {"service_speed_kn": 14, "main_engine_kw": 8000, "aux_engine_kw": 1800}
        | {"main_fuel": "hfo", "aux_fuel": "mdo"}
    ]


@pytest.mark.parametrize(
    ("text", "ship_type"),
    [
        ("Bulker", "bulk_carrier"),
        ("Tanker", "oil_tanker"),
        ("Oil/Chemical Tanker", "chemical_tanker"),
        ("Crude oil tanker", "oil_tanker"),
        ("Containership", "container"),
        ("Gas carrier", "liquefied_gas_tanker"),
        ("LNG Tanker", "lng_carrier"),
        ("Ro-Ro passenger ship", "ferry_ropax"),
        ("Cruise passenger ship", "cruise"),
        ("Refrigerated cargo carrier", "refrigerated_bulk"),
        ("Ro-ro cargo ship", "ro_ro"),
        ("Break bulk", "general_cargo"),
        ("산적화물선", "bulk_carrier"),
    ],
)
def test_ship_types(text, ship_type):
    assert read_type("ship_type", text) == ship_type


def test_every_type_goes_by_its_own_name():
    assert [read_type("ship_type", name) for name in SHIP_TYPES] == list(SHIP_TYPES)
    assert [read_type("engine_type", name) for name in ENGINE_TYPES] == list(ENGINE_TYPES)


def test_a_bad_particular_costs_only_its_ship(tmp_path):
    found = register(tmp_path, f"{HEADER},ship_type\n{A},8000,15,\n{B},8OOO,15,spaceship")
    assert rows(found.ships) == [SHIP, {"imo": B, "max_speed_kn": 15}]
    assert [(f.imo, f.code) for f in found.findings] == [(B, "unreadable_particular")] * 2
    assert "row 3, column 'main_engine_kw': '8OOO'" in found.findings[0].message


def test_a_shifted_row_gives_no_particulars(tmp_path):
    found = register(tmp_path, f"{HEADER}\n{A},8000,15\n{B},8,000,15")
    assert rows(found.ships) == [SHIP, {"imo": B}]
    assert codes(found) == ["unreadable_particular"]


def test_a_mistyped_imo_number_costs_only_its_ship(tmp_path):
    found = register(tmp_path, f"{HEADER}\n9000016,8000,15\n{A},8000,15\n90001,8000,15")
    assert rows(found.ships) == [SHIP, SHIP | {"imo": 9000016}]
    assert codes(found) == ["imo_mistyped", "ship_without_imo"]
    assert "row 2: 9000016 fails the check digit" in found.findings[0].message
    assert "row 4, column 'imo': '90001'" in found.problems[0].message
    assert codes(register(tmp_path, f"{HEADER}\n9000016,8000,15", imo_check_digit=False)) == []


def test_a_register_with_no_readable_number_is_refused_with_every_fault(tmp_path):
    with pytest.raises(InputError, match=r"(?s)row 2.*7 digits.*row 3.*7 digits"):
        register(tmp_path, f"{HEADER}\n90001,8000,15\n440100010,8000,15")


@pytest.mark.parametrize(
    "power", ["8000 kW x 127 rpm", "8 MW @ 127 RPM", "2 x 4000 (750 r/min)", "8000 at 99.5 rpm"]
)
def test_a_rating_may_give_its_rpm(tmp_path, power):
    assert rows(register(tmp_path, f"{HEADER}\n{A},{power},15").ships) == [SHIP]


def test_a_ship_without_a_number_is_told(tmp_path):
    found = register(tmp_path, f"{HEADER}\n{A},8000,15\n,500,10")
    assert rows(found.ships) == [SHIP]
    assert codes(found) == ["ship_without_imo"]


def test_a_row_for_each_mmsi(tmp_path):
    found = register(
        tmp_path,
        f"""
        {HEADER},mmsi,mmsi_from,mmsi_to,name,dwt
        {A},,15,440100151,2024-03-02,,New name,53000
        {A},8000,15,440100150,,2024-03-01,Old name,52000
        {A},8000,15,440100152,soon,,,
        """,
    )
    assert rows(found.ships) == [SHIP | {"name": "New name"}]
    assert rows(found.mmsis) == [
        {"imo": A, "mmsi": 440100150, "mmsi_to": "2024-03-01"},
        {"imo": A, "mmsi": 440100151, "mmsi_from": "2024-03-02"},
    ]
    assert codes(found) == ["unreadable_particular", "conflicting_particulars"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (HEADER, "no ships"),
        (f"imo,main_engine_kw\n{A},8000", "no column for max_speed_kn or service_speed_kn"),
        (f"imo,Power (oxen),max_speed_kn\n{A},8,15", "'oxen' is no unit"),
        (f"{HEADER},main_engine_kw\n{A},8000,15,9000", "different values"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        register(tmp_path, text)


def test_settings_name_a_column_and_its_unit(tmp_path):
    settings = {"columns": {"main_engine_kw": "Effekt"}, "units": {"main_engine_kw": "MW"}}
    assert rows(register(tmp_path, f"imo,Effekt,max_speed_kn\n{A},8,15", **settings).ships) == [
        SHIP
    ]


def test_korean_code_page(tmp_path):
    text = f"선박 목록\nIMO 번호,선명,선종,기관출력,항해속력\n{A},한라호,유조선,8000,14"
    found = read_register(write(tmp_path, text, encoding="cp949"), InputSettings())
    assert rows(found.ships[["name", "ship_type"]]) == [
        {"name": "한라호", "ship_type": "oil_tanker"}
    ]


def test_every_sheet_of_ships_is_read(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for title, extra, row in (("Bulk", [], [A, 8000, 15]), ("Tank", ["dwt"], [B, 9000, 14, 5e4])):
        sheet = book.create_sheet(title)
        sheet.append(HEADER.split(",") + extra)
        sheet.append(row)
    ferries = book.create_sheet("Ferries")
    ferries.append(["imo", "speed"])
    ferries.append([C, 20])
    book.save(tmp_path / "ships.xlsx")
    found = read_register(tmp_path / "ships.xlsx", InputSettings())
    assert (list(found.ships["imo"]), codes(found)) == ([A, B], ["sheet_not_read"])


def test_a_name_in_another_code_page(tmp_path):
    path = write(tmp_path, f"{HEADER},name\n{A},8000,15,Волга", encoding="cp1251")
    guessed = read_register(path, InputSettings())
    assert guessed.ships["name"][0] == "Волга" or "`encoding`" in guessed.problems[0].message
    assert read_register(path, InputSettings(encoding="cp1251")).ships["name"][0] == "Волга"
