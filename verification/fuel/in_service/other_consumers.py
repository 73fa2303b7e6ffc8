"""Auxiliary engines and boilers of a ship in service, under way and lying still."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from aisfuel.verification.fuel.imo4.model import Ship, hotel_t_per_hour, known
from aisfuel.verification.fuel.imo4.tables import same_energy
from aisfuel.verification.reference_tables import read_reference_table

Sums: TypeAlias = Mapping[Any, Any]

TANKERS = ("chemical_tanker", "oil_tanker", "other_liquids_tanker", "combination_carrier")
REFERENCE_DWT = 50_000
# Tankers' fuel at berth under EU MRV grows about as the square root of their deadweight.
SIZE_EXPONENT = 0.5
# Without draughts, a tanker is taken to discharge its deadweight once in this many days still.
_STILL_DAYS_PER_CARGO = 30
_DWT_PER_GT = 1.6
# Standard deviations of log(logged / estimated) over a year: as measured on the tankers, and for
# a type whose time in port has not been measured.
LOG_SD = 0.3
_UNMEASURED = {"port_factor": 1.0, "port_log_sd": 0.7}


class TankerRates(NamedTuple):
    """In tonnes of heavy fuel oil, at `REFERENCE_DWT`. Boilers include inert gas and pumps."""

    aux_t_per_day: float
    boiler_underway_t_per_day: float
    boiler_still_t_per_day: float
    oil_discharge_kg_per_t: float
    """Pumps and inert gas of an oil tanker. A chemical tanker's are in its generators' fuel."""


# Fitted by tests/benchmarks/physics.py on the logs of nine tankers of 17,000 to 300,000 dwt.
TANKER_RATES = TankerRates(3.06, 0.82, 2.15, 0.41)


class OtherConsumers(NamedTuple):
    aux_t: float
    boiler_t: float
    log_sd: float
    """Standard deviation of log(true / `total_t`) among ships of the type."""

    @property
    def total_t(self) -> float:
        return self.aux_t + self.boiler_t


def other_consumers(
    ship: Ship, sums: Sums, cargo_t: float | None = None, rates: TankerRates = TANKER_RATES
) -> OtherConsumers:
    """Fuel over `sums`, which has `hours`, `sea_hours` and, if known, `underway_hours`.

    `cargo_t` is the cargo discharged in that time, from `discharged_t`. No engine data is needed.
    """
    underway_hours = max(sums["sea_hours"], known(sums, "underway_hours") or 0)
    still_hours = max(sums["hours"] - underway_hours, 0)
    dwt = known(ship, "dwt") or _DWT_PER_GT * (known(ship, "gt") or 0)
    if known(ship, "ship_type") in TANKERS and dwt:
        return _tanker(ship, dwt, underway_hours / 24, still_hours / 24, cargo_t, rates)

    imo4 = hotel_t_per_hour(ship)
    port = _port_factors().get(known(ship, "ship_type"), _UNMEASURED)
    hours = {
        "sea": sums["sea_hours"],
        "manoeuvring": underway_hours - sums["sea_hours"],
        "berth": still_hours * port["port_factor"],
    }
    aux_to_main = same_energy(ship["aux_fuel"], ship["main_fuel"])
    aux_t = {at: hours[at] * imo4[f"aux_{at}_t_per_hour"] * aux_to_main for at in hours}
    boiler_t = {at: hours[at] * imo4[f"boiler_{at}_t_per_hour"] for at in hours}
    total_t = sum(aux_t.values()) + sum(boiler_t.values())
    port_share = (aux_t["berth"] + boiler_t["berth"]) / (total_t or 1)
    log_sd = LOG_SD + port_share * (port["port_log_sd"] - LOG_SD)
    return OtherConsumers(sum(aux_t.values()), sum(boiler_t.values()), log_sd)


def _tanker(
    ship: Ship,
    dwt: float,
    underway_days: float,
    still_days: float,
    cargo_t: float | None,
    rates: TankerRates,
) -> OtherConsumers:
    """IMO4 runs a tanker's cargo pumps in every hour near a port. Here they run per tonne."""
    if cargo_t is None:
        cargo_t = dwt * still_days / _STILL_DAYS_PER_CARGO
    size = (dwt / REFERENCE_DWT) ** SIZE_EXPONENT
    aux_t = size * rates.aux_t_per_day * (underway_days + still_days)
    boiler_t = size * rates.boiler_underway_t_per_day * underway_days
    boiler_t += size * rates.boiler_still_t_per_day * still_days
    if ship["ship_type"] in ("oil_tanker", "combination_carrier"):
        boiler_t += rates.oil_discharge_kg_per_t * cargo_t / 1000
    to_main_fuel = same_energy("hfo", ship["main_fuel"])
    return OtherConsumers(aux_t * to_main_fuel, boiler_t * to_main_fuel, LOG_SD)


def discharged_t(cargoes_t: "pd.Series[float]") -> float | None:
    """The falls in cargo from each voyage to the next; None if the draughts never show one."""
    return float(-cargoes_t.dropna().diff().clip(upper=0).sum()) or None


@cache
def _port_factors() -> dict[str, dict[str, Any]]:
    rows = read_reference_table(Path(__file__).with_name("port_factors_2023.csv"))
    return {row["ship_type"]: row for row in rows}
