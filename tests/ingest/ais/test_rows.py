"""Which rows are kept, which are set aside, and how they are stored."""

import json
import random
from datetime import date

import duckdb
import pytest

from aisfuel.schemas.ais import AIS, AIS_DAYS, AIS_STATICS, UNREADABLE
from aisfuel.schemas.table import sql_types
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais import cells, output
from aisfuel.verification.ingest.ais.sources import delimited
from aisfuel.verification.sql import parquet
from tests.benchmarks.nmea import log_lines
from tests.ingest.ais.track import CLEAN, FIXES, FORMS, HEADER, LINES, MMSI, RECORDS, text

TIME = "2024-03-12 23:30"
BAD = {
    f"{MMSI},{TIME},north,127,12": "lat is not a number",
    f"{MMSI},{TIME},34,127.5-,12": "lon is not a number",
    f"{MMSI},{TIME},34E,127,12": "lat is not a number",
    f"{MMSI},{TIME},34,127,inf": "sog_kn is not a number",
    f"{MMSI},2024-02-30 10:00,34,127,12": "time is not a time",
    f"{MMSI},,34,127,12": "no time",
    f"{MMSI},1980-01-06 00:00,34,127,12": "time out of range",
    f"ship,{TIME},34,127,12": "mmsi is not an MMSI",
    f"0,{TIME},34,127,12": "no valid MMSI or IMO number",
    f"{MMSI}.5,{TIME},34,127,12": "no valid MMSI or IMO number",
    f"{MMSI},{TIME},34,12": "too few cells for the 5 headers",
    f"{MMSI},{TIME},34,5,127,": "too many cells for the 5 headers",
    f'{MMSI},"{TIME}': "too few cells for the 5 headers",
}


@pytest.mark.parametrize("line", BAD)
def test_a_bad_row_costs_only_itself(ingest, line):
    read = ingest(text("Title", HEADER, *LINES[:3], line, *LINES[3:]))
    assert read.fixes == FIXES
    assert read.aside == [{"file": "", "line": 6, "reason": BAD[line], "content": line}]


def test_lines_are_right_after_empty_lines_and_line_breaks(ingest):
    good = f"{LINES[0]},A"
    body = [*[good] * 9000, "", f'{LINES[0]},"A', 'B"', *[good] * 9000, f"x{good}"]
    read = ingest(text(f"{HEADER},name", *body), threads=2)
    assert (len(read.rows), read.faults) == (18_001, [(18_005, "mmsi is not an MMSI")])


def test_a_clean_file_is_read_once(ingest, monkeypatch):
    monkeypatch.delattr(delimited._Parser, "_mend")
    monkeypatch.delattr(cells.Quantity, "read")
    content = text(f"{HEADER},name,imo", *(f'{line},"A, B",IMO9000015' for line in LINES))
    assert ingest(content).fixes == FIXES


def test_a_fraction_after_many_whole_numbers(ingest):
    read = ingest(text(HEADER, *[f"{MMSI},{TIME},34,127,0"] * 60_000, LINES[4]))
    assert read.fixes[-1] == FIXES[4]


def test_what_is_not_available_is_left_for_screening_or_blank(ingest):
    read = ingest(
        text(
            f"{HEADER},cog,heading,draught,status,imo",
            f"{MMSI},{TIME},91,181,102.3,360,511,0,-99,IMO0000000",
            f"{MMSI},{TIME},,NULL,N/A,north,None,nan,Unknown value,Unknown",
        )
    )
    assert [fix[2:] for fix in read.fixes] == [(91, 181, 102.3), (None, None, None)]
    for name in ("cog_deg", "heading_deg", "draught_m", "nav_status", "imo"):
        assert read.column(name) == [None, None]
    assert "'cog' has cells that cannot be read, such as 'north'" in read.warnings


@pytest.mark.parametrize("content", ["", "\n \n", text(HEADER), HEADER, "[]"])
def test_an_empty_file_gives_empty_tables_of_the_schemas(ingest, content):
    read = ingest(content)
    assert (read.summary.rows_read, read.warnings) == (0, "the file has no rows.")
    for table in (AIS, AIS_STATICS, AIS_DAYS, UNREADABLE):
        file = parquet([read.folder / f"{table.name}.parquet"])
        stored = duckdb.sql(f"FROM {output.read_positions(read.folder) if table is AIS else file}")
        expected = {name: duckdb.sqltype(kind) for name, kind in sql_types(table).items()}
        assert dict(zip(stored.columns, stored.types, strict=True)) == expected


def test_a_file_beyond_memory_is_sorted_in_runs(ingest, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 50_000)
    monkeypatch.setattr(output, "_MAX_RUN_ROWS", 4096)
    fixes = [(MMSI + ship, 1710201600 + 60 * n) for ship in range(3) for n in range(2880)]
    random.Random(1).shuffle(fixes)
    read = ingest(text(HEADER, *(f"{mmsi},{time},1,1,0" for mmsi, time in fixes)))
    runs = [sorted(fixes[start : start + 4096]) for start in range(0, len(fixes), 4096)]
    assert [(fix[0], fix[1].timestamp()) for fix in read.fixes] == [f for run in runs for f in run]
    assert [tuple(day.values()) for day in read.days] == [
        (MMSI + ship, None, date(2024, 3, day), 1440) for ship in range(3) for day in (12, 13)
    ]


def mutated(content, chance):
    data = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 5])):
        start = chance.randrange(len(data))
        junk = [b"", b"", b'"', b",", b";", b"\n", b"\r", b"\0", b"\\", b"{", b"-", b"9" * 400]
        junk += [b"'", b"%", b"e999", b"\\ud800", chance.randbytes(3), data[: chance.randrange(80)]]
        data[start : start + chance.choice([0, 1, 1, 9, 200])] = chance.choice(junk)
    return bytes(data)


def fuzz_seeds(folder):
    duckdb.sql(f"FROM '{FORMS}/clean.csv'").write_parquet(f"{folder}/seed.parquet")
    return [
        *(path.read_bytes() for path in sorted(FORMS.glob("[!.]*"))),
        json.dumps({"results": RECORDS}).encode(),
        (folder / "seed.parquet").read_bytes(),
        *["".join(log_lines(30)).encode()] * 2,
        CLEAN.encode(),
    ]


def test_fuzz_gives_counts_that_add_up_or_a_clear_error(ingest, tmp_path):
    chance, outcomes = random.Random(3), set()
    for seed in fuzz_seeds(tmp_path) * 6:
        try:
            outcomes.add(bool(ingest(mutated(seed, chance)).aside))
        except InputError as error:
            assert str(tmp_path) in str(error)
            outcomes.add("refused")
    assert outcomes == {True, False, "refused"}
