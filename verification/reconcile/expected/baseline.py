"""The expected fuel before any peer: the reference fleet and the physics, weighed together."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd

from aisfuel.schemas.settings import Settings
from aisfuel.verification.reconcile.expected.physics import physics_doubt, with_physics
from aisfuel.verification.reconcile.expected.reference import reference_fuel

Z_90 = NormalDist().inv_cdf(0.95)
"""The margins in the settings are ends of a 90% range: this many standard deviations."""
WIDE_DISAGREEMENT = math.log(1.5)

_MAIN_ENGINE_SHARE = 0.8
# Σ speed³ × hours over the same at the mean speed: the median of real bulk carriers, and limits.
_USUAL_UNEVENNESS, _UNEVENNESS = 1.06, (1.0, 2.5)
_USUAL_DISAGREEMENT, _MOST_DISAGREEMENT = 0.3, 0.9


def baseline(rows: pd.DataFrame, table: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """`with_physics(rows)`, and the columns below. No reported fuel is read.

    `reference_t` is the reference fleet's fuel for this track, and `baseline_t` its weighted
    geometric mean with `physics_t`. `sd` is the standard deviation of log(reported / baseline).
    `model_sd` is the part of it that a usual ship of the type has too, and `reference_sd` that of
    the reference fleet alone. `disagreement` is log(physics / reference).
    """
    rules = settings.verdict
    ships = with_physics(rows, settings)
    sailed = ships["sea_hours"] >= max(rules.peer_min_sea_hours, 1)
    fleet = reference_fuel(ships[sailed], table).reindex(ships.index)
    sailing_t = fleet["fuel_t"] * _speed_pattern(ships["unevenness"])
    # An MRV report holds voyages and their port calls. Time beyond that is taken as waiting.
    waiting_t = (ships["hours"] - ships["usual_hours"]).clip(lower=0) * ships["still_t_per_hour"]
    reference_t = sailing_t + waiting_t
    reference_sd = np.hypot(fleet["sd"] * sailing_t, ships["still_sd"] * waiting_t) / reference_t

    published = math.log(rules.physics_ratio_high / rules.physics_ratio_low) / 2
    physics_sd = np.hypot(published, physics_doubt(ships, rules)) / Z_90
    disagreement = np.log(ships["physics_t"] / reference_t)
    # Each is weighted by the inverse of its variance. A physics estimate that is far out more
    # likely rests on a wrong particular, so its pull is capped and the range widens instead.
    weight = (fleet["year_sd"] ** 2 / (fleet["year_sd"] ** 2 + physics_sd**2)).fillna(0)
    pull = weight * disagreement.clip(-WIDE_DISAGREEMENT, WIDE_DISAGREEMENT).fillna(0)
    excess = disagreement.abs().clip(_USUAL_DISAGREEMENT, _MOST_DISAGREEMENT) - _USUAL_DISAGREEMENT
    variance = (reference_sd**2 * (1 - weight) + (excess.fillna(0) / 2) ** 2).fillna(physics_sd**2)
    filled_sd = rules.filled_margin * ships["filled_share"] / Z_90
    return ships.assign(
        reference_t=reference_t,
        reference_sd=np.hypot(reference_sd, filled_sd),
        waiting_t=waiting_t,
        set_aside=fleet["set_aside"],
        disagreement=disagreement,
        baseline_t=(reference_t * np.exp(pull)).fillna(ships["physics_t"]),
        sd=np.sqrt(variance + filled_sd**2),
        model_sd=fleet["year_sd"].where(reference_t.notna(), published / Z_90),
    )


def _speed_pattern(unevenness: "pd.Series[float]") -> "pd.Series[float]":
    """Fuel at this ship's mix of speeds, over that at the usual mix with the same mean."""
    unevenness = unevenness.clip(*_UNEVENNESS).fillna(_USUAL_UNEVENNESS)
    return 1 + _MAIN_ENGINE_SHARE * (unevenness / _USUAL_UNEVENNESS - 1)
