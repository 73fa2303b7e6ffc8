"""CO2 and the carbon intensity indicator."""

import pandas as pd
import pytest
from pytest import approx

from aisfuel.schemas.register import SHIP_TYPES
from aisfuel.verification.reconcile.cii.rating import CII_TYPES, Scale, scale_of
from tests.reconcile.fleets import Outcome, activity, report, ship

IN_2026 = {"start": "2026-01-01", "end": "2027-01-01"}


def test_worked_example():
    """A bulk carrier of 50,000 dwt burns 3,000 t of HFO over 50,000 nm in 2026."""
    row = Outcome(year=2026, reported=[report(hfo_t=3000, distance_nm=50_000, **IN_2026)]).row
    assert scale_of(ship(), 2026).reference == approx(5.6686, abs=5e-5)
    assert (row.reported_cii, row.required_cii) == approx((3.7368, 5.0451), abs=5e-5)
    assert (row.reported_co2_t, row.reported_rating) == (approx(9342), "A")


@pytest.mark.parametrize(
    ("attained", "rating"),
    [(8.6, "A"), (8.61, "B"), (9, "B"), (9.41, "C"), (10.6, "C"), (10.61, "D"), (11.81, "E")],
)
def test_the_guidelines_example(attained, rating):
    scale = Scale(required=10, boundaries=scale_of(ship(), 2024).boundaries)
    assert scale.rating(attained) == rating


@pytest.mark.parametrize(
    ("particulars", "reference", "capacity"),
    [
        ({"dwt": 400_000}, 4745 * 279_000**-0.622, 400_000),
        ({"ship_type": "vehicle", "gt": 60_000}, 3627 * 57_700**-0.59, 60_000),
        ({"ship_type": "general_cargo", "dwt": 20_000}, 31948 * 20_000**-0.792, 20_000),
        ({"ship_type": "lng_carrier", "dwt": 100_000}, 9.827, 100_000),
    ],
)
def test_size_bands(particulars, reference, capacity):
    scale = scale_of(ship(**particulars), 2024)
    assert (scale.required, scale.capacity) == approx((0.93 * reference, capacity))


@pytest.mark.parametrize("ship_type", SHIP_TYPES)
def test_every_type_is_rated_or_has_no_cii(ship_type):
    rating = scale_of(ship(ship_type=ship_type), 2024).rating(1e6)
    assert rating == ("E" if ship_type in CII_TYPES else None)


def test_the_lines_are_the_reference_tables(shared):
    types = {cii_type: ship_type for ship_type, cii_type in CII_TYPES.items()}
    lines = pd.read_csv(shared / "reference/cii_reference_lines.csv")
    lines = lines[lines.iloc[:, 0].isin(types)].fillna({"size_from": 0})
    assert len(lines) == 19
    for line in lines.itertuples(index=False):
        size = line.size_from + 1
        capacity = size if pd.isna(line.fixed_capacity) else line.fixed_capacity
        scale = scale_of(ship(ship_type=types[line[0]], dwt=size, gt=size), 2024)
        assert scale.reference == approx(float(line.a) * capacity**-line.c)


def test_co2_takes_each_fuels_factor():
    mixed = report(hfo_t=1000, lng_t=2000, other_t=100, other_cf=0.5)
    assert Outcome(reported=[mixed]).row.reported_co2_t == approx(3114 + 5500 + 50)
    outcome = Outcome(reported=[report(hfo_t=3700, other_t=100)])
    assert pd.isna(outcome.row.reported_co2_t)
    assert "cf_missing" in outcome.said


@pytest.mark.parametrize(
    ("reported", "expected", "said"),
    [
        (0.7, 0.7, None),
        (0.97, 1.03, None),
        (1, 0.9, None),  # AIS leans to a better rating, and agrees with the report
        (0.9, 1, None),  # B or C, which has no consequence
        (1.03, 0.97, None),
        (1, 1.1, "With 6.0% more fuel the report would rate D. A D in three years"),
        (1.03, 1.03, "With 2.9% more fuel the report would rate D."),
        (1.1, 1.25, "With 7.3% more fuel the report would rate E. An E calls"),
        (0.7, 1, "rates C"),  # outside the range
        (1.3, 1, "rates C"),
    ],
)
def test_a_rating_is_in_doubt_if_ais_contradicts_it_or_leans_to_a_d_or_e(reported, expected, said):
    """Each CII is a multiple of the required one. C runs from 0.94 to 1.06, and D to 1.18."""
    required_t = 4745 * 50_000**-0.622 * 0.93 * 50_000 * 60_000 / 3.114e6
    outcome = Outcome(
        activity=[activity(cube_fuel_t=expected * required_t)],
        reported=[report(main_hfo_t=reported * required_t, distance_nm=60_000)],
    )
    doubt = outcome.said.get("cii_rating_in_doubt")
    assert said in doubt if said else doubt is None
    assert "cii_rating_in_doubt" not in outcome.reviews


@pytest.mark.parametrize(("stated", "differs"), [(3.74, False), (3.2, True)])
def test_a_stated_cii_should_follow_from_the_figures(stated, differs):
    figures = {"hfo_t": 3000, "distance_nm": 50_000, "attained_cii": stated, "cii_rating": "A"}
    assert ("cii_stated_differs" in Outcome(reported=[report(**figures)]).said) == differs
