"""From the bunkers to the main engine, and the ratios of Yang 2019."""

from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.reconcile.fleets import AUX_T, CUBE_T, MDO_AS_HFO, Outcome, activity, report, ship

# Yang 2019, Tables 9 and 10: reported (A), less boiler (A'), estimated (B), miles, hours.
YANG = {
    "Oil": (5760.50, None, 4709.75, 53414.96, 4077.35),
    "Gas 1": (732.16, None, 761.302, 22930.27, 1966.97),
    "Gas 2": (399.43, None, 353.728, 17989.40, 1400.68),
    "Stl 1": (935.808, 925.808, 809.251, 37422, 3384.45),
    "Stl 2": (755.880, 712.675, 679.279, 25901, 2594),
}


@cache
def yang(name):
    reported_t, main_t, cube_t, miles, hours = YANG[name]
    boiler = {"boiler_hfo_t": reported_t - main_t} if main_t else {}
    seen = activity(sea_hours=hours, cube_fuel_t=cube_t, distance_nm=miles, sea_distance_nm=miles)
    return Outcome(activity=[seen], reported=[report(hfo_t=reported_t, mdo_t=100, **boiler)]).row


@pytest.mark.parametrize(
    ("name", "percent"),
    [("Oil", 122.31), ("Gas 1", 96.17), ("Gas 2", 112.92), ("Stl 1", 115.64), ("Stl 2", 111.28)],
)
def test_table_9_ratio_with_the_boiler(name, percent):
    assert 100 * yang(name).cube_ratio_with_boiler == approx(percent, abs=0.005)


@pytest.mark.parametrize(
    ("name", "kg_per_nm", "t_per_hour"),
    [
        ("Oil", 107.844, 1.413),
        ("Gas 1", 31.930, 0.372),
        ("Gas 2", 22.204, 0.285),
        # Under A/C and A/D the paper prints 24.740, 0.274 and 27.500, 0.275, which rest on A'.
        ("Stl 1", 935808 / 37422, 935.808 / 3384.45),
        ("Stl 2", 755880 / 25901, 755.880 / 2594),
    ],
)
def test_table_9_rates(name, kg_per_nm, t_per_hour):
    row = yang(name)
    assert (row.fuel_kg_per_nm, row.fuel_t_per_hour) == approx((kg_per_nm, t_per_hour), abs=5e-4)


@pytest.mark.parametrize(("name", "percent"), [("Stl 1", 114.40), ("Stl 2", 104.92)])
def test_table_10_ratio_without_the_boiler(name, percent):
    assert 100 * yang(name).cube_ratio == approx(percent, abs=0.005)


def test_with_the_assumed_boiler_all_five_ships_are_within_a_fifth():
    assert yang("Oil").cube_ratio == approx(1.2231 * 0.963, abs=1e-4)
    assert {yang(name).verdict for name in YANG} == {"consistent"}


@pytest.mark.parametrize(
    ("fuels", "aux_fuel", "main_t"),
    [
        ({"hfo_t": 4000, "mdo_t": 500, "main_hfo_t": 3700}, "mdo", 3700),
        ({"main_hfo_t": 3000, "main_mdo_t": 100}, "mdo", 3000 + 100 * MDO_AS_HFO),
        ({"hfo_t": 4000, "mdo_t": 500, "boiler_hfo_t": 0}, "mdo", 4000),
        ({"hfo_t": 4000, "mdo_t": 500}, "mdo", 4000 * 0.963),
        ({"hfo_t": 4000}, "mdo", 4000 * 0.963),
        ({"hfo_t": 4000}, "hfo", 4000 * 0.963 - AUX_T),
        ({"hfo_t": 4000, "mdo_t": 1500}, "mdo", 3852 + (1500 - 2 * AUX_T) * MDO_AS_HFO),
        ({"hfo_t": 4000, "mdo_t": 500, "aux_mdo_t": 200}, "mdo", 3852 + 300 * MDO_AS_HFO),
        ({"hfo_t": 4000, "aux_hfo_t": 300, "other_hfo_t": 50}, "hfo", 3852 - 350),
        ({"hfo_t": 1000, "lng_t": 2010}, "mdo", 963 + 2400),
        ({"hfo_t": 1000, "other_t": 804, "other_lcv_mj_kg": 37}, "mdo", 963 + 740),
        ({"hfo_t": 100}, "hfo", 0),
    ],
)
def test_the_main_engines_share(fuels, aux_fuel, main_t):
    outcome = Outcome(ships=[ship(aux_fuel=aux_fuel)], reported=[report(**fuels)])
    assert outcome.row.reported_main_fuel_t == approx(main_t)
    lines = outcome.all.reconciliation
    steps = lines[~lines["total"] & (lines["item"] != "Main engine, cube law")]
    assert steps["value"].sum() == approx(main_t, abs=1e-9)


@settings(max_examples=5)
@given(st.floats(0.05, 0.95), st.floats(0.05, 0.95))
def test_splitting_a_report_changes_no_figure(hfo_share, mdo_share):
    halves = [
        report(end="2024-07-01", hfo_t=3000 * hfo_share, mdo_t=1500 * mdo_share),
        report(start="2024-07-01", hfo_t=3000 * (1 - hfo_share), mdo_t=1500 * (1 - mdo_share)),
    ]
    main_t = 3000 * 0.963 + (1500 - 2 * AUX_T) * MDO_AS_HFO
    assert Outcome(reported=halves).row.cube_ratio == approx(main_t / CUBE_T)
