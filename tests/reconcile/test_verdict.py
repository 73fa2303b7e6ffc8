"""The verdict, its methods and its range."""

import random

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

from aisfuel.verification.reconcile import verdict
from tests.reconcile.fleets import (
    AUX_T,
    CUBE_T,
    IMO,
    IMO4_T,
    MDO_AS_HFO,
    YEAR_HOURS,
    Outcome,
    activity,
    fleet,
    report,
    ship,
)

HOTEL_T = AUX_T * MDO_AS_HFO + 0.01 * YEAR_HOURS
NO_ENGINE = ship(estimable=False, reference_speed_kn=None)
TUG = {"ship_type": "service_tug"}
METHODS = ("cube", "imo4", "iso15016", "learned", "auto")


# The reference fleet burns more than the bare cube law, so this is honest under every method.
USUAL = 1.15


def main_engine(times):
    return report(hfo_t=times * CUBE_T + 100, boiler_hfo_t=100, mdo_t=AUX_T)


@pytest.mark.parametrize(
    ("times", "reviews"),
    [(0.799, {"fuel_below_range"}), (0.8, set()), (1.2, set()), (1.201, {"fuel_above_range"})],
)
def test_the_cube_method_accepts_a_fifth_either_way(times, reviews):
    outcome = Outcome(reported=[main_engine(times)])
    assert outcome.reviews == reviews
    assert outcome.row.verdict == ("review" if reviews else "consistent")


@pytest.mark.parametrize("method", METHODS)
def test_every_method_shows_the_cube_law_and_catches_half(method):
    honest, half = (Outcome(method, reported=[main_engine(times)]) for times in (USUAL, 0.5))
    assert (honest.row.verdict, honest.row.cube_ratio) == ("consistent", approx(USUAL))
    assert (half.row.verdict, half.row.cube_ratio) == ("review", approx(0.5))


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"reported": []}, "not_reported"),
        ({"activity": []}, "insufficient_data"),
        ({"activity": [activity(hours=0, sea_hours=0)]}, "insufficient_data"),
        ({"activity": [activity(hours=4391, sea_hours=2500)]}, "insufficient_data"),
        ({"activity": [activity(hours=7000, sea_hours=4000)]}, "consistent"),
        ({"ships": [NO_ENGINE], "activity": [activity(kw=float("nan"))]}, "consistent"),
        (
            {"ships": [NO_ENGINE | TUG], "activity": [activity(kw=float("nan"))]},
            "insufficient_data",
        ),
        ({"reported": [report(hfo_t=None)]}, "insufficient_data"),
        ({"activity": [], "reported": [report(hours_underway=9000)]}, "review"),
        ({"findings": [{"imo": IMO, "code": "x", "severity": "review", "message": "m"}]}, "review"),
    ],
)
def test_verdicts(tables, expected):
    outcome = Outcome("auto", **{"reported": [main_engine(USUAL)]} | tables)
    assert outcome.row.verdict == expected
    assert "comparison_failed" not in outcome.said


def test_imo4_has_the_published_spread():
    outcome = Outcome("imo4")
    ends = outcome.row[["expected_low_t", "expected_fuel_t", "expected_high_t"]]
    assert list(ends) == approx([0.66 * IMO4_T, IMO4_T, 1.52 * IMO4_T])


@pytest.mark.parametrize(
    ("method", "sums", "particulars", "main_t"),
    [
        ("learned", {"learned_fuel_t": 3000}, {}, 3000),
        ("iso15016", {"iso_fuel_t": 3000, "iso_weather_hours": 5000}, {}, 3000 / 0.917),
        ("iso15016-2002", {"iso_fuel_t": 3000, "iso_weather_hours": 0}, {}, 3000 / 0.917 / 0.867),
        (
            "iso15016",
            {"iso_fuel_t": 3000, "iso_weather_hours": 5000},
            {"speed_loss_percent": 3},
            3000,
        ),
    ],
)
def test_a_main_engine_model_gets_imo4s_auxiliaries(method, sums, particulars, main_t):
    outcome = Outcome(method, activity=[activity(**sums)], ships=[ship(**particulars)])
    assert outcome.row.expected_fuel_t == approx(main_t + HOTEL_T)
    assert "method_fallback" not in outcome.said


@pytest.mark.parametrize("method", ["iso15016", "learned"])
def test_a_model_without_an_estimate_falls_back_on_imo4(method):
    outcome = Outcome(method)
    assert (outcome.row.method, outcome.row.expected_fuel_t) == ("imo4", approx(IMO4_T))
    assert "method_fallback" in outcome.said


def test_hours_outside_a_model_become_notes():
    hours = {"iso_weather_hours": 4000, "iso_out_of_range_hours": 500, "iso_above_mcr_hours": 250}
    ranges = {"imo": IMO, "field": "formula_ranges", "value": "STAWAVE-2: 8 to 24 kn", "basis": ""}
    seen = activity(iso_fuel_t=3000, learned_outside_hours=1500, **hours)
    said = Outcome("iso15016", activity=[seen], assumptions=[ranges]).said
    assert "(STAWAVE-2: 8 to 24 kn)" in said["iso_out_of_range"]
    shares = {"iso_weather_share": "80%", "iso_out_of_range": "10%", "iso_above_mcr": "5%"}
    for code, share in (shares | {"learned_outside_data": "30%"}).items():
        assert f" {share} of the time under way" in said[code]


@pytest.mark.parametrize(("method", "notes"), [("cube", []), ("iso15016", ["iso_out_of_range"])])
def test_full_weather_and_a_model_that_no_verdict_rests_on_need_no_note(method, notes):
    seen = activity(iso_fuel_t=3000, iso_weather_hours=5000, iso_out_of_range_hours=500)
    assert [code for code in Outcome(method, activity=[seen]).said if "iso" in code] == notes


@pytest.mark.parametrize(("used", "verdict"), [(100, "insufficient_data"), (9000, "review")])
def test_a_speed_that_rejects_most_of_the_track_accuses_no_ship(used, verdict):
    counts = {"overspeed": 900, "used": used}
    outcome = Outcome(
        ships=[ship(reference_speed_kn=5)],
        activity=[activity(sea_hours=500, speed_kn=4)],
        reported=[report(distance_nm=60_000, hours_underway=5000)],
        screening=[{"imo": IMO, "outcome": name, "records": n} for name, n in counts.items()],
    )
    assert outcome.row.verdict == verdict


def test_a_ship_faster_than_its_register_is_reviewed_with_a_caution():
    outcome = Outcome(activity=[activity(speed_kn=18)])
    assert "would take 173% of its engine's power" in outcome.said["faster_than_register"]
    assert "entry in the register is in doubt" in outcome.row.summary


@pytest.mark.parametrize(
    ("code", "reported", "verdict", "words"),
    [
        ("imo_mistyped", [report()], "insufficient_data", "check digit"),
        ("imo_mistyped", [], "not_reported", "mistyped"),
        ("document_not_read", [], "not_reported", "document"),
    ],
)
def test_the_summary_names_a_fault_of_the_paperwork(code, reported, verdict, words):
    finding = {"imo": IMO, "code": code, "severity": "note", "message": "As said."}
    row = Outcome(reported=reported, findings=[finding]).row
    assert row.verdict == verdict
    assert words in row.summary


def test_auxiliaries_are_deducted_without_an_estimate_of_the_main_engine():
    blank = dict.fromkeys(["cube_fuel_t", "imo4_main_fuel_t", "imo4_aux_fuel_t"])
    assert Outcome(activity=[activity(**blank)]).row.reported_main_fuel_t == approx(CUBE_T)


@pytest.mark.parametrize("method", ["cube", "auto"])
def test_filled_time_widens_both_ends_and_uncovered_time_only_the_upper(method):
    whole = Outcome(method).row
    filled = Outcome(method, activity=[activity(filled_share=0.2)]).row
    longer = Outcome(method, activity=[activity(uncovered_hours=100)]).row
    assert filled.expected_low_t < whole.expected_low_t == approx(longer.expected_low_t)
    assert filled.expected_high_t > whole.expected_high_t
    full_power_t = 100 * (1.4 + 0.12 * MDO_AS_HFO + 0.04)
    assert longer.expected_high_t - whole.expected_high_t == approx(full_power_t)


@settings(max_examples=8, phases=[Phase.generate])
@given(st.floats(0.01, 1), st.floats(0, 1), st.sampled_from(["cube", "auto"]))
def test_whatever_a_ship_did_unseen_is_not_held_against_it(seen, load, method):
    unseen_hours = (1 - seen) * YEAR_HOURS
    honest = report(
        hfo_t=seen * USUAL * CUBE_T + load * 1.4 * unseen_hours + 100,
        boiler_hfo_t=100,
        mdo_t=AUX_T,
        distance_nm=seen * 60_000 + 15 * load ** (1 / 3) * unseen_hours,
        hours_underway=seen * 5000 + unseen_hours * (load > 0),
    )
    tables = {"activity": [activity(hours=seen * YEAR_HOURS, sea_hours=seen * 5000)]}
    # The bare cube law is less than real ships burn, which the report's own miles may show.
    assert Outcome(method, reported=[honest], **tables).reviews <= {"fuel_below_own_distance"}


@pytest.mark.parametrize("method", ["cube", "auto"])
def test_a_ship_may_have_slow_steamed_through_long_gaps(method):
    slow = main_engine(USUAL * (0.1 + 0.9 * (8 / 12) ** 2))
    assert not Outcome(method, activity=[activity(filled_share=0.9)], reported=[slow]).reviews


@pytest.mark.parametrize("method", ["cube", "auto"])
def test_less_than_ais_saw_is_reviewed_at_any_coverage(method):
    tables = {"activity": [activity(hours=1000, sea_hours=1000)], "reported": [report(hfo_t=300)]}
    assert Outcome(method, **tables).reviews == {"fuel_below_range"}


@pytest.mark.parametrize("method", ["cube", "auto"])
@pytest.mark.parametrize("mdo_t", [0, 800])
def test_a_laid_up_ship_may_burn_little_or_much(method, mdo_t):
    tables = {"activity": [activity(sea_hours=0)], "reported": [report(mdo_t=mdo_t)]}
    assert Outcome(method, **tables).row.verdict == "consistent"


@pytest.mark.parametrize(
    "doubt",
    [
        {"assumptions": [{"imo": IMO, "field": "sfoc_g_kwh", "value": "175", "basis": "usual"}]},
        {"ships": [ship(ship_type="offshore")]},
        {"activity": [activity(imo4_boiler_fuel_t=4000)]},
    ],
)
def test_what_the_model_knows_less_well_widens_the_range(doubt):
    row = Outcome("imo4", **doubt).row
    assert row.expected_low_t < 0.659 * row.expected_fuel_t
    assert row.expected_high_t > 1.521 * row.expected_fuel_t


def test_a_review_that_rests_on_doubtful_ais_says_so():
    doubt = [{"imo": IMO, "code": "shared_mmsi", "severity": "note", "message": "m"}]
    assert "in doubt" in Outcome(reported=[main_engine(0.5)], findings=doubt).row.summary
    assert "in doubt" not in Outcome(reported=[main_engine(0.5)]).row.summary


def test_the_surprising_and_material_rank_first():
    kinds = [(8000, 1.0), (8000, 0.7), (800, 0.5), (8000, 0.5)]
    imos = range(IMO, IMO + len(kinds))
    outcome = Outcome(
        ships=[ship(imo, main_engine_kw=kw) for imo, (kw, _) in zip(imos, kinds, strict=True)],
        activity=[activity(imo, kw=kw) for imo, (kw, _) in zip(imos, kinds, strict=True)],
        reported=[
            report(imo, main_hfo_t=times * CUBE_T * kw / 8000)
            for imo, (kw, times) in zip(imos, kinds, strict=True)
        ],
    )
    assert list(outcome.verdicts.sort_index()["rank"]) == [4, 2, 3, 1]


def test_the_order_of_rows_changes_nothing():
    tables = fleet(30)
    tables["reported"] += [report(start="2024-06-01", hfo_t=5), report(start="2024-06-01", hfo_t=6)]
    shuffled = {name: random.Random(1).sample(rows, len(rows)) for name, rows in tables.items()}
    one, other = Outcome("auto", **tables).all, Outcome("auto", **shuffled).all
    for name in ("verdicts", "findings", "reconciliation", "peers", "ship_years"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name), check_exact=True)


@pytest.mark.parametrize(
    "step", ["check_report", "check_bunkers", "split_fuel_by_consumer", "lines"]
)
def test_a_fault_in_one_ship_is_told_and_spares_the_rest(step, monkeypatch, caplog):
    real = getattr(verdict, step)
    monkeypatch.setattr(verdict, step, lambda c, *rest: 1 / 0 if c.imo == IMO else real(c, *rest))
    outcome = Outcome("imo4", **fleet(3))
    assert list(outcome.verdicts.sort_index().verdict) == ["insufficient_data", *["consistent"] * 2]
    assert "ZeroDivisionError" in outcome.said["comparison_failed"]
    assert str(IMO) in caplog.text


def test_a_fault_in_the_fleets_model_is_told(monkeypatch):
    monkeypatch.setattr(verdict, "estimate_fleet", lambda *_: 1 / 0)
    outcome = Outcome("auto")
    assert (outcome.row.verdict, outcome.row.expected_fuel_t) == (
        "insufficient_data",
        approx(IMO4_T),
    )
    assert "reference fleet" in outcome.said["comparison_failed"]


@pytest.mark.parametrize(("distance_nm", "slip"), [(6000, True), (60_000, False)])
def test_tenfold_fuel_is_no_slip_if_the_miles_are_tenfold_too(distance_nm, slip):
    seen = activity(sea_hours=500, imo4_aux_fuel_t=44, imo4_boiler_fuel_t=9)
    outcome = Outcome(activity=[seen], reported=[report(distance_nm=distance_nm)])
    assert "fuel_above_range" in outcome.reviews
    assert ("unit_slip" in outcome.reviews) == slip
