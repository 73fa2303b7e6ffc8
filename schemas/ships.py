"""The particulars that a run used."""

from aisfuel.schemas.register import PARTICULARS, REGISTRATION
from aisfuel.schemas.table import IMO, flag, number, table

SHIPS = table(
    "ships",
    "a ship's particulars as used; `assumptions` lists those that the register did not give",
    IMO
    | PARTICULARS
    | {
        "reference_speed_kn": number("Speed of the cube law: at MCR, else the service speed", "kn"),
        "in_register": flag("False for a ship known only from its report", required=True),
        "estimable": flag("The engine power and reference speed are usable", required=True),
        "imo4_size": number("Assumed size that picks the IMO4 class, where the register lacks it"),
        "speed_loss_percent": number("Fouling loss from the company's own log; positive", "%"),
        "full_power_t_per_hour": number("Main engine at MCR, in `main_fuel`", "t/h"),
        "aux_sea_t_per_hour": number("Auxiliary engines at sea, in `aux_fuel` (IMO4)", "t/h"),
        "aux_max_t_per_hour": number("Auxiliary engines in their busiest phase (IMO4)", "t/h"),
        "boiler_max_t_per_hour": number("Boilers in their busiest phase, in `main_fuel`", "t/h"),
    }
    | REGISTRATION,
)
