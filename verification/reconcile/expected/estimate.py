"""Both tests of a table of ship-years: the one model behind `auto` and `aisfuel backtest`."""

from typing import NamedTuple

import pandas as pd

from aisfuel.schemas.settings import Settings
from aisfuel.verification.reconcile.expected.baseline import baseline
from aisfuel.verification.reconcile.expected.calibration import calibrate
from aisfuel.verification.reconcile.expected.history import history
from aisfuel.verification.reconcile.expected.reference import read_table


class Estimates(NamedTuple):
    rows: pd.DataFrame
    """The targets in order, with the columns of `baseline`, `calibrate` and `history`."""
    earlier_years: pd.DataFrame
    """`History.years`."""


def estimate(
    targets: pd.DataFrame,
    known: pd.DataFrame,
    settings: Settings,
    reference: pd.DataFrame | None = None,
) -> Estimates:
    """Predict `targets` from the reports in `known`. Both are tables of `PEER_YEARS`.

    Other ships' rows are peers, and a ship's own earlier rows are its history. The targets'
    reported fuel is not read. `reference` replaces the packaged table of the reference fleet.
    """
    table = read_table() if reference is None else reference
    known = known.sort_values(["ship_id", "year", "distance_nm", "reported_fuel_t"])
    both = baseline(pd.concat([targets, known], ignore_index=True), table, settings)
    known = both[len(targets) :]
    rows = calibrate(both[: len(targets)], known, settings.verdict)
    past = history(rows, known, settings.verdict)
    return Estimates(rows.join(past.ranges), past.years)
