"""AIS as it is stored after reading, before any ship is matched or any record screened."""

from datetime import UTC, datetime
from typing import Any

import pandera.pandas as pa

from aisfuel.schemas.table import date, instant, integer, number, table, text


def _within(column: pa.Column, low: Any, high: Any) -> pa.Column:
    """`column`, with values from `low` up to, but not including, `high`."""
    checked: pa.Column = column.set_checks([pa.Check.in_range(low, high, include_max=False)])
    return checked


SENDER = {
    "mmsi": _within(integer("MMSI that sent the record"), 1, 10**9),
    "imo": _within(integer("IMO number that the record states"), 10**6, 10**7),
}

# Position and speed have no limits here: screening counts what is wrong with them.
FIX = {
    "time": _within(
        instant("Time of the fix", required=True),
        datetime(1990, 1, 1, tzinfo=UTC),
        datetime(2101, 1, 1, tzinfo=UTC),
    ),
    "lat": number("Latitude, as received", "deg"),
    "lon": number("Longitude, as received", "deg"),
    "sog_kn": number("Speed over ground, as received", "kn"),
    "cog_deg": _within(number("Course over ground", "deg"), 0, 360),
    "heading_deg": _within(number("True heading", "deg"), 0, 360),
    "draught_m": _within(number("Draught that the crew entered", "m"), 0.05, 30),
    "nav_status": _within(integer("Navigational status code (ITU-R M.1371)"), 0, 16),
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
