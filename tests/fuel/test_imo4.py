"""The Fourth IMO GHG Study's model: its worked example, its tables, and SQL against NumPy."""

import csv
from itertools import pairwise

import numpy as np
import pytest

from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.register import ENGINE_TYPES, SHIP_TYPES
from aisfuel.schemas.settings.track import FuelSettings
from aisfuel.schemas.track import PHASES
from aisfuel.verification.fuel.imo4.model import (
    hotel_t_per_hour,
    load_factor,
    main_fuel_kg_per_hour,
    sfc_factor,
)
from aisfuel.verification.fuel.imo4.tables import base_sfc_g_kwh, size_class, size_classes
from tests.track.harness import Fleet, case, northward

# 9,000 kW slow-speed diesel on HFO, built after 2000, at 12 of 14.5 kn and 10 of 12 m.
EXAMPLE = {"main_engine_kw": 9000, "max_speed_kn": 14.5, "design_draught_m": 12, "sfoc_g_kwh": None}
SHIP = EXAMPLE | {
    "ship_type": "bulk_carrier",
    "dwt": 52000,
    "reference_speed_kn": 14.5,
    "engine_type": "ssd",
    "sfoc_g_kwh": 175,
    "main_fuel": "hfo",
    "aux_fuel": "mdo",
}
SPEEDS = northward(3, lambda hours: 3.5 + 5 * hours, draught_m=11.0)


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    cases = {
        "example": case(northward(1, draught_m=10.0), **EXAMPLE),
        "impossible draught": case(northward(1, draught_m=2.0), **EXAMPLE),
        "speeds": case(SPEEDS, **EXAMPLE),
        "turbine": case(SPEEDS, **EXAMPLE, engine_type="steam_turbine", main_fuel="lng"),
        "drifting": case(northward(1, 2.0), **EXAMPLE, aux_fuel="mdo"),
        "no engine": case(northward(1), main_engine_kw=None),
    }
    return Fleet(tmp_path_factory.mktemp("imo4"), cases)


def test_the_worked_example(fleet):
    load = load_factor(SHIP) * (10 / 12) ** 0.66 * (12 / 14.5) ** 3
    assert load == pytest.approx(0.6321, abs=5e-5)
    assert base_sfc_g_kwh("ssd", "hfo", 2010) * sfc_factor(load) == pytest.approx(177.28, abs=5e-3)
    assert main_fuel_kg_per_hour(SHIP, 12, 10) == pytest.approx(1008.5, abs=0.05)
    assert fleet["example"].ship["imo4_main_fuel_t"] == pytest.approx(1.0085, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "changes"),
    [("speeds", {}), ("turbine", {"engine_type": "steam_turbine", "sfoc_g_kwh": 285})],
)
def test_sql_agrees_with_numpy(fleet, name, changes):
    intervals = fleet[name].intervals
    expected = main_fuel_kg_per_hour(SHIP | changes, intervals["sog_kn"], 11.0) / 1000
    assert (intervals["imo4_main_fuel_t"] / intervals["hours"]).to_numpy() == pytest.approx(
        expected
    )


def test_the_load_is_capped_and_the_cube_law_is_not(fleet):
    last = fleet["speeds"].intervals.iloc[-1]
    full_power_t = 9000 * 175e-6 * last["hours"]
    assert last["imo4_main_fuel_t"] == pytest.approx(full_power_t * (0.455 - 0.710 + 1.280))
    assert last["cube_fuel_t"] == pytest.approx(full_power_t * (last["sog_kn"] / 14.5) ** 3)


def test_an_impossible_draught_gives_way_to_the_assumed_one(fleet):
    ship = fleet["impossible draught"].ship
    assert ship["draught_hours"] == 0
    assert ship["load_hours"] / ship["cube_hours"] == pytest.approx(0.85**0.66)


def test_at_anchor_only_auxiliaries_and_boilers_burn(fleet):
    ship = fleet["drifting"].ship
    assert ship["imo4_main_fuel_t"] == 0
    assert ship["imo4_aux_fuel_t"] == pytest.approx(250 * 185e-6)
    assert ship["imo4_boiler_fuel_t"] == pytest.approx(130 * 340e-6)


def test_a_ship_without_particulars_has_a_track_and_no_fuel(fleet):
    ship = fleet["no engine"].ship
    assert ship["distance_nm"] == pytest.approx(12)
    assert ship.filter(like="fuel_t").isna().all()


def test_small_engines_and_low_loads():
    assert set(hotel_t_per_hour(SHIP | {"main_engine_kw": 149}).values()) == {0}
    rates = hotel_t_per_hour(SHIP | {"main_engine_kw": 400})
    assert rates["aux_sea_t_per_hour"] == pytest.approx(20 * 185e-6)
    assert main_fuel_kg_per_hour(SHIP, 4, 10, FuelSettings(imo4_min_load=0.07)) == 0


@pytest.mark.parametrize("ship_type", [*SHIP_TYPES, None])
def test_every_type_has_ascending_classes_from_zero(ship_type):
    sizes = [row["size_from"] for row in size_classes(ship_type)]
    assert sizes[0] == 0
    assert all(a < b for a, b in pairwise(sizes))


def test_every_engine_on_every_fuel_has_a_believable_efficiency():
    for engine in (*ENGINE_TYPES, "auxiliary", "boiler"):
        for name, fuel in FUELS.items():
            sfc_g_kwh = np.array(
                [base_sfc_g_kwh(engine, name, y) for y in (1975, 1990, 2020, None)]
            )
            efficiency = 3600 / (sfc_g_kwh * fuel.lcv_mj_per_kg)
            assert ((efficiency > 0.24) & (efficiency < 0.56)).all(), (engine, name)


def test_the_tables_match_their_source(shared):
    def rows(name):
        return list(csv.DictReader((shared / "reference" / f"{name}.csv").read_text().splitlines()))

    powers = [f"{consumer}_{phase}_kw" for consumer in ("aux", "boiler") for phase in PHASES]
    factors = ["eta_weather", "eta_fouling", "delta_speed_power"]
    for name, columns in (("imo4_aux_boiler_kw", powers), ("imo4_weather_factors", factors)):
        for row in rows(name):
            ours = size_class(row["ship_type"], float(row["size_from"] or 0))
            assert [ours[column] for column in columns] == [float(row[c]) for c in columns], row
