"""Raw NMEA. The sentences are made up, and encoded by pyais."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais.sources import nmea
from tests.benchmarks.nmea import checked, log_lines, sentences
from tests.ingest.ais.track import MMSI, START, text

EPOCH = 1710286200
FIX = {"mmsi": MMSI, "lat": -34.5, "lon": 127.25, "speed": 12, "course": 10, "heading": 11}
(POSITION,) = sentences(type=1, **FIX)


def tag(fields):
    return f"\\{checked(fields)}\\"


def static(mmsi, imo, draught):
    # Cut early, so that the draught is in the second fragment.
    first, second = sentences(type=5, mmsi=mmsi, imo=imo, draught=draught)
    payload = first.split(",")[5] + second.split(",")[5]
    return [
        "!" + checked(f"AIVDM,2,1,3,A,{payload[:40]},0"),
        "!" + checked(f"AIVDM,2,2,3,A,{payload[40:]},2"),
    ]


A, B = static(MMSI, 9000015, 9.3), static(MMSI + 1, 9000027, 5.1)
TIMED, LATER = tag(f"c:{EPOCH}"), tag(f"c:{EPOCH + 9}")


@pytest.mark.parametrize(
    "line",
    [
        TIMED + POSITION,
        tag(f"s:a,c:{EPOCH}000") + POSITION,
        tag("s:a") + TIMED + POSITION,
        TIMED + tag(f"c:{EPOCH + 60}") + POSITION,
        f"{TIMED}\n{POSITION}",
        f"{EPOCH}.000 {POSITION}",
        f"{POSITION},d-098,T33.71033565,r003669973,{EPOCH}",
        f"[2024-03-13 08:30:00+09:00] {POSITION}",
        f'12.03.2024;23:30:00;"{POSITION}"',
        f"{POSITION},20240312233000",
        f"${checked('PGHP,1,2024,3,12,23,30,0,0,219,,2190064,1,5D')}\n{POSITION}",
    ],
)
def test_where_the_time_may_stand(ingest, line):
    read = ingest(text(line))
    assert (read.fixes, read.aside) == ([(MMSI, START, -34.5, 127.25, 12)], [])


def test_each_kind_of_position(ingest):
    kinds = (1, 2, 3, 18, 19, 27, 4, 24)
    lines = [f"{EPOCH + n} {sentences(type=kind, **FIX)[0]}" for n, kind in enumerate(kinds)]
    read = ingest(text(*lines))
    assert read.fixes == [(MMSI, START + timedelta(seconds=n), -34.5, 127.25, 12) for n in range(6)]
    assert read.column("cog_deg") == [10] * 6
    assert read.column("heading_deg") == [11] * 5 + [None]
    assert (read.summary.statics, read.summary.other_messages, read.aside) == (1, 1, [])


@pytest.mark.parametrize(
    "fields",
    [{"type": 1, "speed": 102.3, "course": 360}, {"type": 27, "speed": 63, "course": 511}],
)
def test_not_available_is_blank(ingest, fields):
    (line,) = sentences(mmsi=MMSI, lat=91, lon=181, heading=511, **fields)
    (row,) = ingest(text(TIMED + line)).rows
    assert [row[name] for name in ("lat", "lon", "sog_kn", "cog_deg", "heading_deg")] == [None] * 5


@pytest.mark.parametrize(
    "lines",
    [
        [f"{line},r{s},{EPOCH}" for line, s in zip([A[0], B[0], A[1], B[1]], "abab", strict=True)],
        [f"{line},r{s},{EPOCH}" for line, s in zip([A[0], B[0], B[1], A[1]], "abba", strict=True)],
        [TIMED + A[0], LATER + B[0], TIMED + A[1], LATER + B[1]],
        [TIMED + A[0], TIMED + POSITION, A[1], TIMED + B[0], B[1]],
        [
            tag("g:2-2-8") + B[1],
            tag(f"g:1-2-7,c:{EPOCH}") + A[0],
            tag(f"g:1-2-8,c:{EPOCH}") + B[0],
            tag("g:2-2-7") + A[1],
        ],
    ],
    ids=range(5),
)
def test_interleaved_fragments(ingest, lines):
    read = ingest(text(*lines))
    assert said(read) == [(MMSI, 9000015, 9.3), (MMSI + 1, 9000027, 5.1)]
    assert (min(row["time"] for row in read.statics), read.aside) == (START, [])


def said(read):
    return sorted((row["mmsi"], row["imo"], row["draught_m"]) for row in read.statics)


def test_fragments_that_cannot_be_told_apart_give_no_wrong_draught(ingest):
    read = ingest(text(*(TIMED + line for line in (A[0], B[0], A[1], B[1]))))
    assert said(read) == [(MMSI, 9000015, None), (MMSI + 1, 9000027, None)]


def test_a_lost_fragment_does_not_spoil_the_next_message(ingest):
    read = ingest(text(TIMED + A[1], TIMED + A[0], *(LATER + line for line in B)))
    assert said(read) == [(MMSI + 1, 9000027, 5.1)]
    assert read.faults == [(line, "a fragment whose other part is missing") for line in (1, 2)]


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (TIMED + POSITION.replace(",A,", ",B,"), "wrong checksum"),
        (TIMED.replace("c:17", "c:16") + POSITION, "wrong checksum in the tag block"),
        (TIMED + "!" + checked(f"AIVDM,1,1,,A,{POSITION[14:30]},0"), "too short for message 1"),
        (f"{EPOCH} {POSITION[:20]}{EPOCH + 1} {POSITION}", "not an AIS sentence, or cut short"),
        (tag("c:soon") + POSITION, "time is not a time"),
        (POSITION, "no time"),
    ],
)
def test_a_bad_line_costs_only_itself(ingest, line, reason):
    read = ingest(text(TIMED + POSITION, line, TIMED + POSITION))
    assert (len(read.rows), read.faults) == (2, [(2, reason)])
    assert reason == "time is not a time" or read.aside[0]["content"] == line


@pytest.mark.parametrize("line", [TIMED + POSITION, f"{POSITION},r1,{EPOCH}"])
def test_a_line_cut_anywhere_gives_no_fix(ingest, line):
    cuts = [line[:end] for end in range(1, len(line))]
    read = ingest(text(line, *itertools.chain(*((cut, line) for cut in cuts))))
    assert read.fixes == [(MMSI, START, -34.5, 127.25, 12)] * (len(cuts) + 1)


def test_a_log_with_no_times_is_refused(ingest):
    with pytest.raises(InputError, match="has no times"):
        ingest(text(POSITION, *A))


def test_processes_under_a_thread_give_what_one_pass_gives(ingest, monkeypatch):
    lines = list(log_lines(12_000))
    lines[9000] = lines[9000][:40] + "\n"
    whole = ingest("".join(lines))
    monkeypatch.setattr(nmea, "STRETCH_BYTES", (1000, 300_000))
    with ThreadPoolExecutor(1) as pool:
        split = pool.submit(ingest, "".join(lines), threads=2).result()
    assert (split.rows, split.statics, split.aside) == (whole.rows, whole.statics, whole.aside)
    assert (whole.summary.rows_read, whole.faults[0][0]) == (len(lines), 9001)
