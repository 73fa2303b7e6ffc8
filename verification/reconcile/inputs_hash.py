"""A hash of what a ship's verdict rests on.

It tells whether a decision is stale only where `cases/changes.py` could not compare the two runs.
"""

import hashlib
from collections.abc import Iterable
from typing import Any

from aisfuel.schemas.register import PARTICULARS
from aisfuel.schemas.reported import REPORTED, SOURCE
from aisfuel.verification.reconcile.case import Case

_HASHED_SUMS = ("period_hours", "hours", "filled_hours", "distance_nm", "cube_hours", "load_hours")


def inputs_hash(case: Case) -> str:
    """Blind to the method, to file names, to blank columns, and to the last digits of a sum."""

    def given(row: Any, names: Iterable[str]) -> list[tuple[str, str]]:
        pairs = ((name, row[name]) for name in names)
        return [(name, str(value)) for name, value in pairs if value is not None and value == value]

    reported = [name for name in REPORTED.columns if name not in SOURCE]
    inputs = (
        given(case.ship, PARTICULARS),
        [given(report, reported) for report in case.reports],
        [f"{case.activity[name]:.6g}" for name in _HASHED_SUMS],
    )
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]
