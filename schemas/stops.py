"""Where a ship stopped, and what it carried between its port calls."""

from aisfuel.schemas.table import IMO, flag, instant, integer, number, table, text

STOP_KINDS = ("berth", "anchorage", "drifting", "offshore")
LOADINGS = ("laden", "ballast")

STOPS = table(
    "stops",
    "a time that a ship spent in one place",
    IMO
    | {
        "stop": integer("Number in the year, from 1", required=True),
        "voyage": integer("The voyage that it belongs to", required=True),
        "start_time": instant("Start of the stop", required=True),
        "end_time": instant("End of the stop", required=True),
        "hours": number("Duration", "h", required=True),
        "filled_hours": number("Hours inferred across gaps", "h", required=True),
        "lat": number("Mean latitude", "deg", required=True),
        "lon": number("Mean longitude", "deg", required=True),
        "place": text("The port, or the position where no port is near", required=True),
        "locode": text("The port's UN/LOCODE"),
        "kind": text(
            "How the ship lay, judged from its track; `offshore` is a call far from port and shore",
            STOP_KINDS,
            required=True,
        ),
        "port_call": flag("Part of a call, which ends a voyage", required=True),
        "arrival_draught_m": number("Median AIS draught on the passage before", "m"),
        "departure_draught_m": number("Median AIS draught on the passage after", "m"),
        "draught_change_m": number("Departure less arrival; negative after a discharge", "m"),
    },
)

# The last columns of `voyages`.
CARGO = {
    "draught_m": number("Median AIS draught under way", "m"),
    "loading": text("Laden or in ballast, by the draught; blank if that does not tell", LOADINGS),
    "cargo_t": number("Cargo estimated from the draught; 0 in ballast", "t"),
    "cargo_low_t": number("Least cargo that fits the draught, with ballast water on board", "t"),
    "cargo_high_t": number("Most cargo that fits the draught, with no ballast water", "t"),
    "transport_work_t_nm": number("`cargo_t` × `distance_nm`", "t·nm"),
}
