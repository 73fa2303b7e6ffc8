"""The fuel that a ship should have reported, and the range around it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.figures import amount, known, or_zero, ratio, tonnes
from aisfuel.verification.fuel.in_service import main_engine_t, other_consumers
from aisfuel.verification.reconcile.account import Account, split_fuel_by_consumer
from aisfuel.verification.reconcile.case import Case, Row
from aisfuel.verification.reconcile.expected.physics import physics_range

# Fourth IMO GHG Study: the efficiencies by which it allows for fouling and for weather.
FOULING_EFFICIENCY = 0.917
WEATHER_EFFICIENCY = 0.867
_FULL_OVER_USUAL_POWER = 3.0  # for a ship whose engine is not known
_HOURS_TO_MENTION = 6

_MODELS = {
    "imo4": "the Fourth IMO GHG Study's model (IMO4)",
    "iso15016": "ISO 15016:2015",
    "iso15016-2002": "ISO 15016:2002",
    "learned": "the ship's learned curves",
}


@dataclass(frozen=True)
class Expectation:
    """For the whole ship, in tonnes of its main fuel. NaN where there is no estimate."""

    method: str
    basis: str
    physics_t: float = math.nan
    fuel_t: float = math.nan
    low_t: float = math.nan
    high_t: float = math.nan
    rests_on: str = "physics"
    """One of `EXPECTED_BASES`."""
    hotel_t: float = math.nan
    """Auxiliaries and boilers, where they are not IMO4's."""
    usual_engine_low_t: float = math.nan
    """Where the register's engine is unusually frugal: the lower end with a usual one."""


def aux_boiler_t(case: Case) -> float:
    activity = case.activity
    return float(activity["imo4_aux_fuel_t"] * case.aux_to_main + activity["imo4_boiler_fuel_t"])


def imo4_t(case: Case) -> float:
    return float(case.activity["imo4_main_fuel_t"] + aux_boiler_t(case))


def weather_share(case: Case) -> float:
    """Share of the hours under way for which ISO 15016 had weather."""
    hours = ratio(case.activity["iso_weather_hours"], case.activity["underway_hours"])
    return min(or_zero(hours), 1.0)


def iso_t(case: Case) -> float:
    """ISO 15016 knows a clean hull and only the weather it was given: IMO4's margins fill in."""
    share = weather_share(case)
    margin = share + (1 - share) / WEATHER_EFFICIENCY
    if not known(case.ship["speed_loss_percent"]):  # a measured loss is in the estimate already
        margin /= FOULING_EFFICIENCY
    return float(case.activity["iso_fuel_t"] * margin + aux_boiler_t(case))


def weather_t(case: Case, settings: VerdictSettings) -> float:
    """`iso_t`, or NaN where it had too little weather to improve on IMO4."""
    share = weather_share(case)
    return iso_t(case) if share > 0 and share >= settings.min_weather_share else math.nan


def in_service_t(
    case: Case, sums: Row, weather: float = 1.0, cargo_t: float | None = None
) -> float:
    """The physics of `auto` for the whole ship, over any `sums` of its track."""
    if not case.ship["estimable"]:
        return math.nan
    ship = {**case.ship, "main_fuel": case.main_fuel, "aux_fuel": case.aux_fuel}
    return main_engine_t(ship, sums) * weather + other_consumers(ship, sums, cargo_t).total_t


def expect(case: Case, account: Account, settings: Settings) -> tuple[Expectation, list[Finding]]:
    """The expectation by the run's method, before `expect_auto` and `allow_for_unseen`."""
    method = settings.run.method
    if not case.seen:
        return Expectation(method, "No estimate: there is no usable AIS track."), []
    if not known(case.activity["cube_fuel_t"]):
        return Expectation(method, "No estimate: there is no usable engine power or speed."), []
    if method == "cube":
        return _by_cube_law(case, account, settings.verdict), []
    if method == "auto":
        return replace(_by_physics(case, "imo4", settings.verdict), method=method), []
    if known((expectation := _by_physics(case, method, settings.verdict)).fuel_t):
        return expectation, []
    message = f"There is no estimate by {_MODELS[method]}, so the verdict rests on IMO4."
    fallback = case.finding("method_fallback", "note", message)
    return _by_physics(case, "imo4", settings.verdict), [fallback]


def filled_share(case: Case) -> float:
    """Share of the main engine's work that was inferred across gaps."""
    activity = case.activity
    of_work = ratio(activity["filled_cube_hours"], activity["cube_hours"])
    of_miles = ratio(activity["filled_distance_nm"], activity["distance_nm"])
    return of_work if known(of_work) else or_zero(of_miles)


def _by_cube_law(case: Case, account: Account, settings: VerdictSettings) -> Expectation:
    """With the other consumers added to both sides, the range is the paper's test of the ratio."""
    cube_t = case.activity["cube_fuel_t"]
    if known(account.total_t):
        others_t = account.total_t - account.main_t
        seen = (
            split_fuel_by_consumer(case, settings, seen_only=True)
            if _has_uncovered(case)
            else account
        )
        least_others_t = seen.total_t - seen.main_t
        others = "as deducted from the report"
    else:
        least_others_t = others_t = aux_boiler_t(case)
        others = f"by {_MODELS['imo4']}"
    doubt = settings.filled_margin * filled_share(case)
    low, high = settings.cube_ratio_low, settings.cube_ratio_high
    return Expectation(
        "cube",
        f"Cube law for the main engine, accepted from {low:g} to {high:g} times (Yang 2019), "
        f"plus the other consumers {others}.",
        physics_t=cube_t + others_t,
        fuel_t=cube_t + others_t,
        low_t=low * (1 - doubt) * cube_t + least_others_t,
        high_t=high * (1 + doubt) * cube_t + others_t,
    )


def _has_uncovered(case: Case) -> bool:
    return bool(case.activity["uncovered_hours"] > 0)


def _by_physics(case: Case, model: str, settings: VerdictSettings) -> Expectation:
    basis = f"Main engine by {_MODELS[model]}, auxiliaries and boilers by {_MODELS['imo4']}"
    if model == "imo4":
        fuel_t, basis = imo4_t(case), f"Whole ship by {_MODELS[model]}"
    elif model == "learned":
        fuel_t = case.activity["learned_fuel_t"] + aux_boiler_t(case)
    else:
        fuel_t = iso_t(case)
        if not known(case.ship["speed_loss_percent"]):
            basis += ", with IMO4's margin for fouling"
        if (calm := 1 - weather_share(case)) >= 0.005:
            basis += f", with IMO4's margin for weather on the {calm:.0%} of hours that had none"
    if model != "learned" and known(loss := case.ship["speed_loss_percent"]):
        basis += f", with the company-supplied speed loss of {loss:.1f}% for fouling"
    low, high = settings.physics_ratio_low, settings.physics_ratio_high
    basis += f". The range is the published spread, {low:g} to {high:g} times"
    if case.assumed:
        basis += f", widened for the assumed {', '.join(case.assumed)}"
    if (ship_type := case.ship["ship_type"] or "") in settings.unvalidated_types:
        basis += ", widened for a type on which IMO4 is poor or untested"
    doubts = {"filled_share": filled_share(case), "assumed": len(case.assumed)}
    fuels = {"hotel_t": aux_boiler_t(case), "physics_t": fuel_t}
    low, high = physics_range(doubts | fuels | {"ship_type": ship_type}, settings)
    return Expectation(model, f"{basis}.", fuel_t, fuel_t, fuel_t * low, fuel_t * high)


def model_notes(case: Case, method: str, settings: VerdictSettings) -> Iterator[Finding]:
    """How far the estimates by ISO 15016 and by the learned curves can be trusted.

    Nearly every ship in ballast is outside a formula's range, so that is a note only where the
    verdict rests on ISO 15016. The hours are in `activity` for every ship.
    """
    underway_hours = case.activity["underway_hours"]

    def part(column: str) -> str | None:
        hours = case.activity[column]
        share = min(ratio(hours, underway_hours), 1)
        if share >= settings.model_note_share:
            return f"{amount(hours, 'h')}, {share:.0%} of the time under way"
        return None

    calm = underway_hours > 0 and 1 - weather_share(case) >= settings.model_note_share
    if calm and known(case.activity["iso_fuel_t"]):
        message = (
            f"ISO 15016 had weather for {weather_share(case):.0%} of the time under way. "
            "`iso_fuel_t` takes the rest as calm."
        )
        yield case.finding("iso_weather_share", "note", message)
    if method.startswith("iso") and (hours := part("iso_out_of_range_hours")):
        ranges = f" ({case.formula_ranges})" if case.formula_ranges else ""
        message = (
            f"For {hours}, the ship was outside the range of a formula of ISO 15016{ranges}. "
            "Those hours still count, by extrapolation."
        )
        yield case.finding("iso_out_of_range", "note", message)
    if hours := part("iso_above_mcr_hours"):
        message = f"For {hours}, ISO 15016 needs more power than the engine has. They still count."
        yield case.finding("iso_above_mcr", "note", message, "The sea-trial report.")
    if hours := part("learned_outside_hours"):
        message = f"For {hours}, the ship was outside the log that its curves were learned from."
        yield case.finding("learned_outside_data", "note", message, "A log that covers the year.")


def most_t_per_hour(case: Case) -> float:
    """What the ship burns with its main engine at MCR and the rest in their busiest phase."""
    ship = case.ship
    aux_t_per_hour = ship["aux_max_t_per_hour"] * case.aux_to_main
    return float(ship["full_power_t_per_hour"] + aux_t_per_hour + ship["boiler_max_t_per_hour"])


def low_with_gaps_t(case: Case, expectation: Expectation, settings: VerdictSettings) -> float:
    """The more of the track is filled, the less AIS knows of the speed that fills it."""
    share = filled_share(case)
    main_share = ratio(case.activity["imo4_main_fuel_t"], imo4_t(case))
    if not known(main_share):
        main_share = max(1 - or_zero(ratio(expectation.hotel_t, expectation.fuel_t)), 0)
    return expectation.low_t * (1 - main_share * share * max(share - settings.filled_margin, 0))


def allow_for_unseen(
    case: Case, account: Account, expectation: Expectation, settings: VerdictSettings
) -> Expectation:
    """Widen the range for what AIS cannot tell: gaps, uncovered time and idle months."""
    if not known(expectation.fuel_t):
        return expectation
    activity = case.activity
    low_t, high_t, basis = expectation.low_t, expectation.high_t, expectation.basis
    usual_t_per_hour, top_t_per_hour = _sailing_t_per_hour(case, expectation)
    if activity["filled_hours"] > 0:
        low_t = low_with_gaps_t(case, expectation, settings)
        # The ship may have kept sailing where the filling has it wait.
        high_t += or_zero(activity["filled_waiting_hours"]) * usual_t_per_hour
    if activity["filled_hours"] >= _HOURS_TO_MENTION:
        basis += f" It allows for {amount(activity['filled_hours'], 'h')} of filled gaps in AIS."
    if case.straddling_t:
        low_t, high_t = low_t - case.straddling_t, high_t + case.straddling_t
        basis += f" It allows for {tonnes(case.straddling_t)} logged across the ends of voyages."
    if _has_uncovered(case):
        high_t += activity["uncovered_hours"] * top_t_per_hour
    if activity["uncovered_hours"] >= _HOURS_TO_MENTION:
        hours = amount(activity["uncovered_hours"], "h")
        basis += f" Its upper end allows for {hours} without AIS, at full power."
    # An idle ship may be laid up cold, on shore power, or working cargo with its own gear.
    idle_share = 1 - activity["moving_hours"] / activity["hours"] / settings.idle_sea_share
    if idle_share > 0:
        hotel_t = expectation.hotel_t if known(expectation.hotel_t) else aux_boiler_t(case)
        idle_t = idle_share * hotel_t
        by_cube_law = expectation.method == "cube" and known(account.total_t)
        low_t -= min(idle_t, account.assumed_t) if by_cube_law else idle_t
        high_t += idle_t
        basis += " The ship hardly sailed, so it allows for little or much fuel burnt in port."
    low_t = max(low_t, 0.0)
    usual_low_t = expectation.usual_engine_low_t - (expectation.low_t - low_t)
    return replace(
        expectation, low_t=low_t, high_t=high_t, basis=basis, usual_engine_low_t=usual_low_t
    )


def _sailing_t_per_hour(case: Case, expectation: Expectation) -> tuple[float, float]:
    """The main engine at the ship's usual load, and the whole ship at full power."""
    activity = case.activity
    if not known(activity["cube_fuel_t"]):
        usual = expectation.fuel_t / activity["sea_hours"]
        return usual, _FULL_OVER_USUAL_POWER * usual
    load = ratio(activity["cube_hours"], activity["sea_hours"])
    load = min(load / (WEATHER_EFFICIENCY * FOULING_EFFICIENCY), 1) if load > 0 else 1
    return load * case.ship["full_power_t_per_hour"], most_t_per_hour(case)
