"""The hours above MCR start at exactly 100% of the engine's power."""

import numpy as np

from tests.fuel.iso.ships import BULKER
from tests.fuel.iso.test_model import estimate, track


def test_an_hour_is_above_mcr_if_it_burns_more_than_the_engine_at_full_power():
    speeds_kn = np.linspace(12, 18, 120)
    hours = track(BULKER["imo"], 60, hours=120, sog_kn=speeds_kn, draught_m=12.0)
    found = estimate(hours, iso={"part_load_sfoc": False})
    load = found["iso_fuel_t"] / (9500 * 175e-6)
    assert load.between(0.97, 1).any()
    assert load.between(1, 1.03).any()
    assert found["iso_above_mcr_hours"].tolist() == (load > 1).astype(float).tolist()
