"""Fuel-speed curves learned from a log, scored on later voyages, and their predictions."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from aisfuel.schemas.onboard import (
    CURVES,
    PREDICTIONS,
    PROFILES,
    SCORES,
    STEADY,
    VOYAGE_CURVES,
    VOYAGE_PROFILES,
)
from aisfuel.schemas.settings.onboard import OnboardSettings
from aisfuel.schemas.table import conform, empty
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.onboard.reader import Log
from aisfuel.verification.onboard import conditions
from aisfuel.verification.onboard.conditions import values
from aisfuel.verification.onboard.curves import network
from aisfuel.verification.onboard.curves.profiles import Density, fuel_density
from aisfuel.verification.onboard.results import LearnedModel, source_of
from aisfuel.verification.onboard.scoring import mean_error_percent, r_squared
from aisfuel.verification.onboard.voyages import on_passage, steady_rows

_CURVE_POINTS = 25
_FEWEST_VOYAGE_ROWS, _FEWEST_PROFILE_ROWS = 5, 3
_SPLIT_TOLERANCE = 0.15
_NEEDS = {
    "draught_m": "`draught_m`",
    "current_kn": "`current_kn`, or both `sog_kn` and `stw_kn`",
    "wind_force_bft": "`wind_speed_kn` or `wind_force_bft`",
    "wind_sector": "`wind_from_deg` with `cog_deg` or `heading_deg`",
    "wave_height_m": "`wave_height_m`",
}


@dataclass(frozen=True)
class Curves:
    log: Log
    model: LearnedModel
    density: Density
    steady: pd.DataFrame
    scores: pd.DataFrame
    profiles: pd.DataFrame
    curves: pd.DataFrame

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in ("steady", "scores", "profiles", "curves")}


def learn_curves(log: Log, settings: OnboardSettings, until: date | None = None) -> Curves:
    """Score a model of the earlier voyages on the later ones, then fit the whole log."""
    frame = conditions.completed(log)
    speed: Literal["sog_kn", "stw_kn"] = "sog_kn" if "sog_kn" in frame else "stw_kn"
    rows = model_inputs(frame, speed).assign(fuel_t_per_day=conditions.fuel_rate(log, frame))
    steady = steady_rows(frame, rows, settings)
    passage = on_passage(frame, settings)
    if unfuelled := int((passage & ~(rows["fuel_t_per_day"] > 0)).sum()):
        log.notes.append(
            f"Rows on passage left out for having no fuel or no hours: {unfuelled:,} of "
            f"{passage.sum():,}."
        )
    if until:
        steady = steady[steady["time"].dt.date <= until]
    if len(steady) < settings.min_training_rows:
        raise InputError(
            f"{log.path}: {len(steady)} rows of steady running above {settings.min_speed_kn:g} kn "
            f"have a fuel figure{f' by {until}' if until else ''}, and {settings.min_training_rows}"
            " are needed. Give a longer log, and check the units of speed, hours and fuel."
        )
    curves = network.fit(steady, settings)
    _note_inputs(log, steady, curves, settings)
    scores, held_out = _score(steady, _training_rows(log, steady, settings), settings)
    fuel = values(steady, "fuel_t_per_day")
    density = fuel_density(fuel, settings.min_profile_share)
    steady["profile"] = np.digitize(fuel, density.cuts_t_per_day) + 1
    steady["held_out_t_per_day"] = held_out
    sound = steady[~network.slips(steady, settings)]
    by_ais = curves.predict(sound[["speed_kn", "draught_m"]])
    errors = scores.set_index("model")["mean_error_percent"]
    model = LearnedModel(
        source=source_of(log),
        first_time=(steady["time"] - pd.to_timedelta(steady["hours"], unit="h")).min(),
        last_time=steady["time"].max(),
        rows=len(steady),
        speed=speed,
        errors_percent={name: errors[name] for name in ("network", "cube_law", "mean")},
        usual_weather_factor=sound["fuel_t_per_day"].sum() / by_ais.sum(),
        curves=curves,
    )
    return Curves(log, model, density, conform(steady, STEADY), scores, *_profiles(steady, curves))


def by_voyage(whole: Curves, settings: OnboardSettings) -> dict[str, pd.DataFrame]:
    """VOYAGE_PROFILES and VOYAGE_CURVES: each voyage's own profiles (Fam et al., section 2.3).

    A voyage too short to learn from has the whole log's model, scaled to the fuel that it burnt.
    """
    profiles, points = [], []
    sound = whole.steady[~network.slips(whole.steady, settings)]
    for voyage, rows in sound.groupby("voyage"):
        if len(rows) < _FEWEST_VOYAGE_ROWS:
            continue
        fuel = values(rows, "fuel_t_per_day")
        share = max(settings.min_profile_share, _FEWEST_PROFILE_ROWS / len(rows))
        profile = np.digitize(fuel, fuel_density(fuel, share).cuts_t_per_day) + 1
        own = len(rows) >= settings.min_training_rows
        model = network.fit(rows, settings) if own else whole.model.curves
        found, curves = _profiles(rows.assign(profile=profile), model.levelled_to(rows))
        profiles.append(found.assign(voyage=voyage, own_model=own))
        points.append(curves.assign(voyage=voyage))
    if short := whole.steady["voyage"].nunique() - len(profiles):
        whole.log.notes.append(
            f"Voyages with under {_FEWEST_VOYAGE_ROWS} steady rows, and so no curve: {short:,}."
        )
    return {
        str(table.name): conform(pd.concat(parts or [empty(table)], ignore_index=True), table)
        for table, parts in ((VOYAGE_PROFILES, profiles), (VOYAGE_CURVES, points))
    }


def model_inputs(frame: pd.DataFrame, speed: str) -> pd.DataFrame:
    """The network's inputs from a completed log, with the column `speed` as the speed."""
    sog, stw, current = (values(frame, name) for name in ("sog_kn", "stw_kn", "current_kn"))
    other = {"sog_kn": stw + np.nan_to_num(current), "stw_kn": sog - np.nan_to_num(current)}
    derived = {
        "speed_kn": other[speed],
        "current_kn": sog - stw,
        "wind_force_bft": conditions.beaufort(values(frame, "wind_speed_kn")),
        "wind_sector": conditions.wind_sector(values(frame, "wind_angle_deg")),
    }
    logged = {name: values(frame, name) for name in network.INPUTS}
    logged["speed_kn"] = values(frame, speed)
    for name, column in derived.items():
        logged[name] = np.where(np.isnan(logged[name]), column, logged[name])
    return pd.DataFrame(logged, frame.index, copy=False)


def predict(model: LearnedModel, file: Log) -> pd.DataFrame:
    """PREDICTIONS for each row of `file`."""
    frame = conditions.completed(file, timed=False)
    rows = model_inputs(frame, model.speed)
    rows["speed_kn"] = rows["speed_kn"].clip(lower=0)
    outside = model.curves.outside(rows)
    notes = pd.Series("", rows.index)
    stood_in = np.isnan(values(frame, model.speed)) & rows["speed_kn"].notna()
    notes[stood_in] += f"{model.speed} is blank: taken from the other speed; "
    for name, spread in model.curves.inputs.items():
        notes[rows[name].isna()] += f"{name} is blank: filled with {spread.mean:.3g}; "
        notes[outside[name]] += f"{name} is outside {spread.lowest:.3g} to {spread.highest:.3g}; "
    predictions = rows.assign(
        row=rows.index,
        time=frame.get("time"),
        fuel_t_per_day=model.curves.predict(rows),
        extrapolated=outside.any(axis="columns"),
        note=notes.str.removesuffix("; ").replace("", None),
    )
    for what, marked in (
        ("with a blank input filled", rows[list(model.curves.inputs)].isna().any(axis="columns")),
        ("extrapolated beyond the log", predictions["extrapolated"]),
    ):
        if marked.any():
            file.notes.append(f"Rows {what}: {marked.sum():,} of {len(rows):,}; see their `note`.")
    if (np.diff(rows.index) > 1).any():
        file.notes.append("Empty rows get no prediction; `row` gives each one's place in the file.")
    return conform(predictions, PREDICTIONS)


def _note_inputs(
    log: Log, steady: pd.DataFrame, curves: network.FuelCurves, settings: OnboardSettings
) -> None:
    for name, needs in _NEEDS.items():
        if name not in curves.inputs:
            log.notes.append(f"The model does without {name}: few rows or none have {needs}.")
        elif blank := int(steady[name].isna().sum()):
            log.notes.append(f"Rows whose blank {name} is filled with the mean: {blank:,}.")
    if (slips := network.slips(steady, settings)).any():
        log.notes.append(
            f"Rows not learned from, because their fuel is over {settings.outlier_factor:g} times "
            f"above or below that of like rows: {slips.sum():,}. They still count in the scores."
        )


def _training_rows(log: Log, steady: pd.DataFrame, settings: OnboardSettings) -> int:
    """The start of the voyage nearest to `training_share` of the rows."""
    aim = settings.training_share * len(steady)
    starts = np.flatnonzero(np.diff(steady["voyage"])) + 1
    near = starts[(np.abs(starts - aim) <= _SPLIT_TOLERANCE * len(steady))]
    if len(near):
        return int(near[np.abs(near - aim).argmin()])
    log.notes.append(
        "The log has too few voyages to hold whole ones out, so the first scored rows belong to a "
        "voyage that was partly learned from. The scores may flatter the model."
    )
    return int(aim)


def _score(
    steady: pd.DataFrame, split: int, settings: OnboardSettings
) -> tuple[pd.DataFrame, pd.Series]:
    earlier, later = steady.iloc[:split], steady.iloc[split:]
    curves = network.fit(earlier, settings)
    sound = earlier[~network.slips(earlier, settings)]
    fuel, cubed = values(sound, "fuel_t_per_day"), values(sound, "speed_kn") ** 3
    as_fitted = curves.model_copy(update={"latest_level": 1.0})
    predicted = {
        "network": curves.predict(later),
        "cube_law": fuel @ cubed / (cubed @ cubed) * values(later, "speed_kn") ** 3,
        "mean": np.full(len(later), fuel.mean()),
        "networks_alone": as_fitted.with_linear_share(0).predict(later),
        "linear_alone": as_fitted.with_linear_share(1).predict(later),
    }
    logged = values(later, "fuel_t_per_day")
    scores = [
        {
            "model": name,
            "training_rows": len(earlier),
            "scored_rows": len(later),
            "mean_error_percent": mean_error_percent(guess, logged),
            "total_error_percent": 100
            * (np.dot(guess, later["hours"]) / np.dot(logged, later["hours"]) - 1),
            "r2": r_squared(guess, logged),
        }
        for name, guess in predicted.items()
    ]
    return conform(pd.DataFrame(scores), SCORES), pd.Series(predicted["network"], later.index)


def _profiles(
    steady: pd.DataFrame, curves: network.FuelCurves
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each profile's curve, in its median conditions and over the speeds that it was sailed at."""
    profiles, points = [], []
    for profile, rows in steady.groupby("profile"):
        usual = rows[list(curves.inputs)].dropna(axis="columns", how="all").median().to_dict()
        slow_kn, fast_kn = rows["speed_kn"].quantile([0.05, 0.95])
        speeds = np.linspace(slow_kn, fast_kn, _CURVE_POINTS)
        curve = pd.DataFrame(usual | {"profile": profile, "speed_kn": speeds})
        curve["fuel_t_per_day"] = curves.predict(curve)
        slope = np.nan
        if speeds[-1] > 1.01 * speeds[0]:
            slope = np.polyfit(np.log(speeds), np.log(curve["fuel_t_per_day"]), 1)[0]
        fuel = rows["fuel_t_per_day"]
        extent = {"lowest_t_per_day": fuel.min(), "highest_t_per_day": fuel.max()}
        profiles.append(usual | extent | {"profile": profile, "rows": len(rows), "exponent": slope})
        points.append(curve)
    return conform(pd.DataFrame(profiles), PROFILES), conform(pd.concat(points), CURVES)
