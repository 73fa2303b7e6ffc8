"""What a report leaves out, and how strong a pass is. All ships here are made up."""

import pandas as pd
import pytest
from pytest import approx

from tests.reconcile.fleets import CUBE_T, IMO, Outcome, activity, report, ship, sums

HALF_HOURS = 182 * 24


def half_year(days_at_sea, **particulars):
    """Reported to the end of June; then some more days at 12 kn."""
    days = pd.date_range("2024-07-01", periods=days_at_sea)
    return Outcome(
        ships=[ship(**particulars)],
        activity=[activity(hours=HALF_HOURS, period_hours=HALF_HOURS)],
        reported=[report(end="2024-07-01")],
        unreported_days=[{"imo": IMO, "day": day, **sums(24, 24)} for day in days],
    )


def test_over_three_days_of_sailing_outside_the_reports_call_for_review():
    assert not half_year(3).reviews
    outcome = half_year(10)
    assert outcome.reviews == {"sailing_not_reported"}
    assert "2024-07-01 to 2024-07-10: 2,880 nm. That is about" in outcome.row.summary
    at_stake_t = float(outcome.row.summary.split()[-4])
    assert at_stake_t == approx(240 * (CUBE_T / 5000 + 0.063), rel=0.1)  # with the auxiliaries


def test_a_report_that_ends_with_the_flag_is_whole():
    assert "part_year" in half_year(0).said
    assert "part_year" not in half_year(0, flag_to="2024-06-30").said


def test_fuel_miles_and_hours_short_alike_name_the_missing_voyage():
    starts = pd.date_range("2024-01-01", periods=5, freq="60D")
    voyages = [
        {"imo": IMO, "voyage": n, "start_time": starts[n], "end_time": starts[n + 1]}
        | {"from_port": "ABCD"[n], "to_port": "BCDE"[n], **sums(1440, distance_nm / 12)}
        for n, distance_nm in enumerate([20_000, 6000, 15_000, 19_000])
    ]
    short = {"distance_nm": 45_000, "hours_underway": 3750}
    found = Outcome(voyages=voyages, reported=[report(main_hfo_t=0.75 * CUBE_T, **short)])
    assert "from C to D (15,000 nm)" in found.said["voyages_missing"]
    assert "voyages_missing" not in Outcome(voyages=voyages, reported=[report(**short)]).said


@pytest.mark.parametrize(("fuel_t", "verdict"), [(5000, "insufficient_data"), (2500, "review")])
def test_without_ais_the_companys_own_miles_imply_a_fuel(fuel_t, verdict):
    """A supramax burns about 24 t a day at 12 kn: 5,000 t in 5,000 h."""
    own = report(hfo_t=fuel_t, distance_nm=60_000, hours_underway=5000)
    outcome = Outcome("auto", activity=[activity(hours=0, sea_hours=0)], reported=[own])
    assert outcome.row.verdict == verdict
    assert outcome.reviews <= {"fuel_below_own_distance"}


@pytest.mark.parametrize(("hours", "percent"), [(8784, 20), (6588, 40), (4392, 60)])
def test_the_detectable_share_is_of_the_whole_period(hours, percent):
    """The cube method passes 0.8 of what AIS saw."""
    seen = activity(hours=hours, sea_hours=5000 * hours / 8784)
    row = Outcome(activity=[seen], reported=[report(main_hfo_t=CUBE_T)]).row
    assert row.detectable_percent == approx(percent)


def test_a_pass_that_unseen_time_makes_weak_is_no_pass_under_auto():
    tables = {"activity": [activity(hours=4800, sea_hours=2700)], "reported": [report(hfo_t=5000)]}
    row = Outcome("auto", **tables).row
    assert (row.verdict, row.detectable_percent > 50) == ("insufficient_data", True)
    assert Outcome("imo4", **tables).row.verdict == "consistent"


def test_a_long_gap_that_is_filled_with_waiting_weakens_the_pass_too():
    whole = Outcome().row.detectable_percent
    seen = activity(sea_hours=3750, filled_hours=2196, filled_waiting_hours=2196)
    outcome = Outcome(activity=[seen])
    assert "for 91.5 days" in outcome.said["ais_silent"]
    assert 100 - outcome.row.detectable_percent == approx(0.75 * (100 - whole), abs=1)


def test_padded_miles_within_the_tolerance_get_a_note():
    outcome = Outcome(reported=[report(distance_nm=1.09 * 60_000)])
    assert ("distance_high" in outcome.said, outcome.reviews) == (True, set())


def test_a_small_engine_in_the_register_buys_no_pass():
    tables = {"ships": [ship(main_engine_kw=2500)], "activity": [activity(kw=2500)]}
    outcome = Outcome("auto", reported=[report(hfo_t=3600)], **tables)
    assert outcome.row.verdict != "consistent"
    assert "estimates_disagree" in outcome.said
