"""Stops, calls and cargo: on synthetic hourly rows, and on real tracks."""

import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.verification.sea import geodesy
from aisfuel.verification.voyages.split import split_into_voyages

OCEAN, DATE_LINE = (-10.0, -28.0), (-30.0, 179.99)
MAILIAO, ITS_ROADS = (23.78, 120.17), (23.77, 120.05)
TANKER = {"imo": 1, "ship_type": "oil_tanker", "dwt": 50_000.0, "design_draught_m": 13.0}


def sailing(to, hours=20, draught_m=7.0):
    """Northward at 12 kn, up to a place."""
    lat, lon = geodesy.destination(*to, 180, 12.0 * np.arange(hours, 0, -1))
    return pd.DataFrame({"lat": lat, "lon": lon, "distance_nm": 12.0, "draught_m": draught_m})


def leaving(place, hours=20, draught_m=7.0):
    return sailing(place, hours, draught_m)[::-1]


def lying(place, hours, swing_nm=0.0, sog_kn=0.0, draught_m=7.0, **columns):
    lat, lon = geodesy.destination(*place, 30.0 * np.arange(hours), swing_nm)
    rows = {"lat": lat, "lon": lon, "distance_nm": sog_kn, "draught_m": draught_m}
    return pd.DataFrame(rows | columns)


def find(*legs, **ship):
    hourly = pd.concat(legs, ignore_index=True)
    flags = hourly.reindex(columns=["filled", "at_berth"]).eq(True)
    silent = hourly.reindex(columns=["silent_hours"])["silent_hours"].fillna(0).cumsum()
    hourly = hourly.assign(
        **flags,
        imo=1,
        time_us=(hourly.index + silent.astype(int)) * 3_600_000_000,
        hours=1.0,
        sea_distance_nm=hourly["distance_nm"].where(hourly["distance_nm"] > 3, 0),
        stopped=hourly["distance_nm"] <= 1,
        draught_hours=hourly["draught_m"].notna().astype(float),
        draught_m_hours=hourly["draught_m"].fillna(0),
    )
    return split_into_voyages(hourly, pd.DataFrame([TANKER | ship]), TrackSettings())


def test_a_shift_between_two_slow_fixes_makes_two_stops_of_one_call():
    found = find(
        sailing(ITS_ROADS),
        lying(ITS_ROADS, 173, swing_nm=0.1),
        lying(MAILIAO, 66, at_berth=True),
        leaving(ITS_ROADS, 3),  # the crew type the new draught three hours out
        leaving(ITS_ROADS, 20, draught_m=13.0),
    )
    assert found.stops[["place", "kind", "hours", "draught_change_m"]].to_numpy().tolist() == [
        ["Mailiao", "anchorage", 173, 0],
        ["Mailiao", "berth", 66, 6],
    ]
    assert found.voyages["to_port"].fillna("").tolist() == ["Mailiao", ""]
    assert found.voyages["arrival_us"][0] == 20 * 3_600_000_000
    assert found.voyages["loading"].tolist() == ["ballast", "laden"]


@pytest.mark.parametrize("place", [OCEAN, DATE_LINE])
@pytest.mark.parametrize(
    ("hours", "draught_after_m", "filled", "kind", "voyages"),
    [
        (30, 7.0, False, "drifting", 1),
        (30, 12.0, False, "offshore", 2),
        (120, 7.0, False, "offshore", 2),
        (120, 7.0, True, "drifting", 1),
    ],
)
def test_a_stop_at_sea_ends_a_voyage_if_long_or_with_cargo_work(
    place, hours, draught_after_m, filled, kind, voyages
):
    circling = lying(place, hours, swing_nm=3, sog_kn=1.6, filled=filled)
    found = find(sailing(place), circling, leaving(place, draught_m=draught_after_m))
    (stop,) = found.stops.itertuples()
    assert (stop.hours, stop.kind, len(found.voyages)) == (hours, kind, voyages)
    assert geodesy.distance_nm(stop.lat, stop.lon, *place) < 0.5


def test_a_silence_is_no_part_of_a_stop():
    again = lying(MAILIAO, 5).assign(silent_hours=[2000, 0, 0, 0, 0])
    found = find(sailing(ITS_ROADS), lying(MAILIAO, 10), again)
    assert found.stops["hours"].tolist() == [10, 5]


def test_ports_that_only_a_silence_parts_are_two_calls():
    far_port = lying((1.26, 103.68), 5).assign(silent_hours=[200, 0, 0, 0, 0])
    assert len(find(sailing(ITS_ROADS), lying(MAILIAO, 10), far_port).voyages) == 2


def test_cargo_at_the_full_draught_is_the_deadweight_less_stores():
    (voyage,) = find(sailing(OCEAN, draught_m=13.0)).voyages.itertuples()
    assert (voyage.cargo_t, voyage.cargo_high_t) == pytest.approx((47_500, 50_000))
    assert voyage.transport_work_t_nm == pytest.approx(47_500 * 240)


@pytest.mark.parametrize(
    ("draught_m", "ship"),
    [(np.nan, {}), (9.0, {"ship_type": "cruise"}), (9.0, {"ship_type": None})],
)
def test_cargo_is_blank_where_the_draught_does_not_tell(draught_m, ship):
    voyages = find(sailing(OCEAN, draught_m=draught_m), **ship).voyages
    assert voyages.filter(regex="loading|cargo|work").isna().all(axis=None)


@pytest.mark.slow
@given(st.lists(st.tuples(st.integers(1, 40), st.floats(4, 15), st.floats(0, 4)), max_size=5))
def test_stops_do_not_overlap_and_cargo_is_within_its_range(stays):
    legs = [sailing(OCEAN)]
    for hours, draught_m, swing_nm in stays:
        legs += [lying(OCEAN, hours, swing_nm, draught_m=draught_m), leaving(OCEAN, 5, draught_m)]
    voyages, _, stops = find(*legs)
    assert stops["hours"].tolist() == [hours for hours, *_ in stays if hours >= 2]
    assert (stops["start_time"].shift(-1) >= stops["end_time"])[:-1].all()
    assert voyages["cargo_t"].between(voyages["cargo_low_t"], voyages["cargo_high_t"]).all()


@pytest.mark.slow
def test_real_tracks(shared, verify, tmp_path):
    """The expected stops are found apart, from the raw fixes: a day within 3 nm of one of them."""
    run = verify(shutil.copytree(shared / "real/tracks", tmp_path / "tracks"))
    stops = run.query("FROM stops")
    checked = 0
    for file in sorted((shared / "real/tracks/ais").iterdir()):
        fixes = pd.read_csv(file, parse_dates=["time"]).query("lat != 0").sort_values("time")
        own = stops[stops["imo"] == fixes["imo"].iloc[0]]
        for start in fixes["time"][::6]:
            day = fixes[fixes["time"].between(start, start + pd.Timedelta(hours=24))]
            off_nm = geodesy.distance_nm(day["lat"], day["lon"], *day[["lat", "lon"]].iloc[0])
            if (
                len(day) >= 20
                and off_nm.max() <= 3
                and day["time"].max() < pd.Timestamp("2022-08-30", tz="UTC")
            ):
                inside = [day["time"].between(s.start_time, s.end_time) for s in own.itertuples()]
                assert np.any(inside, axis=0).mean() >= 0.8, (file.name, start)
                checked += 1
    assert checked > 100
    calls = run.query("SELECT imo, to_port FROM voyages").to_numpy().tolist()
    assert [9277785, "Mailiao"] in calls and [9475430, "4.6°N 4.6°E"] in calls
