"""Checks that need only the report and the register."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.reported import FUEL_NOT_UNDERWAY, FUEL_PARTS, FUEL_TOTALS
from aisfuel.schemas.settings import Settings
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.figures import amount, known, tonnes
from aisfuel.verification.reconcile.case import Case, Row, fuel_masses_t, period_hours
from aisfuel.verification.reconcile.checks.against_ais import (
    ASK_FOR_FUEL,
    ASK_FOR_TRACK,
    full_speed_kn,
)
from aisfuel.verification.reconcile.checks.appendix_ix import ASK_FOR_CORRECTION, check_fields
from aisfuel.verification.reconcile.expected.expectation import most_t_per_hour
from aisfuel.verification.reconcile.words import days, period

_QUANTITIES = (
    "distance_nm",
    "hours_underway",
    "not_underway_distance_nm",
    "laden_distance_nm",
    "transport_work",
    "teu_miles",
    "passenger_miles",
    "shore_power_kwh",
    *FUEL_TOTALS,
    *FUEL_PARTS,
    *FUEL_NOT_UNDERWAY,
)
_ROUNDING_HOURS = 0.5
_AUX_T_PER_KWH = 225e-6  # the highest base SFC of an auxiliary engine on HFO in IMO4


def check_report(case: Case, settings: Settings) -> Iterator[Finding]:
    if case.ship["gt"] < settings.verdict.dcs_min_gt:
        message = (
            f"At {case.ship['gt']:,.0f} GT the ship is under {settings.verdict.dcs_min_gt:,.0f} GT "
            "and so outside DCS. It is checked all the same."
        )
        yield case.finding("outside_dcs", "note", message)
    if not case.reports:
        return
    for report in case.reports:
        yield from _figures(case, report)
    yield from check_fields(case, settings.verdict)
    yield from _periods(case, settings.verdict)
    yield from _speed(case, settings)
    yield from _capacity(case, settings.verdict)


def _figures(case: Case, report: Row) -> Iterator[Finding]:
    if negative := [f"{name} = {report[name]:g}" for name in _QUANTITIES if report[name] < 0]:
        message = f"The report for {period(report)} has {', '.join(negative)}."
        yield case.finding("negative_figure", "review", message, ASK_FOR_CORRECTION)
    if report["hours_underway"] > period_hours(report) + _ROUNDING_HOURS:
        message = (
            f"The report has {amount(report['hours_underway'], 'h')} under way, but "
            f"{period(report)} holds only {amount(period_hours(report), 'h')}."
        )
        yield case.finding("hours_exceed_period", "review", message, ASK_FOR_TRACK)
    masses_t = fuel_masses_t(report)
    if not masses_t:
        message = f"The report for {period(report)} gives no fuel."
        yield case.finding("fuel_not_given", "note", message, ASK_FOR_CORRECTION)
    elif not any(masses_t.values()) and report["distance_nm"] > 0:
        distance = amount(report["distance_nm"], "nm")
        message = f"The report for {period(report)} has {distance} sailed on no fuel."
        yield case.finding("sailed_without_fuel", "review", message, ASK_FOR_FUEL)


def year_span(year: int) -> tuple[datetime, datetime]:
    return datetime(year, 1, 1, tzinfo=UTC), datetime(year + 1, 1, 1, tzinfo=UTC)


def flag_span(case: Case) -> tuple[datetime, datetime] | None:
    """The part of the year in which the ship was under this flag, if any."""
    start, end = year_span(case.year)
    if first := case.ship["flag_from"]:
        start = max(start, first.replace(tzinfo=UTC))
    if last := case.ship["flag_to"]:
        end = min(end, last.replace(tzinfo=UTC) + timedelta(days=1))
    return (start, end) if start < end else None


def _periods(case: Case, settings: VerdictSettings) -> Iterator[Finding]:
    slack = timedelta(hours=settings.period_slack_hours)
    for repeat in case.repeats:
        message = f"The report for {period(repeat)} is given again, unchanged. It counts once."
        yield case.finding("period_repeated", "note", message)
    first = latest = case.reports[0]
    for report in case.reports[1:]:
        overlap = min(latest["end_time"], report["end_time"]) - report["start_time"]
        shorter = timedelta(hours=min(period_hours(latest), period_hours(report)))
        if overlap > slack or overlap >= shorter > slack or _same_period(latest, report):
            message = (
                f"The reports for {period(latest)} and {period(report)} overlap by "
                f"{amount(overlap / timedelta(days=1), 'days')}. The totals here count both."
            )
            yield case.finding("periods_overlap", "review", message, "One report for each period.")
        elif -overlap > slack:
            message = f"No report covers {days(latest['end_time'], report['start_time'])}."
            yield case.finding("period_missing", "note", message, "The report for those days.")
        latest = max(latest, report, key=lambda row: row["end_time"])
    due = flag_span(case)
    if due and (first["start_time"] > due[0] + slack or latest["end_time"] < due[1] - slack):
        message = f"The report covers only {days(first['start_time'], latest['end_time'])}."
        ask = "The date of the delivery, or of the change of flag or company, that explains it."
        yield case.finding("part_year", "note", message, ask)


def _same_period(one: Row, other: Row) -> bool:
    return all(one[end] == other[end] for end in ("start_time", "end_time"))


def _speed(case: Case, settings: Settings) -> Iterator[Finding]:
    distance_nm, hours = case.reported("distance_nm"), case.reported("hours_underway")
    if not known(hours):
        hours = case.activity["period_hours"]
    top_kn = full_speed_kn(case, settings.verdict) + settings.track.overspeed_margin_kn
    # Miles sailed in port and under pilotage count in the distance, but maybe not in the hours.
    in_port_nm = case.activity["distance_nm"] - case.activity["sea_distance_nm"]
    if distance_nm > top_kn * max(hours, 0) + in_port_nm + settings.verdict.distance_slack_nm:
        message = (
            f"The report has {amount(distance_nm, 'nm')} in {amount(hours, 'h')}, "
            f"which the ship could not sail even at {amount(top_kn, 'kn')}."
        )
        yield case.finding("speed_impossible", "review", message, ASK_FOR_TRACK)


def _capacity(case: Case, settings: VerdictSettings) -> Iterator[Finding]:
    # IMO4's auxiliaries are a class's average, so they count twice unless the register has more.
    aux_t_per_hour = case.ship["aux_max_t_per_hour"] * case.aux_to_main
    installed_t_per_hour = case.ship["aux_engine_kw"] * _AUX_T_PER_KWH * case.worth("hfo", {})
    spare_t_per_hour = max(aux_t_per_hour, installed_t_per_hour - aux_t_per_hour)
    hours = sum(map(period_hours, case.reports))
    most_t = (most_t_per_hour(case) + spare_t_per_hour) * hours * settings.capacity_margin
    if case.reported_fuel_t > most_t:
        message = (
            f"The report has {tonnes(case.reported_fuel_t)} of fuel, but the registered engines "
            f"and boilers could burn at most {tonnes(most_t)} in {amount(hours, 'h')}."
        )
        ask = "The report with its units checked, and the engines' certificates."
        yield case.finding("fuel_impossible", "review", message, ask)
        if not case.seen and most_t / 50 < case.reported_fuel_t / 1000 < most_t:
            message = "The reported fuel may be in kilograms or litres: a thousandth would fit."
            yield case.finding("unit_slip", "review", message, ask)
