"""What the explorable track is made from. `test_browser.py` explores it."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.path import Path as Outline

from aisfuel.verification.report import tracks
from aisfuel.verification.report.render import coast
from aisfuel.verification.report.render.html import render
from aisfuel.verification.report.results import current_run_id, open_run, read_ships
from aisfuel.verification.report.ship.page import ship_document
from aisfuel.verification.report.ship.spans import spans_of
from aisfuel.verification.report.ship.track import track_section
from tests.report.fleet import SCRIPT, START, TYPST

START_S = int(START.timestamp())


@pytest.fixture(scope="module")
def opened(verified):
    store = verified / "store"
    with open_run(store, current_run_id(store, [], None)) as (con, run):
        yield con, {ship.imo: ship for ship in read_ships(con, run, [SCRIPT, TYPST])}


def unpack(text):
    values, unsigned, shift = [], 0, 0
    for digit in (ord(character) - 63 for character in text):
        unsigned, shift = unsigned | (digit & 31) << shift, shift + 5
        if digit < 32:
            values.append(~(unsigned >> 1) if unsigned & 1 else unsigned >> 1)
            unsigned = shift = 0
    return np.cumsum(values)


def test_packing_gives_the_example_of_the_polyline_algorithm():
    # Google's worked example, `_p~iF~ps|U_ulLnnqC_mqNvxq`@`, with its two coordinates apart.
    assert coast.pack([3850000, 4070000, 4325200]) == "_p~iF_ulL_mqN"
    assert coast.pack([-12020000, -12095000, -12645300]) == "~ps|UnnqCvxq`@"


@pytest.mark.parametrize(
    ("lat", "lon", "is_water"),
    [
        (35.108, 129.055, True),  # Busan's North Harbour, and Yeongdo 3 km south of it
        (35.080, 129.055, False),
        (37.820, -122.478, True),  # under the Golden Gate Bridge, and the Presidio
        (37.797, -122.466, False),
    ],
)
def test_the_finest_coast_tells_a_harbour_from_its_shore(lat, lon, is_water):
    size, step, _ = coast.LEVELS[3]
    (water,) = coast.tiles(coast.keys_near(3, [lat], [lon], 0), 100_000).values()
    rings = [np.column_stack([unpack(t) for t in ring.split(",")]) for ring in water.split()]
    point = (lon % size / step, lat % size / step)
    assert sum(Outline(ring).contains_point(point) for ring in rings) % 2 == is_water


def test_only_a_filled_gap_is_listed_and_printed_dashed(opened):
    ships = opened[1]
    (gap,) = spans_of(ships[TYPST])["Gaps"]
    assert (gap.start_s, gap.end_s) == (START_S + 100 * 3600, START_S + 124 * 3600)
    assert gap.label == "24.0\N{NO-BREAK SPACE}h, filled"
    assert spans_of(ships[SCRIPT])["Gaps"] == []
    for imo, dashed in ((TYPST, True), (SCRIPT, False)):
        printed = render("map.svg", block=track_section(ships[imo]).blocks[0])
        assert ("stroke-dasharray=" in printed) == dashed


def test_a_finding_leads_to_the_days_that_it_names_or_else_to_its_subject(opened):
    messages = {
        "log_distance_departs": "From 2025-01-03 to 2025-01-04, unlike 2024-06-01 and 2025-13-45.",
        "low_coverage": "AIS saw little.",
        "cf_missing": "A fuel has no Cf.",
    }
    findings = [{"code": code, "message": message} for code, message in messages.items()]
    found = spans_of(replace(opened[1][TYPST], findings=findings))["Findings"]
    hours = [((span.start_s - START_S) / 3600, (span.end_s - START_S) / 3600) for span in found]
    assert hours == [(48, 96), (100, 124)]


def test_a_span_gives_all_its_records_or_says_that_it_thinned_them(opened, monkeypatch):
    day = (opened[0], SCRIPT, START_S, START_S + 23 * 3600)
    assert list(tracks.read_span(*day).time_s) == [START_S + 3600 * hour for hour in range(24)]
    monkeypatch.setattr(tracks, "_RECORDS_AT_ONCE", 10)
    thinned = tracks.read_span(*day)
    assert (len(thinned.time_s), thinned.total) == (8, 24)


def test_a_restless_year_along_many_coasts_stays_under_600_kb(opened):
    ship, hour, random = opened[1][SCRIPT], np.arange(8760.0), np.random.default_rng(1)
    track = ship.track._replace(
        **dict.fromkeys(("hours", "sea_hours", "sea_distance_nm"), np.ones(8760)),
        start_s=START_S + 3600 * hour,
        lat=55 + 8 * np.sin(hour / 50),
        lon=10 + 15 * np.sin(hour / 77),
        filled=hour % 200 < 3,
        distance_nm=random.uniform(0, 20, 8760),
        draught_m=random.uniform(5, 9, 8760),
    )
    page = render("page.html", document=ship_document(replace(ship, track=track)))
    assert len(page.encode()) < 600_000
