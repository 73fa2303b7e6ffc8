"""The order in which to look at the ships."""

import math
from collections.abc import Sequence

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.schemas.verdicts import VERDICT_ORDER
from aisfuel.verification.figures import known, or_zero, ratio
from aisfuel.verification.reconcile.case import Case, Row
from aisfuel.verification.reconcile.expected.expectation import Expectation

# Beyond this, a difference is certainly an error, and only its size matters.
_MOST_SURPRISE = 3.0
_FUEL_CODES = {"fuel_below_range", "fuel_above_range", "unit_slip"}


def priority(
    case: Case, expected: Expectation, findings: Sequence[Finding], settings: VerdictSettings
) -> float:
    """Surprise times the tonnes at stake, as HFO.

    Surprise is the difference from the expected fuel, as a multiple of the distance to the end
    of the range on that side, plus 1 for each other kind of finding that calls for review.
    """
    reported_t = case.reported_fuel_t
    difference_t = reported_t - expected.fuel_t
    limit_t = expected.low_t if difference_t < 0 else expected.high_t
    surprise = min(
        or_zero(ratio(abs(difference_t), abs(limit_t - expected.fuel_t))), _MOST_SURPRISE
    )
    size_t = expected.fuel_t if known(expected.fuel_t) else abs(or_zero(reported_t))
    # Fuel above the estimate may be what the ship burnt while it was not seen.
    unseen_t = size_t * or_zero(ratio(case.activity["uncovered_hours"], case.activity["hours"]))
    stake_t = min(max(-difference_t, difference_t - unseen_t, 0), size_t) if surprise else 0.0
    others = {finding.code for finding in findings if finding.severity == "review"} - _FUEL_CODES
    if others:
        share = settings.materiality
        if others & {"distance_below_ais", "distance_above_ais"}:
            excess = ratio(case.reported("distance_nm"), case.activity["distance_nm"]) - 1
            share = min(abs(excess), 1) if known(excess) else 1
        if "sailing_not_reported" in others:
            unreported_nm = sum(day["distance_nm"] for day in case.unreported_days)
            share = max(share, or_zero(ratio(unreported_nm, case.activity["distance_nm"])))
        stake_t = max(stake_t, share * size_t)
    elif not known(difference_t):
        return math.nan
    as_hfo = FUELS[case.main_fuel].lcv_mj_per_kg / FUELS["hfo"].lcv_mj_per_kg
    return (surprise + len(others)) * stake_t * as_hfo


def ranked(verdicts: Sequence[Row]) -> list[Row]:
    """By verdict, then by falling priority, with `rank` filled in."""

    def place(row: Row) -> tuple[int, float, int]:
        priority = round(or_zero(row.get("priority", 0)), 6)
        return VERDICT_ORDER.index(row["verdict"]), -priority, row["imo"]

    return [{**row, "rank": rank} for rank, row in enumerate(sorted(verdicts, key=place), start=1)]
