"""A robust Gaussian process for log(reported / baseline), fitted on peers.

Equations are those of Rasmussen and Williams, Gaussian Processes for Machine Learning (2006).
The prior is centred on the baseline, so one peer moves an estimate a little and many move it
as far as they agree. A ship unlike all its peers keeps a wide range however many they are.
"""

from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from aisfuel.verification.reconcile.expected.features import FEATURES
from aisfuel.verification.units import Floats

Index = npt.NDArray[np.intp]

USUAL_SD_MARGIN = 1.25
"""A row is uncertain for reasons of its own beyond this many times its type's scatter."""

# Prior standard deviations of log(reported / baseline), for a baseline as uncertain as the physics.
_PHYSICS_SD = 0.25
_FLEET_SD = 0.1
_TYPE_SD = 0.13
_YEAR_SD = 0.04
_SCATTER = 0.6  # prior share of a row's variance that the linear fit leaves
_PRIOR_SHIPS = 6  # the prior scatter, and the baseline's range, count for this many ships
_TYPE_SLOPE_SHARE = 0.4  # of a feature's effect
_EFFECT_SCALES = np.array([0.25, 0.5, 1, 1.5])  # the peers say which of these the effects have
# Variances, as shares of the scatter about the linear fit, and their reach in steps.
_SISTERS, _SISTER_REACH = 0.35, 3.0
_TRADE, _TRADE_REACH = 0.45, 10.0
_OWN = 0.7
_OUTLIER_Z = 2.5
_MAD_TO_SD = 1 / NormalDist().inv_cdf(0.75)
# The prior scatter as that many residuals, so that one far-out peer cannot pass as usual.
_PRIOR_RESIDUALS = [
    NormalDist(0, _SCATTER**0.5).inv_cdf(0.5 + (ship + 0.5) / _PRIOR_SHIPS / 2)
    for ship in range(_PRIOR_SHIPS)
]

_EFFECTS = np.array([feature.effect for feature in FEATURES.values()])
_DESIGN = [feature.design for feature in FEATURES.values()]
_RUN_ALIKE = [feature.trade for feature in FEATURES.values()]


class Prediction(NamedTuple):
    log_ratio: Floats
    half_width: Floats


@dataclass(frozen=True)
class Fleet:
    """Ship-years and how alike they are. It holds no reported fuel."""

    ships: Index
    types: Index
    design: Floats
    """The linear model's columns, each scaled to a unit prior."""
    levels: Floats
    """Prior covariance of the effects of the fleet, the type and the year."""
    slopes: Floats
    """The same for the features."""
    likeness: Floats
    """Correlation of sisters and of ships run alike."""
    sd: Floats
    """Each row's standard deviation about its baseline."""
    shared_sd: Floats
    """The part that similar ships can share. Gaps in AIS or a wrong particular are its own."""

    @classmethod
    def of(
        cls, steps: Floats, ships: Index, types: Index, years: Index, sd: Floats, model_sd: Floats
    ) -> "Fleet":
        loading = model_sd[:, None] / _PHYSICS_SD
        effects = steps * _EFFECTS * loading
        of_type = np.eye(types.max() + 1)[types]
        design = np.column_stack([effects, _FLEET_SD * loading, _TYPE_SD * loading * of_type])
        same_type = types[:, None] == types
        levels = _FLEET_SD**2 + _TYPE_SD**2 * same_type + _YEAR_SD**2 * (years[:, None] == years)
        slopes = effects @ effects.T * (1 + _TYPE_SLOPE_SHARE**2 * same_type)
        likeness = _SISTERS * np.exp(-_city_block(steps[:, _DESIGN]) / _SISTER_REACH)
        likeness += _TRADE * np.exp(-_city_block(steps[:, _RUN_ALIKE]) / _TRADE_REACH)
        levels *= loading * loading.T
        shared_sd = np.minimum(sd, USUAL_SD_MARGIN * model_sd)
        return cls(ships, types, design, levels, slopes, likeness * same_type, sd, shared_sd)

    def predict(
        self, peers: Index, log_ratio: Floats, targets: Index, probability: float
    ) -> Prediction:
        """For `targets`, from the `log_ratio` of one or more `peers`."""
        scatter, weights, scale = self._weigh(peers, log_ratio)
        sd, shared = np.sqrt(scatter) * self.sd, np.sqrt(scatter) * self.shared_sd
        covariance = self.levels + scale**2 * self.slopes + np.outer(shared, shared) * self.likeness
        own = _OWN * sd**2 + (_SISTERS + _TRADE) * (sd**2 - shared**2)
        loosened = own[peers] / weights
        inverse = _inverse(covariance[peers][:, peers] + np.diag(loosened))
        alpha = inverse @ log_ratio
        residuals, variances = _held_out(inverse, alpha, self.ships[peers])
        z = residuals / np.sqrt(np.maximum(variances - loosened, 0) + own[peers])
        cross = covariance[np.ix_(targets, peers)]  # eq. 2.25 and 2.26
        explained = ((cross @ inverse) * cross).sum(axis=1)
        reach = _reach(z, probability) * self._type_factors(peers, z)[self.types[targets]]
        by_peers = reach * np.sqrt(covariance[targets, targets] - explained + own[targets])
        # The baseline's range was measured on thousands of ships, and gives way only gradually.
        by_baseline = normal_reach(probability) * self.sd[targets]
        count = self.count_by_type(peers)[self.types[targets]]
        prior_share = _PRIOR_SHIPS / (count + _PRIOR_SHIPS)
        half_width = (1 - prior_share) * by_peers + prior_share * by_baseline
        # A few peers may all be wrong, so the range also widens by part of the move that they make.
        return Prediction(cross @ alpha, np.hypot(half_width, prior_share * (cross @ alpha)))

    def count_by_type(self, rows: Index) -> Index:
        """How many ships of each type `rows` hold."""
        _, firsts = np.unique(self.ships[rows], return_index=True)
        return np.bincount(self.types[rows[firsts]], minlength=self.types.max() + 1)

    def _weigh(self, peers: Index, log_ratio: Floats) -> tuple[float, Floats, float]:
        """From a robust linear fit: the share of variance left, weights, and the effects' scale."""
        x, spread = self.design[peers], self.sd[peers] ** 2
        count = len(peers)
        residuals = (log_ratio - np.median(log_ratio)) / np.sqrt(spread)
        for step in range(9):
            sd = _MAD_TO_SD * np.median(np.append(np.abs(residuals), _PRIOR_RESIDUALS))
            scatter = (count * sd**2 + _PRIOR_SHIPS * _SCATTER) / (count + _PRIOR_SHIPS)
            z = residuals / np.sqrt(scatter)
            # Huber's weights find the fit; weights that fall to nothing then finish it.
            huber = 1 / np.maximum(np.abs(z) / 1.345, 1)
            weights = huber if step < 4 else 1 / (1 + (z / _OUTLIER_Z) ** 6)
            precision = weights / (scatter * spread)
            information = (x.T * precision) @ x
            scale = _effect_scale(information, x.T @ (precision * log_ratio))
            gain = np.linalg.solve(information + _prior_precision(scale, len(x.T)), x.T * precision)
            leverage = np.einsum("ij,ji->i", x, gain)
            residuals = (log_ratio - x @ (gain @ log_ratio)) / np.sqrt(spread * (1 - leverage))
        return float(scatter), np.maximum(weights, 1e-4), scale

    def _type_factors(self, peers: Index, z: Floats) -> Floats:
        """Above 1 for a type whose reports scatter more than the fleet's."""
        size = np.minimum(np.abs(z), 2 * _OUTLIER_Z)
        counts = np.bincount(self.types[peers], minlength=self.types.max() + 1)
        sums = np.bincount(self.types[peers], size / max(size.mean(), 0.1), len(counts))
        return np.maximum((sums + _PRIOR_SHIPS) / (counts + _PRIOR_SHIPS), 1)


def _prior_precision(scale: float, columns: int) -> Floats:
    return np.diag(np.where(np.arange(columns) < len(_EFFECTS), scale**-2.0, 1))


def _effect_scale(information: Floats, pull: Floats) -> float:
    """The mean of `_EFFECT_SCALES`, each weighted by its marginal likelihood (section 5.4.1).

    Where the baseline has the features right, a few peers then add little noise through them.
    """
    posteriors = information + np.array([_prior_precision(s, len(pull)) for s in _EFFECT_SCALES])
    fit = np.linalg.solve(posteriors, pull) @ pull
    evidence = (fit - np.linalg.slogdet(posteriors)[1]) / 2 - len(_EFFECTS) * np.log(_EFFECT_SCALES)
    return float(np.average(_EFFECT_SCALES, weights=np.exp(evidence - evidence.max())))


def _city_block(points: Floats) -> Floats:
    distances, step = np.zeros((2, len(points), len(points)))
    for column in points.T:
        distances += np.abs(np.subtract.outer(column, column, out=step), out=step)
    return distances


def _inverse(covariance: Floats) -> Floats:
    if len(covariance) < 300:  # too small to repay SciPy's import
        return np.linalg.inv(covariance).astype(float)
    from scipy.linalg import cholesky, lapack

    upper = lapack.dpotri(cholesky(covariance))[0]
    return np.asarray(upper + np.triu(upper, 1).T)


def _held_out(inverse: Floats, alpha: Floats, ships: Index) -> tuple[Floats, Floats]:
    """Each row's residual and variance with all its ship's years left out (eq. 5.12)."""
    residuals, variances = np.empty(len(ships)), np.empty(len(ships))
    order = np.argsort(ships, kind="stable")
    years = np.bincount(ships)[ships[order]]
    for count in np.unique(years):
        rows = order[years == count].reshape(-1, count)
        blocks = np.linalg.inv(inverse[rows[:, :, None], rows[:, None, :]])
        residuals[rows] = np.einsum("sij,sj->si", blocks, alpha[rows])
        variances[rows] = np.einsum("sii->si", blocks)
    return residuals, variances


def _reach(z: Floats, probability: float) -> float:
    """The |z| that holds `probability` of honest reports.

    Peers who understate would stretch the low tail until it held them, so the far low tail is
    taken to mirror the high one. A few residuals are pooled with the normal distribution's value.
    """
    far = _OUTLIER_Z * _MAD_TO_SD * np.median(np.abs(z))
    honest = np.abs(np.concatenate([z[z >= -far], z[z > far]]))
    seen = np.quantile(honest, probability, method="weibull")
    normal = normal_reach(probability)
    return float((len(z) * seen + 3 * _PRIOR_SHIPS * normal) / (len(z) + 3 * _PRIOR_SHIPS))


def normal_reach(probability: float) -> float:
    """The |z| that holds `probability` of a normal distribution."""
    return NormalDist().inv_cdf((1 + probability) / 2)
