"""Whose records are whose. One run, with a ship for each way of telling."""

import pandas as pd
import pytest

from tests.benchmarks.noaa import imo_number
from tests.track.harness import SHIP, Estimate, at, northward

NAMES = (
    *("static", "stated", "dated", "sold", "named", "alongside", "misnamed", "typo"),
    *("twin", "other_twin", "silent"),
)
IMO = {name: imo_number(n) for n, name in enumerate(NAMES)}
MMSI = {name: 440_100_000 + 10 * n for n, name in enumerate(NAMES)}
STRANGER = imo_number(900)
TWO_DAYS = northward(47.9)[:288]


def sent(name, track=TWO_DAYS, **columns):
    return track.assign(**{"mmsi": MMSI[name]} | columns)


def held(name, **row):
    return SHIP | {"imo": IMO[name], "mmsi": MMSI[name]} | row


@pytest.fixture(scope="module")
def estimate(tmp_path_factory):
    busier = northward(47, 7.0, lat=-30, lon=80, start=0.05, minutes=5)
    ais = [
        sent("static"),
        sent("stated", mmsi=None, imo=IMO["stated"]),
        sent("dated", TWO_DAYS[:144]),
        sent("dated", TWO_DAYS[144:], mmsi=MMSI["dated"] + 1),
        sent("sold"),
        sent("named", imo=IMO["named"]),
        sent("named", busier),
        sent("alongside", imo=IMO["alongside"]),
        sent("alongside", busier, imo=STRANGER),
        sent("misnamed", imo=STRANGER),
        sent("typo", TWO_DAYS[:144], imo=IMO["typo"] + 1),
        sent("typo", TWO_DAYS[144:], imo=IMO["typo"]),
        sent("twin"),
        sent("silent", TWO_DAYS[:5], mmsi=257_000_001),
    ]
    statics = pd.DataFrame(
        [
            {"mmsi": MMSI["static"], "imo": IMO["static"], "time": at(30), "draught_m": 9.5},
            {"mmsi": MMSI["sold"], "imo": IMO["sold"], "time": at(1)},
        ]
    )
    ships = [held(name) for name in ("named", "alongside", "misnamed", "typo", "twin", "silent")]
    ships += [
        held("static", mmsi=None),
        held("stated", mmsi=None),
        held("dated", mmsi_to="2024-03-01"),
        held("dated", mmsi=MMSI["dated"] + 1, mmsi_from="2024-03-02"),
        held("sold", mmsi_to="2024-03-01"),
        held("other_twin", mmsi=MMSI["twin"]),
    ]
    rows = pd.concat(ais).astype({"mmsi": "Int64", "imo": "Int64"})
    return Estimate(tmp_path_factory.mktemp("identity"), rows, statics, ships=ships)


@pytest.mark.parametrize(
    ("name", "outcomes", "codes"),
    [
        ("static", {"used": 288}, {"mmsi_from_ais"}),
        ("stated", {"used": 288}, set()),
        ("dated", {"used": 288}, set()),
        ("sold", {"used": 144}, set()),
        ("named", {"used": 288, "position_jump": 565}, {"shared_mmsi", "many_records_rejected"}),
        ("alongside", {"used": 288}, {"shared_mmsi"}),
        ("misnamed", {"used": 288}, {"shared_mmsi"}),
        ("typo", {"used": 288}, set()),
        ("twin", {}, {"shared_mmsi", "no_ais"}),
        ("other_twin", {}, {"shared_mmsi", "no_ais"}),
        ("silent", {}, {"no_ais"}),
    ],
)
def test_each_ship_gets_its_own_records(estimate, name, outcomes, codes):
    assert estimate.outcomes(IMO[name]) == outcomes
    assert {finding.code for finding in estimate.findings if finding.imo == IMO[name]} == codes


def test_the_rest_are_told_as_unmatched(estimate):
    [problem] = [each for each in estimate.plan.problems if each.code != "ais_period_missing"]
    assert problem.code == "unmatched_mmsi"
    assert problem.message.startswith(f"{565 + 288 + 144 + 5:,} AIS records match no ship")
    assert "MMSI 257000001 (5)" in problem.message


def test_a_static_message_gives_the_draught_from_its_time_on(estimate):
    draught_m = estimate.intervals.query(f"imo == {IMO['static']}")["draught_m"]
    assert draught_m.fillna(0).tolist() == [0] * 180 + [9.5] * 107
