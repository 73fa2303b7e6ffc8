"""What the comparison takes and gives."""

from dataclasses import dataclass

import pandas as pd

from aisfuel.schemas.findings import Problem

DAILY_FIGURES = [
    *("hours", "distance_nm", "sea_distance_nm", "filled_hours", "filled_distance_nm"),
    *("imo4_main_fuel_t", "imo4_aux_fuel_t", "imo4_boiler_fuel_t"),
]


@dataclass(frozen=True)
class Evidence:
    """Everything known about a fleet's year. Each frame is the table of its name in `schemas`."""

    year: int
    ships: pd.DataFrame
    """Every ship in the register, and those known only from a report."""
    assumptions: pd.DataFrame
    findings: pd.DataFrame
    """Of earlier stages; one of severity `review` counts."""
    reported: pd.DataFrame
    log: pd.DataFrame
    bunkers: pd.DataFrame
    earlier_reported: pd.DataFrame
    earlier_ship_years: pd.DataFrame
    activity: pd.DataFrame
    """Sums over each ship's reporting periods; no row where its AIS could not be processed."""
    daily: pd.DataFrame
    """Needs only `imo`, `day` and `DAILY_FIGURES`, of the ships that have a log."""
    voyages: pd.DataFrame
    screening: pd.DataFrame
    mrv: pd.DataFrame | None = None
    peer_years: pd.DataFrame | None = None
    unreported_days: pd.DataFrame | None = None
    """Rows of `daily`, for the days of the year that lie outside a ship's reports."""
    claim_evidence: pd.DataFrame | None = None
    """The rows of `cii/claim_evidence.sql`."""
    replaced_reports: pd.DataFrame | None = None
    """Earlier versions of the reports, with the columns of `reported`."""
    rejected: frozenset[tuple[int, int]] = frozenset()
    """IMO number and year of each earlier report that the verifier rejected."""


@dataclass(frozen=True)
class Reconciled:
    """The results. `findings` and `assumptions` include those of earlier stages."""

    verdicts: pd.DataFrame
    findings: pd.DataFrame
    assumptions: pd.DataFrame
    reconciliation: pd.DataFrame
    peers: pd.DataFrame
    ship_years: pd.DataFrame
    earlier_years: pd.DataFrame
    problems: list[Problem]
    """Of this stage only."""
