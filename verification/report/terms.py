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


def spelt(code: str | None) -> str:
    """The same with a capital, to stand alone."""
    words = worded(code or "")
    return words[:1].upper() + words[1:]


def last_instant(end_time: datetime) -> datetime:
    """A period ends at the midnight after its last day; this is on that day."""
    return end_time - timedelta(microseconds=1)


def period(start_time: datetime, end_time: datetime) -> str:
    return f"{day(start_time)} to {day(last_instant(end_time))}"
