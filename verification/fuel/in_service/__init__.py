"""The physics of the method `auto`: IMO4, corrected where real ships' logs and MRV show it wrong.

It works on a ship's sums (the columns of `SUMS`), so it serves a run and a file of ship-years
alike. Every mass is in tonnes of the ship's main fuel. docs/physics.md gives the evidence.
"""

from aisfuel.verification.fuel.in_service.main_engine import (
    main_engine_t,
    share_main_engine_t,
    weather_factor,
)
from aisfuel.verification.fuel.in_service.other_consumers import (
    OtherConsumers,
    discharged_t,
    other_consumers,
)

__all__ = [
    "OtherConsumers",
    "discharged_t",
    "main_engine_t",
    "other_consumers",
    "share_main_engine_t",
    "weather_factor",
]
