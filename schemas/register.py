"""The ship register."""

from aisfuel.schemas.fuels import FUELS
from aisfuel.schemas.table import IMO, date, integer, number, table, text

# The Fourth IMO GHG Study's types, and two that only the CII rules tell apart.
SHIP_TYPES = (
    "bulk_carrier",
    "chemical_tanker",
    "combination_carrier",
    "container",
    "cruise",
    "ferry_pax_only",
    "ferry_ropax",
    "general_cargo",
    "liquefied_gas_tanker",
    "lng_carrier",
    "miscellaneous_fishing",
    "miscellaneous_other",
    "offshore",
    "oil_tanker",
    "other_liquids_tanker",
    "refrigerated_bulk",
    "ro_ro",
    "service_other",
    "service_tug",
    "vehicle",
    "yacht",
)

# Fourth IMO GHG Study, Table 19: slow, medium and high-speed diesels, then gas engines.
ENGINE_TYPES = (
    "ssd",
    "msd",
    "hsd",
    "lng_otto_ms",
    "lng_otto_ss",
    "lng_diesel",
    "lbsi",
    "gas_turbine",
    "steam_turbine",
)

# The types of MEPC.353(78), Table 1, and `none` for a ship that regulation 28 does not cover.
CII_TYPES = (
    "bulk_carrier",
    "combination_carrier",
    "container_ship",
    "cruise_passenger_ship",
    "gas_carrier",
    "general_cargo_ship",
    "lng_carrier",
    "refrigerated_cargo_carrier",
    "ro_ro_cargo_ship",
    "ro_ro_passenger_high_speed_craft",
    "ro_ro_passenger_ship",
    "tanker",
    "vehicle_carrier",
    "none",
)

PARTICULARS = {
    "name": text("Name of the ship"),
    "ship_type": text("Type of ship", SHIP_TYPES),
    "company": text("Company that reports for the ship"),
    "call_sign": text("Distinctive number or letters"),
    "port_of_registry": text("Port of registry"),
    "gt": number("Gross tonnage"),
    "nt": number("Net tonnage"),
    "dwt": number("Deadweight", "t"),
    "teu": number("Container capacity", "TEU"),
    "capacity_m3": number("Cargo capacity of a gas carrier", "m³"),
    "built": integer("Year of build"),
    "ice_class": text("Ice class"),
    "eedi": number("Attained EEDI", "g/t·nm"),
    "eexi": number("Attained EEXI", "g/t·nm"),
    "max_speed_kn": number("Speed at MCR", "kn"),
    "service_speed_kn": number("Service speed", "kn"),
    "main_engine_kw": number("MCR of all main engines", "kW"),
    "main_engine_rpm": number("Rated speed of the main engine", "rpm"),
    "engine_type": text("Type of main engine", ENGINE_TYPES),
    "sfoc_g_kwh": number("Specific consumption of the main engine, on its main fuel", "g/kWh"),
    "aux_engine_kw": number("Rated power of all auxiliary engines", "kW"),
    "main_fuel": text("Fuel of the main engine and boilers", list(FUELS)),
    "aux_fuel": text("Fuel of the auxiliary engines", list(FUELS)),
    "loa_m": number("Length overall", "m"),
    "lpp_m": number("Length between perpendiculars", "m"),
    "beam_m": number("Moulded breadth", "m"),
    "design_draught_m": number("Design draught", "m"),
    "block_coefficient": number("Block coefficient at the design draught, on Lpp"),
    "transverse_area_m2": number("Frontal area above water at the design draught", "m²"),
    "propellers": integer("Number of propellers"),
    "propeller_diameter_m": number("Propeller diameter", "m"),
    "propeller_blades": integer("Blades of a propeller"),
    "propeller_pitch_ratio": number("Pitch over diameter"),
    "propeller_area_ratio": number("Expanded blade area ratio"),
    "trial_curve": text("Sea-trial curve as knots:kW pairs, such as `12:3900 14:6300 15:8000`"),
    "trial_draught_m": number("Draught of the sea-trial curve; the design draught if blank", "m"),
}

REGISTRATION = {
    "cii_type": text("Type for the CII, where it is not that of `ship_type`", CII_TYPES),
    "flag_from": date("First day under this Administration's flag"),
    "flag_to": date("Last day under this Administration's flag"),
    "refit_date": date("Day of a refit that changed the ship's consumption"),
}

REGISTER = table("register", "a ship, as the register gives it", IMO | PARTICULARS | REGISTRATION)

MMSIS = table(
    "mmsis",
    "an MMSI that a ship held",
    IMO
    | {
        "mmsi": integer("The MMSI", required=True),
        "mmsi_from": date("First day that the ship held it"),
        "mmsi_to": date("Last day that the ship held it"),
    },
)
