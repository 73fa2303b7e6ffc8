"""Other people's files, where they are at hand."""

import json
from datetime import datetime

import pytest

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.inspection import guess_kind
from tests.benchmarks.nmea import checked

# Rows or lines as their sources count them, and those that hold nothing that can be read.
ROWS = {
    "ais/noaa_2023.csv": (1000, 0),
    "ais/dma_2026.csv": (19_999, 0),
    "ais/exactearth_2021.csv": (2498, 1),  # MMSI 0
    "ais/marinetraffic_2016.csv": (19_999, 0),
    "ais/kystverket_2020.csv": (4056, 0),
    "ais/digitraffic.json": (1138, 0),
    "ais/aisstream_position.json": (1, 0),
    "ais/aisstream_static.json": (1, 0),
    "ais/api_page_2022.json": (706, 0),
    "nmea/simpleais_sample.ais": (10_000, 72),  # 515 first fragments, 443 second
    "nmea/dma_stream_example.txt": (8551, 2),  # MMSIs out of range
    "nmea/kystverket_1000.nm4": (1000, 0),
    "nmea/uscg_test.ais": (1000, 0),
    "nmea/libais_tagblock.nmea": (5, 0),
}


@pytest.mark.parametrize("name", ROWS)
def test_every_row_is_accounted_for(ingest, shared, name):
    assert guess_kind(shared / "real" / name, InputSettings()) == "ais"
    read = ingest(shared / "real" / name)
    assert (read.summary.rows_read, read.summary.rows_unreadable) == ROWS[name]
    assert read.warnings == ""
    assert all(2006 <= time.year <= 2026 for time in read.column("time"))
    assert all(speed <= 102.3 for speed in filter(None, read.column("sog_kn")))


def answers(path):
    return [json.loads(line) for line in path.read_text().splitlines() if line.startswith("{")]


def expected_fix(answer):
    long_range = answer["type"] == 27
    per_degree, per_knot = (1, 1) if answer["scaled"] else (600, 1) if long_range else (600_000, 10)
    lat, lon = answer["lat"] / per_degree, answer["lon"] / per_degree
    speed = 102.3 if answer["speed"] == "nan" else answer["speed"] / per_knot
    course, heading = answer["course"] / per_knot, answer.get("heading", 511)
    return {
        "mmsi": answer["mmsi"],
        "lat": None if lat == 91 else lat,
        "lon": None if lon == 181 else lon,
        "sog_kn": None if speed == (63 if long_range else 102.3) else speed,
        "cog_deg": course if course < 360 else None,
        "heading_deg": heading if heading < 360 else None,
        "nav_status": answer.get("status"),
    }


def assert_agrees(rows, statics, given):
    fixes = [expected_fix(one) for one in given if one["type"] in (1, 2, 3, 18, 19, 27)]
    assert len(rows) == len(fixes) > 0
    for row, fix in zip(rows, fixes, strict=True):
        assert {name: row[name] for name in fix} == pytest.approx(fix, abs=5e-5)
    voyages = [one for one in given if one["type"] == 5 and (int(one["imo"]) or one["draught"])]
    assert [(row["mmsi"], row["imo"] or 0, row["draught_m"] or 0) for row in statics] == [
        (one["mmsi"], int(one["imo"]), pytest.approx(one["draught"])) for one in voyages
    ]


@pytest.mark.parametrize(
    ("log", "check"),
    [
        ("gpsd_sample.aivdm", "gpsd_sample.aivdm.js.chk"),
        ("gpsd_ais-18-27.log", "gpsd_ais-18-27.log.chk"),
    ],
)
def test_agrees_with_gpsd(ingest, shared, log, check):
    path = shared / "real/nmea" / log
    with pytest.raises(InputError, match="has no times"):
        ingest(path)
    lines = [line for line in path.read_text().splitlines() if line.startswith("!")]
    timed = (f"\\{checked(f'c:{1710286200 + n}')}\\{line}\n" for n, line in enumerate(lines))
    read = ingest("".join(timed))
    rows = sorted(read.rows, key=lambda row: row["time"])
    assert_agrees(rows, read.statics, answers(path.with_name(check)))


def test_agrees_with_libais(ingest, shared):
    read = ingest(shared / "real/nmea/libais_tagblock.nmea")
    given = answers(shared / "real/nmea/libais_tagblock.json")
    given.sort(key=lambda one: one["tagblock_timestamp"])
    assert_agrees(read.rows, read.statics, given)
    assert [row["time"] for row in read.rows] == [
        datetime.fromisoformat(one["tagblock_timestamp"]) for one in given if one["type"] == 1
    ]
