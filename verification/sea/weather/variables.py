"""What a weather file's variables mean: names, units and conventions.

`variables.csv` lists each supplier's names and the CF standard names, the preferred first.
"""

import csv
import math
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from aisfuel.verification.errors import InputError
from aisfuel.verification.units import M_S_PER_KN


class Field(NamedTuple):
    """A quantity. Values beyond its limits are undeclared fill values, and count as missing."""

    units: Mapping[str, tuple[float, float]]
    low: float
    high: float


def _units(
    spellings: str, scale: float = 1.0, offset: float = 0.0
) -> dict[str, tuple[float, float]]:
    return dict.fromkeys(spellings.split(), (scale, offset))


# Spellings are as `plain_units` leaves them.
_SPEED = (
    _units("m/s ms-1 m/sec meter/second meters/second meterpersecond meterspersecond metersecond-1")
    | _units("cm/s cms-1", 0.01)
    | _units("km/h kmh-1", 1 / 3.6)
    | _units("kn kt kts knot knots", M_S_PER_KN)
)
LENGTH = _units("m meter meters") | _units("cm", 0.01) | _units("ft foot feet", 0.3048)
_PERIOD = _units("s sec second seconds")
_ANGLE = _units("deg degree degrees degtrue degreetrue degreestrue °") | _units(
    "rad radian radians", 180 / math.pi
)
_TEMPERATURE = _units("c °c degc degreec degreesc celsius degreecelsius degreescelsius") | _units(
    "k kelvin degk degreek degreesk", offset=-273.15
)
_SALINITY = _units("1e-3 0001 1 psu pss-78 ppt g/kg gkg-1") | _units("kg/kg kgkg-1", 1000)

FIELDS = {
    "wind_east": Field(_SPEED, -90, 90),
    "wind_north": Field(_SPEED, -90, 90),
    "wind_speed": Field(_SPEED, 0, 90),
    "wind_from": Field(_ANGLE, -360, 540),
    "wave_height": Field(LENGTH, 0, 30),
    "wave_period": Field(_PERIOD, 0, 40),
    "wave_from": Field(_ANGLE, -360, 540),
    "current_east": Field(_SPEED, -8, 8),
    "current_north": Field(_SPEED, -8, 8),
    "current_speed": Field(_SPEED, 0, 8),
    "current_from": Field(_ANGLE, -360, 540),
    "water_temperature": Field(_TEMPERATURE, -3, 45),
    "salinity": Field(_SALINITY, 0, 50),
    "depth": Field(LENGTH, -9000, 11_500),
}

# Scale and offset. The periods' ratios to T1 follow from the Pierson-Moskowitz spectrum's moments.
_CONVENTIONS = {
    "": (1.0, 0.0),
    "at_10_m": (1.0, 0.0),
    "opposite": (1.0, 180.0),
    "elevation": (-1.0, 0.0),
    "peak_period": (1 / 1.296, 0.0),
    "energy_period": (1 / 1.111, 0.0),
    "zero_crossing_period": (1 / 0.920, 0.0),
}


class Meaning(NamedTuple):
    """`field` = the stored value × `scale` + `offset`. The lowest `rank` is preferred."""

    field: str
    rank: int
    scale: float
    offset: float
    at_10_m: bool


class _Entry(NamedTuple):
    rank: int
    field: str
    convention: str


@cache
def _entries() -> dict[str, _Entry]:
    with Path(__file__).with_name("variables.csv").open(encoding="utf-8") as file:
        return {
            row["name"].lower(): _Entry(rank, row["field"], row["convention"])
            for rank, row in enumerate(csv.DictReader(file))
        }


def plain_units(attributes: Mapping[Any, Any]) -> str:
    """The `units` attribute in lower case, without spaces or the marks of a power."""
    text = str(attributes.get("units", "")).lower().replace("metre", "meter")
    return re.sub(r"[\s_*^.]", "", text)


def recognise(name: str, attributes: Mapping[Any, Any]) -> Meaning | None:
    """What a variable holds, if it is of use. Its standard name overrules its own."""
    by_name = _entries().get(name.lower())
    by_standard = _entries().get(str(attributes.get("standard_name", "")).lower())
    entry = by_standard or by_name
    if entry is None:
        return None
    units, known = plain_units(attributes), FIELDS[entry.field].units
    if len(name) <= 2 and not by_standard and units and units not in known:
        return None  # in ERA5, `z` is geopotential, `tp` rain and `vo` vorticity
    if not units and entry.field == "water_temperature":
        raise InputError(f"`{name}` has no units. Set its `units` attribute to K or degC.")
    if units and units not in known:
        raise InputError(
            f"`{name}` is in {attributes['units']!r}, which is not a known unit of "
            f"{entry.field.replace('_', ' ')}. Convert it to {next(iter(known))}."
        )
    unit_scale, unit_offset = known.get(units, (1.0, 0.0))
    scale, offset = _CONVENTIONS[entry.convention]
    if entry.field == "depth":
        scale = {"up": -1.0, "down": 1.0}.get(str(attributes.get("positive")).lower(), scale)
    named = by_name if by_name and by_name.field == entry.field else entry
    return Meaning(
        entry.field,
        min(entry.rank, named.rank),
        unit_scale * scale,
        unit_offset + offset,
        named.convention == "at_10_m",
    )
