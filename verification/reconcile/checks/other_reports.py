"""Checks of a report against other reports: the ship's earlier ones, other ships', and EU MRV."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import islice

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.settings.verdict import VerdictSettings
from aisfuel.verification.figures import known, tonnes
from aisfuel.verification.reconcile.case import Case, Row, fuel_masses_t
from aisfuel.verification.reconcile.checks.within_report import year_span
from aisfuel.verification.reconcile.expected.expectation import most_t_per_hour
from aisfuel.verification.reconcile.words import departure, period

Figures = tuple[str, tuple[float, ...]]

# Among thousands of ships, figures with fewer digits than this agree by chance.
_TELLING_DIGITS = 7
_NAMED = 3


def _figures(report: Row) -> list[Figures]:
    """What may have been copied, the widest first."""
    fuel = tuple(mass_t for mass_t in fuel_masses_t(report).values() if mass_t > 0)
    sailed = tuple(report[name] for name in ("distance_nm", "hours_underway") if report[name] > 0)
    figures = [("fuel and voyage figures are", fuel + sailed)] if fuel and sailed else []
    figures += [("fuel is", fuel)] if fuel else []
    return figures + ([("distance and hours are", sailed)] if len(sailed) == 2 else [])


def _telling(figures: Figures) -> bool:
    digits = sum(len(f"{value:.2f}".replace(".", "").strip("0")) for value in figures[1])
    return digits >= _TELLING_DIGITS or len(figures[1]) > 2


class Copies:
    """For each set of figures, the ships that reported it, with the years."""

    def __init__(self, reports: Sequence[Row]) -> None:
        self._holders: dict[Figures, dict[int, list[int]]] = defaultdict(dict)
        for report in sorted(reports, key=lambda row: (row["imo"], row["start_time"])):
            middle = report["start_time"] + (report["end_time"] - report["start_time"]) / 2
            for figures in _figures(report):
                self._holders[figures].setdefault(report["imo"], []).append(middle.year)

    def check(self, case: Case) -> Iterator[Finding]:
        ask = "The summary of collected data, and the bunker delivery notes behind it."
        for report in case.reports:
            own, others = [], []
            for figures in _figures(report):
                holders, what = self._holders[figures], figures[0]
                if years := [year for year in holders[case.imo] if year < case.year]:
                    own.append(f"{what} the same as in the ship's report for {max(years)}")
                if (count := len(holders) - 1) and _telling(figures):
                    named = ", ".join(islice((str(i) for i in holders if i != case.imo), _NAMED))
                    more = f" and {count - _NAMED:,} more" * (count > _NAMED)
                    others.append(f"{what} the same as reported by {named}{more}")
            if own:
                message = f"For {period(report)} the {own[0]}."
                yield case.finding("same_as_earlier_year", "note", message, ask)
            if others:
                message = f"For {period(report)} the {others[0]}."
                yield case.finding("same_as_other_ship", "note", message, ask)


def check_mrv(case: Case, mrv_t: float, settings: VerdictSettings) -> Iterator[Finding]:
    """EU MRV covers some of the year's voyages and DCS all, so MRV's fuel is a lower bound."""
    if not known(case.reported_fuel_t):
        return
    mass_t = sum(case.masses_t.values())
    start, end = year_span(case.year)
    year_hours = (end - start) / timedelta(hours=1)
    covered = (min(r["end_time"], end) - max(r["start_time"], start) for r in case.reports)
    missing_hours = year_hours - sum(covered, timedelta()) / timedelta(hours=1)
    # The days outside the reports may have been under another flag, and in the MRV figure.
    outside_t = missing_hours * most_t_per_hour(case) if missing_hours > 0 else 0
    if not mass_t + outside_t < mrv_t * (1 - settings.mrv_tolerance):
        return
    ask = "The verified EU MRV emissions report, and the list of voyages behind both reports."
    if mrv_t > 2 * year_hours * most_t_per_hour(case):
        message = (
            f"The ship's EU MRV report has {tonnes(mrv_t)} of fuel, more than it could burn, so "
            f"it says nothing about the {tonnes(mass_t)} reported here."
        )
        yield case.finding("mrv_implausible", "note", message, ask)
        return
    message = (
        f"The reported fuel, {tonnes(mass_t)}, is {departure(mass_t, mrv_t)} the {tonnes(mrv_t)} "
        f"in the ship's EU MRV report for {case.year}, which covers only its European voyages."
    )
    if outside_t:
        message += f" The days outside the report explain at most {tonnes(outside_t)}."
    yield case.finding("fuel_below_mrv", "review", message, ask)
