"""The page of `aisfuel curves`."""

from collections.abc import Mapping
from typing import Final

import numpy as np
import pandas as pd

from aisfuel.verification.onboard.curves.fit import Curves
from aisfuel.verification.onboard.pages import document, instants, thinned
from aisfuel.verification.report.render.blocks import (
    Banner,
    Block,
    Chart,
    Document,
    Fact,
    Series,
    Table,
    Text,
)
from aisfuel.verification.report.render.words import BLANK, count, day, figure, percent

_MODELS = {"network": "Learned curves", "cube_law": "Fitted cube law", "mean": "Plain mean"}
_MODELS |= {"networks_alone": "Its networks alone", "linear_alone": "Its linear fit alone"}
_COLOURS: Final = ("blue", "orange", "green", "red", "sky", "grey")
_SECTORS = ("tail", "beam", "head")
_INPUTS = {
    "speed_kn": "Speed (kn)",
    "draught_m": "Draught (m)",
    "current_kn": "Current (kn)",
    "wind_force_bft": "Wind force (Beaufort)",
    "wind_sector": "Wind sector (−1 tail, 1 head)",
    "wave_height_m": "Wave height (m)",
}
_FUEL = "Main engine (t/day)"
_FLAT_EXPONENT = 2.0
_DRAWN_PROFILES = 5


def headline(curves: Curves) -> Banner:
    errors, unbeaten = curves.model.errors_percent, curves.model.unbeaten
    text = (
        f"On {count(curves.scores['scored_rows'][0], 'later row')} that it never saw, the model is "
        f"off by {errors['network']:.1f}% on average; a fitted cube law by "
        f"{errors['cube_law']:.1f}%, and the plain mean by {errors['mean']:.1f}%."
    )
    if unbeaten:
        return Banner(f"The model does not beat {' or '.join(unbeaten)}", text, "orange")
    return Banner("The model beats a fitted cube law and the plain mean", text, "green")


def curves_page(curves: Curves, voyages: Mapping[str, pd.DataFrame]) -> Document:
    """`voyages` has the tables of `by_voyage`, or none."""
    steady, model = curves.steady, curves.model
    speed = model.curves.inputs["speed_kn"]
    kind = "over ground" if model.speed == "sog_kn" else "through water"
    facts = [
        Fact(
            "Steady running",
            figure(steady["hours"].sum() / 24, 0, "days"),
            count(len(steady), "row"),
        ),
        Fact("Voyages", figure(steady["voyage"].nunique()), f"to {day(model.last_time)}"),
        Fact("Speeds learned", f"{speed.lowest:.1f} to {speed.highest:.1f} kn", kind),
        Fact("Median fuel", figure(steady["fuel_t_per_day"].median(), 1, "t/day"), "main engine"),
    ]
    sections = {
        "Fuel-speed curves": _curves(curves, f"Speed {kind} (kn)"),
        "Score on later voyages": _scores(curves),
        "The model": _model(curves),
    }
    if voyages and len(voyages["voyage_profiles"]):
        sections["By voyage"] = _voyages(steady, f"Speed {kind} (kn)", **voyages)
    opening = headline(curves), facts
    return document("Fuel-speed curves", curves.log, model.source, opening, sections)


def _curves(curves: Curves, speed_label: str) -> list[Block]:
    series = [Series("Logged", *_speed_and_fuel(thinned(curves.steady)), "dots", "grey")]
    series += [
        Series(f"Profile {profile}", *_speed_and_fuel(points), "line", _COLOURS[n % len(_COLOURS)])
        for n, (profile, points) in enumerate(curves.curves.groupby("profile"))
    ]
    rows = [
        [
            str(p["profile"]),
            f"{p['lowest_t_per_day']:.1f} to {p['highest_t_per_day']:.1f}",
            percent(p["rows"] / len(curves.steady)),
            *(figure(p[name], 1) for name in ("speed_kn", "draught_m", "current_kn")),
            figure(p["wind_force_bft"], 1),
            BLANK if np.isnan(p["wind_sector"]) else _SECTORS[round(p["wind_sector"]) + 1],
            figure(p["wave_height_m"], 1),
            figure(p["exponent"], 2),
        ]
        for p in curves.profiles.to_dict("records")
    ]
    head = ("Profile", "Fuel (t/day)", "Share", "Speed (kn)", "Draught (m)", "Current (kn)")
    blocks: list[Block] = [
        Chart(
            "Each profile's curve, in its median conditions",
            speed_label,
            _FUEL,
            series,
            height_px=340,
        ),
        Table(
            "Operating profiles: their median conditions, and n of fuel ∝ speedⁿ",
            (*head, "Wind (Bft)", "Sector", "Waves (m)", "Exponent"),
            "lrrrrrrrrr",
            rows,
        ),
    ]
    if (curves.profiles["exponent"] < _FLAT_EXPONENT).any():
        blocks.append(
            Text(
                "An exponent far below 3 is usual for a ship held at constant power, whose slow "
                "days are those of bad weather. Such a curve describes how the ship was run, and "
                "understates what slowing down would save.",
                "small",
            )
        )
    density, top = curves.density, 100 * curves.density.density.max()
    lines = [Series("Density", density.fuel_t_per_day, 100 * density.density)]
    if len(cuts := density.cuts_t_per_day):
        heights = np.tile([0, top, np.nan], len(cuts))
        lines.append(Series("Cut between profiles", np.repeat(cuts, 3), heights, "dashed", "grey"))
    caption = f"Density of fuel (Silverman's bandwidth, {density.bandwidth_t_per_day:.2f} t/day)"
    return [*blocks, Chart(caption, _FUEL, "% of rows per t/day", lines, height_px=200)]


def _voyages(
    steady: pd.DataFrame,
    speed_label: str,
    voyage_profiles: pd.DataFrame,
    voyage_curves: pd.DataFrame,
) -> list[Block]:
    first_time = steady.groupby("voyage")["time"].min()
    rows = [
        [
            str(p["voyage"]),
            day(first_time[p["voyage"]]),
            str(p["profile"]),
            figure(p["rows"]),
            f"{p['lowest_t_per_day']:.1f} to {p['highest_t_per_day']:.1f}",
            *(figure(p[name], 1) for name in ("speed_kn", "draught_m", "wind_force_bft")),
            figure(p["exponent"], 2),
            "Its own" if p["own_model"] else "The log's, scaled",
        ]
        for p in voyage_profiles.to_dict("records")
    ]
    series = [Series("Logged", *_speed_and_fuel(thinned(steady)), "dots", "grey")]
    largest = voyage_profiles.nlargest(_DRAWN_PROFILES, "rows")[["voyage", "profile"]]
    drawn = voyage_curves.merge(largest).groupby(["voyage", "profile"])
    series += [
        Series(f"Voyage {voyage}, profile {profile}", *_speed_and_fuel(line), "line", _COLOURS[n])
        for n, ((voyage, profile), line) in enumerate(drawn)
    ]
    head = ["Voyage", "From", "Profile", "Rows", "Fuel (t/day)", "Speed (kn)", "Draught (m)"]
    head += ("Wind (Bft)", "Exponent", "Model")
    return [
        Chart(
            "The curves of the largest profiles; these are not scored", speed_label, _FUEL, series
        ),
        Table("Each voyage's profiles, in their median conditions", head, "lnrrrrrrrl", rows),
    ]


def _scores(curves: Curves) -> list[Block]:
    later = curves.steady.dropna(subset="held_out_t_per_day")
    shown = thinned(later, 600)
    time = instants(shown["time"])
    rows = [
        [
            _MODELS[score["model"]],
            percent(score["mean_error_percent"] / 100, 1),
            percent(score["total_error_percent"] / 100, 1, sign=True),
            figure(score["r2"], 2),
        ]
        for score in curves.scores.to_dict("records")
    ]
    caption = (
        f"Fitted on the first {len(curves.steady) - len(later):,} rows, and scored on the "
        f"{len(later):,} from {day(later['time'].iloc[0])}"
    )
    series = [
        Series("Logged", time, shown["fuel_t_per_day"], "dots", "grey"),
        Series("Predicted", time, shown["held_out_t_per_day"], "triangles", "blue"),
    ]
    return [
        Table(caption, ("Model", "Mean error", "Error of the total", "R²"), "lrrr", rows, [0]),
        Chart("The rows that the scored model never saw", "", _FUEL, series),
    ]


def _model(curves: Curves) -> list[Block]:
    model = curves.model.curves
    rows = [
        [_INPUTS[name], *(figure(x, 2) for x in (spread.lowest, spread.mean, spread.highest))]
        for name, spread in model.inputs.items()
    ]
    return [
        Text(
            f"The mean of {count(len(model.networks), 'network')} with one layer of "
            f"{len(model.networks[0].hidden_biases)} tanh neurons (Fam, Tay and Konovessis), in "
            f"which a cube law has a share of {model.cube_law_share:.0%}. It is combined with a "
            f"robust linear fit, whose share of {model.linear_share:.0%} was chosen on this log's "
            f"own later rows, and multiplied by {model.latest_level:.3f} to match the last quarter "
            "of the log. The curves and the "
            "stored model are fitted on all the rows. Outside the ranges below, a prediction is "
            "marked as extrapolated: speed and draught carry on by the Admiralty formula, and the "
            "other inputs are held at the edge."
        ),
        Table("What it was learned from", ("Input", "Lowest", "Mean", "Highest"), "lrrr", rows),
    ]


def _speed_and_fuel(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    return rows["speed_kn"], rows["fuel_t_per_day"]
