"""Reports that state a period's totals."""

import csv
from datetime import date, timedelta

import openpyxl
import pytest

from aisfuel.schemas.reported import REPORTED
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.schemas.table import sql_types
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.parse.fuel_words import lexicon
from aisfuel.verification.ingest.reports import read_reports
from tests.ingest.tables.files import A, B, C, codes, figures, periods, reports, rows, write

KEYS = "imo,start_date,end_date"
YEAR = f"{A},2024-01-01,2024-12-31"
REPORT = {"imo": A, "start_time": "2024-01-01", "end_time": "2025-01-01"} | {
    "distance_nm": 48250,
    "hours_underway": 4077.35,
    "hfo_t": 3700.5,
    "mdo_t": 250,
}


@pytest.mark.parametrize(
    "text",
    [
        f"{KEYS},distance_nm,hours_underway,hfo_t,mdo_t,lng_t\n{YEAR},48250,4077.35,3700.5,250,",
        "IMO number,Start date (dd/mm/yyyy),End date (dd/mm/yyyy),Ship type,Gross tonnage,DWT,"
        "Distance Travelled (n.m),Hours underway (h),Diesel/Gas Oil (Cf: 3.206),LFO (Cf: 3.151),"
        "HFO (Cf: 3.114),LPG (Propane) (Cf: 3.000),Other (……….) (Cf ;…..)\n"
        f'IMO {A},01/01/2024,31/12/2024,Bulk carrier,30000,52000,"48,250",4077:21,250,N/A,'
        '"3,700.5",N/A,N/A',
        f"DCS 2024\n\nIMO;From;To;Distance;Hours;MF380 (MT);MGO\n{A};1.1.2024;31.12.2024;48.250;"
        "4077,35;3.700,5;250\n;;;;;;\nTotal;;;48.250;4077,35;3.700,5;250\nSigned by the master",
        "IMO번호,시작일,종료일,운항거리(해리),운항시간,중유 소모량(톤),경유소모량\n"
        f"{A},2024년 1월 1일,2024년 12월 31일,48250,4077:21,3700.5,250",
        "IMO,Year,Distance (km),Time at sea,HFO consumed (kg),MGO,MDO,Total fuel,CO2 (t)\n"
        f"{A},2024,89359,4077 h 21 min,3700500,200,50,3950.5,12325",
        "IMO,Reporting period,Distance,Hours,Fuel type,Quantity (t)\n"
        f"{A},01/01/2024 - 31/12/2024,48250,4077.35,RMG 380,3700.5\n"
        f"{A},01/01/2024 - 31/12/2024,48250,4077.35,Diesel/Gas oil,250",
        f"{KEYS},distance,hours,fuel,consumption,unit\n{YEAR},48250,4077.35,HFO,3700.5,t\n"
        ",,,,,MGO,250000,kg\n,,,,,Total,3950.5,t",
        f"{KEYS},Distance,Hours,Fuel type 1,Quantity 1,Fuel type 2,Quantity 2,Fuel type 3,"
        f"Quantity 3\n{YEAR},48250,4077.35,HFO,3700.5,MDO,250,,",
        "IMO,Period,,Distance,Hours underway,Fuel oil consumption (t),\n,From,To,,,HFO,MDO\n"
        f"{YEAR},48250,4077.35,3700.5,250",
        f"IMO number,{A}\nStart date,2024-01-01\nEnd date,2024-12-31\nDistance travelled,48250\n"
        "Hours underway,4077:21\nHFO (t),3700.5\nMDO (t),250",
        f"{KEYS},distance,hours,HFO,MDO\n{YEAR},48250,169 days 21:21:00,3700.5,\n{YEAR},,,nil,250",
        f"{KEYS},Ship type,Distance,Hours,Quantity,Type\n"
        f"{YEAR},Tanker,48250,4077.35,3700.5,HeavyFuel\n"
        f"{YEAR},Tanker,48250,4077.35,250,DieselGasOil",
        f"{KEYS},Fuel type,Distance,Hours,HFO Cf 3.114,MDO (t/yr),Total\n"
        f"{YEAR},HFO,48250,4077.35,3700.5,250,3950.5",
        f"{KEYS},distance,hours,HFO at sea,HFO in port,MDO,MDO not under way,HFO price\n"
        f"{A},2024-01-01 00:00:00,2024-12-31 23:59:59,48250,4077.35,3600,100.5,250,90,600",
        f"{KEYS},distance,hours,HSFO,RMG 180,Total HFO,MDO (m3),MDO (t)\n"
        f"{A},2024-01-01 00:00,2024-12-31 24:00,48250,4077.35,3000,700.5,3700.5,290,250",
    ],
)
def test_forms_of_one_report(tmp_path, text):
    found = reports(tmp_path, text)
    assert rows(found.reported.drop(columns="not_underway_mdo_t")) == [pytest.approx(REPORT)]
    assert (found.years(), found.findings, len(found.log)) == ([2024], [], 0)
    assert all("does not need" in problem.message for problem in found.problems)


@pytest.mark.parametrize(
    "text",
    [
        f"{KEYS},hfo_t,main_hfo_t,boiler_hfo_t,aux_mdo_t\n{YEAR},100,90,10,20",
        f"{KEYS},M/E HFO,HFO boiler (t),Diesel generator MGO\n{YEAR},90,10,20",
        f"{KEYS},ME 1 HFO,ME 2 HFO,보일러 중유,AE MDO\n{YEAR},50,40,10,20",
        f"{KEYS},Consumer,Fuel,Tonnes\n{YEAR},Main engines,HFO,90\n{YEAR},Fired boiler,HFO,10\n"
        f"{YEAR},Auxiliary engines,MDO,20",
        f"{KEYS},Fuel type,Main engine(s),Auxiliary engine(s),Boilers,Total\n"
        f"{YEAR},HFO,90,,10,100\n{YEAR},MDO,,20,,20",
        f"{KEYS},Main engine,Boiler,,Auxiliary engines\n,,,HFO,HFO,MDO,MDO\n{YEAR},90,10,,20",
    ],
)
def test_consumers_are_parts_of_the_total(tmp_path, text):
    assert figures(reports(tmp_path, text).reported) == [
        {"hfo_t": 100, "mdo_t": 20, "main_hfo_t": 90, "aux_mdo_t": 20, "boiler_hfo_t": 10}
    ]


def test_every_column_of_the_table_goes_by_its_own_name(tmp_path):
    numeric = [name for name, sql in sql_types(REPORTED).items() if sql == "DOUBLE"]
    given = {name: 100 + place for place, name in enumerate(numeric)}
    given |= {"company": "Alpha", "filed_date": "2025-03-01", "shuttle_tanker": True}
    given |= {"other_fuel": "Ours", "excluded_reason": "ice", "cii_metric": "AER"}
    text = f"{KEYS},{','.join(given)}\n{YEAR},{','.join(map(str, given.values()))}"
    assert figures(reports(tmp_path, text).reported) == [given]


def test_published_trade_names(shared):
    with (shared / "reference/fuel_aliases.csv").open() as file:
        named = [row for row in csv.DictReader(file) if row["fuel_key"]]
    assert len(named) > 70
    for row in named:
        fuel = row["fuel_key"].replace("diesel_gas_oil", "mdo")
        assert lexicon({}).fuel(row["trade_name"]) == (fuel, row["needs_evidence"] == "yes")
        assert lexicon({}).parse(f"{row['trade_name']} consumption (t)").fuel.fuel == fuel


def test_a_sulphur_class_is_no_fuel(tmp_path):
    found = reports(tmp_path, f"{KEYS},VLSFO 0.5%,ULSFO\n{YEAR},100,0")
    assert (figures(found.reported), codes(found)) == ([{"hfo_t": 100}], ["fuel_assumed"])
    text = f"{KEYS},ULSFO\n{YEAR},100"
    with pytest.raises(InputError, match=r"several fuels.*fuels = "):
        reports(tmp_path, text)
    assert figures(reports(tmp_path, text, fuels={"ULSFO": "mdo"}).reported) == [{"mdo_t": 100}]
    graded = reports(tmp_path, f"{KEYS},Fuel type,Grade,Mass\n{YEAR},VLSFO,RMD 80,100")
    assert (figures(graded.reported), codes(graded)) == ([{"lfo_t": 100}], [])


def test_other_fuels_have_their_cf_by_mass(tmp_path):
    text = (
        f"{KEYS},Fuel type,Quantity,Cf\n{YEAR},B30,100,2.2\n{YEAR},HVO,300,0.6\n{YEAR},HFO,50,3.114"
    )
    assert figures(reports(tmp_path, text).reported) == [
        {"hfo_t": 50, "other_t": 400, "other_cf": (100 * 2.2 + 300 * 0.6) / 400}
        | {"other_fuel": "B30, HVO"}
    ]


@pytest.mark.parametrize(
    "header",
    [
        "Superfuel consumption",
        "XYZ (t)",
        "coal_t",
        "HFO (m3)",
        "HFO 2023",
        "HFO/MDO",
        "LPG",
        "Tungolje",
        "HFO (no scrubber)",
        "HFO used over time",
        "Fuel oil (t)",
        "Other (VLSFO)",
    ],
)
def test_what_looks_like_fuel_is_not_dropped(tmp_path, header):
    text = f"{KEYS},mdo_t,{header}\n{YEAR},5,100"
    found = reports(tmp_path, text + f"\n{B},2024-01-01,2024-12-31,5,")
    assert [finding[:2] for finding in found.findings] == [(A, "figures_not_read")]
    assert repr(header) in found.findings[0].message and repr(header) in found.problems[0].message
    ignored = reports(tmp_path, text, ignore_columns=[header])
    assert (figures(ignored.reported), codes(ignored)) == ([{"mdo_t": 5}], [])
    mapped = reports(
        tmp_path, text.replace("m3", "t"), columns={"lfo_t": header.replace("m3", "t")}
    )
    assert figures(mapped.reported) == [{"lfo_t": 100, "mdo_t": 5}]


def test_other_unread_figures_are_told(tmp_path):
    found = reports(tmp_path, f"{KEYS},hfo_t,Strecke,Remarks\n{YEAR},100,48250,none")
    assert codes(found) == ["figures_not_read", "column_not_read"]
    assert "'Strecke'" in found.problems[0].message


def test_a_total_above_its_fuels(tmp_path):
    found = reports(tmp_path, f"{KEYS},hfo_t,Total fuel (t)\n{YEAR},100,150")
    assert (figures(found.reported), codes(found)) == ([{"hfo_t": 100}], ["total_differs"])


def test_every_fault_of_every_file_is_listed_at_once(tmp_path):
    first = f"""
        {KEYS},hfo_t,mdo_t
        9000016,2024-01-01,2024-12-31,100,5
        {A},2024-02-30,2024-12-31,1OO,5
        {B},2024-12-31,2024-01-01,100,unknown
        ,2024-01-01,,100,5
        {C},2024-01-01,2024-12-31,3,700,5
        """
    with pytest.raises(InputError) as error:
        reports(tmp_path, first, f"imo,start_date,hfo_t\n{A},2024-01-01,100")
    for fault in (
        "file0.csv, row 2, column 'imo': '9000016' fails the check digit",
        "row 3, column 'start_date': '2024-02-30' is not a date",
        "row 3, column 'hfo_t': '1OO' is not a number",
        "row 4, column 'end_date': is before the start",
        "row 4, column 'mdo_t': 'unknown'",
        "row 5, column 'imo': is blank",
        "row 5, column 'end_date': is blank",
        "row 6: has 6 cells under 5 headers",
        "file1.csv: no column for end_date",
    ):
        assert str(error.value).count(fault) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("a,b\n1,2", "no column for"),
        (f"imo,date,BDN number,fuel\n{A},2024-01-01,N1,HFO", "no column for hfo_t"),
        (f"{KEYS},distance_nm\n{YEAR},100", "no column for hfo_t"),
        (f"{KEYS},Fuel consumption (t)\n{YEAR},100", "does not say which fuel"),
        (f"{KEYS},hfo_t\n{A},01/03/2024,02/03/2024,100", "date_order"),
        (f"imo;start_date;end_date;hfo_t\n{A};2024-01-01;2024-12-31;3,700", "`decimal`"),
        (f"{KEYS},Fuel type,Quantity\n{YEAR},HFO,100\n{YEAR},,20", "row 3.*names no fuel"),
        (f"{KEYS},Fuel type,Quantity\n{YEAR},Coal,100", "'Coal' is no known fuel"),
        (f"{KEYS},Fuel,Quantity,Unit\n{YEAR},HFO,100,m3", "a volume with no density"),
        (f"imo,date,hfo_t\n{A},2024-12-31,3700", "one date each"),
        (f"{KEYS},hfo_t\n{A},Total,,100", "total of no rows"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        reports(tmp_path, text)


def test_a_side_field_that_cannot_be_read_costs_a_note(tmp_path):
    found = reports(tmp_path, f"{KEYS},hfo_t,Attained CII,Method\n{YEAR},100,pending,2")
    assert figures(found.reported) == [{"hfo_t": 100, "collection_method": "flow meters"}]
    assert codes(found) == ["unreadable_field"]


def test_contradictions_are_read_as_they_are(tmp_path):
    found = reports(
        tmp_path,
        f"""
        {KEYS},hours_underway,hfo_t,boiler_hfo_t
        {YEAR},9000,100,150
        {YEAR},9000,100,150
        {B},2024-01-01,2024-12-31,,-5,
        {B},2024-06-01,2024-12-31,,60,
        """,
    )
    twice = [{"hours_underway": 9000, "hfo_t": 100, "boiler_hfo_t": 150}] * 2
    assert figures(found.reported) == [*twice, {"hfo_t": -5}, {"hfo_t": 60}]


def test_rows_of_fuels_given_twice_are_two_reports(tmp_path):
    found = reports(tmp_path, f"{KEYS},fuel,quantity\n" + f"{YEAR},HFO,100\n{YEAR},MDO,5\n" * 2)
    assert figures(found.reported) == [{"hfo_t": 100, "mdo_t": 5}] * 2


@pytest.mark.parametrize("rest", ["", f"\n{A},,,,", "\n,,,,\n"])
def test_an_empty_template_is_no_report(tmp_path, rest):
    found = reports(tmp_path, f"{KEYS},distance_nm,hfo_t{rest}")
    assert (len(found.reported), found.years(), len(found.of_year(2024).log)) == (0, [], 0)


def test_years(tmp_path):
    found = reports(
        tmp_path,
        f"{KEYS},VLSFO\n{A},2023-01-01,2023-12-31,1\n{YEAR},0\n{B},2023-11-01,2024-10-31,0",
    )
    assert found.years() == [2023, 2024]
    assert list(found.of_year(2024).reported["imo"]) == [A, B]
    assert codes(found.of_year(2023)) == ["fuel_assumed"]
    assert codes(found.of_year(2024)) == ["period_spans_years"]


@pytest.mark.parametrize(
    ("header", "cells", "period"),
    [
        ("period", "Q2 2024", ("2024-04-01", "2024-07-01")),
        ("month", "2024-12", ("2024-12-01", "2025-01-01")),
        ("year,month", "2024,February", ("2024-02-01", "2024-03-01")),
        ("year,month", "2024,2", ("2024-02-01", "2024-03-01")),
        ("year,date", "2024,2025-03-14", ("2024-01-01", "2025-01-01")),
        ("보고기간", "2024.01.01~2024.06.30", ("2024-01-01", "2024-07-01")),
        ("from,to", "2024-03-01T09:30+09:00,2024-03-02", ("2024-03-01 00:30", "2024-03-03")),
        ("from,to", "2024-03-01T00:00+09:00,2024-03-02T00:00+09:00", ("2024-03-01", "2024-03-03")),
        (
            "start_time,end_time",
            "2024-03-01T00:00Z,2024-03-03T00:00Z",
            ("2024-03-01", "2024-03-03"),
        ),
    ],
)
def test_periods(tmp_path, header, cells, period):
    assert periods(reports(tmp_path, f"imo,{header},hfo_t\n{A},{cells},1").reported) == [period]


def _workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    book.save(path)
    return read_reports([path], InputSettings())


def test_a_workbook_with_other_sheets(tmp_path):
    header = ["IMO", "From", "To", "Distance", "Hours underway", "HFO", "MDO"]
    hours = timedelta(hours=4077, minutes=21)
    found = _workbook(
        tmp_path / "dcs.xlsx",
        Notes=[["Fill in one row for each ship"]],
        Ships=[["IMO", "Power", "Speed", "Fuel"], [A, 8000, 15, "HFO"]],
        Factors=[["Fuel type", "Cf"], ["HFO", 3.114]],
        Reports=[header, [A, date(2024, 1, 1), date(2024, 12, 31), 48250, hours, 3700.5, 250]],
    )
    assert (rows(found.reported), found.findings) == ([pytest.approx(REPORT)], [])
    assert ["Factors" in p.message and "Ships" not in p.message for p in found.problems] == [True]


def test_a_sheet_that_is_not_understood_is_told(tmp_path):
    first, second = [["IMO", "Year", "HFO"], [A, 2024, 5]], [["Skip", "År", "Olje"], [B, 2024, 5]]
    found = _workbook(tmp_path / "dcs.xlsx", One=first, Two=second)
    assert (codes(found), found.findings[0].imo) == (["figures_not_read", "sheet_not_read"], B)


@pytest.mark.parametrize("cell", ["#REF!", "#N/A", "=SUM(1,2)"])
def test_a_formula_without_a_value_is_not_blank(tmp_path, cell):
    lines = [["IMO", "Year", "MDO", "HFO"], [A, 2024, 5, cell]]
    with pytest.raises(InputError, match="row 2, column 'HFO'"):
        _workbook(tmp_path / "dcs.xlsx", Reports=lines)


def test_a_file_cut_short(tmp_path):
    text = f"{KEYS},hfo_t,mdo_t\n{YEAR},3700,250\n{B},2024-01-01,2024-12-31,37"
    with pytest.raises(InputError, match=r"row 3.*cut short"):
        read_reports([write(tmp_path, text)], InputSettings())
    assert len(read_reports([write(tmp_path, text + "\n")], InputSettings()).reported) == 2


def test_a_mistyped_number_is_read_only_if_the_register_has_it_too(tmp_path):
    path = write(tmp_path, "imo,year,hfo_t\n9000016,2024,100\n")
    assert list(read_reports([path], InputSettings(), {9000016}).reported["imo"]) == [9000016]
    with pytest.raises(InputError, match="check digit"):
        read_reports([path], InputSettings(), {A})


def test_a_document_among_the_reports_is_told_to_the_fleet_and_its_ship(tmp_path):
    for name in (f"DCS {B}.PDF", "scan.jpeg", "README.pdf"):
        (tmp_path / name).write_bytes(b"%PDF-1.7")
    with pytest.raises(InputError, match=f"DCS {B}"):
        read_reports([tmp_path], InputSettings())
    write(tmp_path, f"imo,year,hfo_t\n{A},2024,100\n")
    found = read_reports([tmp_path], InputSettings()).of_year(2024)
    assert [finding[:2] for finding in found.findings] == [(B, "document_not_read")]
    (problem,) = found.problems
    assert [name in problem.message for name in ("PDF", "scan", "README")] == [True, True, False]


@pytest.mark.parametrize("incinerator_t", [5, 20])
def test_other_consumers_add_up_even_with_equal_figures(tmp_path, incinerator_t):
    text = f"imo,year,MGO ME,MGO IGG,MGO incinerator\n{A},2024,50,20,{incinerator_t}\n"
    assert reports(tmp_path, text).reported["other_mdo_t"][0] == 20 + incinerator_t
