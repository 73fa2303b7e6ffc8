"""From the register to a design: what is assumed, and what is not covered."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from aisfuel.schemas.register import SHIP_TYPES
from aisfuel.schemas.settings import Settings
from aisfuel.verification.fuel.iso import NotCovered, ship_model
from aisfuel.verification.fuel.iso.coefficients import rows
from aisfuel.verification.fuel.iso.design import FAMILIES
from aisfuel.verification.fuel.iso.resistance.wind import transverse_area_m2, wind_coefficient
from tests.fuel.iso.ships import BULKER, CONTAINER, by_formulas, gale, sea

NO_DIMENSIONS = {"lpp_m": None, "beam_m": None, "design_draught_m": None}


def assumed(row):
    return {each.field: each.value for each in ship_model(row, Settings())[1]}


def test_what_the_register_gives_is_used_and_the_rest_is_listed():
    given = {"propeller_diameter_m": 8.0, "propeller_blades": 5, "transverse_area_m2": 1200.0}
    propeller = ship_model(CONTAINER | given, Settings())[0].curves.propulsion.propeller
    assert (propeller.diameter_m, propeller.blades) == (8, 5)
    assert set(assumed(CONTAINER | given)) == {
        "hull_form",
        "calm_water_resistance",
        "propellers",
        "propeller_area_ratio",
        "propeller_pitch_ratio",
    }


def test_dimensions_follow_from_the_deadweight():
    row = BULKER | NO_DIMENSIONS
    design = by_formulas(row).design
    assert design.hull(design.draught_m).volume_m3 * 1.026 == pytest.approx(56000 / 0.85, 1e-3)
    assert design.lpp_m / design.beam_m == pytest.approx(6)
    assert set(assumed(row)) > {*NO_DIMENSIONS, "block_coefficient"}


def test_the_pitch_turns_the_engine_at_its_rated_speed():
    ship = by_formulas(BULKER | {"max_speed_kn": 15.0, "main_engine_rpm": 127.0})
    assert ship.at_speed(15, 0, sea()).rpm == pytest.approx(127, rel=0.01)


def test_a_fast_ship_gets_a_propeller_that_can_bear_its_thrust():
    """Holtrop and Mennen's example ship has one of 8 m; the draught alone would give 6.1 m."""
    hull = {"lpp_m": 200.0, "beam_m": 32.0, "design_draught_m": 10.0, "block_coefficient": 0.586}
    ship = by_formulas(CONTAINER | hull | {"reference_speed_kn": 25.0})
    assert ship.curves.propulsion.propeller.diameter_m == pytest.approx(8, rel=0.1)


def test_kitamuras_area_of_a_container_ship():
    assert transverse_area_m2("container", 250, 37.5) == pytest.approx(1162, abs=0.5)


def test_every_family_has_its_coefficients():
    assert set(FAMILIES) - {None} <= set(SHIP_TYPES)
    assert {row["family"] for row in rows("families")} == set(FAMILIES.values())
    for row in rows("families"):
        assert 400 < transverse_area_m2(row["family"], 200, 32) < 1400
        for name in (row["wind_laden"], row["wind_ballast"]):
            assert wind_coefficient(name, 0) > 0 > wind_coefficient(name, 180)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"ship_type": "service_tug"}, "not for type service_tug"),
        (NO_DIMENSIONS | {"dwt": None}, "no length or breadth"),
        ({"ship_type": "cruise", "design_draught_m": None}, "no design draught"),
        ({"beam_m": 60.0}, "length over breadth of 3.05"),
        ({"lpp_m": 600.0}, "`lpp_m` of 600"),
        ({"lpp_m": -183.0}, "`lpp_m` of -183"),
        ({"lpp_m": None, "loa_m": -190.0}, "`loa_m` of -190"),
        ({"block_coefficient": 82.0}, "`block_coefficient` of 82"),
        ({"propeller_diameter_m": 6000.0}, "`propeller_diameter_m` of 6000"),
        ({"reference_speed_kn": 40.0}, "Froude number of 0.49"),
        ({"main_engine_kw": 2000.0}, "does not fit an engine of 2,000 kW"),
        ({"trial_curve": "see report"}, "not knots:kW pairs"),
        ({"trial_curve": "12:3,900 14:6,300"}, "not knots:kW pairs"),
        ({"trial_curve": "12:6300 14:3900"}, "does not rise"),
        ({"trial_curve": "12:3.9 14:6.3"}, "does not fit an engine"),
        ({"estimable": False}, "no usable engine power"),
    ],
)
def test_a_ship_that_is_not_covered_is_told_why(change, reason):
    with pytest.raises(NotCovered, match=reason):
        ship_model(BULKER | change, Settings())


@settings(max_examples=60)
@given(
    st.sampled_from(list(FAMILIES)),
    st.floats(40, 400),
    st.floats(3.9, 12),
    st.floats(1.8, 6),
    st.floats(0.45, 0.9),
    st.floats(0.1, 0.35),
    st.sampled_from(["1982", "1984"]),
    st.sampled_from(["stawave2", "snnm"]),
)
def test_any_covered_hull_gives_a_finite_power_that_rises_with_speed(
    ship_type, lpp, slender, flat, block, froude, holtrop, waves
):
    assume(4 <= lpp / slender <= 80)
    speed_kn = froude * np.sqrt(9.81 * lpp) / 0.5144
    row = CONTAINER | {"ship_type": ship_type, "lpp_m": lpp, "beam_m": lpp / slender}
    row |= {"design_draught_m": lpp / slender / flat, "block_coefficient": block}
    row |= {"reference_speed_kn": speed_kn}
    try:
        ship = by_formulas(row, holtrop=holtrop, waves=waves, plausible_load=(0, 1e9))
    except NotCovered:
        assume(False)
    speeds = speed_kn * np.array([[0.01], [0.3], [0.6], [1.0], [1.4]])
    at = ship.at_speed(speeds, 20, gale(), row["design_draught_m"] * np.array([0.1, 0.5, 1, 2]))
    assert np.isfinite(at.fuel_t_per_hour).all()
    assert (np.diff(at.calm, axis=0) > 0).all()
