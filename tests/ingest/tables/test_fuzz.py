"""Damaged tables give a result or a clear error, and typed numbers read back as they were."""

import contextlib
import io
import random
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.parse.numbers import (
    has_valid_check_digit,
    read_duration,
    read_number,
)
from aisfuel.verification.ingest.parse.times import Clock
from aisfuel.verification.ingest.register.reader import read_register
from aisfuel.verification.ingest.reports import read_reports
from tests.ingest.tables.files import A, B

REGISTER = f"""imo,mmsi,mmsi_from,mmsi_to,name,ship_type,built,dwt,max_speed_kn,main_engine_kw,fuel
{A},440100010,,2024-03-14,One,bulker,2010,52000,15,8000,HFO
{A},440100011,2024-03-15,,One,bulker,2010,52000,15,8000,HFO
{B},,,,Two,tanker,1996,4126,13.5,2 x 1600,MDO"""

REPORTS = [
    f"""imo,start_date,end_date,distance_nm,hours_underway,hfo_t,other_t,Cf,boiler_hfo_t,Total fuel
{A},2024-01-01,2024-12-31,48250,4077:21,3700,5,2.2,130,3705
{B},2024-01-01,2024-06-30,200,20,13,,,,13
{B},2024-07-01,2024-12-31,200,20,13,,,,13
Total,,,48650,,3726,5,,130,3731""",
    f"""imo,period,distance,consumer,fuel type,quantity,unit,method
{A},2024,500,main,VLSFO,30,t,1
,,,aux,MGO,2000,kg,1
{B},Q1 2024,100,total,B30,7,t,2""",
    f"""IMO,Date_UTC,Time_UTC,Event,Time_Since_Previous_Report,Distance,ME_Consumption_HFO,HFO_ROB
{A},2024-01-01,12:00,Noon,24,300,20,380
{A},2024-01-02,12:00,Noon,,300,20,360
{A},2024-01-02,18:00,Arrival,6,60,4,356""",
    f"""IMO,Date,Kind,BDN number,Fuel type,Mass
{A},2024-01-01,Opening stock,,HFO,400
{A},2024-02-10,Delivery,N1,RMG 380,7500
{A},2024-12-31,ROB,,HFO,480
{A},2024-12-31,Closing stock,,HFO,480""",
    f"""imo,voyage,from,to,HFO,HFO opening,HFO bunkered,HFO closing
{A},V1,2023-12-25 06:00,2024-01-10 00:00,200,500,,300
{A},V2,2024-01-10 00:00,2024-01-19 18:30,210,300,100,190""",
]
JUNK = [
    "",
    "",
    "0",
    "-1",
    "1e308",
    "9" * 40,
    "N/A",
    "Total",
    "x",
    '"',
    "1,5",
    "2199-12-31",
    "24:00",
]
JUNK += ["1971-01-01", "13/13/13", "45000", "{0}", "중유", "²", "٣", "(", "+", "2 x", "a ~ b", "\0"]


def damaged(text, chance):
    grid = [line.split(",") for line in text.splitlines()]
    words = [cell for sample in (REGISTER, *REPORTS) for cell in sample.split("\n")[0].split(",")]
    for _ in range(chance.randint(1, 3)):
        row, column = chance.choice(grid), chance.randrange(len(grid[0]))
        match chance.randrange(7):
            case 0:
                grid = [line[:column] + line[column + 1 :] for line in grid]
            case 1:
                grid.insert(chance.randrange(len(grid) + 1), list(row))
            case 2:
                grid = grid[: chance.randint(1, len(grid))]
            case 3:
                grid[0][column : column + 1] = [chance.choice(words)]
            case 4:
                junk = chance.choice(JUNK)
                grid[1:] = [[*line[:column], junk, *line[column + 1 :]] for line in grid[1:]]
            case _:
                row[column : column + 1] = [chance.choice(JUNK + chance.choice(grid))]
    return "\n".join(map(",".join, grid))


def read_damaged(folder, seed):
    chance = random.Random(seed)
    path, other = folder / "table.csv", folder / "other.csv"
    text = chance.choice([REGISTER, *REPORTS])
    path.write_text(damaged(text, chance))
    other.write_text(chance.choice(REPORTS))
    try:
        if text is REGISTER:
            assert read_register(path, InputSettings()).ships["imo"].is_unique
        else:
            found = read_reports([path, other][: chance.randint(1, 2)], InputSettings())
            assert (found.reported["end_time"] >= found.reported["start_time"]).all()
            assert sum(len(found.of_year(y).reported) for y in found.years()) == len(found.reported)
    except InputError as error:
        assert str(folder) in str(error)


@pytest.mark.parametrize("seed", range(40))
def test_damaged_tables(tmp_path, seed):
    read_damaged(tmp_path, seed)


def test_damaged_workbooks(tmp_path):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for line in REGISTER.splitlines():
        book.active.append(line.split(","))
    book.save(saved)
    chance, path = random.Random(0), tmp_path / "ships.xlsx"
    for _ in range(20):
        content = bytearray(saved.getvalue())
        content[chance.randrange(len(content))] ^= 0xFF
        path.write_bytes(content)
        with contextlib.suppress(InputError):
            assert list(read_register(path, InputSettings()).ships["imo"]) == [A, B]


def test_a_stray_cell_in_a_far_corner_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "imo", "x"
    book.save(tmp_path / "ships.xlsx")
    with pytest.raises(InputError, match="stray cells"):
        read_register(tmp_path / "ships.xlsx", InputSettings())


@given(st.integers(-(10**11), 10**11), st.sampled_from([",.", ".,", " ,", "'."]))
def test_numbers_read_back(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert read_number(text, None) == hundredths / 100


@given(st.integers(0, 8784 * 60))
def test_hours_read_back(minutes):
    assert read_duration(f"{minutes // 60}:{minutes % 60:02}") == pytest.approx(minutes / 60)


@given(
    st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1)),  # noqa: DTZ001
    st.sampled_from(["%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %I:%M:%S %p", "%d-%b-%y %H:%M:%S"]),
)
def test_times_read_back(moment, form):
    read = Clock("dmy").read(moment.strftime(form))
    assert read.replace(tzinfo=None) == moment.replace(microsecond=0)


@given(st.integers(100_000, 999_999))
def test_one_check_digit_fits(stem):
    assert sum(has_valid_check_digit(10 * stem + digit) for digit in range(10)) == 1
    assert has_valid_check_digit(9074729)  # 9×7 + 0×6 + 7×5 + 4×4 + 7×3 + 2×2 = 139
