"""Logs and bunker notes, alone and beside the reports that they back."""

import random
from datetime import date, timedelta

import pytest

from aisfuel.verification.errors import InputError
from tests.ingest.tables.files import A, B, codes, figures, periods, reports, rows

YEARLY = f"imo,start_date,end_date,distance_nm,hfo_t\n{A},2024-01-01,2024-12-31,73200,7320"
OVD = "IMO,Date_UTC,Time_UTC,Event,Time_Since_Previous_Report,Time_Elapsed_Sailing,Distance"
NOTES = f"""
    IMO,BDN_Number,Bunker_Delivery_Date,Bunker_Delivery_Time,Fuel_Type,Mass,Density_At_15dg
    {A},N1,2024-02-10,10:00,RMG 380,7500,0.99
    {A},N2,2024-08-10,10:00,HFO,-100,0.99
    """
STOCK = f"imo,date,kind,fuel,mass_t\n{A},2024-01-01,opening,hfo,400\n{A},2024-12-31,closing,hfo,480"


def daily(first=date(2024, 1, 1), days=366, fuel_t=20):
    lines = [f"{A},{first + timedelta(day)},200,{fuel_t}" for day in range(days)]
    return ["imo,date,distance_nm,hfo_t", *lines]


def monthly(fuel_t=610):
    return "imo,month,hfo_t\n" + "\n".join(f"{A},2024-{m:02},{fuel_t}" for m in range(1, 13))


def test_a_log_alone_is_summed_in_any_order(tmp_path):
    header, *lines = daily()
    random.Random(0).shuffle(lines)
    found = reports(tmp_path, "\n".join([header, *lines]))
    assert rows(found.reported) == rows(reports(tmp_path, YEARLY).reported)
    assert len(found.log) == 366


@pytest.mark.parametrize(
    ("detail", "log_rows"),
    [
        (["\n".join(daily())], 366),
        (["\n".join(daily())] * 2, 366),
        (["\n".join(daily(fuel_t=25))], 366),
        ([monthly()], 12),
        (["\n".join(daily()), monthly()], 366),
        ([NOTES, STOCK], 0),
        (["\n".join(daily()), NOTES, NOTES, STOCK], 366),
    ],
)
def test_detail_does_not_add_to_its_report(tmp_path, detail, log_rows):
    found = reports(tmp_path, *detail, YEARLY)
    assert figures(found.reported) == [{"distance_nm": 73200, "hfo_t": 7320}]
    assert len(found.log) == log_rows
    assert len(found.bunkers) == 4 * (NOTES in detail)
    assert not [finding for finding in found.findings if finding.severity == "review"]


def test_a_year_and_its_halves_in_one_sheet(tmp_path):
    halves = f"\n{A},2024-01-01,2024-06-30,,3660\n{A},2024-07-01,2024-12-31,,"
    assert list(reports(tmp_path, YEARLY + halves + "3660").reported["hfo_t"]) == [7320]
    assert len(reports(tmp_path, YEARLY + halves + "5000").reported) == 3  # for the verdict


def test_two_logs_that_differ(tmp_path):
    found = reports(tmp_path, YEARLY, "\n".join(daily()), monthly(fuel_t=500))
    assert (found.log["hfo_t"].sum(), codes(found)) == (7320, ["logs_differ"])


def test_a_log_stands_in_where_the_report_ends(tmp_path):
    half = f"imo,start_date,end_date,hfo_t\n{A},2024-01-01,2024-06-30,3000"
    found = reports(tmp_path, half, "\n".join(daily()))
    assert periods(found.reported) == [("2024-01-01", "2024-07-01"), ("2024-07-01", "2025-01-01")]
    assert list(found.reported["hfo_t"]) == [3000, 184 * 20]


@pytest.mark.parametrize("third", ["", f"{A},2024-01-03,200,"])
def test_a_hole_in_a_log_is_not_a_day_without_fuel(tmp_path, third):
    lines = daily(days=5)
    found = reports(tmp_path, "\n".join([*lines[:3], third, *lines[4:]]))
    assert periods(found.reported) == [("2024-01-01", "2024-01-03"), ("2024-01-04", "2024-01-06")]


@pytest.mark.parametrize(("fuel_t", "distance"), [(2, {"distance_nm": 400}), (20, {})])
def test_a_blank_distance_is_none_only_in_port(tmp_path, fuel_t, distance):
    found = reports(tmp_path, "\n".join([*daily(days=2), f"{A},2024-01-03,,{fuel_t}"]))
    assert figures(found.reported) == [{"hfo_t": 40 + fuel_t} | distance]


@pytest.mark.parametrize(("total", "found_codes"), [(60, []), (45, ["total_differs"])])
def test_collected_data_summary(tmp_path, total, found_codes):
    found = reports(
        tmp_path,
        f"""
        Collected data summary
        Name of ship: Halla,IMO number: {A}
        Date from,Date to,Distance Travelled,Hours Underway,Fuel Consumption (Metric tons),
        (dd/mm/yyyy),(dd/mm/yyyy),(n.m),(hh:mm),DO/GO,HFO
        01/01/2024,02/01/2024,210,24:00,1,20
        02/01/2024,03/01/2024,283,23:30,,25
        03/01/2024,04/01/2024,150,12:15,2,15
        Annual Total,,643,59:45,3,{total}
        """,
    )
    assert periods(found.reported)[-1][1] == "2024-01-04"
    sums = found.reported[["distance_nm", "hours_underway", "hfo_t", "mdo_t"]].sum()
    assert (list(sums), codes(found)) == ([643, 59.75, 60, 3], found_codes)


def test_voyages_between_ports(tmp_path):
    found = reports(
        tmp_path,
        f"""
        IMO,Voyage,From,To,Departure date,Departure time,Arrival date,Arrival time,HFO
        {A},V1,Busan,Singapore,2024-03-01,06:00,2024-03-10,0000,200
        {A},V2,Singapore,Busan,2024-03-10,00:00,2024-03-19,18:30,210
        """,
    )
    assert periods(found.reported) == [("2024-03-01 06:00", "2024-03-19 18:30")]
    assert (list(found.log["event"]), found.reported["hfo_t"][0]) == (["V1", "V2"], 410)


def test_ovd_log_abstract(tmp_path):
    found = reports(
        tmp_path,
        f"""
        {OVD},ME_Consumption_HFO,AE_Consumption_MGO,AE_Consumption_MDO,Boiler_Consumption_HFO,\
Cargo_heating_Consumption_HFO,ME_Consumption_M,Inert_gas_Consumption_O,\
Inert_gas_Consumption_O_type,Incinerator_Consumption_O,HFO_ROB,Cargo_Mt,Latitude_Degree
        {A},2024-01-01,12:00,Noon,24,24,300,20,2,,2,1,,,,,378,5000,34
        {A},2024-01-02,12:00,Noon,24,24,300,99,2,,2,1,,,,,356,5000,35
        {A},2024-01-02,12:00,Noon,24,24,300,20,2,,2,1,,,,,356,5000,35
        {A},2024-01-02,18:00,Arrival,6,5,60,4,,0.5,1,,3,0.2,HVO,0.1,351,5000,36
        """,
    )
    # Half of the first row lies in 2023, and the later of two rows for one time counts.
    assert rows(found.reported) == [
        {"imo": A, "start_time": "2024-01-01", "end_time": "2024-01-02 18:00"}
        | {"distance_nm": 510, "hours_underway": 41, "hfo_t": 38, "main_hfo_t": 34}
        | {"boiler_hfo_t": 4, "mdo_t": 3.5, "aux_mdo_t": 3.5, "methanol_t": 3, "main_methanol_t": 3}
        | {"other_t": 0.3, "other_other_t": 0.3}
        | {"other_fuel": "HVO", "other_lcv_mj_kg": 44, "other_fossil_cf": 3.206}
    ]
    assert (found.years(), len(found.log)) == ([2024], 3)
    assert [finding.code for finding in found.findings] == ["log_rows_left_out"] * 2


def test_every_published_ovd_column_is_understood(shared, tmp_path):
    lines = [
        line.split(",") for line in (shared / "reference/ovd_columns.csv").read_text().split("\n")
    ]
    names = {line[1]: line[2] for line in lines if line[0] == "log_abstract"}
    cells = {
        name: "1" if kind in ("decimal", "wholeNumber") else "" for name, kind in names.items()
    }
    cells |= {"IMO": str(A), "Date_UTC": "2024-03-01", "Time_UTC": "12:00"}
    found = reports(tmp_path, f"{','.join(cells)}\n{','.join(cells.values())}")
    # A tonne for each of the main engine, auxiliaries, boiler and inert gas, and no portion twice.
    assert found.reported["hfo_t"][0] == 4


def test_ovd_fuel_by_delivery_note(tmp_path):
    log = f"""
        {OVD},ME_Consumption,ME_Fuel_BDN,ME_Consumption_BDN_2,ME_Fuel_BDN_2,ME_1_Consumption
        {A},2024-03-01,12:00,Noon,12,12,150,10,N1,1,N3,10
        {A},2024-03-02,12:00,Noon,,24,300,20,N1,,,20
        """
    found = reports(tmp_path, log, NOTES + f"{A},N3,2023-12-01,10:00,MGO,50,0.85")
    assert rows(found.reported[["hfo_t", "mdo_t", "main_hfo_t"]]) == [
        {"hfo_t": 30, "mdo_t": 1, "main_hfo_t": 30}
    ]
    with pytest.raises(InputError, match=r"row 2, column 'ME_Fuel_BDN_2': 'N3' is in no bunker"):
        reports(tmp_path, log, NOTES)


def test_stock_from_a_log_balances_its_deliveries(tmp_path):
    log = f"imo,date,hfo_t,HFO ROB\n{A},2024-02-09,20,380\n{A},2024-02-10,20,7860"
    assert reports(tmp_path, log).bunkers.empty
    bunkers = reports(tmp_path, log, NOTES).bunkers
    assert rows(bunkers[bunkers["kind"] != "delivery"][["date", "kind", "mass_t"]]) == [
        {"date": "2024-02-09", "kind": "opening", "mass_t": 400},
        {"date": "2024-02-10", "kind": "closing", "mass_t": 7860},
    ]


@pytest.mark.parametrize(
    "texts",
    [
        [NOTES, STOCK],
        [NOTES, f"imo,date,HFO ROB\n{A},2023-12-31,400\n{A},2024-06-01,77\n{A},2025-01-01,480"],
        [NOTES, f"imo,year,HFO opening stock,HFO closing stock\n{A},2024,400,480"],
        [f"imo,year,Fuel,Opening,Bunkered,Debunkered,Closing ROB\n{A},2024,HFO,400,7500,100,480"],
        [NOTES, f"imo,year,HFO opening,HFO bunkered,HFO closing\n{A},2024,400,7400,480"],
        [
            f"IMO,Date,Type,Fuel type,Quantity (MT)\n{A},2024-01-01,Opening stock,HFO,400\n"
            f"{A},2024-02-10,BDN,HFO,7500\n{A},2024-08-10,De-bunkering,HFO,100\n"
            f"{A},2024-12-31,Closing stock,HFO,480"
        ],
        [
            f"""
            BDN summary of IMO {A}
            Date of Operations (dd/mm/yyyy),Fuel Oil Type/Mass (MT),,Descriptions
            ,DO/GO,HFO,
            ① BDN,,,
            10/02/2024,,7500,
            ① Annual Supply Amount,0,7500,
            ② Correction for the tank oil remainings,,,
            01/01/2024,,400,
            31/12/2024,,480,
            ② Correction for the tank oil remainings,0,-80,
            ③ Other corrections,,,
            10/08/2024,,-100,
            ③ Annual other corrections,0,-100,
            Annual Fuel Consumption (①+②+③),0,7320,
            """
        ],
    ],
)
def test_fuel_from_bunker_notes_and_stock(tmp_path, texts):
    found = reports(tmp_path, *texts)
    assert periods(found.reported) == [("2024-01-01", "2025-01-01")]
    assert found.reported["hfo_t"][0] == 400 + 7500 - 100 - 480
    sums = found.bunkers.groupby("kind")["mass_t"].sum().to_dict()
    assert (sums, found.findings) == ({"opening": 400, "delivery": 7400, "closing": 480}, [])


def test_a_delivery_without_its_mass_is_refused(tmp_path):
    with pytest.raises(InputError, match="row 2, column 'Mass': is blank"):
        reports(tmp_path, NOTES.replace("7500", ""), STOCK)


def test_stock_without_deliveries(tmp_path):
    stated = reports(tmp_path, f"imo,year,HFO,HFO opening,HFO closing\n{A},2024,7320,400,480")
    assert stated.bunkers.empty  # else the verdict would find it out of balance
    assert codes(reports(tmp_path, STOCK)) == ["stock_without_deliveries"]


def test_a_note_listed_twice_is_kept_and_counts_once(tmp_path):
    found = reports(tmp_path, NOTES + f"{A},N1,2024-02-10,10:00,RMG 380,7500,0.99", STOCK)
    assert (len(found.bunkers), found.reported["hfo_t"][0]) == (5, 7320)


def test_events_at_midnight_cover_the_day_before(tmp_path):
    lines = [f"{A},2024-03-0{day},00:00,Noon,{20 * (day > 1)}" for day in (1, 2, 3)]
    found = reports(tmp_path, "\n".join(["IMO,Date_UTC,Time_UTC,Event,ME_Consumption_HFO", *lines]))
    assert periods(found.reported) == [("2024-03-01", "2024-03-03")]


def test_notes_give_the_fuel_of_a_report_of_distance(tmp_path):
    found = reports(tmp_path, f"imo,year,distance_nm\n{A},2024,73200", NOTES, STOCK)
    assert figures(found.reported) == [{"distance_nm": 73200, "hfo_t": 7320}]


def test_deliveries_without_stock_are_no_report_and_say_so(tmp_path):
    found = reports(
        tmp_path, NOTES + f"{A},N3,2024-05-01,,MGO,50,", STOCK, YEARLY.replace(str(A), str(B))
    )
    assert list(found.reported["imo"]) == [B]
    assert [(f.imo, f.code) for f in found.findings] == [(A, "bunkers_without_stock")]
