"""The views that every run has. A run from before a view or column was added shows it blank."""

from aisfuel.schemas import ais, cases, findings, register, reported, runs, ships, track, verdicts
from aisfuel.schemas.ship_years import SHIP_YEARS
from aisfuel.schemas.stops import STOPS

RUN_VIEWS = (
    verdicts.VERDICTS,
    verdicts.RECONCILIATION,
    verdicts.PEERS,
    verdicts.EARLIER_YEARS,
    findings.FINDINGS,
    findings.ASSUMPTIONS,
    findings.PROBLEMS,
    SHIP_YEARS,
    track.POSITIONS,
    track.REJECTED,
    track.RECORDS_BY_DAY,
    track.SCREENING,
    track.SPEED_CLASSES,
    track.INTERVALS,
    track.HOURLY,
    track.DAILY,
    track.VOYAGES,
    STOPS,
    track.ACTIVITY,
    ships.SHIPS,
    register.MMSIS,
    reported.REPORTED,
    reported.LOG,
    reported.BUNKERS,
    runs.INPUTS,
    ais.UNREADABLE,
    cases.FILINGS,
    cases.CHANGES,
)
