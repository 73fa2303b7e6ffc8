"""Main-engine fuel by ISO 15016: what this hull, at this draught, needed in that weather."""

from aisfuel.verification.fuel.iso.design import NotCovered
from aisfuel.verification.fuel.iso.forward import at_load, at_rpm, direct_power_method
from aisfuel.verification.fuel.iso.model import prepare
from aisfuel.verification.fuel.iso.ship import Performance, Ship, ship_model

__all__ = [
    "NotCovered",
    "Performance",
    "Ship",
    "at_load",
    "at_rpm",
    "direct_power_method",
    "prepare",
    "ship_model",
]
