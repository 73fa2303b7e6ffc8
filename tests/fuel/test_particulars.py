"""What is assumed of a ship, and what is refused."""

import pandas as pd
import pytest

from aisfuel.schemas.register import REGISTER
from aisfuel.schemas.reported import REPORTED
from aisfuel.schemas.settings.track import FuelSettings
from aisfuel.schemas.table import conform
from aisfuel.verification.fuel.particulars import complete
from tests.track.harness import IMO, OTHER_IMO, SHIP, at


def completed(changes, report=None, **settings):
    reports = [{"imo": IMO, "start_time": at(0), "end_time": at(24)} | report] if report else []
    register = conform(pd.DataFrame([SHIP | changes]), REGISTER)
    reported = conform(pd.DataFrame(reports), REPORTED)
    ships, assumptions, findings = complete(register, reported, FuelSettings(**settings))
    return ships.iloc[-1], {a.field for a in assumptions}, [f.code for f in findings]


@pytest.mark.parametrize(
    ("changes", "report", "field", "value"),
    [
        ({"max_speed_kn": None, "service_speed_kn": 14}, None, "reference_speed_kn", 14),
        ({"sfoc_g_kwh": None, "built": 1995}, None, "sfoc_g_kwh", 185),
        ({"sfoc_g_kwh": None, "main_engine_rpm": 500}, None, "sfoc_g_kwh", 185),
        ({"sfoc_g_kwh": None, "main_fuel": "methanol"}, None, "sfoc_g_kwh", 350),
        ({"main_fuel": "methanol"}, None, "sfoc_g_kwh", pytest.approx(175 * 42.7 / 19.9)),
        ({"main_fuel": "lng"}, None, "engine_type", "lng_otto_ss"),
        ({"main_fuel": None}, {"lfo_t": 9, "mdo_t": 2}, "main_fuel", "lfo"),
        ({}, {"mdo_t": 2}, "main_fuel", "mdo"),
        ({}, {"hfo_t": 1, "mdo_t": 2}, "aux_fuel", "hfo"),
        ({"ship_type": "container", "dwt": 60000}, None, "imo4_size", 5000),
    ],
)
def test_an_assumed_value_is_shown_as_assumed(changes, report, field, value):
    ship, assumed, codes = completed(changes, report)
    assert (ship[field], ship["estimable"], codes) == (value, True, [])
    assert field in assumed


def test_given_values_are_not_assumed():
    given = {
        "aux_fuel": "mdo",
        "engine_type": "ssd",
        "design_draught_m": 12,
        "service_speed_kn": 14,
    }
    ship, assumed, codes = completed(given)
    assert (ship["reference_speed_kn"], assumed, codes) == (15, set(), [])
    assert ship["full_power_t_per_hour"] == pytest.approx(1.4)


def test_the_service_speed_factor():
    ship = completed({"max_speed_kn": None, "service_speed_kn": 14}, service_speed_factor=1.05)[0]
    assert ship["reference_speed_kn"] == pytest.approx(14.7)


@pytest.mark.parametrize(
    ("changes", "report", "codes"),
    [
        ({"main_engine_kw": None}, None, ["missing_particulars"]),
        ({"max_speed_kn": 150}, None, ["implausible_particular", "missing_particulars"]),
        ({"main_engine_kw": 155}, None, ["implausible_particular"]),
        ({}, {"imo": OTHER_IMO, "hfo_t": 1}, ["not_in_register"]),
    ],
)
def test_bad_particulars_cost_the_ship_its_estimate(changes, report, codes):
    ship, _, found = completed(changes, report)
    assert (ship["estimable"], found) == (False, codes)


def test_a_maximum_below_the_service_speed_is_used_and_told():
    ship, _, codes = completed({"max_speed_kn": 11, "service_speed_kn": 15})
    assert (ship["reference_speed_kn"], codes) == (11, ["conflicting_particulars"])


@pytest.mark.parametrize("size", [{"dwt": 52_000}, {"dwt": None, "gt": 30_000}])
@pytest.mark.parametrize(("kw", "estimable"), [(800, False), (8000, True), (80_000, False)])
def test_a_digit_too_many_or_few_in_a_cargo_ships_power_is_caught(size, kw, estimable):
    changes = {"ship_type": "bulk_carrier", "max_speed_kn": 15, "main_engine_kw": kw} | size
    assert completed(changes)[0]["estimable"] == estimable


@pytest.mark.parametrize(("fuel", "sfoc_g_kwh", "told"), [("hfo", 175, True), ("lng", 129, False)])
def test_a_consumption_per_horsepower_is_not_taken_per_kilowatt(fuel, sfoc_g_kwh, told):
    ship, _, codes = completed({"main_fuel": fuel, "sfoc_g_kwh": 129, "built": 2010})
    assert (ship["sfoc_g_kwh"], codes) == (sfoc_g_kwh, ["implausible_particular"] * told)
