"""Canals that a ship is too large for, and those that the user avoids."""

import json

import numpy as np
import pytest

from aisfuel.verification.errors import InputError
from aisfuel.verification.route.ends import at_position, line_between
from aisfuel.verification.sea.canals import CANALS, mask_without
from aisfuel.verification.sea.land import sailing_mask

VLCC = """\
imo,ship_type,dwt,service_speed_kn,main_engine_kw,loa_m,beam_m,design_draught_m
9000015,oil_tanker,300000,15,24000,333,60,21.6
"""


@pytest.mark.parametrize(
    ("canal", "size", "limit"),
    [
        ("suez", (333, 60, 21.6), "draught of 21.6 m is over the limit of 16.8 m"),
        ("suez", (333, 60, 11), None),
        ("suez", (274, 48, 17), None),
        ("panama", (333, 60, 11), "beam"),
        ("panama", (400, np.nan, np.nan), "length"),
        ("panama", (np.nan,) * 3, None),
    ],
)
def test_limits(canal, size, limit):
    reason = CANALS[canal].refuses(*size)
    assert limit in reason if limit else reason is None


def test_closing_a_canal_changes_nothing_else():
    points = np.random.default_rng(1).uniform([-70, -180], [70, 180], (2000, 2))
    ends = points, points + 0.3
    closed = mask_without(frozenset([CANALS["suez"]]))
    assert (closed.clear(*ends) == sailing_mask().clear(*ends)).all()


@pytest.mark.slow
def test_a_sea_with_both_ends_closed_cannot_be_reached():
    closed = {CANALS["suez"]: "No Suez.", CANALS["red-sea"]: "No Red Sea."}
    with pytest.raises(InputError, match=r"No Suez\. No Red Sea"):
        line_between(at_position(33, 30), at_position(21, 38), 10, closed=closed)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "by_the_cape", "note"),
    [
        ("", True, "cannot use the Suez Canal"),
        ("--draught 11", False, "canals or rivers"),
        ("--draught 11 --avoid red-sea,Panama", True, "avoid the Red Sea"),
    ],
)
def test_a_laden_vlcc_goes_round_the_cape(words, by_the_cape, note, cli, tmp_path):
    (tmp_path / "ships.csv").write_text(VLCC)
    ship = "--ships", tmp_path / "ships.csv", "--imo", 9000015, "--out", tmp_path / "route.geojson"
    voyage = "--from=25,57", "--to=52,3.5", "--depart=2025-01-01", *words.split()
    status, said, _ = cli("route", *ship, *voyage)
    assert (status, note in said) == (0, True), said
    for route in json.loads((tmp_path / "route.geojson").read_text())["features"]:
        assert (np.array(route["geometry"]["coordinates"])[:, 1].min() < -34) == by_the_cape
