"""What the companies report."""

from aisfuel.schemas.fuels import CONSUMERS, FUELS
from aisfuel.schemas.table import IMO, date, flag, instant, integer, number, table, text

FUEL_TOTALS = {
    f"{key}_t": number(f"All {fuel.name} that the ship burnt", "t") for key, fuel in FUELS.items()
}

FUEL_PARTS = {
    f"{consumer}_{key}_t": number(f"Part of `{key}_t` burnt by the {name}", "t")
    for consumer, name in CONSUMERS.items()
    for key in FUELS
}

# MEPC.385(81). Each is a part of the column of the same name without the prefix.
FUEL_NOT_UNDERWAY = {
    f"not_underway_{name}": number(f"Part of `{name}` burnt while not under way", "t")
    for name in FUEL_TOTALS | FUEL_PARTS
}

STATED_CF = {
    f"{key}_cf": number(f"CO2 factor that the company states for its {fuel.name}", "t/t")
    for key, fuel in FUELS.items()
    if key != "other"
}

OTHER_FUEL_BY_NAME = {
    "other_fuel": text("Name of the other fuel"),
    "other_fossil_cf": number("CO2 factor of the other fuel if uncertified, from its name", "t/t"),
}

# The rest of Appendix IX as amended by MEPC.362(79) and MEPC.385(81).
AMENDED_FIELDS = {
    "not_underway_distance_nm": number("Part of `distance_nm` sailed while not under way", "nm"),
    "teu_miles": number("Transport work of a container ship", "TEU·nm"),
    "passenger_miles": number("Transport work of a passenger ship", "passenger·nm"),
    "uncorrected_cii": number("Attained CII before corrections, as stated", "g/t·nm"),
    "stated_required_cii": number("Required CII that the company states", "g/t·nm"),
    "cii_metric": text("Metric of the CII as stated: AER (on deadweight) or cgDIST (on GT)"),
    "eepi": number("Trial indicator EEPI: CO2 per capacity and laden mile", "g/t·nm"),
    "cbdist": number("Trial indicator cbDIST: CO2 per berth and mile", "g/berth·nm"),
    "cldist": number("Trial indicator clDIST: CO2 per lane metre and mile", "g/m·nm"),
    "eeoi": number("Trial indicator EEOI: CO2 per unit of transport work", "g/t·nm"),
    "innovative_technology": text("Category of innovative technology: A, B-1, B-2, C-1 or C-2"),
}

# What a company claims under MEPC.355(78), with the resolution's symbols.
CII_CLAIMS = {
    "excluded_fuel_t": number("Fuel of the periods left out of the CII (FCvoyage)", "t"),
    "excluded_distance_nm": number("Distance of those periods (Dx)", "nm"),
    "excluded_reason": text("Why they are left out: `safety` or `ice`"),
    "sts_fuel_t": number("A tanker's fuel on ship-to-ship voyages (FC_S)", "t"),
    "shuttle_tanker": flag("The ship is a shuttle tanker with dynamic positioning"),
    "electrical_fuel_t": number("Fuel for reefers, cargo cooling or electric pumps", "t"),
    "electrical_kwh": number("The same as metered energy, where the fuel is not given", "kWh"),
    "reefer_days": number("Days of unmetered reefer containers on board, summed", "d"),
    "cargo_boiler_fuel_t": number("A tanker's fuel for cargo heating and steam pumps", "t"),
    "cargo_pump_fuel_t": number("A tanker's fuel for engine-driven pumps (FCothers)", "t"),
    "cii_fi": number("Capacity factor of an ice-classed ship (fi)"),
    "cii_fm": number("Factor for ice classes IA and IA Super (fm)"),
    "cii_fc": number("Cubic capacity factor of a chemical tanker (fc)"),
    "cii_fivse": number("Factor of a self-unloading bulk carrier (fiVSE)"),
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
    | SOURCE
    | {
        "company": text("Company that filed the report"),
        "filed_date": date("Day on which it was filed; of several versions the latest counts"),
    }
    | FUEL_NOT_UNDERWAY
    | STATED_CF
    | OTHER_FUEL_BY_NAME
    | AMENDED_FIELDS
    | CII_CLAIMS,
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
