"""Each rule of screening, on synthetic tracks whose outcomes follow from how they are made."""

import numpy as np
import pandas as pd
import pytest

from tests.track.harness import T_PER_HOUR_AT_12_KN, Fleet, case, changed, northward, without

DAY = northward(24)  # 145 records
TWO_DAYS = northward(48)
DENSE = northward(1, minutes=0.25)
WEEKS = northward(24 * 20, minutes=60, lat=-55)


def west(degrees):
    return lambda lon: lon - degrees


def scattered(lon):
    return np.random.default_rng(1).uniform(-170, -100, len(lon))


def rival(hours, **track):
    return northward(hours, 7.0, **{"lat": -30, "lon": 80, "start": 0.05, "minutes": 30} | track)


# A track of 12 kn throughout, and how many of its records are wild.
JUMPS = {
    "first": (changed(DAY, [0], lon=west(3)), 1),
    "second": (changed(DAY, [1], lon=west(3)), 1),
    "last": (changed(DAY, [144], lon=west(3)), 1),
    "first run": (changed(TWO_DAYS, range(30), lon=west(2)), 30),
    "last run": (changed(TWO_DAYS, range(250, 289), lon=west(2)), 39),
    "run over midnight": (changed(TWO_DAYS, range(138, 150), lon=west(40)), 12),
    "two runs in one place": (changed(DAY, [20, 21, 22, 60, 61], lon=west(9)), 5),
    "scattered run": (changed(DENSE, range(50, 150), lon=scattered), 100),
    "two miles off": (changed(DENSE, [100], lon=west(2 / 60)), 1),
    "every third": (changed(DAY, range(0, 145, 3), lon=scattered), 49),
    "at the same second": (pd.concat([DAY, DAY[70:71].assign(lon=-40.0)]), 1),
    # The next fix is 20 minutes on, so this one reaches it; only the fix before refutes it.
    "near, at midnight": (changed(TWO_DAYS.drop(145), [144], lon=west(4.5 / 60)), 1),
    "heard daily": (changed(northward(24 * 12, minutes=1440, lat=-40), [5], lon=west(7)), 1),
    "weeks, a day astray": (changed(WEEKS, range(200, 224), lon=west(20)), 24),
}
CASES = {name: track for name, (track, _) in JUMPS.items()} | {
    "rules in order": changed(
        changed(
            DAY, [10, 20, 30, 40], lat=[91, np.nan, 0, -10], lon=[0, -28, 0, 181], sog_kn=102.3
        ),
        [50, 60, 70, 80, 90, 100],
        sog_kn=[np.nan, -1, 102.3, 63, 19.1, 19.0],
    ),
    "equator": northward(2, lat=0.0),
    "repeats": pd.concat([changed(DAY, [5], lat=np.nan)] * 3 + [DAY[9:10].assign(sog_kn=12.1)]),
    "berth": northward(3, lambda hours: np.select([hours < 1, hours < 2], [0.29, 0.3], 0.0)),
    "speed spike": changed(DENSE, [10, 20, 30], sog_kn=[19.0, 5.0, 5.1]),
    "speed step": northward(1, lambda hours: np.where(hours < 0.5, 2.0, 12.0), minutes=0.25),
    "slow spike": changed(northward(1, minutes=2), [10], sog_kn=0.0),
    "spike at the ends": changed(DENSE, [0, 240], sog_kn=0.0),
    "spike beside a wild fix": changed(changed(DENSE, [10], sog_kn=2.0), [11], sog_kn=2.0, lon=9),
    "no speed in the register": case(changed(DAY, [5], sog_kn=30.0), max_speed_kn=None),
    "register too slow": case(DAY, max_speed_kn=7.9, main_engine_kw=2000),
    "speed stuck at zero": DAY.assign(sog_kn=0.0),
    "speed stuck in port": DAY.assign(lat=-10.0),
    "shared": pd.concat([TWO_DAYS, rival(60, start=-5.05)]),
    "shared, rival near": pd.concat(
        [without(northward(144), 40, 104), rival(144, lat=-3, lon=-31, minutes=60)]
    ),
    "shared, rival seldom heard": pd.concat([northward(12, minutes=0.5), rival(11, minutes=60)]),
    "shared, with a fault": pd.concat(
        [changed(WEEKS, range(200, 481), lon=west(0.6)), rival(9, minutes=60)]
    ),
    "lasting fault": changed(WEEKS, range(200, 481), lon=west(1)),
    "two clocks": pd.concat([northward(96), northward(96, lat=-10 + 47 / 5, start=48.05)]),
    "sparse": northward(24 * 15, minutes=7 * 60, lat=-50),
    "one record": DAY[:1],
    "nothing usable": DAY[:3].assign(lat=91),
}


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    return Fleet(tmp_path_factory.mktemp("screening"), CASES)


@pytest.mark.parametrize("name", JUMPS)
def test_wild_fixes_go_and_the_rest_stay(fleet, name):
    track, wild = JUMPS[name]
    found = fleet[name]
    assert found.outcomes == {"position_jump": wild, "used": len(track) - wild}
    assert (found.positions.query("outcome == 'used'")["lon"] == -28).all()
    assert found.ship["cube_fuel_t"] == pytest.approx(
        found.ship["hours"] * T_PER_HOUR_AT_12_KN, rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "outcomes"),
    [
        ("rules in order", {"no_position": 4, "no_speed": 4, "overspeed": 1, "used": 136}),
        ("equator", {"used": 13}),
        ("repeats", {"duplicate": 290, "no_position": 1, "used": 145}),
        ("berth", {"berth": 13, "used": 6}),
        ("speed spike", {"speed_jump": 2, "used": 239}),
        ("speed step", {"used": 241}),
        ("slow spike", {"berth": 1, "used": 30}),
        ("spike at the ends", {"berth": 2, "used": 239}),
        ("spike beside a wild fix", {"position_jump": 1, "speed_jump": 1, "used": 239}),
        ("no speed in the register", {"used": 145}),
        ("register too slow", {"overspeed": 145}),
        ("shared", {"position_jump": 121, "used": 289}),
        ("shared, rival near", {"position_jump": 145, "used": 482}),
        ("lasting fault", {"used": 481}),
        ("sparse", {"used": 52}),
        ("one record", {"used": 1}),
        ("nothing usable", {"no_position": 3}),
    ],
)
def test_outcomes(fleet, name, outcomes):
    assert fleet[name].outcomes == outcomes


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("first", []),
        ("two runs in one place", []),
        ("sparse", []),
        ("weeks, a day astray", ["track_set_aside"]),
        ("lasting fault", ["track_broken"]),
        ("shared", ["many_records_rejected", "shared_mmsi"]),
        ("shared, rival seldom heard", ["shared_mmsi"]),
        ("register too slow", ["many_records_rejected"]),
        ("speed stuck at zero", ["speed_disagrees_with_positions"]),
        ("speed stuck in port", ["speed_disagrees_with_positions"]),
    ],
)
def test_doubts_are_told(fleet, name, codes):
    assert fleet[name].codes == codes


@pytest.mark.parametrize("name", ["lasting fault", "shared, with a fault"])
def test_a_lasting_fault_costs_no_track_and_adds_no_fuel(fleet, name):
    assert fleet[name].ship["cube_fuel_t"] == pytest.approx(480 * T_PER_HOUR_AT_12_KN)


def test_sources_whose_clocks_differ_lose_no_time(fleet):
    ship = fleet["two clocks"].ship
    assert ship["hours"] == pytest.approx(144.05)
    assert ship["cube_fuel_t"] == pytest.approx(144.05 * T_PER_HOUR_AT_12_KN, rel=0.01)


def test_a_berth_interval_has_no_distance_and_no_main_fuel(fleet):
    ship = fleet["berth"].ship
    assert (ship["hours"], ship["moving_hours"]) == pytest.approx((3, 1))
    assert ship["distance_nm"] == pytest.approx(0.3)
    assert ship["cube_hours"] == pytest.approx((0.3 / 15) ** 3)


def test_speed_classes_count_every_record(fleet):
    classes = fleet["rules in order"].speed_classes.fillna(-1).set_index("from_kn")["records"]
    assert classes.to_dict() == {10: 135, 15: 2, 50: 1, 100: 5, -1: 2}
    estimate = fleet.estimate
    assert estimate.speed_classes["records"].sum() == len(fleet.ais) == len(estimate.positions)
    assert estimate.screening["records"].sum() == len(fleet.ais)
