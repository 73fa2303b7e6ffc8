"""A ship's activity and fuel in one year: what peers and history are learned from."""

from aisfuel.schemas.register import PARTICULARS, REGISTRATION
from aisfuel.schemas.table import IMO, flag, integer, number, table, text

_SIZE = ("ship_type", "dwt", "gt", "built", "lpp_m", "beam_m", "design_draught_m")

# All fuel in a row is in tonnes of the ship's main fuel, by energy.
FIGURES = (
    {name: PARTICULARS[name] for name in _SIZE}
    | {
        "service_speed_kn": number("Reference speed: the one that `cube_hours` is built on", "kn"),
        "main_engine_kw": PARTICULARS["main_engine_kw"],
        "sfoc_g_kwh": PARTICULARS["sfoc_g_kwh"],
        "hours": number("Hours observed or filled, at sea and in port", "h"),
        "sea_hours": number("Hours at sea", "h"),
        "filled_hours": number("Hours inferred across gaps", "h"),
        "distance_nm": number("Distance by AIS", "nm"),
        "mean_sea_speed_kn": number("Mean speed at sea", "kn"),
        "mean_draught_m": number("Mean AIS draught", "m"),
        "cube_hours": number("Σ (speed / reference speed)³ × hours", "h"),
        "load_hours": number("`cube_hours` weighted by (draught / design draught)^0.66", "h"),
        "aux_boiler_fuel_t": number("Auxiliary engines and boilers by IMO4", "t"),
        "reported_fuel_t": number("Whole ship, as reported", "t"),
    }
    | {
        "name": PARTICULARS["name"],
        "filled_cube_hours": number("Part of `cube_hours` inferred across gaps", "h"),
        "imo4_fuel_t": number("Whole ship by IMO4", "t"),
        "weather_fuel_t": number("Whole ship by ISO 15016, where the run had weather", "t"),
        "assumed_particulars": integer("Particulars behind the estimate that were assumed"),
        "usable_as_peer": flag("False where AIS saw too little or the report has a fault"),
        "physics_fuel_t": number(
            "Whole ship by the physics of `auto`; if blank, from the sums", "t"
        ),
        "loa_m": PARTICULARS["loa_m"],
        "main_fuel": PARTICULARS["main_fuel"],
        "refit_date": REGISTRATION["refit_date"],
    }
)

SHIP_YEARS = table(
    "ship_years",
    "a ship-year's activity",
    IMO | {"year": integer("Year", required=True)} | FIGURES,
)

PEER_YEARS = table(
    "peer_years",
    "a ship-year in a file of peers",
    {
        "ship_id": text("The ship's IMO number, or any other id", required=True),
        "year": integer("Year"),
    }
    | FIGURES,
)
