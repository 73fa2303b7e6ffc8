"""The short cut for plain lines must give what the full rules give."""

import random

import duckdb
import pytest

from verification.ingest.ais import plain
from verification.sql import interrupt_queries

HEADER = "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName,IMO,Status,Draft,message_type"
NUMBERS = ["", " ", "nan", "inf", "-inf", "1e400", "1e2", "+5", "-0", ".5", "5.", " 7 ", "0x10"]
NUMBERS += ["1_0", "NA", "null", "abc", "360", "511", "63", "0.05", "0.04", "30", "16", "5.5", "-1"]
NUMBERS += ["27", "5", "24", "4", "91", '"3"', '"3,5"', "\uff11", "1d2", "infinity", "nan(1)"]
NUMBERS += ["12.100000000000000001", "4.9e-324"]
NAMES = ['"A, B"', '"A', 'A"', 'A "B" C', '"A\nB"', '"A\nB\nC"', "A,B", "", "#", "부산", ' "A,B"']
SENDERS = ["", "0", "0440000001", "4.4E+08", "4.40000001E+08", "440000001.0", "1000000000", "0x1F"]
SENDERS += ["IMO", "IMO0000000", "IMO9074729", "imo9074729", "IMO 9074729", "9074729", "IMO1e6"]
SENDERS += ["-440000001", "+440000001", " 440000001", "9" * 400, "ABC9074729", "부산", "\ufeff1"]
TIMES = ["", "2025-01-01", "2025-01-01T12", "2025-01-01T12:30", "2025-01-01 12:30:00", "soon"]
TIMES += [
    f"{time}{zone}"
    for zone in ("", "Z", "+00:00", "+09:00", "+23:00")
    for time in (
        *("2025-02-30T00:00:00", "2025-01-01T24:00:00", "2025-01-01T23:59:60"),
        *("1989-12-31T23:59:59", "2101-01-01T00:00:00", "0025-01-01T00:00:00"),
        *(f"2025-01-01T01:02:03{part}" for part in ("", ".", ".5", ".123456", ".1234569")),
    )
]
ODD_CELLS = [SENDERS, TIMES, *[NUMBERS] * 5, NAMES, SENDERS, *[NUMBERS] * 3]
ODD_LINES = ["", " ", "# a remark", HEADER, "," * 11, "440000001,2025", "\x0c"]


def cells_of(number, zone="", prefix="IMO"):
    time = f"2025-01-{1 + number // 3600:02}T00:{number // 60 % 60:02}:{number % 60:02}{zone}"
    motion = [f"{number / 977:.5f}", "-122.33471", "12.3", "352.1", "353"]
    return [f"44000000{number % 7}", time, *motion, "A", f"{prefix}9074729", "0", "12.1", "1"]


@pytest.fixture
def compare(ingest, monkeypatch):
    """Reads a text both ways, and gives the result and the lines that the sieve kept."""

    def run(text, block_bytes, **options):
        kept, take = [], plain.Sieve._sift

        def counted(sieve, block):
            sifted = take(sieve, block)
            kept.append(sifted.lines - len(sifted.left))
            return sifted

        with monkeypatch.context() as patch:
            patch.setattr(plain, "_BLOCK_BYTES", block_bytes)
            patch.setattr(plain, "_MOST_LEFT", 1)
            patch.setattr(plain.Sieve, "_sift", counted)
            short = ingest(text, **options)
            patch.setattr(plain.Sieve, "of", lambda *_: None)
            full = ingest(text, **options)
        assert sorted(map(repr, short.rows)) == sorted(map(repr, full.rows))
        for part in ("summary", "statics", "days", "aside"):
            assert getattr(short, part) == getattr(full, part)
        return short, sum(kept)

    return run


@pytest.mark.parametrize(("zone", "prefix", "end"), [("", "IMO", "\n"), ("Z", "", "\r\n")])
def test_each_odd_cell_is_read_as_the_full_rules_read_it(compare, zone, prefix, end):
    rows = [cells_of(number, zone, prefix) for number in range(200)]
    for place, cells in enumerate(ODD_CELLS):
        for cell in cells:
            rows += (cells_of(len(rows) + n, zone, prefix) for n in range(2))
            rows[-1][place] = cell
    text = "\n".join([HEADER, *map(",".join, rows)]).replace("\n", end)
    _, kept = compare(text, block_bytes=1)
    assert kept > len(rows) / 2


@pytest.mark.parametrize("seed", range(3))
def test_odd_lines_among_plain_ones(compare, seed):
    dice, lines = random.Random(seed), [HEADER]
    for number in range(2000):
        cells = cells_of(number)
        if number > 200 and dice.random() < 0.1:
            place = dice.choice([7, dice.randrange(len(cells))])
            cells[place] = dice.choice(ODD_CELLS[place])
        lines.append(",".join(cells))
        if number > 200 and dice.random() < 0.03:
            lines.append(dice.choice(ODD_LINES))
    _, kept = compare("\n".join(lines) + "\n", block_bytes=2000, threads=1 + seed)
    assert kept > 1000


def test_stray_quotes_on_distant_lines_are_no_pair(compare):
    rows = [cells_of(number) for number in range(400)]
    rows[250][7], rows[300][7], rows[350][2] = '"A', 'B"', "1e999"
    read, kept = compare("\n".join([HEADER, *map(",".join, rows)]), block_bytes=1 << 20)
    assert (kept, len(read.rows)) == (397, 399)
    assert read.faults == [(352, "LAT is not a number")]


def test_a_late_date_that_needs_an_order_is_read(compare):
    rows = [cells_of(number) for number in range(400)]
    rows[300][1] = "01/25/2025 10:00:00"
    read, _ = compare("\n".join([HEADER, *map(",".join, rows)]), block_bytes=2000)
    assert max(read.column("time")).isoformat() == "2025-01-25T10:00:00+00:00"


def test_ctrl_c_stops_the_sieve(ingest, monkeypatch):
    parse = plain.Sieve._parse
    monkeypatch.setattr(plain.Sieve, "_parse", lambda *args: interrupt_queries() or parse(*args))
    with pytest.raises(duckdb.InterruptException):
        ingest(f"{HEADER}\n{','.join(cells_of(0))}\n")


def test_plain_times_in_another_zone_are_not_taken_for_utc(ingest):
    read = ingest(f"{HEADER}\n{','.join(cells_of(0))}\n", time_zone="Asia/Seoul")
    assert read.column("time")[0].isoformat() == "2024-12-31T15:00:00+00:00"
