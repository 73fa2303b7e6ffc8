"""AIS as it is stored after reading, before any ship is matched or any record screened."""

from schemas.table import date, instant, integer, number, table, text

SENDER = {
    "mmsi": integer("MMSI that sent the record"),
    "imo": integer("IMO number that the record states"),
}

FIX = {
    "time": instant("Time of the fix", required=True),
    "lat": number("Latitude, as received", "deg"),
    "lon": number("Longitude, as received", "deg"),
    "sog_kn": number("Speed over ground, as received", "kn"),
    "cog_deg": number("Course over ground", "deg"),
    "heading_deg": number("True heading", "deg"),
    "draught_m": number("Draught that the crew entered", "m"),
    "nav_status": integer("Navigational status code (ITU-R M.1371)"),
}

AIS = table("ais", "a position report, with an MMSI or an IMO number", SENDER | FIX)

AIS_STATICS = table(
    "ais_statics",
    "a static message that came apart from the positions",
    SENDER | {"time": instant("Time of the message"), "draught_m": FIX["draught_m"]},
)

AIS_DAYS = table(
    "ais_days",
    "a sender's records of one day in one file",
    SENDER
    | {
        "day": date("Day, UTC", required=True),
        "records": integer("Position reports", required=True),
    },
)

UNREADABLE = table(
    "unreadable",
    "an input row that could not be read",
    {
        "file": text("File that holds the row", required=True),
        "line": integer("Line of the file, or number of the row where it has no lines"),
        "reason": text("Why it was set aside", required=True),
        "content": text("The row, or its start"),
    },
)
