"""What the companies report."""

from aisfuel.schemas.fuels import CONSUMERS, FUELS
from aisfuel.schemas.table import IMO, date, instant, integer, number, table, text

FUEL_TOTALS = {
    f"{key}_t": number(f"All {fuel.name} that the ship burnt", "t") for key, fuel in FUELS.items()
}

FUEL_PARTS = {
    f"{consumer}_{key}_t": number(f"Part of `{key}_t` burnt by the {name}", "t")
    for consumer, name in CONSUMERS.items()
    for key in FUELS
}

SOURCE = {
    "source_file": text("File that the row came from"),
    "source_row": integer("Its first line or row in that file"),
}

FIGURES = (
    {
        "start_time": instant("Start of the period", required=True),
        "end_time": instant("End of the period: midnight after an inclusive date", required=True),
        "distance_nm": number("Distance over ground", "nm"),
        "hours_underway": number("Hours under way", "h"),
    }
    | FUEL_TOTALS
    | FUEL_PARTS
    | {
        "other_cf": number("CO2 factor of the other fuel", "t/t"),
        "other_lcv_mj_kg": number("Lower calorific value of the other fuel", "MJ/kg"),
    }
)

REPORTED = table(
    "reported",
    "a report for a period, as given or as summed from the ship's log",
    IMO
    | FIGURES
    | {
        "collection_method": text("How the fuel was measured"),
        "attained_cii": number("Attained CII that the company states", "g/t·nm"),
        "cii_rating": text("CII rating that the company states"),
        "shore_power_kwh": number("Shore power received", "kWh"),
        "laden_distance_nm": number("Distance sailed laden", "nm"),
        "transport_work": number("Transport work", "t·nm"),
    }
    | SOURCE,
)

LOG = table(
    "log",
    "a day, voyage or event in the detail behind a report",
    IMO | FIGURES | {"event": text("Event or voyage that the row names")} | SOURCE,
)

BUNKERS = table(
    "bunkers",
    "a bunker delivery or a stock reading",
    IMO
    | {
        "date": date("Day of the delivery or reading", required=True),
        "kind": text("What the row is", ("opening", "delivery", "closing"), required=True),
        "fuel": text("Fuel", list(FUELS), required=True),
        "mass_t": number("Mass; a negative delivery is fuel taken off", "t", required=True),
        "note_number": text("Number of the bunker delivery note"),
    }
    | SOURCE,
)
