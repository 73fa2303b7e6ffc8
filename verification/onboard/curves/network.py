"""The learned fuel model: plain numbers, how they are fitted, and how they predict.

The network is that of Fam, Tay and Konovessis (section 3): one layer of tanh neurons. Here it
learns the logarithm of fuel, several are averaged, and a cube law has a share in the result. A
ship held at constant power burns as much on slow days as on fast ones, and from that alone a
network learns that speed costs little. On some ships a robust linear fit predicts better than the
networks, so it has a share too, which each log's own later rows decide.
"""

import warnings
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, PositiveFloat, model_validator

from aisfuel.schemas.settings.onboard import OnboardSettings
from aisfuel.verification.onboard.scoring import mean_error_percent
from aisfuel.verification.units import Floats

INPUTS = ("speed_kn", "draught_m", "current_kn", "wind_force_bft", "wind_sector", "wave_height_m")
# The Admiralty formula, as in the Fourth IMO GHG Study: power ∝ speed³ × draught^0.66.
ADMIRALTY_EXPONENTS = {"speed_kn": 3.0, "draught_m": 0.66}

_WEATHER = ("current_kn", "wind_force_bft", "wind_sector", "wave_height_m")
_MAX_ROWS = 4000  # an even sample of a longer log fits as well, and far sooner
_ITERATIONS = 200
# The linear fit's share is judged on these parts of the rows, by models of the rows before each.
_FOLDS = (0.5, 0.75, 1.0)
_SHARES = np.linspace(0, 1, 11)
_FEWEST_FOLD_ROWS = 10
_HALF_TRUST_ROWS = 120  # the days at sea in some eight months
_MOST_SLIPS = 0.25  # with more, it is the robust fit that is wrong


class PlainData(BaseModel):
    """Something that is stored as JSON, and checked when it is read back."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Input(PlainData):
    """An input's spread in the training rows."""

    mean: float
    deviation: float
    lowest: float
    highest: float


class Network(PlainData):
    """Equations 5 and 8, on standardised inputs, with a linear output: ln(t/day)."""

    hidden_weights: list[list[float]]
    hidden_biases: list[float]
    output_weights: list[float]
    output_bias: float

    def log_fuel(self, standard: Floats) -> Floats:
        hidden = np.tanh(standard @ np.array(self.hidden_weights) + self.hidden_biases)
        return np.asarray(hidden @ np.array(self.output_weights) + self.output_bias)


class FuelCurves(PlainData):
    """A ship's main-engine fuel as a function of `inputs`."""

    inputs: dict[str, Input]
    networks: list[Network]
    cube_law_share: float
    cube_law_terms: list[float]
    linear_share: float = 0.0
    """Weight of the linear fit against the other two. An older release stored none."""
    linear_terms: list[float] = []
    """ln(t/day): a constant, then a slope for each standardised input."""
    latest_level: PositiveFloat = 1.0
    """Logged over fitted fuel in the last quarter of the log, since the hull's state drifts."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        with np.errstate(all="ignore"):
            if "speed_kn" not in self.inputs or not 0 < self.predict(pd.DataFrame([{}]))[0] < 1e6:
                raise ValueError("the model gives no fuel at its mean inputs")
        return self

    def predict(self, rows: pd.DataFrame) -> Floats:
        """Tonnes a day. A blank input is its mean; one outside the data is held at their edge.

        From the edge, speed and draught carry on by the Admiralty formula.
        """
        given = _filled(rows, self.inputs)
        held = pd.DataFrame({n: given[n].clip(i.lowest, i.highest) for n, i in self.inputs.items()})
        standard = _standardised(held, self.inputs)
        learned = np.mean([network.log_fuel(standard) for network in self.networks], axis=0)
        law = _admiralty(held) + _weather_terms(held) @ np.array(self.cube_law_terms)
        learned += self.cube_law_share * (law - learned)
        if self.linear_share:
            linear = self.linear_terms[0] + standard @ np.array(self.linear_terms[1:])
            learned += self.linear_share * (linear - learned)
        fuel: Floats = self.latest_level * np.exp(learned)
        for name in (name for name in ADMIRALTY_EXPONENTS if name in self.inputs):
            fuel *= (given[name] / held[name]).to_numpy() ** ADMIRALTY_EXPONENTS[name]
        return fuel

    def with_linear_share(self, share: float) -> Self:
        return self.model_copy(update={"linear_share": share})

    def levelled_to(self, rows: pd.DataFrame) -> Self:
        """Scaled so that as many of these rows lie above it as below."""
        factor = float(np.median(rows["fuel_t_per_day"] / self.predict(rows)))
        return self.model_copy(update={"latest_level": factor * self.latest_level})

    def outside(self, rows: pd.DataFrame) -> pd.DataFrame:
        """For each input, the rows in which it lies outside the data that were learned from."""
        given = rows.reindex(columns=list(self.inputs))
        return pd.DataFrame(
            {n: (given[n] < i.lowest) | (given[n] > i.highest) for n, i in self.inputs.items()}
        )


def slips(rows: pd.DataFrame, settings: OnboardSettings) -> pd.Series:
    """The rows whose fuel is so far from a robust fit to the others that it must be a mistake."""
    inputs = _describe(rows)
    standard = _standardised(_filled(rows, inputs), inputs)
    log_fuel = np.log(rows["fuel_t_per_day"].to_numpy())
    constant, *slopes = _linear_terms(standard, log_fuel)
    far = np.abs(log_fuel - constant - standard @ slopes) > np.log(settings.outlier_factor)
    return pd.Series(far & (far.mean() <= _MOST_SLIPS), rows.index)


def fit(rows: pd.DataFrame, settings: OnboardSettings) -> FuelCurves:
    """Learn `fuel_t_per_day` from those of INPUTS that `rows` has. The result is repeatable."""
    rows = rows[~slips(rows, settings)]
    model = _fit_each(rows, settings).with_linear_share(_linear_share(rows, settings))
    return model.levelled_to(rows.iloc[-len(rows) // 4 :])


def _linear_share(rows: pd.DataFrame, settings: OnboardSettings) -> float:
    """The share with the least error on the log's later rows, drawn towards an even one.

    On a few rows the best share is often not the best on those that follow.
    """
    edges = [int(fold * len(rows)) for fold in _FOLDS]
    if edges[0] < _FEWEST_FOLD_ROWS:
        return 0.5
    errors, quick = np.zeros(len(_SHARES)), settings.model_copy(update={"networks": 1})
    for first, end in pairwise(edges):
        model, later = _fit_each(rows.iloc[:first], quick), rows.iloc[first:end]
        logged = later["fuel_t_per_day"].to_numpy()
        errors += [
            mean_error_percent(model.with_linear_share(share).predict(later), logged)
            for share in _SHARES
        ]
    trust = len(rows) / (len(rows) + _HALF_TRUST_ROWS)
    return round(0.5 + trust * float(_SHARES[errors.argmin()] - 0.5), 2)


def _fit_each(rows: pd.DataFrame, settings: OnboardSettings) -> FuelCurves:
    inputs = _describe(rows)
    rows = rows.iloc[:: -(-len(rows) // _MAX_ROWS)]
    given = _filled(rows, inputs)
    log_fuel = np.log(rows["fuel_t_per_day"].to_numpy())
    standard = _standardised(given, inputs)
    terms = np.linalg.lstsq(_weather_terms(given), log_fuel - _admiralty(given))[0]
    return FuelCurves(
        inputs=inputs,
        networks=[_train(standard, log_fuel, seed, settings) for seed in range(settings.networks)],
        cube_law_share=settings.cube_law_share,
        cube_law_terms=terms.tolist(),
        linear_terms=_linear_terms(standard, log_fuel),
    )


def _linear_terms(standard: Floats, log_fuel: Floats) -> list[float]:
    """Huber's regression, which gives little weight to the rows far from it."""
    from sklearn.linear_model import HuberRegressor

    with warnings.catch_warnings(action="ignore"):  # it need not converge to the last digit
        fitted = HuberRegressor(alpha=1.0).fit(standard, log_fuel)
    return [float(fitted.intercept_), *fitted.coef_.tolist()]


def _train(standard: Floats, log_fuel: Floats, seed: int, settings: OnboardSettings) -> Network:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    mean, deviation = log_fuel.mean(), max(log_fuel.std(), 1e-9)
    network = MLPRegressor(
        hidden_layer_sizes=(settings.hidden_neurons,),
        activation="tanh",
        solver="lbfgs",
        alpha=settings.weight_decay,
        max_iter=_ITERATIONS,
        random_state=seed,
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        network.fit(standard, (log_fuel - mean) / deviation)
    return Network(
        hidden_weights=network.coefs_[0].tolist(),
        hidden_biases=network.intercepts_[0].tolist(),
        output_weights=(network.coefs_[1][:, 0] * deviation).tolist(),
        output_bias=network.intercepts_[1][0] * deviation + mean,
    )


def _describe(rows: pd.DataFrame) -> dict[str, Input]:
    """The inputs that at least a quarter of the rows give."""
    return {
        name: Input(
            mean=rows[name].mean(),
            deviation=rows[name].std(ddof=0),
            lowest=rows[name].min(),
            highest=rows[name].max(),
        )
        for name in INPUTS
        if name in rows and rows[name].notna().mean() >= 0.25
    }


def _filled(rows: pd.DataFrame, inputs: dict[str, Input]) -> pd.DataFrame:
    given = rows.reindex(columns=list(inputs)).astype(float)
    return given.fillna({name: spread.mean for name, spread in inputs.items()})


def _standardised(given: pd.DataFrame, inputs: dict[str, Input]) -> Floats:
    """Zero mean and unit spread; speed on a logarithmic scale, where a power law is straight."""
    columns = []
    for name, spread in inputs.items():
        values = given[name].to_numpy()
        offset = values - spread.mean
        if name == "speed_kn":
            offset = spread.mean * np.log(values / spread.mean)
        columns.append(offset / max(spread.deviation, 1e-3))
    return np.column_stack(columns)


def _admiralty(given: pd.DataFrame) -> Floats:
    """ln(speed³ × draught^0.66)."""
    terms = [n * np.log(given[name]) for name, n in ADMIRALTY_EXPONENTS.items() if name in given]
    return np.asarray(sum(terms))


def _weather_terms(given: pd.DataFrame) -> Floats:
    """A constant, each weather input, and the square of the wave height."""
    terms = [np.ones(len(given)), *(given[name].to_numpy() for name in _WEATHER if name in given)]
    if "wave_height_m" in given:
        terms.append(given["wave_height_m"].to_numpy() ** 2)
    return np.column_stack(terms)
