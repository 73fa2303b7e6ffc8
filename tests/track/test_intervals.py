"""Periods, gaps, phases, draughts and voyages, on synthetic tracks."""

import numpy as np
import pandas as pd
import pytest

from aisfuel.schemas.track import (
    ACTIVITY,
    FUEL,
    HOURLY,
    INTERVALS,
    POSITIONS,
    SPEED_CLASSES,
    VOYAGES,
)
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.land import is_land
from aisfuel.verification.sea.ports import find_port
from tests.track.harness import (
    T_PER_HOUR_AT_12_KN,
    Estimate,
    Fleet,
    at,
    case,
    changed,
    northward,
    without,
)

TWO_DAYS = northward(48)
NEW_YEAR = -60 * 24  # hours from 1 March 2024


def stops(first, last):
    return lambda hours: np.where((hours >= first) & (hours < last), 0.0, 12.0)


def fixes(*rows):
    hours, lat, lon, sog_kn = np.transpose(rows)
    return pd.DataFrame({"time": at(hours), "lat": lat, "lon": lon, "sog_kn": sog_kn})


def between(*places, stay_hours=6):
    """A track at 12 kn on great circles, with a stay at each place."""
    rows, hour = [], 0
    for here, there in zip(places, [*places[1:], None], strict=True):
        rows += [(hour + step / 2, *here, 0) for step in range(2 * stay_hours)]
        hour += stay_hours
        if there:
            hours = float(geodesy.distance_nm(*here, *there)) / 12
            for step in np.arange(0, hours, 0.5):
                rows.append((hour + step, *geodesy.interpolate(*here, *there, step / hours), 12))
            hour += hours
    return fixes(*rows)


def place(name, north_nm=0):
    port = find_port(name)
    return port.lat + north_nm / geodesy.NM_PER_DEG, port.lon


def lying(where, sog_kn):
    return fixes((0, *where, sog_kn), (0.01, *where, sog_kn))


FOLKESTONE, BOULOGNE, OCEAN = place("GBFOL"), place("FRBOL"), (-10, -28)
PHASES = {
    "in port": (lying(FOLKESTONE, 1.0), "berth"),
    "in port, slow": (lying(FOLKESTONE, 3.0), "anchored"),
    "in port, under way": (lying(FOLKESTONE, 8.0), "manoeuvring"),
    "roads": (lying(place("GBFOL", -3), 0.5), "anchored"),
    "roads, tanker": (case(lying(place("GBFOL", -3), 0.5), ship_type="oil_tanker"), "berth"),
    "roads, moored": (lying(place("GBFOL", -3), 0.0).assign(nav_status=5), "berth"),
    "coast, slow": (lying(place("GBFOL", -3), 5.0), "manoeuvring"),
    "coast": (lying(place("GBFOL", -3), 5.1), "sea"),
    "ocean, stopped": (lying(OCEAN, 0.0), "anchored"),
    "ocean, slow": (lying(OCEAN, 3.1), "sea"),
}
CASES = {name: track for name, (track, _) in PHASES.items()} | {
    "clipped": case(TWO_DAYS, (6.25, 30.1)),
    "several reports": case(TWO_DAYS, (0, 10), (5, 12), (12, 14), (40, 60)),
    "three hours": case(without(TWO_DAYS, 10, 13), (0, 48)),
    "just a gap": case(without(TWO_DAYS, 10, 13.1), (0, 48)),
    "lay still": case(without(northward(72, stops(10, 60)), 10, 58), (0, 72)),
    "still for three days": case(fixes((0, -10, -28, 0), (72, -10.01, -28, 0)), (0, 72)),
    "still for two weeks": case(fixes((0, -10, -28, 0), (336, -10, -28, 0)), (0, 336)),
    "back after 15 days": case(fixes((0, -10, -28, 0), (360, -10, -28, 0)), (0, 360)),
    "back under way": case(fixes((0, -10, -28, 12), (360, -10.1, -28, 9)), (0, 360)),
    "swinging": case(fixes((0, -10, -28, 0.9), (40, -10.01, -28, 0.9)), (0, 40)),
    "arrived unseen": case(without(northward(72, stops(34, 99)), 24, 64), (0, 72)),
    "left unseen": case(without(northward(72, stops(0, 30)), 4, 40), (0, 72)),
    "period within a gap": case(without(TWO_DAYS, 4, 44), (20, 30)),
    "too far": case(fixes((0, -10, -28, 12), (100, -10 + 1850 / 60, -28, 12)), (0, 100)),
    "round Denmark": fixes((0, 55.5, 7.5, 12), (40, 56.7, 11.8, 12)),
    "through Spain": fixes((0, 43.8, -3, 12), (28, 39.5, 0.5, 12)),
    "stray ahead": case(pd.concat([TWO_DAYS, fixes((700, -9, -28, 12))]), (0, 800)),
    "strays on both sides": case(
        pd.concat([TWO_DAYS, fixes((-300, -2, -28, 12), (300, -9, -28, 12), (500, -6, -28, 12))]),
        (-400, 600),
    ),
    "heard once a week": case(
        fixes((0, -40, -28, 12), (168, -40 + 2016 / 60.04, -28, 12)), (0, 168)
    ),
    "new year": northward(48, start=NEW_YEAR - 24.05),
    "gap over new year": without(
        northward(480, start=NEW_YEAR - 400, lat=-55, minutes=60), NEW_YEAR - 300, NEW_YEAR + 20
    ),
    "draughts": case(
        changed(TWO_DAYS.assign(draught_m=np.nan), [6, 60, 200], draught_m=[10, 25.0, 7]),
        design_draught_m=12,
    ),
    "courses": changed(northward(0.5), [0, 1], cog_deg=[10.0, 20.0], heading_deg=[11, np.nan]),
    "ferry": between(FOLKESTONE, BOULOGNE, FOLKESTONE),
    "by the roads": between((50.9, 0.9), place("GBFOL", -3), FOLKESTONE, stay_hours=3)[6:],
    "never sails": between(FOLKESTONE),
}


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    return Fleet(tmp_path_factory.mktemp("intervals"), CASES)


@pytest.mark.parametrize(
    ("name", "period", "observed", "filled", "sailed"),
    [
        ("clipped", 23.85, 23.85, 0, 23.85),
        ("several reports", 34, 22, 0, 22),
        ("three hours", 48, 48, 0, 48),
        ("just a gap", 48, 48 - 19 / 6, 19 / 6, 48),
        ("lay still", 72, 72, 0, 22),
        ("swinging", 40, 40, 0, 0),
        ("still for three days", 72, 0, 72, 0),
        ("still for two weeks", 336, 0, 336, 0),
        ("back after 15 days", 360, 0, 0, 0),
        ("back under way", 360, 0, 0, 0),
        ("arrived unseen", 72, 32, 40, 24 + 10 * 1.02),
        ("left unseen", 72, 36, 36, 32 + 10 * 1.02),
        ("period within a gap", 10, 0, 10, 10),
        ("too far", 100, 0, 0, 0),
        ("stray ahead", 800, 48, 0, 48),
        ("strays on both sides", 1000, 48, 0, 48),
        ("new year", 8784, 23.95, 0, 23.95),
        ("gap over new year", 8784, 60, 20, 80),
    ],
)
def test_hours_and_fuel(fleet, name, period, observed, filled, sailed):
    ship = fleet[name].ship.fillna(0)
    assert ship["period_hours"] == pytest.approx(period)
    assert ship["coverage"] == pytest.approx(observed / period)
    assert ship["filled_hours"] == pytest.approx(filled)
    assert ship["uncovered_hours"] == pytest.approx(period - observed - filled)
    assert ship["distance_nm"] == pytest.approx(12 * sailed)
    assert ship["cube_fuel_t"] == pytest.approx(T_PER_HOUR_AT_12_KN * sailed)


def test_the_ship_waits_where_it_was_seen_still(fleet):
    for name, speeds in (("arrived unseen", [12, 0]), ("left unseen", [0, 12])):
        filled = fleet[name].intervals.query("filled")
        assert filled["sog_kn"].round(6).unique().tolist() == speeds
    ship = fleet["arrived unseen"].ship
    assert (ship["filled_waiting_hours"], ship["longest_gap_hours"]) == pytest.approx((29.8, 40))
    assert ship["filled_cube_hours"] == pytest.approx(10.2 * 0.8**3)


def test_records_count_in_their_own_year(fleet):
    assert fleet["new year"].outcomes == {"used": 144}
    assert len(fleet["new year"].positions) == 144


def test_a_gap_that_cannot_be_sailed_is_told(fleet):
    assert fleet["too far"].codes == ["impossible_gap"]
    assert fleet["through Spain"].codes == ["gap_over_land"]


def test_a_stray_time_is_told_but_a_sparse_track_has_none(fleet):
    assert fleet["stray ahead"].codes == fleet["strays on both sides"].codes == ["stray_fix_time"]
    assert fleet["heard once a week"].codes == []
    assert fleet["heard once a week"].ship["filled_hours"] == pytest.approx(168)


def test_days_on_which_the_fleet_is_silent_are_uncovered_for_every_ship(tmp_path):
    week = northward(7 * 24)
    tracks = {"sails": week, "sails too": week, "lies still": northward(7 * 24, 0.0)}
    cases = {name: case(without(t, 47.9, 96), (0, 7 * 24)) for name, t in tracks.items()}
    found = Fleet(tmp_path, cases, unrelated=False).estimate
    assert [problem.code for problem in found.plan.problems] == ["ais_period_missing"]
    assert found.records_by_day.query("silent")["day"].dt.day.tolist() == [3, 4]
    assert found.activity["uncovered_hours"].tolist() == pytest.approx([48, 48, 48])
    assert found.activity["distance_nm"].tolist() == pytest.approx([12 * 120, 12 * 120, 0])


def test_a_gap_is_sailed_round_land(fleet):
    found = fleet["round Denmark"]
    assert found.codes == []
    assert not is_land(found.intervals["lat"], found.intervals["lon"]).any()
    assert found.intervals["lat"].max() > 57.6  # the Skaw
    assert 270 < found.ship["distance_nm"] < 360  # the great circle is 161 nm
    assert found.ship["hours"] == pytest.approx(40)


def test_the_great_circle_takes_the_speed_that_distance_and_time_imply(tmp_path):
    track = CASES["arrived unseen"]["track"]
    filled = Estimate(tmp_path, track, gap_fill="great_circle").intervals.query("filled")
    assert filled["sog_kn"].to_numpy() == pytest.approx(120 / 40)
    assert filled["hours"].sum() == pytest.approx(40)


@pytest.mark.parametrize("name", PHASES)
def test_phases(fleet, name):
    assert fleet[name].intervals["phase"].tolist() == [PHASES[name][1]]


def test_a_credible_draught_stands_until_the_next(fleet):
    draught_m = fleet["draughts"].intervals["draught_m"].fillna(-1)
    assert draught_m.tolist() == [-1] * 6 + [10] * 194 + [7] * 88


def test_heading_falls_back_on_course_then_bearing(fleet):
    intervals = fleet["courses"].intervals
    assert intervals["heading_deg"].tolist() == [11, 20, 0]
    assert intervals["course_deg"].tolist() == [10, 20, 0]


@pytest.mark.parametrize(
    ("name", "ports"),
    [
        ("ferry", [["GBFOL", "FRBOL"], ["FRBOL", "GBFOL"]]),
        ("by the roads", [["", "GBFOL"]]),
        ("never sails", [["GBFOL", "GBFOL"]]),
        ("lay still", [["", ""]]),
    ],
)
def test_voyages_run_from_port_to_port(fleet, name, ports):
    assert fleet[name].voyages[["from_locode", "to_locode"]].fillna("").to_numpy().tolist() == ports


def test_a_voyage_ends_at_the_next_departure(fleet):
    first, second = fleet["ferry"].voyages.itertuples()
    crossing_hours = float(geodesy.distance_nm(*FOLKESTONE, *BOULOGNE)) / 12
    assert first.arrival_time == at(6 + crossing_hours)
    assert first.end_time == second.start_time == at(12 + crossing_hours)


@pytest.mark.parametrize("view", ["intervals", "hourly", "daily", "voyages"])
def test_every_view_adds_up_to_the_activity(fleet, view):
    columns = ["hours", "distance_nm", *FUEL]
    sums = getattr(fleet.estimate, view).groupby("imo")[columns].sum(min_count=1)
    pd.testing.assert_frame_equal(
        sums, fleet.estimate.activity.set_index("imo").loc[sums.index, columns]
    )


@pytest.mark.parametrize(
    "table", [POSITIONS, INTERVALS, HOURLY, VOYAGES, ACTIVITY, SPEED_CLASSES], ids=lambda t: t.name
)
def test_views_have_their_schemas_columns(fleet, table):
    rows = getattr(fleet.estimate, table.name)
    assert list(rows.columns) == list(table.columns)
    assert (
        rows[[name for name, c in table.columns.items() if not c.nullable]].notna().all(axis=None)
    )
