"""What AIS says that a ship did: records, intervals, and their sums."""

from aisfuel.schemas.ais import FIX, SENDER
from aisfuel.schemas.stops import CARGO
from aisfuel.schemas.table import IMO, date, flag, instant, integer, number, table, text

OUTCOMES = (
    "duplicate",
    "no_position",
    "no_speed",
    "overspeed",
    "position_jump",
    "speed_jump",
    "berth",
    "used",
)
PHASES = ("berth", "anchored", "manoeuvring", "sea")

_OUTCOME = {"outcome": text("First screening rule that applied", OUTCOMES, required=True)}
_RECORDS = {"records": integer("AIS records", required=True)}
_FILLED = {"filled": flag("Inferred across a gap, not observed", required=True)}

# `matched` and `screened` are steps of the record path. Users see them as `positions`.
MATCHED = table(
    "matched",
    "an AIS record of a ship in the fleet",
    IMO
    | {
        "batch": integer("Batch of days in which the record is worked on", required=True),
        "day": integer("Day in UTC, numbered from 1970", required=True),
        "record": integer("Number of the record within its batch", required=True),
        "mmsi": SENDER["mmsi"],
        "time_us": integer("Time of the fix, in microseconds since 1970", required=True),
    }
    | {name: column for name, column in FIX.items() if name != "time"}
    | {
        "match_strength": integer("How surely the sender is the ship, from 0 to 4", required=True),
        "source_file": text("File that the record came from", required=True),
    },
)

SCREENED = table(
    "screened",
    "a row of `matched`, with its outcome",
    MATCHED.columns
    | {
        "fault": text("The outcome, if that follows without the neighbours' speeds"),
        "credible_draught_m": number("The draught, if it is within the ship's limits", "m"),
    }
    | _OUTCOME,
)

POSITIONS = table(
    "positions",
    "an AIS record",
    IMO
    | {"mmsi": SENDER["mmsi"]}
    | FIX
    | _OUTCOME
    | {"source_file": MATCHED.columns["source_file"]},
)

REJECTED = table(
    "rejected",
    "a row of `positions` that screening rejected, other than as a duplicate",
    IMO | {name: FIX[name] for name in ("time", "lat", "lon", "sog_kn", "draught_m")} | _OUTCOME,
)

RECORDS_BY_DAY = table(
    "records_by_day",
    "a day of the year, with the whole fleet's AIS",
    {"day": date("Day, UTC", required=True)}
    | _RECORDS
    | {
        "ships": integer("Ships that have a record", required=True),
        "silent": flag("The fleet's AIS is missing or far thinner than usual", required=True),
    },
)

SCREENING = table("screening", "a count of records", IMO | _OUTCOME | _RECORDS)

SPEED_CLASSES = table(
    "speed_classes",
    "a count of records by speed, before screening (Yang 2019, Table 4)",
    IMO
    | {
        "from_kn": number("Lowest speed of the class; blank for records with none", "kn"),
        "below_kn": number("Speed at which the next class starts", "kn"),
    }
    | _RECORDS,
)

# Each of these adds up: over intervals to days, voyages and the year.
FUEL = {
    "cube_fuel_t": number("Main engine by the cube law, in `main_fuel`", "t"),
    "imo4_main_fuel_t": number("Main engine by IMO4, in `main_fuel`", "t"),
    "imo4_aux_fuel_t": number("Auxiliary engines by IMO4, in `aux_fuel`", "t"),
    "imo4_boiler_fuel_t": number("Boilers by IMO4, in `main_fuel`", "t"),
    "iso_fuel_t": number("Main engine by ISO 15016, with no sea margin", "t"),
    "iso_calm_t": number("Part of `iso_fuel_t` needed in calm, deep water", "t"),
    "iso_wind_t": number("Part of `iso_fuel_t` added by wind", "t"),
    "iso_waves_t": number("Part of `iso_fuel_t` added by waves", "t"),
    "iso_current_t": number("Part of `iso_fuel_t` added by current", "t"),
    "iso_depth_t": number("Part of `iso_fuel_t` added by shallow water", "t"),
    "iso_weather_hours": number("Hours under way for which there was weather", "h"),
    "iso_out_of_range_hours": number("Hours outside a formula's range; they still count", "h"),
    "iso_above_mcr_hours": number("Hours that needed more than MCR; they still count", "h"),
    "learned_fuel_t": number("Main engine by the curves learned from the ship's log", "t"),
    "learned_outside_hours": number("Hours outside the data that the curves were fitted on", "h"),
}

_EXTENT = {
    "hours": number("Duration", "h", required=True),
    "distance_nm": number("Distance over ground: speed × hours", "nm", required=True),
}

SUMS = (
    _EXTENT
    | {
        "filled_hours": number("Hours inferred across gaps", "h"),
        "filled_distance_nm": number("Distance inferred across gaps", "nm"),
        "moving_hours": number("Hours at or above the berth speed", "h"),
        "underway_hours": number("Hours at or above the under-way speed", "h"),
        "sea_hours": number("Hours in the `sea` phase", "h"),
        "sea_distance_nm": number("Distance in the `sea` phase", "nm"),
        "cube_hours": number("Σ (speed / reference speed)³ × hours", "h"),
        "load_hours": number("`cube_hours` weighted by (draught / design draught)^0.66", "h"),
        "draught_hours": number("Hours with a credible AIS draught", "h"),
        "draught_m_hours": number("Σ draught × hours over those hours", "m·h"),
    }
    | FUEL
)

INTERVALS = table(
    "intervals",
    "the time from one record of the track to the next, or a piece of a filled gap",
    IMO
    | {
        "start_time": instant("Start of the interval", required=True),
        "lat": number("Latitude at the start", "deg", required=True),
        "lon": number("Longitude at the start", "deg", required=True),
        "sog_kn": number("Speed over ground; 0 at berth", "kn", required=True),
        "course_deg": number("Course over ground, else the track's bearing", "deg"),
        "heading_deg": number("Heading, else the course", "deg"),
        "draught_m": number("The last credible AIS draught", "m"),
        "phase": text("Operating phase (IMO4)", PHASES, required=True),
    }
    | _EXTENT
    | _FILLED
    | FUEL,
)

HOURLY = table(
    "hourly",
    "a ship's intervals that start in one clock hour, apart by phase and by `filled`; the one that"
    " crosses midnight, and each piece of a gap, has a row of its own",
    IMO
    | {name: INTERVALS.columns[name] for name in ("start_time", "lat", "lon", "phase")}
    | _FILLED
    | SUMS,
)

DAILY = table(
    "daily",
    "a ship's intervals that start on one day",
    IMO | {"day": date("Day, UTC", required=True)} | SUMS,
)

VOYAGES = table(
    "voyages",
    "a passage from port to port, with the stay that follows it",
    IMO
    | {
        "voyage": integer("Number in the year, from 1", required=True),
        "from_port": text(
            "Port of departure, or its position if unlisted; blank where the track starts at sea"
        ),
        "from_locode": text("Its UN/LOCODE"),
        "to_port": text("Port of arrival; blank where the track ends at sea"),
        "to_locode": text("Its UN/LOCODE"),
        "start_time": instant("Departure, or the start of the track", required=True),
        "arrival_time": instant("Arrival; blank where the track ends at sea"),
        "end_time": instant("Next departure, or the end of the track", required=True),
    }
    | SUMS
    | CARGO,
)

ACTIVITY = table(
    "activity",
    "a ship's sums over its reporting period",
    IMO
    | {
        "start_time": instant("Start of the period", required=True),
        "end_time": instant("End of the period", required=True),
        "period_hours": number("Hours that the reports cover", "h", required=True),
        "uncovered_hours": number("Hours in no interval, observed or filled", "h", required=True),
        "coverage": number("Share of the period in intervals that are not gaps", required=True),
        "filled_cube_hours": number("Part of `cube_hours` inferred across gaps", "h"),
        "filled_waiting_hours": number("Part of `filled_hours` taken as spent waiting", "h"),
        "longest_gap_hours": number("Longest gap in the period", "h"),
    }
    | SUMS,
)
