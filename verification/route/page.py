"""A route plan as tables, a page with its map, and GeoJSON."""

import json
import math
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.figures import ratio
from aisfuel.verification.fuel.imo4.model import known
from aisfuel.verification.report.render import blocks
from aisfuel.verification.report.render.html import write_html
from aisfuel.verification.report.render.words import BLANK, amount, figure, moment, percent
from aisfuel.verification.route.passage import Leg, Passage
from aisfuel.verification.route.plan import Plan
from aisfuel.verification.sea import geodesy
from aisfuel.verification.store.layout import write_atomically
from aisfuel.verification.units import Floats

_TITLES = {
    "economical": "Economical",
    "shortest": "Shortest",
    "sailed": "Sailed",
    "sailed_steadily": "Sailed track, steady speed",
}
_COLOURS: dict[str, blocks.Colour] = {"sailed": "green", "shortest": "orange", "economical": "blue"}
_METHODS = {"iso15016": "ISO 15016:2015", "iso15016-2002": "ISO 15016:2002", "imo4": "IMO4"}
_ALGORITHMS = {"isochrone": "the improved isochrone method", "astar": "A* on a grid"}
_DRAWN_NM = 5.0  # so short a straight line in degrees keeps to its great circle


def title(plan: Plan) -> str:
    question, ship = plan.question, plan.engine.ship
    name = " ".join(filter(None, [known(ship, "name"), f"(IMO {ship['imo']})"]))
    voyage = f", voyage {question.voyage.number}" if question.voyage else ""
    return f"{name}{voyage}: {question.origin.name} to {question.destination.name}"


def basis(plan: Plan) -> str:
    question, engine = plan.question, plan.engine
    due = f", due by {moment(question.arrive_by)}" if question.arrive_by else ""
    draught_m = engine.draught_m or (engine.hull.design.draught_m if engine.hull else None)
    draught = f" and a draught of {draught_m:.1f} m" if draught_m else ""
    fuel = FUELS[engine.ship["main_fuel"]]
    search = f" Searched by {_ALGORITHMS[question.algorithm]}." if engine.feels_weather else ""
    return (
        f"Leaves {moment(question.depart)} UTC at {plan.speed_kn:.1f} kn{draught}{due}. Fuel is "
        f"the main engine's {fuel.name}, by {_METHODS[engine.method]}.{search}"
    )


def leg_table(plan: Plan) -> blocks.Table:
    """Tables 2 to 4 of Roh 2013, with the two routes side by side."""

    def cells(leg: Leg | None) -> list[str]:
        if leg is None:
            return ["", "", "", ""]
        loss = figure(100 * leg.speed_loss, 2) if plan.engine.hull else BLANK
        return [leg.name, loss, figure(leg.distance_nm, 1), figure(leg.fuel_t, 2)]

    both = plan.routes.economical, plan.routes.shortest
    legs = zip_longest(*(passage.legs(plan.routes.leg_hours) for passage in both))
    sums = [
        Leg("Sum", p.mean(p.steaming.speed_loss), p.distance_nm, p.hours, p.fuel_t) for p in both
    ]
    rows = [cells(left) + cells(right) for left, right in (*legs, sums)]
    figures = ["Speed loss (%)", "Distance (nm)", "Fuel (t)"]
    return blocks.Table(
        f"Legs between isochrones {plan.routes.leg_hours:g} h apart",
        ["Economical", *figures, "Shortest", *figures],
        "nrrrnrrr",
        rows,
        totals=[len(rows) - 1],
    )


def total_table(plan: Plan) -> blocks.Table:
    shortest = plan.routes.shortest
    return blocks.Table(
        "Totals",
        [
            *("Route", "Distance (nm)", "Of shortest", "Fuel (t)", "Of shortest"),
            *("Hours", "Arrival (UTC)", "Highest sea (m)"),
        ],
        "lrrrrrnr",
        [
            [
                _TITLES[name],
                figure(passage.distance_nm, 1),
                percent(ratio(passage.distance_nm, shortest.distance_nm), 1),
                figure(passage.fuel_t, 2),
                percent(ratio(passage.fuel_t, shortest.fuel_t), 1),
                figure(passage.hours, 1),
                moment(plan.arrival(passage)),
                figure(passage.highest_wave_m, 1),
            ]
            for name, passage in plan.passages.items()
        ],
    )


def write_route(plan: Plan, path: Path) -> tuple[Path, Path]:
    """The GeoJSON at `path`, and the page beside it."""
    names = [name for name in plan.passages if name in _COLOURS]
    collection = {"type": "FeatureCollection", "features": [_feature(plan, n) for n in names]}
    text = json.dumps(collection, ensure_ascii=False, allow_nan=False)
    return write_atomically(path, text + "\n"), write_html(_page(plan), path.with_suffix(".html"))


def _feature(plan: Plan, name: str) -> dict[str, Any]:
    passage, question = plan.passages[name], plan.question
    line = passage.line if name == "sailed" else geodesy.densify(passage.waypoints, _DRAWN_NM)
    parts = [part[:, ::-1].round(5).tolist() for part in cut_at_180(line)]
    properties = {
        "route": name,
        "imo": int(plan.engine.ship["imo"]),
        "from": question.origin.name,
        "to": question.destination.name,
        "depart": f"{question.depart:%Y-%m-%dT%H:%M:%SZ}",
        "arrive": f"{plan.arrival(passage):%Y-%m-%dT%H:%M:%SZ}",
        "speed_kn": None if name == "sailed" else plan.speed_kn,
        "distance_nm": passage.distance_nm,
        "hours": passage.hours,
        "fuel_t": passage.fuel_t,
        "fuel": plan.engine.ship["main_fuel"],
        "method": plan.engine.method,
        "algorithm": question.algorithm if name == "economical" else None,
        "weather_share": passage.mean(passage.steaming.has_weather),
        "highest_wave_m": passage.highest_wave_m,
        "legs": [_rounded(leg._asdict()) for leg in passage.legs(plan.routes.leg_hours)],
        "notes": plan.notes,
    }
    geometry = {"type": "MultiLineString", "coordinates": parts}
    if len(parts) == 1:
        geometry = {"type": "LineString", "coordinates": parts[0]}
    return {"type": "Feature", "properties": _rounded(properties), "geometry": geometry}


def _rounded(values: dict[str, Any]) -> dict[str, Any]:
    return values | {
        key: round(value, 4) if math.isfinite(value) else None
        for key, value in values.items()
        if isinstance(value, float)
    }


def cut_at_180(line: Floats) -> list[Floats]:
    """Parts that meet at the antimeridian and do not cross it (RFC 7946, section 3.1.9)."""
    parts, start, lead = [], 0, np.empty((0, 2))
    for i in np.flatnonzero(np.abs(np.diff(line[:, 1])) > 180).tolist():
        (lat, lon), (next_lat, next_lon) = line[i : i + 2]
        edge = math.copysign(180, lon)
        share = (edge - lon) / (next_lon + 2 * edge - lon or 1)
        crossing = lat + share * (next_lat - lat)
        parts.append(np.vstack([lead, line[start : i + 1], [crossing, edge]]))
        start, lead = i + 1, np.array([[crossing, -edge]])
    return [*parts, np.vstack([lead, line[start:]])]


def _page(plan: Plan) -> blocks.Document:
    best, shortest = plan.routes.economical, plan.routes.shortest
    facts = [
        blocks.Fact(_TITLES[name], amount(p.fuel_t, "t"), figure(p.distance_nm, 0, "nm"))
        for name, p in plan.passages.items()
    ]
    saved_t = shortest.fuel_t - best.fuel_t
    saving = blocks.Fact("Saving on the shortest", percent(ratio(saved_t, shortest.fuel_t), 1))
    overview: list[blocks.Block] = [blocks.Facts([*facts, saving]), _map(plan), total_table(plan)]
    overview += [blocks.Text(note) for note in plan.notes]
    sections = [
        blocks.Section("The routes", overview),
        blocks.Section("Leg by leg", [leg_table(plan), *_sea_chart(plan)]),
    ]
    if plan.assumptions:
        rows = [[each.field, each.value, each.basis] for each in plan.assumptions]
        table = blocks.Table(
            "What the register did not give", ["Field", "Value", "Basis"], "nls", rows
        )
        sections.append(blocks.Section("Assumed values", [table]))
    footer = "For checking fuel, not for navigation: depths, ice and traffic schemes are ignored."
    return blocks.Document(title(plan), basis(plan), sections, footer)


def _drawn(plan: Plan) -> list[tuple[str, Passage, blocks.Colour]]:
    return [(_TITLES[n], plan.passages[n], c) for n, c in _COLOURS.items() if n in plan.passages]


def _map(plan: Plan) -> blocks.Map:
    lines = [
        blocks.Line(name, p.line[:, 0], p.line[:, 1], colour) for name, p, colour in _drawn(plan)
    ]
    if plan.routes.isochrones:
        strokes = np.concatenate(plan.routes.isochrones)
        broken = np.pad(strokes, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
        label = f"Isochrones, every {plan.routes.leg_hours:g} h"
        lines.insert(0, blocks.Line(label, broken[:, 0], broken[:, 1], "sky"))
    ends = plan.question.origin, plan.question.destination
    return blocks.Map("Routes", lines, [blocks.Place(end.name, end.lat, end.lon) for end in ends])


def _sea_chart(plan: Plan) -> list[blocks.Chart]:
    series = [
        blocks.Series(name, passage.hour[1:], passage.steaming.wave_height_m, colour=colour)
        for name, passage, colour in _drawn(plan)
        if math.isfinite(passage.highest_wave_m)
    ]
    axes = "Hours from departure", "Significant wave height (m)"
    return [blocks.Chart("The sea that each route meets", *axes, series)] if series else []
