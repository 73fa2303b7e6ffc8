"""Every formula against other people's implementations."""

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval

from aisfuel.verification.fuel.iso.hull import Hull
from aisfuel.verification.fuel.iso.propeller import b_series
from aisfuel.verification.fuel.iso.resistance import snnm, water, waves, wind
from aisfuel.verification.fuel.iso.resistance.holtrop import EDITIONS
from aisfuel.verification.units import M_S_PER_KN
from tests.fuel.iso.ships import table


def inputs(text):
    pairs = (item.split("=") for item in text.split(";") if "=" in item)
    return {k: v if k == "table" else float(v.split()[0]) for k, v in pairs}


def wave_hull(x):
    volume = x["CB"] * x["Lpp"] * x["B"] * x["T"]
    return Hull(x["Lpp"], x["Lpp"], x["B"], x["T"], volume, 1, 1, 0, x.get("LE"), x.get("LR"))


def in_their_water(x, force):
    return force * x["rho"] / water.REFERENCE.density_kg_m3


def stawave2_regular(x, quantity):
    at = x["omega"], wave_hull(x), x["V_kn"] * M_S_PER_KN
    if quantity.startswith("R_AWML"):
        return in_their_water(x, waves.stawave2_motion(*at, x["kyy"]))
    return in_their_water(x, waves.stawave2_reflection(*at))


def stawave2_irregular(x, _):
    def transfer(omega):
        return waves.stawave2(omega, wave_hull(x), x["V_kn"] * M_S_PER_KN, x["kyy"])

    return in_their_water(x, waves.irregular_n_m2(transfer, x["T1"]) * x["Hs"] ** 2)


def snnm_regular(x, quantity):
    at = x["omega"], wave_hull(x), x["V_kn"] * M_S_PER_KN, np.radians(x["alpha_deg"])
    if quantity.startswith("R_AWM"):
        return in_their_water(x, snnm.snnm_motion(*at, x["kyy"]))
    return in_their_water(x, snnm.snnm_reflection(*at))


def wind_values(x, quantity):
    ground, towards = x["SOG_kn"] * M_S_PER_KN, np.radians(x["wind_from_deg"] + 180)
    true = x["true_wind_ms"] * np.sin(towards), x["true_wind_ms"] * np.cos(towards)
    felt = wind.relative_wind(ground, x["heading_deg"], *true)
    resistance = wind.wind_resistance_n(x["table"], x["A_XV"], ground, *felt)
    return {"V_WR": felt[0], "psi_WR": felt[1], "R_AA": resistance}[quantity.split()[0]]


def water_temperature(x, _):
    reference = 0.5 * x["rho0"] * x["S"] * x["V_ms"] ** 2 * x["CT0"]
    actual = water.sea_water({1027.7225: 5.0, 1022.4389: 28.0}[x["rho"]], np.nan)
    assert actual == pytest.approx((x["rho"], x["nu"]))
    return water.water_resistance_n(reference, x["V_ms"], x["L"], x["S"], actual)


def holtrop(edition):
    def value(x, quantity):
        form = x["volume"], x["CM"], x["CWP"], x["lcb"], None, None
        extras = x["ABT"], x["hB"], x["AT"], x["S_APP"], x["1+k2"], x["Cstern"]
        hull = Hull(x["L"], x["L"], x["B"], x["T"], *form, *extras)
        method = EDITIONS[edition](hull, water.Water(x["rho"], x["nu"]))
        assert pytest.approx(x["S"], rel=1e-4) == method.S
        return {"R_W": method.RW, "R_total": method.resistance}[quantity](x["V_kn"] * M_S_PER_KN)

    return value


TOPICS = {
    "stawave2_regular": stawave2_regular,
    "stawave2_irregular": stawave2_irregular,
    "snnm_regular": snnm_regular,
    "spectrum": lambda x, _: waves.spectrum_m2_s(x["omega"], x["Hs"], x["T1"]),
    "stawave1": lambda x, _: in_their_water(
        x, waves.stawave1_n_m2(x["B"], x["L_BWL"]) * x["Hs"] ** 2
    ),
    "wind": wind_values,
    "water_temperature": water_temperature,
    "wageningen_b": lambda x, k: polyval(x["J"], b_series(k, int(x["Z"]), x["AE/A0"], x["P/D"])),
    "holtrop_1982": holtrop("1982"),
    "holtrop_1984": holtrop("1984"),
    "lackenby": lambda x, _: water.shallow_water_loss(x["V_ms"], x["A_M"], x["h"]),
}


@pytest.mark.parametrize("row", table("check_values.csv"), ids=lambda row: row["topic"])
def test_check_value(row):
    found = TOPICS[row["topic"]](inputs(row["inputs_SI_unless_named"]), row["quantity"])
    tolerance = float(row["relative_tolerance"])
    assert found == pytest.approx(float(row["expected"]), rel=tolerance, abs=1e-9)
