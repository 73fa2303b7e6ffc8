"""Which column is the time, in which zone, and with the day or the month first."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from aisfuel.verification.errors import InputError
from tests.ingest.ais.track import FIXES, HEADER, MMSI, START, saved, text


def at(*times, header=HEADER):
    return text(header, *(f"{MMSI},{time},34.5,127.25,12" for time in times))


@pytest.mark.parametrize(
    ("form", "hours"),
    [
        ("%Y-%m-%dT%H:%M:%S.%fZ", 0),
        ("%Y-%m-%d %H:%M:%S.%f000 +0000 UTC", 0),
        ("%Y-%m-%d %H:%M:%S-03:30", -3.5),
        ("%Y-%m-%d %H:%M:%S UTC+9", 9),
        ("%Y/%m/%d %H:%M KST", 9),
        ("%Y%m%d%H%M%S", 0),
        ("%Y%m%d%H%M", 0),
        ("%d-%b-%Y %H:%M", 0),
        ("%d %B %Y %H:%M", 0),
        ("%m/%d/%y %I:%M %p", 0),
    ],
)
def test_forms_of_time(ingest, form, hours):
    times = [fix[1] for fix in FIXES]
    written = [(time + timedelta(hours=hours)).strftime(form) for time in times]
    assert ingest(at(*written)).column("time") == times


def test_rows_unlike_the_first_are_read_alike(ingest):
    later = [
        "2024-03-13T08:30:00+09:00",
        "2024-03-12 11:30:00 PM",
        "2024-03-13 08:30:00 KST",
        "1710286200",
        "1710286200000",
        "45363.9791666667",
        "13/03/2024 00:30+01",
    ]
    read = ingest(at(*["2024-03-12 23:30:00"] * 300, *later))
    assert (set(read.column("time")), read.aside) == ({START}, [])


@pytest.mark.parametrize(
    ("first", "last", "month"),
    [
        ("03/04/2024", "13/04/2024", 4),
        ("03/04/2024", "03/14/2024", 3),
        ("13/04/2024", "03/05/2024", 4),
        ("2024-04-03", "04/13/2024", 4),
    ],
)
def test_the_last_row_settles_day_and_month(ingest, first, last, month):
    read = ingest(at(*[f"{first} 10:00"] * 3000, f"{last} 10:00"))
    assert (read.rows[0]["time"].month, read.aside) == (month, [])


@pytest.mark.parametrize(
    ("first", "last"),
    [
        ("03/04/2024", "03/05/2024"),
        ("01/01/2024", "01/02/2024"),
        ("13/04/2024", "04/14/2024"),
        ("2024-04-03", "04/05/2024"),
    ],
)
def test_what_stays_ambiguous_names_the_setting(ingest, first, last):
    content = at(*[f"{first} 10:00"] * 3000, f"{last} 10:00")
    with pytest.raises(InputError, match="date_order"):
        ingest(content)
    month, day = map(int, last.split("/")[:2])
    assert ingest(content, date_order="mdy").rows[-1]["time"].timetuple()[1:3] == (month, day)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("time,epoch", "12/03/2024 23:30,1710286200"),
        ("time,time_utc", "2024-03-13 08:30,2024-03-12 23:30"),
        ("Time (local),Time (UTC)", "2024-03-13 08:30,2024-03-12 23:30"),
        ("timestamp,timestampExternal", "10,1710286200000"),
        ("dt,position_timestamp", "2024-03-13T01:00:00Z,2024-03-12 23:30"),
        ("date,time,created_at", "20240312,233000,2024-03-13T01:00:00Z"),
        ("date,time", "2024-03-12 00:00:00,23:30"),
    ],
)
def test_the_better_time_column_is_taken(ingest, headers, cells):
    read = ingest(at(cells, header=HEADER.replace("time", headers)))
    assert read.column("time") == [START]


def test_a_time_of_day_that_lost_its_zeros(ingest):
    cells = [f"{time:%Y%m%d},{int(f'{time:%H%M%S}')}" for _, time, *_ in FIXES[:5]]
    read = ingest(at(*cells, header=HEADER.replace("time", "date,time")))
    assert read.column("time") == [fix[1] for fix in FIXES[:5]]


def test_zone_from_the_settings_follows_summer_time(ingest):
    local = [datetime(2024, 3, 30, 12) + timedelta(hours=6 * n) for n in range(6)]  # noqa: DTZ001
    read = ingest(at(*local, "2024-06-01T00:00:00Z"), time_zone="Europe/Oslo")
    expected = [time.replace(tzinfo=ZoneInfo("Europe/Oslo")) for time in local]
    assert read.column("time") == [*expected, datetime(2024, 6, 1, tzinfo=UTC)]


def test_a_zone_that_the_title_only_mentions_is_warned_of(ingest):
    assert "mentions KST" in ingest("Exported at noon KST\n" + at("2024-03-12 23:30")).warnings


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [("date", "{t:%Y-%m-%d}", "no time of day"), ("Time (local)", "{t:%F %T}", "time_zone")],
)
def test_times_that_cannot_be_placed_are_refused(ingest, header, cell, message):
    with pytest.raises(InputError, match=message):
        ingest(saved(HEADER.replace("time", header), f"{{mmsi}},{cell},{{lat}},{{lon}},{{sog}}"))
