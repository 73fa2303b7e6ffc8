"""The particulars that the models need: checked, and completed with stated assumptions."""

from collections import defaultdict
from typing import Any

import pandas as pd

from aisfuel.schemas.findings import Assumption, Finding
from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.settings.track import FuelSettings
from aisfuel.schemas.ships import SHIPS
from aisfuel.schemas.table import conform
from aisfuel.schemas.track import PHASES
from aisfuel.verification.fuel.imo4.model import hotel_t_per_hour, known
from aisfuel.verification.fuel.imo4.tables import base_sfc_g_kwh, same_energy, size_classes

# Bounds that no merchant ship passes; they catch slips of unit or of a digit.
_POSSIBLE = {
    "main_engine_kw": (30, 150_000),
    "max_speed_kn": (3, 60),
    "service_speed_kn": (3, 60),
    "sfoc_g_kwh": (100, 700),
    "design_draught_m": (0.5, 30),
    "dwt": (1, 600_000),
    "gt": (1, 450_000),
}
# dwt^(2/3) × kn³ / kW, which is near 500 for cargo ships; checked from 5,000 t.
_ADMIRALTY_RANGE = (25, 3000)
# Ships that are all hold have a higher floor, which a tenfold power falls below.
_CARGO_TYPES = ("bulk_carrier", "chemical_tanker", "container", "general_cargo", "oil_tanker")
_CARGO_ADMIRALTY_RANGE = (90, 3000)
_MAX_EFFICIENCY = 0.6
_OILS = ("hfo", "lfo", "mdo", "other")
_MEDIUM_SPEED_TYPES = ("cruise", "ferry_pax_only", "ferry_ropax", "offshore", "ro_ro")
# Rules of thumb that serve only to pick a size class: the field, and its value per unit of another.
_SIZE_FROM = {
    "teu": {"dwt": 1 / 12, "gt": 1 / 11},
    "capacity_m3": {"dwt": 1.7, "gt": 1.55},
    "dwt": {"gt": 1.6},
    "gt": {"dwt": 3.0},
}
_REQUEST = "The ship's particulars and its sea-trial report, to correct the register"


class _Ship:
    """One ship's particulars, with a record of what was assumed or set aside."""

    def __init__(self, row: dict[Any, Any]) -> None:
        self.values = defaultdict(lambda: None, {field: known(row, field) for field in row})
        self.assumptions: list[Assumption] = []
        self.findings: list[Finding] = []

    def __getitem__(self, field: str) -> Any:
        return self.values[field]

    def assume(self, field: str, value: str | float, basis: str) -> None:
        self.values[field] = value
        self.state(field, value if isinstance(value, str) else f"{value:.6g}", basis)

    def state(self, field: str, value: str, basis: str) -> None:
        self.assumptions.append(Assumption(self["imo"], field, value, basis))

    def note(self, code: str, message: str) -> None:
        self.findings.append(Finding(self["imo"], code, "note", message, _REQUEST))


def complete(
    register: pd.DataFrame, reported: pd.DataFrame, settings: FuelSettings
) -> tuple[pd.DataFrame, list[Assumption], list[Finding]]:
    """A row of `SHIPS` for each ship in the register or the reports."""
    fuel_t = reported.groupby("imo")[[f"{fuel}_t" for fuel in FUELS]].sum().to_dict("index")
    unregistered = sorted(set(fuel_t) - set(register["imo"]), key=str)
    rows = [row | {"in_register": True} for row in register.to_dict("records")]
    rows += [{"imo": imo, "in_register": False} for imo in unregistered]
    ships = [_Ship(row) for row in sorted(rows, key=lambda row: row["imo"])]
    for ship in ships:
        burnt_t = {str(name)[:-2]: t for name, t in fuel_t.get(ship["imo"], {}).items() if t > 0}
        _drop_impossible(ship)
        _settle_propulsion(ship, settings)
        _settle_fuels(ship, burnt_t)
        _settle_class(ship, settings)
        _add_rates(ship)
    return (
        conform(pd.DataFrame([dict(ship.values) for ship in ships]), SHIPS),
        [a for ship in ships if ship["estimable"] for a in ship.assumptions],
        [finding for ship in ships for finding in ship.findings],
    )


def _drop_impossible(ship: _Ship) -> None:
    for field, (low, high) in _POSSIBLE.items():
        if (value := ship[field]) is not None and not low <= value <= high:
            ship.values[field] = None
            ship.note(
                "implausible_particular",
                f"The register gives `{field}` as {value:,g}, outside {low:,g} to {high:,g}. "
                "It was not used.",
            )


def _settle_propulsion(ship: _Ship, settings: FuelSettings) -> None:
    ship.values["reference_speed_kn"] = ship["max_speed_kn"]
    if not ship["max_speed_kn"] and ship["service_speed_kn"]:
        factor = settings.service_speed_factor
        basis = f"The service speed × {factor:g}; the register has no speed at MCR"
        ship.assume("reference_speed_kn", ship["service_speed_kn"] * factor, basis)
    elif (ship["service_speed_kn"] or 0) > (ship["max_speed_kn"] or 0):
        ship.note(
            "conflicting_particulars",
            f"The register's `max_speed_kn`, {ship['max_speed_kn']:g}, is below its "
            f"`service_speed_kn`, {ship['service_speed_kn']:g}. The estimates rest on the first; "
            "if the two are swapped, they are too high.",
        )
    power_kw, speed_kn = ship["main_engine_kw"], ship["reference_speed_kn"]
    ship.values["estimable"] = False
    if not ship["in_register"]:
        ship.note("not_in_register", "The ship has a report but is not in the register.")
    elif not power_kw or not speed_kn:
        lacking = ["`main_engine_kw`"] * (not power_kw) + ["speed"] * (not speed_kn)
        ship.note(
            "missing_particulars",
            f"The register has no usable {' or '.join(lacking)}, so physics gives no fuel.",
        )
    elif size := _size_that_does_not_fit(ship, power_kw, speed_kn):
        ship.note(
            "implausible_particular",
            f"An engine of {power_kw:,.0f} kW does not fit {size} at {speed_kn:g} kn. "
            "One of the three is wrong, so no fuel is estimated.",
        )
    else:
        ship.values["estimable"] = True


def _size_that_does_not_fit(ship: _Ship, power_kw: float, speed_kn: float) -> str | None:
    """The ship's size in words, if the Admiralty formula rules out that power at that speed."""
    cargo = ship["ship_type"] in _CARGO_TYPES
    low, high = _CARGO_ADMIRALTY_RANGE if cargo else _ADMIRALTY_RANGE
    field = "gt" if cargo and not ship["dwt"] else "dwt"
    dwt = (ship[field] or 0) * _SIZE_FROM["dwt"].get(field, 1)
    fits = dwt < 5000 or low <= dwt ** (2 / 3) * speed_kn**3 / power_kw <= high
    return None if fits else f"{ship[field]:,.0f} {field}"


def _settle_fuels(ship: _Ship, burnt_t: dict[str, float]) -> None:
    registered = ship["main_fuel"]
    if burnt_t and registered not in burnt_t:
        most = max(burnt_t, key=burnt_t.__getitem__)
        ship.assume("main_fuel", most, "The fuel that the ship reported most of")
    elif not registered:
        ship.assume("main_fuel", "hfo", "Neither the register nor a report names a fuel")
    fuel = ship["main_fuel"]
    if not ship["aux_fuel"]:
        ship.assume("aux_fuel", fuel, "The same as the main fuel")
    if not ship["engine_type"]:
        ship.assume("engine_type", *_likely_engine(ship))

    sfoc_g_kwh = ship["sfoc_g_kwh"]
    if sfoc_g_kwh and all(_beyond_belief(sfoc_g_kwh, f) for f in (registered or fuel, fuel, "mdo")):
        ship.note(
            "implausible_particular",
            f"The register gives `sfoc_g_kwh` as {sfoc_g_kwh:g}, less than any engine burns; "
            "it may be per horsepower. It was not used.",
        )
        sfoc_g_kwh = None
    if not sfoc_g_kwh:
        age = "" if ship["built"] else ", for an engine built after 2000"
        base = base_sfc_g_kwh(ship["engine_type"], fuel, ship["built"])
        ship.assume("sfoc_g_kwh", base, f"Fourth IMO GHG Study, Table 19{age}")
        return
    quoted_for = registered or fuel
    if _beyond_belief(sfoc_g_kwh, quoted_for):
        # Makers quote consumption on a reference diesel fuel, or else on the gas.
        quoted_for = fuel if _beyond_belief(sfoc_g_kwh, "mdo") else "mdo"
    if quoted_for != fuel and not (quoted_for in _OILS and fuel in _OILS):
        basis = (
            f"The register's {sfoc_g_kwh:g} g/kWh, taken as {quoted_for} and converted by energy"
        )
        ship.assume("sfoc_g_kwh", sfoc_g_kwh * same_energy(quoted_for, fuel), basis)


def _beyond_belief(sfoc_g_kwh: float, fuel: str) -> bool:
    return 3600 / (sfoc_g_kwh * FUELS[fuel].lcv_mj_per_kg) > _MAX_EFFICIENCY


def _likely_engine(ship: _Ship) -> tuple[str, str]:
    if rpm := ship["main_engine_rpm"]:
        speed, basis = "ssd" if rpm < 300 else "msd" if rpm <= 900 else "hsd", "Its rated speed"
    else:
        small = (ship["main_engine_kw"] or 0) < 4000
        speed = "msd" if small or ship["ship_type"] in _MEDIUM_SPEED_TYPES else "ssd"
        basis = "Usual for the ship's type and power"
    if ship["main_fuel"] == "lng":
        return "lng_otto_ss" if speed == "ssd" else "lng_otto_ms", f"{basis}, and its fuel"
    return speed, basis


def _settle_class(ship: _Ship, settings: FuelSettings) -> None:
    if not ship["ship_type"]:
        ship.state("ship_type", "miscellaneous_other", "For IMO4's tables; the register has none")
    if not ship["design_draught_m"]:
        ratio = f"{settings.unknown_draught_ratio:g}"
        ship.state("draught_ratio", ratio, "The register has no design draught to compare with")
    classes = size_classes(ship["ship_type"])
    field = classes[0]["size_unit"]
    if len(classes) == 1 or ship[field]:
        return
    for other, factor in _SIZE_FROM[field].items():
        if ship[other]:
            size, basis = round(ship[other] * factor), f"Rule of thumb from `{other}`"
            break
    else:
        size, basis = 0, "The register gives no size"
    # Kept apart from the register's own sizes, on which the CII rests.
    ship.values["imo4_size"] = size
    ship.state("imo4_size", f"{size} {field}", f"{basis}; it picks the IMO4 size class only")


def _add_rates(ship: _Ship) -> None:
    rates = hotel_t_per_hour(ship.values)
    ship.values["aux_sea_t_per_hour"] = rates["aux_sea_t_per_hour"]
    for consumer in ("aux", "boiler"):
        busiest = max(rates[f"{consumer}_{phase}_t_per_hour"] for phase in PHASES)
        ship.values[f"{consumer}_max_t_per_hour"] = busiest
    if ship["estimable"]:
        ship.values["full_power_t_per_hour"] = ship["main_engine_kw"] * ship["sfoc_g_kwh"] / 1e6
