"""The comparison of each report with the estimates."""

from aisfuel.schemas.table import IMO, flag, integer, number, table, text

VERDICT_ORDER = ("review", "insufficient_data", "not_reported", "consistent")
EXPECTED_BASES = ("peers", "reference_fleet", "physics")
RATINGS = ("A", "B", "C", "D", "E")

VERDICTS = table(
    "verdicts",
    "a ship-year",
    IMO
    | {
        "name": text("Name of the ship"),
        "ship_type": text("Type of ship"),
        "verdict": text("The verdict", VERDICT_ORDER, required=True),
        "summary": text("The verdict and its main reason, in one sentence", required=True),
        "rank": integer("Place in the order to work in; 1 is first", required=True),
        "priority": number("Surprise times materiality; orders the ships under review"),
        "method": text("Method that the verdict rests on", required=True),
        "basis": text("How the expected fuel and its range were reached, in words"),
        "coverage": number("Share of the period in intervals that are not gaps"),
        "kept_share": number("Share of the AIS records with outcome `used` (Yang 2019, Table 7)"),
        "ais_distance_nm": number("Distance by AIS, filled gaps included", "nm"),
        "ais_hours_underway": number("Hours under way by AIS, filled gaps included", "h"),
        "reported_distance_nm": number("Distance reported", "nm"),
        "reported_hours_underway": number("Hours under way reported", "h"),
        "main_fuel": text("Fuel in whose tonnes, by energy, the figures below are given"),
        "cube_fuel_t": number("Main engine by the cube law", "t"),
        "reported_main_fuel_t": number("Reported fuel less the other consumers'", "t"),
        "cube_ratio": number("`reported_main_fuel_t` / `cube_fuel_t` (Yang 2019, Table 10)"),
        "cube_ratio_with_boiler": number("The same with the boiler left in (Yang 2019, Table 9)"),
        "fuel_kg_per_nm": number("Main engine and boiler fuel reported, per AIS mile", "kg/nm"),
        "fuel_t_per_hour": number("The same per AIS hour sailed", "t/h"),
        "imo4_fuel_t": number("Whole ship by IMO4", "t"),
        "iso_fuel_t": number("Main engine by ISO 15016, with no sea margin", "t"),
        "learned_fuel_t": number("Main engine by the curves learned from the ship's log", "t"),
        "physics_fuel_t": number("Whole ship by the method's physics alone", "t"),
        "peer_factor": number("`expected_fuel_t` / `physics_fuel_t`; blank without any peer"),
        "peer_count": integer("Other ships whose reports moved the expected fuel"),
        "fleet_offset": number("Median of reported / physics − 1 over their reports"),
        "reported_fuel_t": number("Whole ship, as reported", "t"),
        "reported_mass_t": number("The same as a plain sum of the fuels' masses", "t"),
        "expected_fuel_t": number("Whole ship, as expected", "t"),
        "expected_low_t": number("Lower end of the expected range", "t"),
        "expected_high_t": number("Upper end of the expected range", "t"),
        "reported_co2_t": number("CO2 from the reported fuel", "t"),
        "expected_co2_t": number("CO2 from the expected fuel, in the reported mix", "t"),
        "required_cii": number("Required CII", "g/t·nm"),
        "reported_cii": number("Attained CII from the reported figures, uncorrected", "g/t·nm"),
        "reported_rating": text("Rating of `reported_cii`", RATINGS),
        "expected_cii": number("Attained CII from the expected fuel and AIS distance", "g/t·nm"),
        "expected_rating": text("Rating of `expected_cii`", RATINGS),
        "inputs_hash": text("Hash of this ship's particulars, reports and AIS sums"),
        "cii_type": text("Type of ship that it is rated as; blank outside regulation 28"),
        "cii_unit": text("Unit of its CII, on deadweight or on gross tonnage"),
        "corrected_cii": number("`reported_cii` after the corrections claimed", "g/t·nm"),
        "corrected_rating": text("Rating of `corrected_cii`: the one for a Statement", RATINGS),
        "fossil_cii": number("`corrected_cii` if no fuel is proved sustainable", "g/t·nm"),
        "fossil_rating": text("Rating of `fossil_cii`", RATINGS),
        "expected_basis": text("What the expected fuel mostly rests on", EXPECTED_BASES),
        "detectable_percent": number(
            "The check catches a ship that burnt the expected fuel and understated by more", "%"
        ),
        "reference_fuel_t": number("Whole ship by the reference fleet alone", "t"),
        "baseline_fuel_t": number(
            "The reference fleet and the physics together, before peers", "t"
        ),
        "history_fuel_t": number("Whole ship, as expected from its own earlier years", "t"),
        "history_low_t": number("Lower end of the range from its earlier years", "t"),
        "history_high_t": number("Upper end of the range from its earlier years", "t"),
    },
)

RECONCILIATION = table(
    "reconciliation",
    "a line on the way from the reported bunkers to the cube-law ratio",
    IMO
    | {
        "line": integer("Order of the line, from 1", required=True),
        "item": text("What the line is", required=True),
        "value": number("Its figure; a deduction is negative"),
        "unit": text("Unit of the figure"),
        "basis": text("Where the figure comes from"),
        "assumed": flag("The figure is assumed or estimated, not reported", required=True),
        "total": flag("The line is a result of the lines above", required=True),
    },
)

EARLIER_YEARS = table(
    "earlier_years",
    "an earlier year in a ship's history",
    IMO
    | {
        "earlier_year": integer("Year of the earlier report", required=True),
        "distance_nm": number("Distance sailed in that year", "nm"),
        "reported_fuel_t": number("Whole ship, as reported for that year", "t"),
        "expected_fuel_t": number("What this run's model expects for that year's sailing", "t"),
        "weight": number("Its share in the history; 0 if rejected, unusable or before a refit"),
        "before_refit": flag("The year began before the ship's `refit_date`", required=True),
    },
)

PEERS = table(
    "peers",
    "one of a ship's nearest peers",
    IMO
    | {
        "nearness": integer("1 is the nearest", required=True),
        "peer_id": text("IMO number of the peer, or its id in the user's file", required=True),
        "peer_name": text("Name of the peer"),
        "peer_year": integer("Year of the peer's report"),
        "peer_dwt": number("Deadweight of the peer", "t"),
        "peer_ratio": number("The peer's reported / physics fuel"),
    },
)
