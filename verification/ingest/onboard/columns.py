"""The columns of a ship's own log."""

import re

from aisfuel.schemas.onboard import ONBOARD_LOG
from aisfuel.schemas.table import units
from aisfuel.verification.ingest.parse.fuel_words import lexicon
from aisfuel.verification.ingest.parse.headers import Column, Kind

# Headers that may name either an amount or a rate; the unit decides.
_FUEL = (
    "main fuel|main engine fuel|main engine fuel consumption|main engine consumption|me fuel|"
    "me fuel consumption|me consumption|me cons|me foc|me fo consumption|me fo cons|me fuel cons|"
    "me fuel consumed|main fuel consumption|fuel consumption|fuel consumed|fuel cons|foc|"
    "consumption|fuel"
)
_SYNONYMS = {
    "time": "timestamp|date time|date and time|report time|report date time|time of report|utc|"
    "report date|date",
    "imo": "imo number|imo no",
    "event": "event type|report type|report",
    "voyage": "voyage number|voyage no|voyage id|voy no|leg",
    "hours": "steaming hours|steaming time|hours underway|time since previous report|"
    "hours since last report|time elapsed|duration|sailing hours|sailing time|time",
    "distance_nm": "distance over ground|observed distance|distance sailed|distance run|dist",
    "sog_kn": "speed over ground|ground speed|gps speed|speed gps|speed ground|observed speed|"
    "speed|ship speed|vessel speed|average speed|avg speed|mean speed",
    "stw_kn": "speed through water|speed through the water|water speed|speed water|log speed|"
    "speed log",
    "cog_deg": "course over ground|course|true course",
    "heading_deg": "true heading|gyro heading|ship heading|hdg",
    "draught_m": "draft|mean draught|mean draft|draught mean|draft mean|average draught|"
    "average draft|avg draught|avg draft|draught mid|draft mid|"
    "draft fwd/aft|draught fwd/aft|draft current fwd/aft|draught current fwd/aft|drafts",
    "draught_fore_m": "draft fore|draught fwd|draft fwd|fore draught|fore draft|fwd draught|"
    "fwd draft|forward draught|forward draft|draught forward|draft forward",
    "draught_aft_m": "draft aft|aft draught|aft draft",
    "displacement_t": "displ",
    "rpm": "shaft speed|shaft rpm|me rpm|engine rpm|engine speed|propeller rpm|main engine rpm|"
    "average rpm|avg rpm",
    "shaft_power_kw": "delivered power|propulsion power|shaft horsepower|shp|me power|"
    "main engine power|engine power|brake power|power",
    "rudder_deg": "rudder angle",
    "wind_speed_kn": "true wind speed|wind speed true|tws|true wind|wind analysis|"
    "wind reported|wind",
    "wind_force_bft": "wind force|beaufort|bft|bf|wind bft|wind bf|wind beaufort|beaufort scale|"
    "beaufort number|wind strength|wind speed bft",
    "wind_from_deg": "true wind direction|wind direction|wind dir|twd",
    "wind_angle_deg": "true wind angle|twa",
    "relative_wind_speed_kn": "rel wind speed|apparent wind speed|wind speed relative|"
    "wind speed rel|relative wind|rel wind|aws|rws",
    "relative_wind_from_deg": "relative wind direction|relative wind dir|relative wind angle|"
    "rel wind direction|rel wind dir|rel wind angle|rel wind from|apparent wind angle|"
    "apparent wind direction|awa|rwd",
    "wave_height_m": "significant wave height|sig wave height|sea height|waves|wave|swh|hs|"
    "waves analysis|waves reported",
    "current_kn": "current speed|sea current|sea current speed|current factor|"
    "current factor analysis",
    "water_temp_c": "water temp|water temperature|sea temperature|sea temp|sea water temperature|"
    "sea water temp|sst",
    "depth_m": "water depth|sea depth",
    "main_fuel_t": _FUEL,
    "fuel_t_per_day": f"fuel rate|fuel flow|fuel per day|me fuel rate|me fuel flow|{_FUEL}",
}
_KINDS: dict[str, Kind] = {"time": "time", "imo": "imo", "hours": "hours"}
_KINDS |= dict.fromkeys(("event", "voyage", "wind_sector"), "text")
_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_COMPASS_DEG = {point: 22.5 * place for place, point in enumerate(_POINTS.split())}


def _compass_point(text: str) -> float | None:
    return _COMPASS_DEG.get(text.upper())


def _mean_draught(text: str) -> float | None:
    """From the draughts forward and aft in one cell, as `7.4/10.9`."""
    ends = re.fullmatch(r"(\d\d?(?:\.\d+)?) ?/ ?(\d\d?(?:\.\d+)?)", text.replace(",", "."))
    return (float(ends[1]) + float(ends[2])) / 2 if ends else None


def _is_part_of_main_fuel(header: str) -> bool:
    """True for one fuel or delivery note of the main engine's, as `ME HFO` or OVD's columns."""
    phrase = lexicon({}).parse(header)
    roles = set(phrase.all("role"))
    if (
        not phrase.whole
        or phrase.all("consumer")[-1:] != ["main"]
        or not roles <= {"burnt", "note"}
    ):
        return False
    if {"total", "running"}.intersection(phrase.all("plain")) or phrase.share == "stopped":
        return False
    is_mass = phrase.one("unit") in ("", "t", "kg")
    return is_mass and (bool(phrase.fuel) or len(roles) == 2 or header == "ME_Consumption")


_WORDS = {"draught_m": _mean_draught, "wind_from_deg": _compass_point, "cog_deg": _compass_point}

COLUMNS = {
    name: Column(
        name,
        _KINDS.get(name, "number"),
        tuple(filter(None, _SYNONYMS.get(name, "").split("|"))),
        "" if name in _KINDS and name != "hours" else unit,
        words=_WORDS.get(name),
        is_part=_is_part_of_main_fuel if name == "main_fuel_t" else None,
    )
    for name, unit in units(ONBOARD_LOG).items()
}
