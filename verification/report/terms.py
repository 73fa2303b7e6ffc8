"""The store's codes in the reader's words."""

from datetime import datetime, timedelta
from typing import NamedTuple

from aisfuel.verification.report.render.blocks import Colour
from aisfuel.verification.report.render.words import day


class Look(NamedTuple):
    sign: str
    name: str
    colour: Colour

    @property
    def label(self) -> str:
        return f"{self.sign} {self.name}"


VERDICTS = {
    "review": Look("▲", "Review", "red"),
    "insufficient_data": Look("■", "Insufficient data", "orange"),
    "not_reported": Look("○", "Not reported", "grey"),
    "consistent": Look("●", "Consistent", "green"),
}

METHODS = {
    "auto": "the best estimate that each ship's data allow",
    "cube": "the cube law",
    "imo4": "the Fourth IMO GHG Study's model (IMO4)",
    "iso15016": "ISO 15016:2015",
    "iso15016-2002": "ISO 15016:2002",
    "learned": "curves learned from the ship's log",
}

ENGINES = {
    "ssd": "Slow-speed diesel",
    "msd": "Medium-speed diesel",
    "hsd": "High-speed diesel",
    "lng_otto_ms": "LNG Otto cycle, medium-speed",
    "lng_otto_ss": "LNG Otto cycle, slow-speed",
    "lng_diesel": "LNG diesel cycle",
    "lbsi": "Lean-burn spark-ignited",
    "gas_turbine": "Gas turbine",
    "steam_turbine": "Steam turbine",
}

LIMITS = (
    "An estimate from AIS selects reports for a closer look. "
    "It cannot show that a report is wrong, or that it is right: the verifier decides."
)

CONSISTENT_MEANS = (
    "Consistent means that AIS does not contradict the report. "
    "An error within the range would not show: the verifier decides."
)

# For the findings whose code does not read as a reason.
_REASONS = {
    "fuel_below_range": "less fuel than expected",
    "fuel_above_range": "more fuel than expected",
    "fuel_below_history": "less fuel than its earlier years predict",
    "fuel_below_own_distance": "too little fuel for the distance reported",
    "fuel_below_mrv": "less fuel than in its EU MRV report",
    "distance_below_ais": "fewer miles than AIS shows",
    "distance_above_ais": "more miles than AIS shows",
    "hours_below_ais": "fewer hours than AIS shows",
    "hours_above_ais": "more hours than AIS shows",
    "sailing_not_reported": "sailed on days that no report covers",
    "voyages_missing": "voyages seem to be missing",
    "unit_slip": "a figure may be in the wrong unit",
    "bunkers_unbalanced": "the bunker notes do not add up to the report",
    "log_distance_departs": "the log's miles differ from AIS",
    "log_fuel_departs": "the log's fuel does not fit the sailing",
}

_SPELLINGS = {
    "ais": "AIS",
    "bdn": "BDN",
    "cii": "CII",
    "dcs": "DCS",
    "imo": "IMO",
    "imo4": "IMO4",
    "iso": "ISO",
    "lng": "LNG",
    "mcr": "MCR",
    "mmsi": "MMSI",
    "mrv": "MRV",
    "ropax": "ro-pax",
    "sfoc": "SFOC",
}


def worded(code: str) -> str:
    """`fuel_below_mrv` as `fuel below MRV`."""
    return " ".join(_SPELLINGS.get(w, w) for w in code.replace("ro_ro", "ro-ro").split("_"))


def reason(code: str) -> str:
    """Why a finding calls for review, in a few words."""
    return _REASONS.get(code) or worded(code)


def spelt(code: str | None) -> str:
    """The same with a capital, to stand alone."""
    words = worded(code or "")
    return words[:1].upper() + words[1:]


def last_instant(end_time: datetime) -> datetime:
    """A period ends at the midnight after its last day; this is on that day."""
    return end_time - timedelta(microseconds=1)


def period(start_time: datetime, end_time: datetime) -> str:
    return f"{day(start_time)} to {day(last_instant(end_time))}"
