"""Checks of the detailed fields of MARPOL Annex VI, Appendix IX, as amended by MEPC.385(81)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.fuels import CONSUMERS
from aisfuel.schemas.reported import FUEL_NOT_UNDERWAY, FUEL_PARTS
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.figures import amount, known, or_zero, ratio, tonnes
from aisfuel.verification.reconcile.case import Case, Row, fuel_masses_t, parts_t
from aisfuel.verification.reconcile.cii.scale import cii_type_of
from aisfuel.verification.reconcile.words import fuel_name, period

ASK_FOR_CORRECTION = "A corrected report, with the summary of collected data."
FIRST_AMENDED_YEAR = 2026  # for ships in service before August 2025 (MEPC.1/Circ.913)

_ROUNDING_SHARE = 0.005
_TRANSPORT_WORK = {
    "transport_work": "tonne-miles",
    "teu_miles": "TEU-miles",
    "passenger_miles": "passenger-miles",
}
_TRANSPORT_WORK_DUE = {
    "container_ship": ("transport_work", "teu_miles"),
    "cruise_passenger_ship": ("passenger_miles",),
    "ro_ro_passenger_high_speed_craft": ("passenger_miles",),
    "ro_ro_passenger_ship": ("transport_work", "passenger_miles"),
}
_ASK_FOR_CARGO = "The list of voyages, with the cargo and distance of each."


class _Whole(NamedTuple):
    """Figures that cannot add up to more than their total."""

    what: str
    parts: Sequence[float]
    total: float
    unit: str = "t"


def check_fields(case: Case, settings: VerdictSettings) -> Iterator[Finding]:
    for report in case.reports:
        yield from _check_parts(case, report)
    due = case.year >= FIRST_AMENDED_YEAR and not case.ship["gt"] < settings.dcs_min_gt
    if due and (missing := missing_fields(case, settings)):
        message = (
            f"From {FIRST_AMENDED_YEAR} Appendix IX asks for more than this report gives. "
            f"It lacks: {'; '.join(missing)}."
        )
        ask = "The report with every field of Appendix IX, as amended by MEPC.385(81)."
        yield case.finding("appendix_ix_fields_missing", "note", message, ask)
    yield from _check_capacity(case)
    if case.seen:
        yield from _check_fuel_not_underway(case)
        yield from _check_cargo(case)


def not_underway_t(report: Row) -> dict[str, float]:
    """Tonnes of each fuel burnt while not under way: its total, or else the sum of its parts."""
    return fuel_masses_t(_not_underway(report))


def _not_underway(report: Row) -> Row:
    """The fuel burnt while not under way, under the names of the report's own fuel columns."""
    return {name.removeprefix("not_underway_"): report[name] for name in FUEL_NOT_UNDERWAY}


def _wholes(report: Row) -> Iterator[_Whole]:
    stopped, masses_t = _not_underway(report), fuel_masses_t(report)
    for fuel in masses_t:
        name, parts = fuel_name(fuel), list(parts_t(report, fuel).values())
        yield _Whole(f"the consumers' {name} adds up to", parts, report[f"{fuel}_t"])
    for fuel, mass_t in fuel_masses_t(stopped).items():
        name, parts_by_consumer = f"{fuel_name(fuel)} not under way", parts_t(stopped, fuel)
        yield _Whole(f"the {name} is", [mass_t], masses_t.get(fuel, 0.0))
        yield _Whole(
            f"the consumers' {name} adds up to", [*parts_by_consumer.values()], stopped[f"{fuel}_t"]
        )
        for consumer, part_t in parts_by_consumer.items():
            what = f"the {name} of the {CONSUMERS[consumer]} is"
            yield _Whole(what, [part_t], report[f"{consumer}_{fuel}_t"])
    for what, column in (
        ("the laden distance is", "laden_distance_nm"),
        ("the distance not under way is", "not_underway_distance_nm"),
    ):
        yield _Whole(what, [report[column]], report["distance_nm"], "nm")


def _check_parts(case: Case, report: Row) -> Iterator[Finding]:
    for what, parts, total, unit in _wholes(report):
        # Figures rounded to whole numbers may each be half a unit out; one part cannot gain by it.
        whole_numbers = all(float(figure).is_integer() for figure in (*parts, total))
        rounding = (len(parts) + 1) // 2 * (1 if whole_numbers else 0.1) if len(parts) > 1 else 0
        if parts and sum(parts) > total * (1 + _ROUNDING_SHARE) + rounding:
            message = (
                f"For {period(report)} {what} {amount(sum(parts), unit)}, "
                f"more than the total of {amount(total, unit)}."
            )
            yield case.finding("parts_exceed_total", "review", message, ASK_FOR_CORRECTION)


def missing_fields(case: Case, settings: VerdictSettings) -> list[str]:
    """The fields of the amended Appendix IX that any of the ship's reports lacks, in words."""
    cii_type = cii_type_of(case.ship, settings)
    due = {"shore_power_kwh": "shore power (0 if none)"}
    if cii_type:
        works = _TRANSPORT_WORK_DUE.get(cii_type, ("transport_work",))
        due |= {column: f"transport work in {_TRANSPORT_WORK[column]}" for column in works}
        due |= {
            "stated_required_cii": "the required CII",
            "uncorrected_cii": "the attained CII before corrections",
            "attained_cii": "the attained CII",
        }
    missing = []
    for report in case.reports:
        mass_t = sum(fuel_masses_t(report).values())
        unassigned_t = mass_t - sum(or_zero(report[name]) for name in FUEL_PARTS)
        if unassigned_t > 0.01 * mass_t + 1:
            whole = unassigned_t == mass_t
            missing.append(
                "fuel by consumer" if whole else f"the consumer of {tonnes(unassigned_t)}"
            )
        if not any(known(_not_underway(report)[name]) for name in FUEL_PARTS):
            missing.append("fuel not under way, by consumer")
        missing += [words for column, words in due.items() if not known(report[column])]
        if cii_type and not report["cii_rating"]:
            missing.append("the CII rating")
    return list(dict.fromkeys(missing))


def _check_capacity(case: Case) -> Iterator[Finding]:
    """Transport work is at most the ship's capacity times the distance that it sailed laden."""
    distance_nm = case.reported("laden_distance_nm")
    if not distance_nm > 0:
        distance_nm = case.reported("distance_nm")
    for column, capacity, unit in (("transport_work", "dwt", "t"), ("teu_miles", "teu", "TEU")):
        work = case.reported(column)
        if work > case.ship[capacity] * distance_nm * 1.05:
            message = (
                f"The report has {amount(work)} {_TRANSPORT_WORK[column]} over "
                f"{amount(distance_nm, 'nm')}. That is {amount(ratio(work, distance_nm), unit)} on "
                f"average, in a ship that holds {amount(case.ship[capacity], unit)}."
            )
            yield case.finding("transport_work_impossible", "review", message, _ASK_FOR_CARGO)


def _check_cargo(case: Case) -> Iterator[Finding]:
    """Transport work against AIS draughts. Miles without a draught may be empty or full."""
    work = case.reported("transport_work")
    voyages = [
        voyage
        for voyage in case.voyages
        if known(voyage.get("cargo_t", float("nan")))
        and any(
            report["start_time"] <= voyage["start_time"] < report["end_time"]
            for report in case.reports
        )
    ]
    seen_nm = sum(voyage["distance_nm"] for voyage in voyages)
    all_nm = max(case.activity["distance_nm"], or_zero(case.reported("distance_nm")))
    if not known(work) or seen_nm < all_nm / 2:
        return
    low, middle, high = (
        sum(voyage[cargo] * voyage["distance_nm"] for voyage in voyages)
        for cargo in ("cargo_low_t", "cargo_t", "cargo_high_t")
    )
    high += max(all_nm - seen_nm, 0) * case.ship["dwt"]
    slack = 0.1 * case.ship["dwt"] * all_nm  # crews update the AIS draught late
    if not low - slack <= work <= high + slack:
        message = (
            f"The report has {amount(work / 1e6)} million tonne-miles. The draughts in AIS suggest "
            f"{amount(middle / 1e6)} million, over the {amount(seen_nm, 'nm')} that have one."
        )
        yield case.finding("transport_work_departs", "note", message, _ASK_FOR_CARGO)


def _check_fuel_not_underway(case: Case) -> Iterator[Finding]:
    """Fuel not under way against AIS's time in port.

    The bounds are wide. IMO4's auxiliaries and boilers are a class's average, and "not under way"
    includes pilotage and canals (MEPC.401(83)), which AIS may show as time at sea.
    """
    stated = [not_underway_t(report) for report in case.reports]
    if not stated or not all(stated):
        return
    stated_t = sum(sum(masses_t.values()) for masses_t in stated)
    ship, activity = case.ship, case.activity
    port_hours = activity["hours"] - activity["sea_hours"]
    unseen_hours = activity["uncovered_hours"] + or_zero(activity["filled_hours"])
    manoeuvring_hours = activity["moving_hours"] - activity["sea_hours"]
    busiest_t_per_hour = ship["aux_max_t_per_hour"] + ship["boiler_max_t_per_hour"]
    most_t = (
        2 * busiest_t_per_hour * (port_hours + unseen_hours)
        + 0.3 * ship["full_power_t_per_hour"] * manoeuvring_hours
        + 0.05 * sum(case.masses_t.values())
    )
    on_shore_power = any(report["shore_power_kwh"] > 0 for report in case.reports)
    least_t = 0 if on_shore_power else 0.1 * ship["aux_sea_t_per_hour"] * port_hours - 1
    if stated_t > most_t or stated_t < least_t:
        message = (
            f"The report has {tonnes(stated_t)} of fuel not under way. That is very "
            f"{'much' if stated_t > most_t else 'little'} for the {amount(port_hours, 'h')} that "
            "AIS shows in port, at anchor or manoeuvring."
        )
        ask = "The log of arrivals and departures, with the fuel burnt between them."
        yield case.finding("fuel_not_underway_departs", "note", message, ask)
