"""The checks that need no fuel model."""

import pytest

from tests.reconcile.fleets import CUBE_T, IMO, Outcome, activity, report, ship

HALF = {"hfo_t": CUBE_T / 2}


@pytest.mark.parametrize(
    ("figures", "reviews"),
    [
        ({"distance_nm": 65_000, "hours_underway": 5600}, set()),
        ({"distance_nm": 70_000}, {"distance_above_ais"}),
        ({"distance_nm": 50_000}, {"distance_below_ais"}),
        ({"distance_nm": 60_000 * 1.852}, {"distance_above_ais", "unit_slip"}),
        ({"hours_underway": 6000}, {"hours_above_ais"}),
        ({"hours_underway": 4000}, {"hours_below_ais"}),
        ({"hours_underway": 5000 / 24}, {"hours_below_ais", "unit_slip"}),
        ({"hours_underway": 8785}, {"hours_above_ais", "hours_exceed_period"}),
        ({"hours_underway": 2500, "distance_nm": 60_000}, {"hours_below_ais", "speed_impossible"}),
        ({"hfo_t": 3.7e6}, {"fuel_above_range", "fuel_impossible", "unit_slip"}),
        ({"hfo_t": 370}, {"fuel_below_range", "unit_slip"}),
        ({"hfo_t": 3700, "mdo_t": -5}, {"negative_figure"}),
        ({"hfo_t": 0, "distance_nm": 60_000}, {"fuel_below_range", "sailed_without_fuel"}),
        ({"hfo_t": 3700, "main_hfo_t": 3600, "aux_hfo_t": 300}, {"parts_exceed_total"}),
        ({"hfo_t": 3700, "main_hfo_t": 3601, "aux_hfo_t": 100}, set()),
        ({"distance_nm": 60_000, "laden_distance_nm": 61_000}, {"parts_exceed_total"}),
    ],
)
def test_one_report(figures, reviews):
    outcome = Outcome(reported=[report(**figures)])
    assert outcome.reviews == reviews
    assert outcome.all.findings.query("severity == 'review'")["request"].notna().all()


def test_a_finding_gives_its_numbers():
    message = Outcome(reported=[report(distance_nm=75_000)]).said["distance_above_ais"]
    assert "75,000 nm, is 25% above the 60,000 nm by AIS" in message


def test_from_2026_pilotage_is_not_under_way():
    short = report(start="2026-01-01", end="2027-01-01", hours_underway=4000)
    assert not Outcome(year=2026, reported=[short]).reviews


@pytest.mark.parametrize(
    ("reports", "code", "verdict"),
    [
        ([report(), report()], "period_repeated", "consistent"),
        ([report(**HALF), report(hfo_t=1800)], "periods_overlap", "review"),
        (
            [report(end="2024-08-01", **HALF), report(start="2024-07-01", **HALF)],
            "periods_overlap",
            "review",
        ),
        (
            [report(end="2024-06-01", **HALF), report(start="2024-07-01", **HALF)],
            "period_missing",
            "consistent",
        ),
        ([report(start="2024-03-01")], "part_year", "consistent"),
    ],
)
def test_periods(reports, code, verdict):
    outcome = Outcome(reported=reports)
    assert (set(outcome.said), outcome.row.verdict) == ({code}, verdict)


def test_a_transfer_day_may_be_in_both_reports():
    reports = [report(end="2024-07-02", **HALF), report(start="2024-07-01", **HALF)]
    assert not Outcome(reported=reports).said


@pytest.mark.parametrize(("gt", "said"), [(4999, {"outside_dcs"}), (5000, set())])
def test_a_small_ship_is_noted_and_still_verified(gt, said):
    outcome = Outcome(ships=[ship(gt=gt)])
    assert (set(outcome.said), outcome.row.verdict) == (said, "consistent")


@pytest.mark.parametrize(
    ("fuels", "copied"), [({"hfo_t": 3712.4, "mdo_t": 431.7}, True), ({"hfo_t": 3700}, False)]
)
def test_figures_equal_to_another_ships_are_noted_unless_they_are_round(fuels, copied):
    imos = (IMO, IMO + 1)
    outcome = Outcome(
        ships=list(map(ship, imos)),
        activity=list(map(activity, imos)),
        reported=[report(imo, **fuels) for imo in imos],
    )
    assert (str(IMO + 1) in outcome.said.get("same_as_other_ship", "")) == copied
    assert outcome.row.verdict == "consistent"


@pytest.mark.parametrize(("earlier_t", "said"), [(3700, {"same_as_earlier_year"}), (3701, set())])
def test_last_years_figures(earlier_t, said):
    earlier = report(start="2023-01-01", end="2024-01-01", hfo_t=earlier_t)
    assert set(Outcome(reported=[report(hfo_t=3700)], earlier_reported=[earlier]).said) == said


def test_a_report_that_starts_in_december_is_no_copy_of_itself():
    early = [report(start="2023-12-30")]
    assert not Outcome(reported=early, earlier_reported=early).said


@pytest.mark.parametrize(
    ("mrv_t", "start", "said"),
    [
        (1000, "2024-01-01", set()),
        (3750, "2024-01-01", set()),
        (4000, "2024-01-01", {"fuel_below_mrv"}),
        (4000, "2024-03-01", {"part_year"}),
        (7000, "2024-03-01", {"part_year", "fuel_below_mrv"}),
        (4e6, "2024-01-01", {"mrv_implausible"}),
    ],
)
def test_eu_mrv_is_a_lower_bound(mrv_t, start, said):
    mrv = [{"imo": IMO, "year": 2024, "fuel_t": mrv_t}, {"imo": IMO, "year": 2023, "fuel_t": 9000}]
    outcome = Outcome(reported=[report(start=start, hfo_t=3700)], mrv=mrv)
    assert (set(outcome.said), outcome.reviews) == (said, said & {"fuel_below_mrv"})
    assert not outcome.all.problems


def test_a_workbook_of_another_year_is_a_problem():
    outcome = Outcome(mrv=[{"imo": IMO, "year": 2023, "fuel_t": 9000}])
    assert [problem.code for problem in outcome.all.problems] == ["mrv_other_year"]


def bunkers(delivered_t, fuel="hfo", opening="2024-01-01", closing="2024-12-31", repeats=1):
    rows = [(opening, "opening", 300), (opening, "opening", 200), (closing, "closing", 400)]
    rows += [("2024-05-01", "delivery", delivered_t + 50)] * repeats
    rows += [("2024-06-01", "delivery", -50), ("2023-12-31", "delivery", 999)]
    return [
        {"imo": IMO, "date": day, "kind": kind, "fuel": fuel, "mass_t": t, "note_number": "N1"}
        for day, kind, t in rows
        if day
    ]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (bunkers(3600), set()),
        (bunkers(3750), set()),
        (bunkers(3600, opening="2023-12-31", closing="2025-01-01"), set()),
        (bunkers(3900), {"bunkers_unbalanced"}),
        (bunkers(3300), {"bunkers_unbalanced"}),
        (bunkers(3600, repeats=2), {"bunker_note_repeated"}),
        (bunkers(3600, fuel="lfo"), {"bunkers_differ_by_fuel"}),
        (bunkers(9000, closing=None), {"bunkers_incomplete"}),
        (bunkers(9000, closing="2024-11-01"), {"bunkers_incomplete"}),
    ],
)
def test_bunkers(rows, said):
    outcome = Outcome(reported=[report(hfo_t=3700)], bunkers=rows)
    assert (set(outcome.said), outcome.reviews) == (said, said & {"bunkers_unbalanced"})
