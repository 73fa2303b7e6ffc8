"""The corrections of MEPC.355(78), and the checks of what a company claims."""

import pandas as pd
import pytest
from pytest import approx

from aisfuel.verification.reconcile.cii import corrections
from aisfuel.verification.reconcile.cii.claims import ice_class_of, read_claim_evidence
from aisfuel.verification.sql import connect
from tests.reconcile.fleets import IMO, Outcome, report, ship

TANKER = {"ship_type": "oil_tanker", "dwt": 100_000}


def claiming(particulars=None, **claims):
    """4,000 t of HFO over 60,000 nm in 2026, by a ship of 100,000 dwt."""
    figures = {"start": "2026-01-01", "end": "2027-01-01", "hfo_t": 4000, "distance_nm": 60_000}
    ships = [ship(**{"dwt": 100_000} | (particulars or {}))]
    return Outcome(year=2026, ships=ships, reported=[report(**figures | claims)])


def test_the_check_values():
    assert corrections.sts_factor(100_000) == approx(0.3636, abs=5e-5)
    assert corrections.shuttle_factor(100_000) == approx(0.5181, abs=5e-5)
    assert corrections.cargo_share(2026) == approx(0.66)
    assert corrections.ice_factor("IA", 10_000) == approx(1.01941)
    assert corrections.cubic_factor(20_000, 25_000) == approx(0.8**-0.7 - 0.014)
    assert corrections.cubic_factor(20_000, 20_000) == 1


@pytest.mark.parametrize(
    ("particulars", "claims", "fuel_t", "divisor_nm"),
    [
        ({}, {}, 4000, 60_000),
        ({}, {"excluded_fuel_t": 200, "excluded_distance_nm": 1000}, 3800, 59_000),
        (TANKER, {"sts_fuel_t": 1000}, 4000 - 636.4, 60_000),
        (TANKER, {"shuttle_tanker": True}, 4000 * 0.5181, 60_000),
        (TANKER, {"cargo_boiler_fuel_t": 200, "cargo_pump_fuel_t": 50}, 4000 - 165, 60_000),
        ({}, {"electrical_kwh": 1e6}, 4000 - 0.66 * 200, 60_000),
        ({}, {"reefer_days": 10_000}, 4000 - 0.66 * 132, 60_000),
        ({"ice_class": "1A"}, {"cii_fi": 1.011, "cii_fm": 1.05}, 4000, 60_000 * 1.011 * 1.05),
    ],
)
def test_the_corrected_cii_stands_beside_the_reported(particulars, claims, fuel_t, divisor_nm):
    outcome = claiming(particulars, **claims)
    assert outcome.row.corrected_cii == approx(fuel_t * 31.14 / divisor_nm, rel=1e-4)
    assert outcome.row.reported_cii == approx(4000 * 31.14 / 60_000)
    said = outcome.said.keys() & {"cii_corrected", "cii_claim_refused", "cii_claim_in_doubt"}
    assert said == ({"cii_corrected"} if claims else set())


def test_a_deduction_takes_the_cf_of_its_consumers_fuel():
    row = claiming(mdo_t=500, aux_mdo_t=500, electrical_fuel_t=100).row
    assert row.corrected_cii == approx((4000 * 3.114 + (500 - 66) * 3.206) * 10 / 60_000)


@pytest.mark.parametrize(
    ("particulars", "claims"),
    [
        ({}, {"sts_fuel_t": 1000}),
        ({}, {"cargo_boiler_fuel_t": 100}),
        ({}, {"cii_fc": 1.1}),
        ({}, {"cii_fi": 3}),
        ({}, {"cii_fm": 1.2}),
        ({}, {"excluded_fuel_t": 5000}),
        ({}, {"excluded_distance_nm": -5000}),
        ({}, {"excluded_distance_nm": 60_000}),
        ({}, {"electrical_kwh": 1e9}),
        (TANKER, {"cii_fivse": 1.1}),
    ],
)
def test_a_claim_that_the_ship_cannot_make_is_not_applied(particulars, claims):
    outcome = claiming(particulars, **claims)
    assert outcome.row.corrected_cii == outcome.row.reported_cii
    assert "cii_claim_refused" in outcome.reviews


def test_a_tanker_gets_no_cargo_correction_beside_its_ship_to_ship_one():
    outcome = claiming(TANKER, sts_fuel_t=1000, cargo_boiler_fuel_t=200)
    assert outcome.row.corrected_cii == approx((4000 - 636.4) * 31.14 / 60_000, rel=1e-4)
    assert "cargo_boiler_fuel_t" in outcome.said["cii_claim_refused"]


@pytest.mark.parametrize(
    ("particulars", "claims", "said"),
    [
        ({}, {"cii_fm": 1.05}, "no ice class"),
        ({"ice_class": "IC"}, {"cii_fm": 1.05}, "at class IC"),
        ({"ice_class": "IC"}, {"cii_fi": 1.3}, "gives 1.0047"),
        ({"ship_type": "chemical_tanker", "capacity_m3": 100_000}, {"cii_fc": 1.2}, "give 1.0000"),
        ({"teu": 100}, {"reefer_days": 40_000, "aux_hfo_t": 900}, "100 TEU"),
        ({}, {"electrical_fuel_t": 400, "aux_hfo_t": 300}, "burnt 300 t"),
        ({}, {"excluded_fuel_t": 900, "excluded_distance_nm": 100}, "66.7 kg a mile"),
    ],
)
def test_a_claim_that_the_evidence_does_not_bear_out(particulars, claims, said):
    assert said in claiming(particulars, **claims).said["cii_claim_in_doubt"]


@pytest.mark.parametrize(
    ("text", "ice_class"),
    [
        ("1A Super", "IA Super"),
        ("ICE-1A*", "IA Super"),
        ("ic", "IC"),
        ("N/A", "none"),
        ("PC6", None),
    ],
)
def test_ice_classes_as_registers_write_them(text, ice_class):
    assert ice_class_of(text) == ice_class


def test_ais_shows_the_miles_in_waters_that_can_freeze():
    hourly = f"""(FROM (VALUES
        ({IMO}, 65, TIMESTAMPTZ '2026-08-01', 'sea', 1, 10),
        ({IMO}, 39, TIMESTAMPTZ '2026-01-10', 'sea', 1, 20),
        ({IMO}, 39, TIMESTAMPTZ '2026-08-10', 'sea', 1, 400),
        ({IMO}, 10, TIMESTAMPTZ '2026-01-10', 'anchored', 7, 800)
    ) AS t(imo, lat, start_time, phase, hours, distance_nm))"""
    claims = {"imo": [IMO], "excluded_reason": "ice", "sts_fuel_t": None, "shuttle_tanker": None}
    with connect() as con:
        seen = read_claim_evidence(con, hourly, pd.DataFrame(claims))
    assert seen.to_numpy().tolist() == [[IMO, 30, 7]]


def test_ice_claimed_in_warm_waters_is_in_doubt(folder, verify):
    reported = pd.read_csv(folder / "reported.csv")
    reported.loc[0, ["excluded_reason", "excluded_distance_nm"]] = "ice", 100
    reported.to_csv(folder / "reported.csv", index=False)
    doubts = verify(folder).query("SELECT message FROM findings WHERE code = 'cii_claim_in_doubt'")
    assert doubts["message"].str.contains("as sailed in ice").sum() == 1
