"""A refiled report that moves towards the expected range needs evidence for the move.

Otherwise a company could raise its figure, a step at a time, until the report just passes.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.figures import ratio, tonnes
from aisfuel.verification.reconcile.case import Case, Row, by_ship, fuel_masses_t, period_hours
from aisfuel.verification.reconcile.evidence import Evidence
from aisfuel.verification.reconcile.expected.expectation import Expectation
from aisfuel.verification.reconcile.words import period

_ASK = (
    "The reason for the correction, with the bunker delivery notes, the tank readings at both "
    "ends of the period, and the daily log."
)
_SIGN = {"opening": 1, "delivery": 1, "closing": -1}


class Refilings:
    """The replaced versions of each ship's report, and the records that could explain a change."""

    def __init__(self, evidence: Evidence) -> None:
        replaced = evidence.replaced_reports
        self._replaced = {} if replaced is None else by_ship(replaced)
        self._logs, self._bunkers = (
            by_ship(frame[frame["imo"].isin(self._replaced)])
            for frame in (evidence.log, evidence.bunkers)
        )

    def check(
        self, case: Case, compared: Case, expected: Expectation, settings: VerdictSettings
    ) -> Iterator[Finding]:
        """`compared` is the part of the case that `expected` is for.

        The report is compared with every version that it replaces, so small steps add up.
        """
        share = ratio(compared.reported_fuel_t, case.reported_fuel_t)
        moves = []
        for earlier in self._replaced.get(case.imo, ()):
            later = replace(case, reports=[r for r in case.reports if _overlap(r, earlier)])
            hours = sum(map(period_hours, later.reports))
            if abs(ratio(hours, period_hours(earlier)) - 1) <= settings.materiality:
                rise_t = later.reported_fuel_t - replace(case, reports=[earlier]).reported_fuel_t
                was_t = case.reported_fuel_t - rise_t
                too_low, too_high = was_t * share < expected.low_t, was_t * share > expected.high_t
                towards = too_low if rise_t > 0 else too_high
                if towards and abs(rise_t) > settings.materiality * abs(was_t):
                    moves.append((rise_t, earlier, later))
        if not moves or self._is_supported(case, settings):
            return
        rise_t, earlier, later = max(moves, key=lambda move: abs(move[0]))
        before_t, after_t = sum(fuel_masses_t(earlier).values()), sum(later.masses_t.values())
        message = (
            f"The report for {period(earlier)} was filed again, and its fuel went from "
            f"{tonnes(before_t)} to {tonnes(after_t)}. No log or bunker notes support the change."
        )
        # A figure that was picked to pass stops short of the expected one.
        left_t = math.copysign(1, rise_t) * (expected.fuel_t - compared.reported_fuel_t)
        stops_short = left_t > settings.materiality * expected.fuel_t
        suspect = stops_short and not _same_digits(before_t, after_t)
        yield case.finding(
            "refiled_without_evidence", "review" if suspect else "note", message, _ASK
        )

    def _is_supported(self, case: Case, settings: VerdictSettings) -> bool:
        """Whether the log or the bunker notes add up to the report."""
        log, bunkers = self._logs.get(case.imo, ()), self._bunkers.get(case.imo, ())
        totals_t = [sum(_SIGN[row["kind"]] * row["mass_t"] for row in bunkers)]
        if not _is_sum_of(case.reports, log):
            totals_t.append(sum(sum(fuel_masses_t(row).values()) for row in log))
        reported_t = sum(case.masses_t.values())
        return any(
            abs(ratio(total_t, reported_t) - 1) <= settings.materiality for total_t in totals_t
        )


def _overlap(one: Row, other: Row) -> bool:
    """By more than the day of a transfer."""
    start = max(one["start_time"], other["start_time"])
    end = min(one["end_time"], other["end_time"])
    same = all(one[key] == other[key] for key in ("start_time", "end_time"))
    return same or period_hours({"start_time": start, "end_time": end}) > 24


def _same_digits(before_t: float, after_t: float) -> bool:
    """Only the decimal point has moved, so the company did not pick the new figure."""
    if not (times := ratio(after_t, before_t)) > 0:
        return False
    places = round(math.log10(times))
    return places != 0 and math.isclose(times, 10**places, rel_tol=0.005)


def _is_sum_of(reports: Sequence[Row], log: Sequence[Row]) -> bool:
    """A report that was summed from the log names a row of the log as its source."""
    sources = {(row["source_file"], row["source_row"]) for row in log}
    return any((report["source_file"], report["source_row"]) in sources for report in reports)
