"""A ship's log against its report and AIS, and the paper's way with gaps."""

from itertools import pairwise

import pandas as pd
import pytest
from pytest import approx

from tests.reconcile.fleets import IMO, Outcome, activity, report, settings, sums

DAYS = pd.date_range("2024-01-01", "2024-12-31")
MONTHS = pd.date_range("2024-01-01", "2025-01-01", freq="MS")
# The ship sails 12 hours a day.
DAY_NM, DAY_T = 144, 0.8**3 * 1.4 * 12
DAILY = [{"imo": IMO, "day": day} | sums(24, 12) for day in DAYS]


def log(edges=None, march_nm=1.0, march_t=1.0):
    edges = pd.date_range("2024-01-01", "2025-01-01") if edges is None else edges
    rows = []
    for start, end in pairwise(edges):
        days = (end - start) / pd.Timedelta(days=1)
        nm, t = (march_nm, march_t) if start.month == 3 else (1, 1)
        figures = {"distance_nm": DAY_NM * days * nm, "main_hfo_t": DAY_T * days * t}
        rows.append(report(start=start, end=end, **figures))
    return rows


def summed(rows, times=1.0):
    fuel_t = times * sum(row["main_hfo_t"] for row in rows)
    distance_nm = sum(row["distance_nm"] for row in rows)
    return [report(hfo_t=fuel_t, main_hfo_t=fuel_t, distance_nm=distance_nm)]


def outcome(rows, **tables):
    year = {"activity": [activity(sea_hours=12 * 366)], "daily": DAILY, "reported": summed(rows)}
    result = Outcome(log=rows, **(year | tables))
    for code in ("cii_rating_in_doubt", "distance_high"):  # of the year, not of the log
        result.said.pop(code, None)
    return result


@pytest.mark.parametrize("edges", [MONTHS, DAYS + pd.Timedelta(hours=12)])
@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({}, None),
        ({"march_nm": 1.6}, "log_distance_departs"),
        ({"march_nm": 0.4}, "log_distance_departs"),
        ({"march_t": 0.4}, "log_fuel_departs"),
    ],
)
def test_a_month_that_departs_from_ais_is_named(edges, changes, code):
    said = outcome(log(edges, **changes)).said
    assert list(said) == [code] * bool(code)
    assert all(" to 2024-03-31" in message and ";" not in message for message in said.values())


def test_a_month_without_ais_is_not_held_against_the_log():
    assert not outcome(log(), daily=[row for row in DAILY if row["day"].month != 3]).said


@pytest.mark.parametrize(
    ("rows", "times", "differs"),
    [(log(), 0.9, True), (log(), 1.1, True), (log() * 2, 1, False), (log()[:200], 1, False)],
)
def test_the_log_should_add_up_to_the_report(rows, times, differs):
    reviews = outcome(rows, reported=summed(log(), times)).reviews
    assert reviews == ({"log_differs_from_report"} if differs else set())


@pytest.mark.parametrize(
    ("figures", "what"),
    [({"mdo_t": -1}, "negative"), ({"hours_underway": 30}, "more hours"), ({"hfo_t": 7}, "parts")],
)
def test_a_faulty_row_is_named(figures, what):
    rows = log()
    rows[31] |= figures
    message = outcome(rows).said["log_row_faulty"]
    assert "2024-02-01 to 2024-02-01" in message
    assert what in message


def with_a_gap(rows, last="2024-04-01"):
    edges = pd.DatetimeIndex(["2024-01-01", "2024-03-01", last, "2025-01-01"])
    days = (edges[1:] - edges[:-1]).days
    voyages = [
        {"imo": IMO, "voyage": i + 1, "start_time": edges[i], "end_time": edges[i + 1]}
        | sums(24 * days[i], 12 * days[i], filled_share=0.5 * (i == 1))
        for i in range(3)
    ]
    return outcome(
        rows,
        using=settings(voyages_with_gaps="leave_out"),
        voyages=voyages,
        activity=[activity(sea_hours=12 * 366, filled_share=0.5 * days[1] / 366)],
        reported=summed(log(march_t=1.3)),
    )


@pytest.mark.parametrize("edges", [None, MONTHS])
def test_a_voyage_with_a_gap_is_left_out_on_both_sides(edges):
    result = with_a_gap(log(edges, march_t=1.3))
    row = result.row
    assert (row.cube_fuel_t, row.reported_main_fuel_t) == approx((335 * DAY_T,) * 2)
    assert (row.ais_distance_nm, row.reported_distance_nm) == approx((335 * DAY_NM,) * 2)
    assert row.expected_low_t == approx(0.8 * 335 * DAY_T)
    assert "1 of 3 voyages" in result.said["voyages_left_out"]


def test_a_row_across_a_cut_widens_the_range():
    row = with_a_gap(log(march_t=1.3), last="2024-04-01 06:00").row
    assert row.expected_low_t == approx((0.8 * 335 - 0.25) * DAY_T, abs=0.01)


@pytest.mark.parametrize("rows", [[], log()[:100], log(MONTHS[::6])])
def test_without_a_fine_enough_log_the_gap_is_filled(rows):
    result = with_a_gap(rows, last="2024-05-01")
    assert result.row.cube_fuel_t == approx(366 * DAY_T)
    assert "voyages_not_left_out" in result.said
