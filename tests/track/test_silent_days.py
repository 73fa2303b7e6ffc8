"""Which days count as missing AIS."""

import numpy as np
import pandas as pd
import pytest

from aisfuel.verification.screen.silent_days import is_silent


def silent_days(records, ships, reporting, *, days=91, fleet=20):
    """A year of a fleet that is heard every minute, but for so many days from day 90."""
    counts = pd.DataFrame({"records": fleet * 1440, "ships": fleet, "due": fleet}, index=range(365))
    counts.loc[90 : 89 + days] = records, ships, reporting
    return np.flatnonzero(is_silent(counts, counts["due"].to_numpy())).tolist()


@pytest.mark.parametrize(
    ("records", "ships", "reporting", "silent"),
    [
        (0, 0, 20, True),
        (100, 20, 20, True),  # every ship is heard, but only five times
        (3000, 2, 20, True),  # a supplier's file for all but two ships is missing
        (2880, 20, 20, False),  # every ten minutes, not every minute, is still ample
        (15000, 11, 20, False),
        (4, 1, 1, False),  # the only ship that reports for these days lies idle
        (5000, 4, 4, False),
        (0, 0, 4, True),
        (0, 0, 0, False),
    ],
)
def test_days_are_silent_when_far_quieter_than_usual(records, ships, reporting, silent):
    assert silent_days(records, ships, reporting) == list(range(90, 181)) * silent


@pytest.mark.parametrize("fleet", [1, 20])
def test_one_reporting_ship_may_be_unheard_for_an_ocean_crossing(fleet):
    assert silent_days(0, 0, 1, days=29, fleet=fleet) == []
    assert silent_days(0, 0, 1, days=30, fleet=fleet) == list(range(90, 120))


def test_a_year_without_records_is_silent():
    assert is_silent(pd.DataFrame({"records": [0] * 365, "ships": 0}), np.full(365, 20)).all()
