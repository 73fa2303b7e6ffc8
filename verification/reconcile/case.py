"""One ship's share of the evidence, as plain values."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property
from operator import itemgetter
from typing import Any, Literal

import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.fuels import CONSUMERS, FUELS
from aisfuel.schemas.reported import FIGURES
from aisfuel.schemas.track import ACTIVITY
from aisfuel.verification.figures import or_zero
from aisfuel.verification.reconcile.evidence import Evidence

Row = Mapping[str, Any]
"""A row of a table. A blank number is NaN, and any other blank is None."""

# The assumed particulars that the fuel estimates depend on.
_WEIGHTY = frozenset({"ship_type", "imo4_size", "draught_ratio", "sfoc_g_kwh"})
_STRAY_RECORDS = 10  # so few say nothing of a ship that hardly moved


@dataclass(frozen=True)
class Case:
    year: int
    ship: Row
    activity: Row
    reports: Sequence[Row]
    """In order of time. A report that repeats another exactly is here once."""
    repeats: Sequence[Row] = ()
    earlier_reports: Sequence[Row] = ()
    voyages: Sequence[Row] = ()
    """The ship's rows of `voyages`, in order of time."""
    unreported_days: Sequence[Row] = ()
    """What AIS saw on each day of the year that lies outside the reports."""
    claim_evidence: Row = field(default_factory=dict)
    """What AIS saw that bears on the CII corrections that the ship claims."""
    assumed: Sequence[str] = ()
    processed: bool = True
    outruns_register: bool = False
    """Most records of the ship moving were `overspeed`, so what is left is not its track."""
    formula_ranges: str = ""
    straddling_t: float = 0.0
    """With voyages left out: the fuel of the log that may be on the wrong side of a cut."""

    @property
    def imo(self) -> int:
        return int(self.ship["imo"])

    @property
    def main_fuel(self) -> str:
        return str(self.ship["main_fuel"] or "hfo")

    @property
    def aux_fuel(self) -> str:
        return str(self.ship["aux_fuel"] or self.main_fuel)

    @property
    def aux_to_main(self) -> float:
        """Tonnes of main fuel with the energy of a tonne of the auxiliaries' fuel."""
        return FUELS[self.aux_fuel].lcv_mj_per_kg / FUELS[self.main_fuel].lcv_mj_per_kg

    @property
    def seen(self) -> bool:
        """AIS gave a track to compare with."""
        return self.processed and not self.outruns_register and bool(self.activity["hours"] > 0)

    @property
    def unseen_hours(self) -> float:
        """Uncovered time, and the time in gaps for which the filling has the ship wait."""
        return float(
            self.activity["uncovered_hours"] + or_zero(self.activity["filled_waiting_hours"])
        )

    @cached_property
    def masses_t(self) -> dict[str, float]:
        """Reported tonnes of each fuel that has a figure."""
        masses: dict[str, float] = defaultdict(float)
        for report in self.reports:
            for fuel, mass_t in fuel_masses_t(report).items():
                masses[fuel] += mass_t
        return dict(masses)

    @cached_property
    def reported_fuel_t(self) -> float:
        """All reported fuel, in main fuel by energy; NaN if any report has none."""
        if not self.reports or not all(map(fuel_masses_t, self.reports)):
            return math.nan
        return sum(
            mass_t * self.worth(fuel, report)
            for report in self.reports
            for fuel, mass_t in fuel_masses_t(report).items()
        )

    def reported(self, column: str) -> float:
        """The sum of a column; NaN unless every report gives it."""
        return sum(report[column] for report in self.reports) if self.reports else math.nan

    def worth(self, fuel: str, report: Row) -> float:
        """Tonnes of main fuel with the energy of a tonne of `fuel`."""
        lcv_mj_per_kg = FUELS[fuel].lcv_mj_per_kg
        if fuel == "other" and report["other_lcv_mj_kg"] > 0:
            lcv_mj_per_kg = report["other_lcv_mj_kg"]
        return lcv_mj_per_kg / FUELS[self.main_fuel].lcv_mj_per_kg

    def finding(
        self, code: str, severity: Literal["review", "note"], message: str, ask: str | None = None
    ) -> Finding:
        return Finding(self.imo, code, severity, message, ask)


def gather(evidence: Evidence) -> list[Case]:
    """A case for each ship, in order of IMO number."""
    activity = {row["imo"]: row for row in rows(evidence.activity)}
    reports = by_ship(evidence.reported.sort_values([*FIGURES, "source_file", "source_row"]))
    assumptions = by_ship(evidence.assumptions)
    earlier = by_ship(evidence.earlier_reported.sort_values(list(FIGURES)))
    voyages = by_ship(evidence.voyages.sort_values("start_time"))
    outside = evidence.unreported_days
    unreported = {} if outside is None else by_ship(outside.sort_values("day"))
    claimants = {} if evidence.claim_evidence is None else by_ship(evidence.claim_evidence)
    screening = by_ship(evidence.screening)
    cases = []
    for ship in rows(evidence.ships.sort_values("imo")):
        imo = ship["imo"]
        distinct, repeats = split_repeats(reports.get(imo, []))
        assumed = {row["field"]: row["value"] for row in assumptions.get(imo, [])}
        records = Counter({row["outcome"]: row["records"] for row in screening.get(imo, [])})
        cases.append(
            Case(
                evidence.year,
                ship,
                activity.get(imo) or _unseen(distinct),
                distinct,
                repeats,
                earlier_reports=earlier.get(imo, ()),
                voyages=voyages.get(imo, ()),
                unreported_days=unreported.get(imo, ()),
                assumed=sorted(_WEIGHTY.intersection(assumed)),
                claim_evidence=claimants.get(imo, [{}])[0],
                processed=imo in activity,
                outruns_register=records["overspeed"] > max(records["used"], _STRAY_RECORDS),
                formula_ranges=assumed.get("formula_ranges", ""),
            )
        )
    return cases


def _unseen(reports: Sequence[Row]) -> Row:
    """The activity of a ship whose AIS could not be processed."""
    hours = sum(map(period_hours, reports))
    return dict.fromkeys(ACTIVITY.columns, math.nan) | {
        "period_hours": hours,
        "uncovered_hours": hours,
    }


def split_repeats(reports: Iterable[Row]) -> tuple[list[Row], list[Row]]:
    """The distinct reports, and those with the period and figures of an earlier one."""
    distinct: dict[str, Row] = {}
    repeats = []
    for report in reports:
        figures = repr([report[column] for column in FIGURES])
        if distinct.setdefault(figures, report) is not report:
            repeats.append(report)
    return list(distinct.values()), repeats


def rows(frame: pd.DataFrame) -> list[Row]:
    if frame.empty:
        return []
    columns = [
        column.tolist()
        if column.dtype.kind == "f"
        else [None if pd.isna(value) else value for value in column.tolist()]
        for _, column in frame.items()
    ]
    names = list(frame.columns)
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def by_ship(frame: pd.DataFrame) -> dict[int, list[Row]]:
    grouped = defaultdict(list)
    for row in rows(frame):
        grouped[row["imo"]].append(row)
    return dict(grouped)


_PARTS = {fuel: {who: f"{who}_{fuel}_t" for who in CONSUMERS} for fuel in FUELS}
_CELLS = {fuel: itemgetter(f"{fuel}_t", *_PARTS[fuel].values()) for fuel in FUELS}


def parts_t(report: Row, fuel: str) -> dict[str, float]:
    """Reported tonnes of a fuel for each consumer that has a figure."""
    return {who: t for who, column in _PARTS[fuel].items() if not math.isnan(t := report[column])}


def fuel_masses_t(report: Row) -> dict[str, float]:
    """Tonnes of each fuel in a report: its total, or without one the sum of its parts."""
    masses = {}
    for fuel, cells in _CELLS.items():
        total_t, *parts = cells(report)
        if not math.isnan(total_t):
            masses[fuel] = total_t
        elif not all(map(math.isnan, parts)):
            masses[fuel] = sum(map(or_zero, parts))
    return masses


def period_hours(report: Row) -> float:
    return float((report["end_time"] - report["start_time"]) / timedelta(hours=1))
