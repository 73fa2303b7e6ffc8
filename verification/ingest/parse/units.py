"""The units that headers, cells and mappings state, and their sizes."""

import re
from functools import cache, lru_cache

from aisfuel.schemas.settings.reading import key
from aisfuel.verification.units import KW_PER_HP, KW_PER_PS, M_PER_NM, M_S_PER_KN

_TONNES = "t|mt|mts|ton|tons|tonne|tonnes|metric tons|metric tonnes|m tonnes|톤|吨|噸|公吨|トン"
_MILES = "nm|mile|miles|n mile|n miles|nautical mile|nautical miles"
_FUEL_RATES = {
    "t/day|t/d|mt/day|mt/d|t per day|mt per day|tpd|tonnes/day|tons/day|tonnes per day|t/24h": 1,
    "t/h|t/hr|mt/h|mt/hr|tph": 24,
    "kg/h|kg/hr|kg per hour": 0.024,
    "kg/day|kg/d": 0.001,
}


def _times_miles(cargo: str) -> dict[str, float]:
    """The units of transport work for one measure of cargo."""
    names = [f"{amount}·{mile}" for amount in cargo.split("|") for mile in _MILES.split("|")]
    sizes = {"": 1, "thousand ": 1e3, "million ": 1e6}
    return {"|".join(prefix + name for name in names): size for prefix, size in sizes.items()}


# For each unit that the product works in: the spellings of a unit, and its size in that one.
UNITS: dict[str, dict[str, float]] = {
    "kn": {
        "kn|kt|kts|knot|knots|노트|节|節|ノット": 1,
        "km/h|kph": 1000 / M_PER_NM,
        "m/s|mps": 1 / M_S_PER_KN,
        "mph": 1609.344 / M_PER_NM,
    },
    "m/s": {"m/s|mps": 1, "kn|kt|kts|knot|knots": M_S_PER_KN, "km/h|kph": 1 / 3.6},
    "nm": {f"{_MILES}|nmi|해리|마일|海里|浬|海浬|マイル": 1, "km|公里|千米": 1000 / M_PER_NM},
    "m": {
        "m|metre|metres|meter|meters|미터|米|公尺|メートル": 1,
        "dm|分米": 0.1,
        "cm|厘米": 0.01,
        "mm": 0.001,
        "ft|feet": 0.3048,
    },
    "m²": {"m2|sqm": 1},
    "m³": {
        "m3|cbm|cu m|cubic metres|cubic meters|kl|立方米": 1,
        "litres|l|litre|liters|liter|ltr|ltrs|리터|升|リットル": 0.001,
        "bbl|barrels": 0.158987295,
        "US gal|US gallons": 0.003785411784,
    },
    "kW": {
        "kw|mkw|kilowatts|千瓦|瓩|キロワット": 1,
        "mw": 1000,
        "ps|cv|mhp|metric hp|metric horsepower|마력|马力|馬力": KW_PER_PS,
        "hp|bhp|shp|horsepower": KW_PER_HP,
    },
    "kWh": {"kwh": 1, "mwh": 1000},
    "t": {_TONNES: 1, "kg|kgs|千克|公斤": 0.001, "long tons": 1.0160469},
    "t/day": _FUEL_RATES,
    "kg/h": {names: size * 1000 / 24 for names, size in _FUEL_RATES.items()},
    "g/kWh": {"g/kwh": 1, "kg/kwh": 1000, "g/psh": 1 / KW_PER_PS, "g/hph|g/bhph": 1 / KW_PER_HP},
    "MJ/kg": {"mj/kg": 1, "kj/kg": 0.001},
    "h": {
        "h|hr|hrs|hour|hours|hh:mm|h:mm|hh:mm:ss|시간|小时|小時|時間": 1,
        "min|minutes": 1 / 60,
        "days": 24,
    },
    "deg": {
        "deg|degree|degrees|dd|decimal degrees|n|e|deg n|deg e|wgs84|도|度": 1,
        "arcmin": 1 / 60,
    },
    "t·nm": _times_miles("t|mt|ton|tonne|tonnes"),
    "TEU·nm": _times_miles("TEU"),
    "passenger·nm": _times_miles("passenger|pax"),
}

_SCALED = re.compile(r"(1/)?(\d+\.?\d*(?:[eE][+-]?\d+)?) ?(\D.*)?")
_POWER_OF_TEN = re.compile(r"(?!10+$)(1/)?(0\.0*1|10+) ?(\D.*)?")


@cache
def spellings(target: str) -> dict[str, float]:
    """The size in `target` of each unit, by the key of its spelling."""
    sizes = {
        key(s): size for names, size in UNITS.get(target, {}).items() for s in names.split("|")
    }
    return sizes | {f"{unit}x10": size / 10 for unit, size in [*sizes.items(), ("", 1.0)] if sizes}


def unit_factor(unit: str, target: str) -> float | None:
    """The size in `target` of a mapping's unit, which may have any scale: `0.54`, `1/600 deg`."""
    return _factor(unit, target, _SCALED)


@lru_cache(maxsize=1 << 14)
def stated_factor(unit: str, target: str) -> float | None:
    """The size in `target` of a unit that a file states. `0.1 kn` and `knots x10` are tenths.

    Only a power of ten counts as a scale: another number is a year or a footnote.
    """
    return _factor(unit, target, _POWER_OF_TEN) if target in UNITS else None


def _factor(unit: str, target: str, scale: re.Pattern[str]) -> float | None:
    unit = re.sub(r"^in ", "", unit.strip())
    if not (scaled := scale.fullmatch(unit)):
        return spellings(target).get(key(unit))
    size = spellings(target).get(key(scaled[3])) if scaled[3] else 1.0
    if not size or not (number := float(scaled[2])):
        return None
    return size / number if scaled[1] else size * number
