"""Made-up ships and seas for the ISO 15016 tests."""

import csv
from pathlib import Path

import numpy as np

from aisfuel.schemas.settings import Settings
from aisfuel.verification.fuel.iso import Ship
from aisfuel.verification.fuel.iso.ship import read_curves
from aisfuel.verification.sea.weather import Conditions

_ENGINE = {"estimable": True, "sfoc_g_kwh": 175.0, "engine_type": "ssd"}

# Kim and Roh 2020, Table 2. The block coefficient and the engine are not published.
CONTAINER = _ENGINE | {
    "imo": 9000015,
    "ship_type": "container",
    "lpp_m": 237.0,
    "beam_m": 37.5,
    "design_draught_m": 11.0,
    "block_coefficient": 0.65,
    "main_engine_kw": 36000.0,
    "reference_speed_kn": 23.0,
}
BULKER = _ENGINE | {
    "imo": 9000027,
    "ship_type": "bulk_carrier",
    "dwt": 56000.0,
    "lpp_m": 183.0,
    "beam_m": 32.2,
    "design_draught_m": 12.0,
    "main_engine_kw": 9500.0,
    "reference_speed_kn": 15.0,
}


def by_formulas(row, edition="2015", **iso):
    """The ship without tables."""
    return Ship(read_curves(row, Settings(iso=iso).iso, edition)[0])


def sea(**values):
    return Conditions(**{name: np.asarray(value, float) for name, value in values.items()})


def gale(from_deg=0.0, **more):
    towards = np.radians(from_deg + 180)
    return sea(
        wind_east_m_s=15 * np.sin(towards),
        wind_north_m_s=15 * np.cos(towards),
        wave_height_m=4,
        wave_period_s=8,
        wave_from_deg=from_deg,
        **more,
    )


def table(name):
    lines = Path(__file__).with_name(name).read_text().splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
