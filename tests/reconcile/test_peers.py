"""The calibration on peers, in a run. All fleets here are made up."""

from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from aisfuel.verification.reconcile.expected import calibration
from tests.reconcile.fleets import IMO, TYPE_BIAS, Outcome, activity, fleet, report, ship

EXPECTED = ["expected_low_t", "expected_fuel_t", "expected_high_t"]


def history(tables, year=2023):
    return Outcome("imo4", **tables).all.ship_years.assign(year=year)


@pytest.mark.parametrize(("count", "times"), [(28, 0.7), (64, 1000)])
def test_no_report_of_a_ship_feeds_its_own_expectation(count, times):
    def run(times):
        now, before = fleet(count), fleet(count, seed=1)
        for tables in (now, before):
            tables["reported"][0]["hfo_t"] *= times
        supplied = history(before, 2020).assign(ship_id=lambda rows: rows["imo"].astype(str))[:1]
        return Outcome("auto", earlier_ship_years=history(before), peer_years=supplied, **now)

    honest, changed = run(1), run(times)
    assert honest.row.peer_count >= 25
    assert list(changed.row[EXPECTED]) == list(honest.row[EXPECTED])
    assert str(IMO) not in set(honest.all.peers.query(f"imo == {IMO}")["peer_id"])


def biased(count, seed=0, scatter=0.07, **options):
    """A fleet that burns its baseline times its type's bias and a lognormal scatter."""
    tables, rng = fleet(count, seed, **options), np.random.default_rng(seed)
    rows = Outcome("auto", **tables | {"reported": []}).verdicts.sort_index()
    true_t = rows.baseline_fuel_t * rows.ship_type.map(TYPE_BIAS)
    for filed, fuel_t in zip(tables["reported"], true_t, strict=True):
        filed["hfo_t"] = fuel_t * rng.lognormal(0, scatter)
    return tables


def bias_found(rows):
    return (rows.expected_fuel_t / rows.baseline_fuel_t).groupby(rows.ship_type).mean().to_dict()


def test_a_few_dozen_mixed_ships_are_calibrated_by_type():
    tables = biased(48)
    for filed in tables["reported"][:3]:
        filed["hfo_t"] *= 0.6
    rows = Outcome("auto", **tables).verdicts
    cheats = rows.index < IMO + 3
    assert set(rows[cheats].verdict) == {"review"}
    assert (rows[~cheats].verdict == "review").mean() <= 0.1
    assert bias_found(rows) == approx(TYPE_BIAS, rel=0.1)


def test_each_peer_moves_the_estimate_a_little_and_there_is_no_cliff():
    tables = biased(41, scatter=0, types=["bulk_carrier"])
    counts = (1, 2, 6, 25, 26, 41)
    rows = pd.DataFrame(
        Outcome("auto", **{name: tables[name][:count] for name in tables}).row for count in counts
    )
    moved = list(rows.expected_fuel_t / rows.baseline_fuel_t)
    assert moved[0] == 1 > moved[1] > moved[2] > moved[3]
    assert (moved[4], moved[5]) == (approx(moved[3], abs=0.005), approx(0.85, abs=0.02))
    assert rows.detectable_percent.iloc[4] == approx(rows.detectable_percent.iloc[3], abs=0.5)
    assert list(rows.expected_basis) == ["reference_fleet"] * 4 + ["peers"] * 2
    assert (rows.detectable_percent >= 5).all()


@pytest.mark.parametrize("shares", [[0.4], [0.7], [0.7, 0.7]])
def test_a_sister_or_two_who_understate_do_not_accuse_an_honest_ship(shares):
    imos = range(IMO, IMO + 1 + len(shares))
    outcome = Outcome(
        "auto",
        ships=[ship(imo) for imo in imos],
        activity=[activity(imo) for imo in imos],
        reported=[report(imo, hfo_t=5200 * s) for imo, s in zip(imos, [1, *shares], strict=True)],
    )
    assert outcome.row.verdict == "consistent"


def test_a_bias_that_all_share_shows_as_the_fleets_offset():
    tables = fleet(30, types=["bulk_carrier"])
    physics_t = Outcome("auto", **tables).verdicts.sort_index().physics_fuel_t
    for filed, fuel_t in zip(tables["reported"], physics_t, strict=True):
        filed["hfo_t"] = 0.85 * fuel_t
    row = Outcome("auto", **tables).row
    assert (row.fleet_offset, row.peer_factor) == (approx(-0.15), approx(0.85, abs=0.03))


def test_the_nearest_peer_is_the_sister():
    tables = fleet(30)
    for rows in tables.values():
        rows.append(rows[0] | {"imo": IMO + 99})
    nearest = Outcome("auto", **tables).all.peers.query(f"imo == {IMO}")
    assert (len(nearest), nearest["peer_id"].iloc[0]) == (5, str(IMO + 99))


def test_a_ship_alone_of_its_type_keeps_the_reference_fleets_range():
    tables = fleet(40)
    tables["ships"][0]["ship_type"] = "chemical_tanker"
    among, alone = Outcome("auto", **tables), Outcome("auto", **{n: tables[n][:1] for n in tables})
    assert among.row.expected_basis == "reference_fleet"
    assert among.row.detectable_percent >= alone.row.detectable_percent - 1e-9


@pytest.mark.parametrize("source", ["earlier_ship_years", "peer_years"])
def test_a_lone_ship_is_calibrated_on_earlier_or_supplied_years(source):
    peers = history(fleet(60, seed=1)).assign(ship_id=lambda rows: rows["imo"].astype(str))
    row = Outcome("auto", **fleet(1), **{source: peers}).row
    assert (row.peer_count, row.expected_fuel_t / row.imo4_fuel_t) == (59, approx(0.85, rel=0.1))


def test_a_contradicted_or_half_seen_report_is_no_peer():
    tables = fleet(4)
    tables["reported"][0]["hours_underway"] = 9000
    tables["activity"][1]["uncovered_hours"] = 1000
    del tables["reported"][2]
    assert list(history(tables)["usable_as_peer"]) == [False, False, False, True]


def test_filled_time_and_assumptions_widen_the_range():
    def width(tables):
        row = Outcome("auto", **tables).row
        return np.array([1 - row.expected_low_t / row.expected_fuel_t, row.expected_high_t])

    plain = fleet(30)
    filled = deepcopy(plain)
    filled["activity"][0]["filled_cube_hours"] = 0.3 * filled["activity"][0]["cube_hours"]
    assumed = [{"imo": IMO, "field": "sfoc_g_kwh", "value": "175", "basis": "usual"}]
    assert (width(filled) > width(plain)).all()
    assert (width(plain | {"assumptions": assumed}) > width(plain)).all()


def test_an_absurd_power_does_not_accuse_the_ship():
    tables = fleet(40)
    honest = Outcome("auto", **tables).row
    tables["ships"][0]["main_engine_kw"] *= 10
    outcome = Outcome("auto", **tables)
    assert outcome.row.expected_fuel_t == approx(honest.expected_fuel_t, rel=0.25)
    assert "estimates_disagree" in outcome.said
    assert outcome.row.verdict == "consistent"


def test_the_weather_estimate_improves_the_expectation():
    tables = fleet(60, types=["bulk_carrier"], scatter=0.02)
    for number, (seen, filed) in enumerate(
        zip(tables["activity"], tables["reported"], strict=True)
    ):
        rough = 1 + 0.2 * np.sin(7 * number)
        seen |= {"iso_fuel_t": seen["cube_fuel_t"] * rough, "iso_weather_hours": seen["sea_hours"]}
        filed["hfo_t"] *= rough
    rows = Outcome("auto", **tables).verdicts
    assert (rows.expected_fuel_t / rows.reported_fuel_t - 1).abs().mean() < 0.04  # 0.13 without


@pytest.mark.parametrize("method", ["cube", "auto"])
def test_no_blank_or_zero_anywhere_breaks_a_fleet(method):
    tables = fleet(130)
    fixed = ("imo", "in_register", "estimable", "start_time", "end_time", "period_hours")
    required = ("hours", "distance_nm", "coverage", "uncovered_hours")
    places = [(name, key) for name in tables for key in tables[name][0] if key not in fixed]
    changes = [(*place, None) for place in places if place[1] not in required]
    changes += [(n, key, 0) for n, key in places if not isinstance(tables[n][0][key], str)]
    for number, (name, key, value) in enumerate(changes):
        tables[name][number][key] = value
    results = Outcome(method, **tables).all
    assert "comparison_failed" not in set(results.findings["code"])
    assert not results.findings["message"].str.contains(r"\b(?:nan|inf|None)\b").any()
    assert not np.isinf(results.verdicts.select_dtypes(float)).any(axis=None)


def test_a_large_fleet_is_calibrated_in_pools(monkeypatch):
    monkeypatch.setattr(calibration, "_LARGEST_POOL", 100)
    monkeypatch.setattr(calibration, "_SPLIT_POOL", 70)
    rows = Outcome("auto", **biased(200)).verdicts
    assert rows.peer_count.between(50, 70).mean() > 0.95
    assert bias_found(rows) == approx(TYPE_BIAS, rel=0.04)
