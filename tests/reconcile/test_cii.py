"""CO2 and the carbon intensity indicator."""

import pandas as pd
import pytest
from pytest import approx

from aisfuel.schemas.register import SHIP_TYPES
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.reconcile.cii import scale as scales
from aisfuel.verification.reconcile.cii.scale import Scale
from tests.reconcile.fleets import Outcome, activity, report, ship

IN_2026 = {"start": "2026-01-01", "end": "2027-01-01"}
# The reference line at 50,000 dwt or 30,000 GT, from MEPC.353(78), Table 1.
TANKER = 5247 * 50_000**-0.61
REFERENCE = {
    "bulk_carrier": 4745 * 50_000**-0.622,
    "chemical_tanker": TANKER,
    "combination_carrier": 5119 * 50_000**-0.622,
    "container": 1984 * 50_000**-0.489,
    "cruise": 930 * 30_000**-0.383,
    "ferry_ropax": 2023 * 30_000**-0.46,
    "general_cargo": 31948 * 50_000**-0.792,
    "liquefied_gas_tanker": 8104 * 50_000**-0.639,
    "lng_carrier": 14779e10 * 65_000**-2.673,
    "oil_tanker": TANKER,
    "other_liquids_tanker": TANKER,
    "refrigerated_bulk": 4600 * 50_000**-0.557,
    "ro_ro": 1967 * 30_000**-0.485,
    "vehicle": 3627 * 30_000**-0.59,
}


def scale_of(particulars, year):
    return scales.scale_of({"cii_type": None} | particulars, year, VerdictSettings())


def rated(times_required, year, **figures):
    """A year's report of the usual ship with this multiple of the required CII. D is 1.06-1.18."""
    required = REFERENCE["bulk_carrier"] * {2023: 0.95, 2024: 0.93, 2025: 0.91, 2026: 0.89}[year]
    hfo_t = times_required * required * 50_000 * 60_000 / 3.114e6
    span = {"start": f"{year}-01-01", "end": f"{year + 1}-01-01"}
    return report(**span | {"hfo_t": hfo_t, "distance_nm": 60_000} | figures)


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
def test_each_type_has_its_line_or_none(ship_type):
    reference = scale_of(ship(ship_type=ship_type), 2024).reference
    assert reference == approx(REFERENCE.get(ship_type, float("nan")), nan_ok=True)


def test_the_lines_are_the_reference_tables(shared):
    lines = pd.read_csv(shared / "reference/cii_reference_lines.csv").fillna({"size_from": 0})
    assert len(lines) == 20
    for line in lines.itertuples(index=False):
        size = line.size_from + 5001
        capacity = size if pd.isna(line.fixed_capacity) else line.fixed_capacity
        scale = scale_of(ship(cii_type=line.ship_type, dwt=size, gt=size), 2024)
        assert scale.reference == approx(float(line.a) * capacity**-line.c)


def test_the_registers_cii_type_overrules_the_ship_type_and_sets_the_unit():
    fast = ship(ship_type="ferry_ropax", cii_type="ro_ro_passenger_high_speed_craft")
    row = Outcome(ships=[fast]).row
    assert (row.required_cii, row.cii_unit) == (approx(0.93 * 4196 * 30_000**-0.46), "g/GT·nm")
    assert Outcome().row.cii_unit == "g/dwt·nm"


@pytest.mark.parametrize("outside", [{"cii_type": "none"}, {"gt": 4999}, {"ship_type": "yacht"}])
def test_a_ship_outside_regulation_28_has_co2_but_no_rating(outside):
    outcome = Outcome(ships=[ship(**outside)], reported=[rated(2, 2024)])
    assert outcome.row.filter(regex="_(cii|rating)$").isna().all()
    assert outcome.row.reported_co2_t > 0
    assert "corrective_plan_due" not in outcome.said


@pytest.mark.parametrize(
    ("particulars", "lacking"),
    [
        ({"ship_type": None}, "ship type"),
        ({"dwt": None}, "deadweight"),
        ({"ship_type": "cruise", "gt": None}, "gross tonnage"),
        ({"ship_type": None, "gt": 4999}, None),
        ({"ship_type": None, "cii_type": "none"}, None),
        ({"ship_type": "yacht"}, None),
    ],
)
def test_a_blank_in_the_register_that_prevents_a_rating_is_named(particulars, lacking):
    said = Outcome(ships=[ship(**particulars)]).said
    assert f"no {lacking}," in said["cii_not_rated"] if lacking else "cii_not_rated" not in said


@pytest.mark.parametrize(
    ("stated", "said"),
    [({"other_cf": 0.3}, True), ({"other_cf": 0}, False), ({"lng_cf": 2.75}, False)],
)
def test_a_cf_for_a_fuel_that_was_not_burnt_is_remarked_on(stated, said):
    outcome = Outcome(reported=[report(hfo_t=None, methanol_t=1000, **stated)])
    assert outcome.row.reported_co2_t == approx(1375)
    assert ("cf_not_used" in outcome.said) == said


def test_no_field_of_2026_is_due_from_a_ship_outside_dcs():
    for gt, due in ((5000, True), (4999, False)):
        outcome = Outcome(year=2026, ships=[ship(gt=gt)], reported=[report(**IN_2026)])
        assert ("appendix_ix_fields_missing" in outcome.said) == due


def test_the_expected_cii_is_on_the_distance_that_ais_saw():
    row = Outcome(reported=[report(main_hfo_t=3584, distance_nm=55_000)]).row
    assert row.expected_cii == approx(3584 * 3.114e6 / (50_000 * 60_000), rel=1e-3)
    assert row.reported_cii == approx(3584 * 3.114e6 / (50_000 * 55_000))


@pytest.mark.parametrize(
    ("now", "earlier", "said"),
    [
        (rated(1.2, 2026), [], "corrective_plan_due"),
        (rated(1.1, 2026), [rated(1.1, 2024), rated(1.1, 2025)], "corrective_plan_due"),
        (rated(1.1, 2026), [rated(1.3, 2024), rated(1.1, 2025)], "corrective_plan_due"),
        (
            rated(1.1, 2026),
            [rated(1, 2024, distance_nm=None, cii_rating="D"), rated(1.1, 2025)],
            "corrective_plan_due",
        ),
        (rated(1.1, 2026), [rated(1.1, 2024), rated(1, 2025)], None),
        (rated(1.1, 2026), [rated(1, 2025)], None),
        (rated(1.1, 2026), [rated(1.1, 2025)], "cii_earlier_rating_unknown"),
        (rated(1, 2026), [rated(1.1, 2024), rated(1.1, 2025)], None),
        (rated(1.2, 2026, end="2026-07-01"), [], None),
        (rated(1.2, 2026, cii_fm=1.05), [rated(1, 2025)], None),
    ],
)
def test_an_e_or_a_third_d_calls_for_a_corrective_plan(now, earlier, said):
    outcome = Outcome(year=2026, reported=[now], earlier_reported=earlier)
    codes = outcome.said.keys() & {"corrective_plan_due", "cii_earlier_rating_unknown"}
    assert codes == ({said} if said else set())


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


@pytest.mark.parametrize("cf", [-1, 3.7, 31.14])
def test_a_cf_that_no_fuel_has_goes_to_review_and_is_not_used(cf):
    outcome = Outcome(reported=[report(other_t=4000, other_cf=cf)])
    assert "fuel_property_impossible" in outcome.reviews
    assert outcome.row.reported_co2_t == approx(4000 * 3.114)


def test_a_year_without_co2_needs_proof_and_is_rated_at_the_fossil_cf_too():
    fuel_t = rated(1.1, 2024)["hfo_t"]
    outcome = Outcome(reported=[report(other_t=fuel_t, other_cf=0, distance_nm=60_000)])
    assert (outcome.row.reported_rating, outcome.row.fossil_rating) == ("A", "D")
    assert "would then be D" in outcome.said["cf_below_fossil"]
    assert "cf_below_fossil" in outcome.reviews


@pytest.mark.parametrize(
    ("figures", "co2_t", "said"),
    [
        ({"methanol_t": 1000, "methanol_cf": 0.3}, 300, "cf_below_fossil"),
        ({"methanol_t": 1000, "methanol_cf": 1.5}, 1500, "cf_above_listed"),
        ({"methanol_t": 1000, "methanol_cf": 1.38}, 1375, None),
        ({"other_t": 1000, "other_cf": 2.3, "other_fuel": "B30"}, 2300, "cf_below_fossil"),
        ({"other_t": 1000, "other_cf": 1, "other_fuel": "B30"}, 3114, "fuel_property_impossible"),
        ({"other_t": 1000, "other_cf": 3.1}, 3100, None),
        ({"other_t": 1000, "other_fuel": "FAME", "other_fossil_cf": 3.206}, 3206, "cf_missing"),
        ({"other_t": 1000, "other_fossil_cf": 0, "other_lcv_mj_kg": 120}, 0, None),
        ({"other_t": 1000, "other_fossil_cf": 0, "other_cf": 0, "other_lcv_mj_kg": 18.6}, 0, None),
        (
            {"other_t": 1000, "other_cf": 3.114, "other_lcv_mj_kg": 60},
            3114,
            "fuel_property_impossible",
        ),
    ],
)
def test_a_stated_cf_is_kept_or_remarked_on(figures, co2_t, said):
    outcome = Outcome(reported=[report(hfo_t=3000, **figures)])
    assert outcome.row.reported_co2_t == approx(3000 * 3.114 + co2_t)
    codes = {code for code in outcome.said if code.startswith(("cf_", "fuel_property"))}
    assert codes == ({said} if said else set())
    assert "cf_below_fossil" not in outcome.reviews
