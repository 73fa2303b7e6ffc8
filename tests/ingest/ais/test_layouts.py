"""Suppliers' headers, units and codes. Every row here is made up."""

import json

import pytest

from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais.layouts import COLUMNS
from aisfuel.verification.ingest.parse.headers import key
from tests.ingest.ais.track import CLEAN, FIXES, HEADER, MMSI, RECORDS, START, saved, text

WHOLE = {
    "mmsi": MMSI,
    "imo": 9000015,
    "time": START,
    "lat": 34.5,
    "lon": -127.25,
    "sog_kn": 12.1,
    "cog_deg": 10.5,
    "heading_deg": 11,
    "draught_m": 9.3,
    "nav_status": 5,
}
LAYOUTS = [
    (
        "NOAA MarineCadastre",
        "mmsi,base_date_time,longitude,latitude,sog,cog,heading,vessel_name,imo,call_sign,"
        "vessel_type,status,length,width,draft,cargo,transceiver",
        '440100010,2024-03-12 23:30:00,-127.25,34.5,12.1,10.5,11,"A, B",IMO9000015,X,70,5,,,9.3,,A',
    ),
    (
        "Spire",
        "created_at,timestamp,mmsi,msg_type,latitude,longitude,speed,course,heading,imo,draught,"
        "status,collection_type,nmea",
        "2024-03-13 01:00:00 UTC,2024-03-12 23:30:00.000 UTC,440100010,1,34.5,-127.25,12.1,10.5,11,"
        '9000015,9.3,5,satellite,"!AIVDM,1,1,,A,1,0*00"',
    ),
    (
        "Danish Maritime Authority",
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,SOG,COG,Heading,"
        "IMO,Draught,ETA",
        "12/03/2024 23:30:00,Class A,440100010,34.5,-127.25,Moored,12.1,10.5,11,9000015,9.3,",
    ),
    (
        "exactEarth",
        "MMSI,Message_ID,Repeat_indicator,Time,Millisecond,IMO,Draught,Navigational_status,SOG,"
        "Longitude,Latitude,COG,Heading,Longitude_1",
        "440100010,1,0,20240312_233000,0,9000015,93,5,12.1,-127.25,34.5,10.5,11,1",
    ),
    (
        "MarineTraffic",
        "MMSI;IMO;STATUS;SPEED_KNOTSx10;LON;LAT;COURSE;HEADING;TIMESTAMP_UTC;DRAUGHT_METERSx10",
        "440100010;9000015;5;121;-127.25;34.5;10.5;11;2024-03-12 23:30:00;93",
    ),
    (
        "MarineTraffic",
        "MMSI,IMO,SHIP_ID,STATUS,SPEED,LON,LAT,COURSE,HEADING,TIMESTAMP,DRAUGHT",
        "440100010,9000015,7,5,121,-127.25,34.5,10.5,11,2024-03-12T23:30:00,9.3",
    ),
    (
        "Korean",
        "MMSI,IMO번호,수신시각(KST),위도,경도,대지속력(노트),대지침로,선수방위,흘수,항해상태",
        "440100010,9000015,2024. 3. 13. 오전 8:30:00,34°30'00\"N,127-15.0W,12.1,10.5,11,9.3,5",
    ),
    (
        "by its headers",
        "Status,Draft (dm),HDG,Course,calc_speed,Speed (km/h),Long,Latitude,Epoch,IMO No.,MMSI No.",
        "moored,93,11,10.5,99,22.4092,-127.25,34.5,1710286200000,IMO 9000015,4.40100010E+08",
    ),
]


@pytest.mark.parametrize(("layout", "header", "row"), LAYOUTS, ids=[one[0] for one in LAYOUTS])
def test_layout(ingest, layout, header, row):
    read = ingest(text(header, row))
    assert (read.rows, read.warnings) == ([WHOLE], "")
    assert read.summary.readings[0].layout == layout


def test_no_header_names_two_columns():
    names = [name for column in COLUMNS for name in set(map(key, column.synonyms))]
    assert len(names) == len(set(names))


def test_nested_json_takes_the_time_beside_the_position(ingest):
    record = {
        "staticData": {"mmsi": MMSI, "timestamp": "2020-01-01T00:00:00Z"},
        "lastPositionUpdate": {"timestamp": RECORDS[0]["time"], "latitude": 34.5}
        | {"longitude": 127.25, "speed": "12.0"},
    }
    assert ingest(json.dumps({"data": {"vessels": {"nodes": [record]}}})).fixes == FIXES[:1]


def test_settings_map_what_no_layout_knows(ingest):
    content = saved("Schiff,Tag,Uhr,B,L,Fart", "{mmsi},{t:%d/%m/%y},{t:%H:%M},{lat},{lon},{sog}")
    with pytest.raises(InputError, match=r"no column for mmsi or imo, time.*columns = "):
        ingest(content)
    columns = {"mmsi": "Schiff", "date": "Tag", "time": "Uhr", "lat": "B", "lon": "L"}
    read = ingest(content, columns=columns | {"sog_kn": "Fart"}, units={"sog_kn": "m/s"})
    assert read.column("time") == [fix[1] for fix in FIXES]
    assert read.column("sog_kn")[0] == pytest.approx(12 * 3600 / 1852)


def test_positions_in_the_unit_of_the_radio_message(ingest):
    content = text(HEADER, f"{MMSI},{START},20700000,76350000,12")
    assert "arcmin" in ingest(content).warnings
    assert ingest(content, units=dict.fromkeys(("lat", "lon"), "0.0001 arcmin")).fixes == FIXES[:1]


def test_messages_are_sorted_out_by_type(ingest):
    rows = [
        "27,34.5,127,63,,",
        "1,34.6,127,63,,",
        "27,34.7,127,62,,",
        "3,,,,,",
        "5,,,,9000015,9.3",
        "5,0,0,0,0,8",
        "24,,,,,",
        "4,34.5,127,,,",
    ]
    lines = (f"{MMSI},2024-03-12 23:3{n},{row}" for n, row in enumerate(rows))
    read = ingest(text("mmsi,time,msg_type,lat,lon,speed,imo,draught", *lines))
    assert read.column("sog_kn") == [None, 63, 62, None]
    assert [(row["imo"], row["draught_m"]) for row in read.statics] == [(9000015, 9.3), (None, 8)]
    assert (read.summary.statics, read.summary.other_messages) == (3, 1)


def test_a_row_number_is_no_message_type(ingest):
    lines = (f"{n},{line}" for n, line in enumerate(CLEAN.splitlines()[1:], 1))
    assert ingest(text(f"message_id,{HEADER}", *lines)).fixes == FIXES


def test_static_data_alone_is_no_error(ingest):
    read = ingest("mmsi,imo,draught,name\n440100010,9000015,9.3,A\n")
    assert read.statics == [{"mmsi": MMSI, "imo": 9000015, "time": None, "draught_m": 9.3}]
    assert "static data alone" in read.warnings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved("mmsi,imo,time,B,L,V", "{mmsi},9000015,{t},{lat},{lon},{sog}"), "lat, lon, sog_kn"),
        (CLEAN.replace("sog_kn", "calc_speed"), "no column for sog_kn"),
        (CLEAN.replace("sog_kn", "Speed (furlongs)"), "'furlongs' is no unit"),
        (saved(HEADER + ",lat", "{mmsi},{t},{lat},{lon},{sog},1"), "columns 3 and 6"),
        (saved("mmsi,time,lat,ns,lon,sog", "{mmsi},{t},{lat},S,{lon},{sog}"), "hemisphere"),
        (
            CLEAN + saved("mmsi,time,lon,lat,sog", "{mmsi},{t},{lon},{lat},{sog}"),
            "line 8: a second",
        ),
        (CLEAN.replace("440100010", "4.401E+08"), "no usable row.*Line 2: mmsi is not an MMSI"),
        (text(f"msg_type,{HEADER}", "4,2190064,2024-03-12 23:30,56,11,"), "no usable row"),
    ],
    ids=range(8),
)
def test_what_would_be_misread_is_refused(ingest, content, message):
    with pytest.raises(InputError, match=message):
        ingest(content)


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("{lat},127,12", ""),
        ("{lat},127,22.2", "speeds are 1.85 times"),
        ("{lat},127,6.2", "speeds are 0.52 times"),
        ("127,{lat},12", "100% of the positions"),
        ("{lat},127,", "both a position and a speed"),
    ],
)
def test_a_whole_column_in_doubt_is_warned_of(ingest, row, warning):
    # A minute of latitude every five minutes is 12 kn.
    lines = (f"{MMSI},{1710286200 + 300 * n},{row.format(lat=30 + n / 60)}" for n in range(50))
    warnings = ingest(text(HEADER, *lines)).warnings
    assert warning in warnings
    assert bool(warning) == bool(warnings)
