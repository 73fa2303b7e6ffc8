"""From a user's question to its routes, with all that a reader must know about them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from aisfuel.schemas.findings import Assumption
from aisfuel.schemas.settings import Settings
from aisfuel.verification.errors import InputError
from aisfuel.verification.fuel.imo4.model import known
from aisfuel.verification.fuel.iso.design import NotCovered, Particulars, read_design
from aisfuel.verification.route.economical import (
    Algorithm,
    Routes,
    find_routes,
    shortest_only,
    shortest_route,
)
from aisfuel.verification.route.ends import End, line_between, waterway_nm
from aisfuel.verification.route.engine import Engine, steerage_kn
from aisfuel.verification.route.passage import Passage, sail
from aisfuel.verification.route.sources import Subject, Voyage
from aisfuel.verification.sea import geodesy
from aisfuel.verification.sea.canals import CANALS, Canal, mask_without
from aisfuel.verification.sea.mask import Mask
from aisfuel.verification.sea.weather import Weather
from aisfuel.verification.units import Floats

_SPEED_TRIES = 3
_WORTH_A_NOTE = 0.02  # of a route's distance or time


@dataclass(frozen=True)
class Question:
    origin: End
    destination: End
    depart: datetime
    arrive_by: datetime | None = None
    speed_kn: float | None = None
    draught_m: float | None = None
    algorithm: Algorithm = "isochrone"
    voyage: Voyage | None = None
    avoid: Sequence[str] = ()
    """Keys of `CANALS`."""

    @property
    def deadline_hours(self) -> float:
        return (self.arrive_by - self.depart) / timedelta(hours=1) if self.arrive_by else np.inf


@dataclass(frozen=True)
class Plan:
    question: Question
    engine: Engine
    speed_kn: float
    routes: Routes
    passages: dict[str, Passage]
    """`economical`, `shortest` and, for a voyage, `sailed` and `sailed_steadily`."""
    assumptions: list[Assumption]
    notes: list[str]

    def arrival(self, passage: Passage) -> datetime:
        return _after(self.question.depart, passage.hours)


def plan_route(subject: Subject, question: Question, weather: Weather, settings: Settings) -> Plan:
    voyage = question.voyage
    if question.deadline_hours <= 0:
        raise InputError("--arrive-by is not after the departure. Give a later time.")
    _check_draught(subject, question.draught_m, settings)
    speed_kn, top_kn = _speeds(subject, question, settings)
    closed = _closed_canals(subject, question, settings)
    ends = question.origin, question.destination
    line, moves = line_between(
        *ends, settings.route.ashore_nm, leave_rivers=not voyage, closed=closed
    )
    mask = mask_without(frozenset(closed))
    line = shortest_route(mask, line, settings.route)
    engine, assumptions, fall_back = Engine.of(
        subject.ship, weather, question.depart, question.draught_m, settings
    )
    notes = [*subject.notes, *moves, *fall_back, *(p.message for p in weather.problems)]
    sailing_kn, routes = _in_time(engine, question, mask, line, speed_kn, top_kn)
    if not routes.on_time:
        lateness = _lateness(question, routes.economical, sailing_kn, top_kn)
        if not voyage or question.arrive_by != voyage.arrive:
            raise InputError(lateness)
        notes.append(lateness)
    elif sailing_kn > speed_kn:
        notes.append(f"To be on time, the speed was raised from {speed_kn:.1f} kn.")
    passages = {"economical": routes.economical, "shortest": routes.shortest}
    if voyage:
        passages["sailed"] = sailed = voyage.as_sailed(engine)
        passages["sailed_steadily"] = sail(engine.task(sailing_kn, np.inf).vessel, sailed.line)
    assumed = {each.field: each for each in subject.assumptions + assumptions}
    plan = Plan(question, engine, sailing_kn, routes, passages, list(assumed.values()), notes)
    notes += [*_weather_notes(plan), *_route_notes(plan)]
    return plan


def _closed_canals(subject: Subject, question: Question, settings: Settings) -> dict[Canal, str]:
    """Those that the user avoids or the ship is too large for, each with the reason."""
    ship = Particulars(subject.ship)
    with suppress(NotCovered):
        read_design(ship, settings.iso)  # estimates the dimensions that the register lacks
    size = (
        ship["loa_m"] or (ship["lpp_m"] or np.nan) / settings.iso.lpp_loa_ratio,
        ship["beam_m"] or np.nan,
        question.draught_m or ship["design_draught_m"] or np.nan,
    )
    sailed = question.voyage.track[["lat", "lon"]].to_numpy() if question.voyage else None
    closed = {}
    for key, canal in CANALS.items():
        if key in question.avoid:
            closed[canal] = f"The routes avoid {canal.name}, as asked."
        elif (reason := canal.refuses(*size)) and (sailed is None or not canal.on(sailed)):
            closed[canal] = f"The ship cannot use {canal.name}: {reason}."
    return closed


def _speeds(subject: Subject, question: Question, settings: Settings) -> tuple[float, float]:
    """The speed to sail at, and the highest that the ship makes."""
    service_kn, max_kn = (known(subject.ship, f"{name}_speed_kn") for name in ("service", "max"))
    top_kn = max(max_kn or service_kn / settings.route.service_speed_share, service_kn or 0)
    least_kn = steerage_kn(settings)
    if question.speed_kn is None:
        usual_kn = question.voyage.mean_speed_kn if question.voyage else service_kn or max_kn
        return max(usual_kn, least_kn), max(top_kn, usual_kn)
    if not least_kn <= question.speed_kn <= top_kn:
        raise InputError(
            f"--speed {question.speed_kn:g} is outside the {least_kn:g} to {top_kn:.1f} kn "
            "that this ship makes."
        )
    return question.speed_kn, top_kn


def _check_draught(subject: Subject, draught_m: float | None, settings: Settings) -> None:
    design_m, fuel = known(subject.ship, "design_draught_m"), settings.fuel
    low, high = 0.5, 30.0
    if design_m:
        low, high = fuel.min_draught_ratio * design_m, fuel.max_draught_ratio * design_m
    if draught_m is not None and not low <= draught_m <= high:
        raise InputError(
            f"--draught {draught_m:g} is outside this ship's {low:.1f} to {high:.1f} m."
        )


def _in_time(
    engine: Engine, question: Question, mask: Mask, line: Floats, speed_kn: float, top_kn: float
) -> tuple[float, Routes]:
    """The routes at this speed or, if the user set none and they are late, at a higher one."""
    deadline_hours = question.deadline_hours
    top_kn = question.speed_kn or top_kn
    needed_kn = geodesy.length_nm(line) / deadline_hours
    for tries_left in reversed(range(_SPEED_TRIES)):
        speed_kn = min(max(speed_kn, needed_kn), top_kn) if tries_left else top_kn
        task = engine.task(speed_kn, deadline_hours)
        if engine.feels_weather:
            route = engine.settings.route
            routes = find_routes(mask, task, line, question.algorithm, route)
        else:
            routes = shortest_only(task, line)
        if routes.on_time or speed_kn == top_kn:
            break
        # Only the hours in fair weather answer to the order, so twice the shortfall is added.
        needed_kn = speed_kn * (routes.economical.hours / deadline_hours) ** 2
    return speed_kn, routes


def _after(depart: datetime, hours: float) -> datetime:
    return depart + timedelta(minutes=round(60 * hours))


def _lateness(question: Question, quickest: Passage, speed_kn: float, top_kn: float) -> str:
    needed_kn = quickest.distance_nm / question.deadline_hours
    earliest = _after(question.depart, quickest.hours)
    remedy = "a higher --speed or " if speed_kn < top_kn and needed_kn < top_kn else ""
    return (
        f"The arrival time {question.arrive_by:%Y-%m-%d %H:%M} UTC cannot be met. At "
        f"{speed_kn:.1f} kn the earliest is {earliest:%Y-%m-%d %H:%M}"
        f"; its {quickest.distance_nm:,.0f} nm would take a mean of {needed_kn:.1f} kn, and the "
        f"ship makes {top_kn:.1f} kn in calm water. Give {remedy}a later --arrive-by."
    )


def _weather_notes(plan: Plan) -> Iterator[str]:
    if not plan.engine.weather.files:
        yield "With no weather, the economical route is the shortest sea route."
    elif plan.engine.hull is None:
        yield "IMO4 does not feel the weather, so the economical route is the shortest sea route."
    else:
        shares = {
            name: passage.mean(passage.steaming.has_weather)
            for name, passage in plan.passages.items()
            if name != "sailed_steadily"
        }
        if max(shares.values()) == 0:
            yield "The weather files have no wind, waves or current at these places and times."
        elif min(shares.values()) < 1 - _WORTH_A_NOTE:
            covered = ", ".join(f"{share:.0%} of the {name}" for name, share in shares.items())
            yield f"The weather covers {covered} route. The rest is counted as calm water."


def _route_notes(plan: Plan) -> Iterator[str]:
    question, best = plan.question, plan.routes.economical
    if (load := plan.engine.calm_load(plan.speed_kn)) > 1 + _WORTH_A_NOTE:
        yield (
            f"By the hull model {plan.speed_kn:.1f} kn takes {load:.0%} of MCR in calm water, "
            "so the fuel may be overstated."
        )
    if (slowed := best.mean(best.steaming.sog_kn < 0.99 * plan.speed_kn)) > _WORTH_A_NOTE:
        yield f"The engine cannot hold the speed on {slowed:.0%} of the economical route."
    if (inland_nm := waterway_nm(best.waypoints)) >= 1:
        yield (
            f"About {inland_nm:.0f} nm of the economical route are in canals or rivers, whose "
            "limits on speed, tolls and waiting are not counted."
        )
    if plan.routes.on_time and plan.routes.shortest.hours > max(
        question.deadline_hours, best.hours
    ):
        yield "The shortest route would be late."
    spare_hours = question.deadline_hours - best.hours
    if question.arrive_by and spare_hours > 2 * _WORTH_A_NOTE * best.hours and not question.voyage:
        yield f"The ship is {spare_hours:.1f} h early; a lower --speed would save more fuel."
    if question.voyage and question.voyage.filled_share > _WORTH_A_NOTE:
        yield f"{question.voyage.filled_share:.0%} of the sailed track is inferred across AIS gaps."
