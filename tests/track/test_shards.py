"""Results depend on the records alone: not on how they arrive, or how the work is cut up."""

import errno
import pickle
import time
from dataclasses import dataclass

import duckdb
import numpy as np
import pandas as pd
import pytest

from aisfuel.verification.pipeline.shards import batches, planning
from tests.track.harness import Estimate, Fleet, case, northward, without

pytestmark = pytest.mark.slow

FIGURES = ["intervals", "hourly", "daily", "voyages", "activity"]


def damaged(seed):
    """Five days with every kind of fault, most of them within minutes of a midnight."""
    rng = np.random.default_rng(seed)
    stop = rng.uniform(0, 100)
    track = northward(120, lambda h: np.where((h > stop) & (h < stop + 9), 0.1, 12), minutes=0.5)
    minute = track["time"].dt.hour * 60 + track["time"].dt.minute
    track = track[(minute < 3) | (minute > 1436) | (rng.random(len(track)) < 0.01)]
    gap = rng.uniform(0, 90)
    track = without(track, gap, gap + rng.uniform(2, 30)).reset_index(drop=True)

    def some(share):
        return rng.random(len(track)) < share

    track["draught_m"] = np.where(some(0.02), rng.uniform(1, 14, len(track)).round(1), np.nan)
    track["cog_deg"] = np.where(some(0.5), 1.0, np.nan)
    track.loc[some(0.2), "sog_kn"] = 1.0
    track.loc[some(0.02), "sog_kn"] = rng.choice([102.3, 40])
    track.loc[some(0.02), "lat"] = 91
    track.loc[some(0.05), "lon"] += rng.choice([0.03, 0.5, 30])
    twins = track[some(0.1)].assign(cog_deg=7.0, draught_m=9.0)
    rival = northward(30 * (seed % 3), 7.0, lat=-30, lon=80, start=gap / 2, minutes=50)
    period = sorted(rng.integers(-20, 140, 2))
    return case(pd.concat([track, twins, rival]), period, design_draught_m=12)


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    return Fleet(tmp_path_factory.mktemp("whole"), {seed: damaged(seed) for seed in range(12)})


def assert_same(found, expected, views=FIGURES):
    for view in views:
        pd.testing.assert_frame_equal(
            getattr(found, view), getattr(expected, view), check_exact=True
        )
    assert sorted(found.findings) == sorted(expected.findings)


def test_the_damage_meets_every_rule_and_the_counts_add_up(fleet):
    counts = fleet.estimate.screening.groupby("outcome")["records"].sum()
    assert len(counts) == 8
    assert counts.sum() == len(fleet.ais)
    assert counts.to_dict() == fleet.estimate.positions["outcome"].value_counts().to_dict()


def test_order_repeats_files_and_time_zone_change_nothing(fleet, tmp_path, monkeypatch):
    rows = pd.concat([fleet.ais, fleet.ais.sample(frac=0.5, random_state=1)])
    rows = rows.sample(frac=1, random_state=2)
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "Asia/Kathmandu")
        time.tzset()
        found = Estimate(tmp_path, rows[::3], rows[1::3], rows[2::3], **fleet.options)
    time.tzset()
    assert_same(found, fleet.estimate)
    assert found.screening["records"].sum() == len(rows)
    kept = (e.screening.query("outcome != 'duplicate'") for e in (found, fleet.estimate))
    pd.testing.assert_frame_equal(*(counts.reset_index(drop=True) for counts in kept))


def test_shards_and_batches_change_nothing(fleet, tmp_path, monkeypatch):
    monkeypatch.setattr(planning, "_LEAST_WORK_TO_SPLIT", 1)
    monkeypatch.setattr(batches, "BATCH_RECORDS", 1)
    found = Estimate(tmp_path, fleet.ais, **fleet.options)
    assert len(found.plan.shards) == 2
    assert len(found.files["rejected"]) >= 10
    assert_same(found, fleet.estimate, [*FIGURES, "positions", "screening", "speed_classes"])
    assert pickle.loads(pickle.dumps(found.plan.shards[0])).name == "ships-1-of-2"


def test_a_new_day_redoes_only_the_last_days(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_RECORDS", 1000)
    track = northward(24 * 20, lat=-55)
    first = Estimate(tmp_path, track[: 144 * 19])
    second = Estimate(tmp_path, track[: 144 * 19], track[144 * 19 :])
    kept = set(first.files["hourly"]) & set(second.files["hourly"])
    assert (len(kept), len(second.files["rejected"])) == (2, 3)  # the batches have 7, 7 and 7 days
    assert second.ship["distance_nm"] == pytest.approx(12 * 24 * 20)


def test_a_stored_batch_yields_to_later_evidence(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_RECORDS", 1)
    wild, true = northward(2, lon=40, start=21), northward(20, start=24)
    assert Estimate(tmp_path, wild).outcomes() == {"used": 13}
    assert Estimate(tmp_path, wild, true).outcomes() == {"position_jump": 13, "used": 121}


def test_a_growing_fleet_keeps_most_of_its_shards():
    work = pd.Series(100_000, index=range(9_000_000, 9_001_000))
    before = planning._groups(work, 1)
    assert sorted(imo for group in before for imo in group) == work.index.tolist()
    assert max(map(len, before)) * 100_000 <= planning.SHARD_WORK
    for grown in (work * 1.01, work.drop(9_000_123)):
        after = planning._groups(grown, 1)
        assert sum(group in before for group in after) >= 0.8 * len(before)


@dataclass(frozen=True)
class Faulty:
    imo: int
    error: BaseException
    fingerprint: str = "faulty"
    side_table: str = "faulty_ships"

    def prepare(self, con, ships):
        if self.imo in set(ships["imo"]):
            raise self.error
        return ships[["imo"]]

    def query(self):
        return "FROM intervals"


def test_a_fault_in_one_ship_spares_the_others_and_is_told(tmp_path):
    cases = {name: northward(1) for name in "ab"}
    fleet = Fleet(tmp_path, cases, models=[Faulty(1000007, ZeroDivisionError("no luck"))])
    [finding] = fleet.estimate.findings
    assert (finding.imo, finding.code) == (fleet.imos["a"], "processing_failed")
    assert "ZeroDivisionError: no luck" in finding.message
    assert fleet.estimate.activity[["imo", "hours"]].to_numpy().tolist() == [
        [fleet.imos["b"], pytest.approx(1)]
    ]


@pytest.mark.parametrize(
    "error", [OSError(errno.ENOSPC, "full"), KeyboardInterrupt(), duckdb.InterruptException()]
)
def test_a_fault_of_the_machine_stops_the_run(tmp_path, error):
    with pytest.raises(type(error)):
        Estimate(tmp_path, models=[Faulty(9000015, error)])


def test_no_ais_at_all_gives_empty_tables(tmp_path):
    found = Estimate(tmp_path)
    assert (found.ship["coverage"], found.ship["uncovered_hours"], found.codes) == (
        0,
        8784,
        ["no_ais"],
    )
    always = {"activity", "records_by_day"}
    assert all(getattr(found, view).empty for view in found.queries.keys() - always)


@pytest.mark.parametrize(
    ("track", "outcomes"),
    [
        (northward(1).assign(lat=91), {"no_position": 7}),
        (northward(0), {"used": 1}),
        (northward(1, start=-100 * 24), {}),
    ],
    ids=["nothing usable", "one record", "last year only"],
)
def test_a_fleet_with_no_interval_is_no_fault(tmp_path, track, outcomes):
    found = Estimate(tmp_path, track)
    assert (found.outcomes(), found.ship["hours"], len(found.intervals)) == (outcomes, 0, 0)
