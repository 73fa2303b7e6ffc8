"""Holtrop and Mennen's worked example, step by step."""

from functools import cache

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval
from scipy.optimize import brentq

from aisfuel.verification.fuel.iso.hull import Hull, froude
from aisfuel.verification.fuel.iso.propeller import Propeller, b_series, keller_area_ratio
from aisfuel.verification.fuel.iso.propulsion import Propulsion
from aisfuel.verification.fuel.iso.resistance.holtrop import Holtrop1982, Holtrop1984
from aisfuel.verification.fuel.iso.resistance.water import Water
from aisfuel.verification.units import M_S_PER_KN
from tests.fuel.iso.ships import table

EXAMPLE = table("holtrop_example.csv")
GIVEN = {
    row["quantity"]: float(row["published"])
    for row in EXAMPLE
    if row["published"] and not row["recomputed"]
}
V, D, Z = GIVEN["V"] * M_S_PER_KN, GIVEN["D"], int(GIVEN["Z"])
WATER = Water(GIVEN["rho"], GIVEN["nu"])
HULL = Hull(
    *(GIVEN[name] for name in ("Lpp", "L_waterline", "B", "T_A", "volume", "C_M", "C_WP", "lcb")),
    None,
    None,
    *(GIVEN[name] for name in ("A_BT", "h_B", "A_T", "S_APP", "1+k2", "C_stern")),
)


@cache
def steps(edition):
    h = edition(HULL, WATER)
    thrust = h.resistance(V) / (1 - h.thrust_deduction(D))
    area = keller_area_ratio(thrust, D, Z, GIVEN["shaft_immersion"])
    advance = V * (1 - h.wake(V, D)) / (GIVEN["n"] * D)
    pitch = brentq(lambda p: polyval(advance, b_series("KT", Z, area, p)) - GIVEN["K_T"], 0.5, 1.4)
    propeller = Propeller(D, Z, area, pitch)
    propulsion = Propulsion(propeller, 1, GIVEN["eta_shaft"])
    rps, torque = propulsion.working_point(h.resistance(V), V, propulsion.interaction(h, V))
    forces = {"R_F": h.RF, "R_APP": h.RAPP, "R_W": h.RW, "R_B": h.RB, "R_TR": h.RTR, "R_A": h.RA}
    plain = ("c1", "c2", "c3", "c5", "c7", "c10", "c12", "c13", "c15", "m1", "S")
    return {
        **{name: getattr(h, name) for name in plain},
        **{name: force(V) / 1000 for name, force in forces.items()},
        "Fn": froude(V, h.L),
        "C_P": h.CP,
        "L_R": h.LR,
        "1+k1": h.form_factor,
        "C_F": h.CF(V),
        "i_E": h.iE,
        "m2": h.m2(froude(V, h.L)),
        "lambda": h.lambda_,
        "P_B_bulb": h.PB,
        "Fn_i": h.Fni(V),
        "Fn_T": h.FnT(V),
        "C_A": h.CA,
        "R_total": h.resistance(V) / 1000,
        "P_E": h.resistance(V) * V / 1000,
        "C_V": h.CV(V),
        "c9": h.c9(D),
        "c11": h.c11(D),
        "C_P1": h.CP1,
        "w": h.wake(V, D),
        "t": h.thrust_deduction(D),
        "thrust": thrust / 1000,
        "AE/A0": area,
        "eta_R": h.rotative_efficiency(area),
        "c_0.75": propeller.chord_m,
        "t/c_0.75": propeller.thickness_ratio,
        "delta_C_D": propeller.drag_correction,
        "P/D": pitch,
        "K_Q": propeller.kq(advance),
        "eta_O": propeller.efficiency(advance),
        "P_S": 2 * np.pi * rps * torque / 1000,
        "n": rps,
    }


@pytest.mark.parametrize(
    "row", [row for row in EXAMPLE if row["recomputed"]], ids=lambda row: row["quantity"]
)
def test_worked_example(row):
    found = steps(Holtrop1984 if row["kind"] == "same_ship_1984" else Holtrop1982)[row["quantity"]]
    expected = float(row["published"] or row["recomputed"])
    assert found == pytest.approx(expected, rel=float(row["relative_tolerance"] or 0.001))


def test_the_scale_correction_takes_the_published_drag_off_the_torque():
    model, ship = (Propeller(D, Z, 0.7393, 1.04, full_scale) for full_scale in (False, True))
    drag = 0.000956 * 3.065 * Z / D
    assert model.kq(0.7) - ship.kq(0.7) == pytest.approx(0.25 * drag, rel=0.002)
    assert ship.kt(0.7) - model.kt(0.7) == pytest.approx(0.3 * 1.04 * drag, rel=0.002)


def test_the_propeller_turns_at_the_published_speed():
    assert steps(Holtrop1982)["n"] == pytest.approx(GIVEN["n"], rel=0.002)
