"""How strong a pass is: the understatement that the range would have caught."""

import math
from typing import NamedTuple

from aisfuel.verification.figures import or_zero, ratio
from aisfuel.verification.reconcile.case import Case
from aisfuel.verification.reconcile.expected.expectation import Expectation

# A check that passes half the fuel is too weak, and unseen time is to blame if it adds this much.
_TOO_WEAK_PERCENT, _UNSEEN_POINTS = 50, 10


class Strength(NamedTuple):
    detectable_percent: float = math.nan
    weak_for_unseen_time: bool = False


def strength(case: Case, if_seen: Expectation, with_gaps_t: float, low_t: float) -> Strength:
    """The lower end of the range against the likely fuel of the whole period.

    `if_seen` is the expectation before any allowance, `with_gaps_t` its lower end after the
    allowance for filled gaps, and `low_t` after all of them. The reported fuel plays no part, so
    a report just inside the range does not look well checked.
    """
    whole_t = if_seen.fuel_t * _whole_over_seen(case)

    def percent(low_t: float, fuel_t: float) -> float:
        return 100 * (1 - ratio(low_t, fuel_t))

    unseen = percent(with_gaps_t, whole_t)
    added = unseen - percent(if_seen.low_t, if_seen.fuel_t)
    return Strength(
        percent(low_t, whole_t), unseen >= _TOO_WEAK_PERCENT and added >= _UNSEEN_POINTS
    )


def _whole_over_seen(case: Case) -> float:
    """Unseen time is taken to be like the rest, unless the report claims more miles for it.

    That includes the time in filled gaps for which the filling has the ship wait.
    """
    activity = case.activity
    waiting = or_zero(activity["filled_waiting_hours"])
    observed_at_sea = activity["sea_hours"] - (activity["filled_hours"] - waiting)
    sea_share = ratio(observed_at_sea, activity["hours"] - activity["filled_hours"])
    all_hours = activity["hours"] + activity["uncovered_hours"]
    by_time = or_zero(ratio(all_hours, activity["hours"]))
    by_sea_time = or_zero(ratio(sea_share * all_hours, activity["sea_hours"]))
    by_miles = or_zero(ratio(case.reported("distance_nm"), activity["distance_nm"]))
    always_at_sea = 1 + or_zero(ratio(case.unseen_hours, activity["sea_hours"]))
    return max(1, by_time, by_sea_time, min(by_miles, always_at_sea))
