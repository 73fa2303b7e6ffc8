"""A ship's own log, and the tables that `curves` and `performance` make of it."""

from aisfuel.schemas.table import date, flag, instant, integer, number, table, text

ONBOARD_LOG = table(
    "onboard_log",
    "a noon report, which covers the `hours` before its `time`, or a reading of the sensors",
    {
        "time": instant("Time of the report or reading"),
        "imo": integer("IMO number of the ship"),
        "event": text("Such as `Start Passage`, `At Sea` or `End Passage`"),
        "voyage": text("The company's name or number for the voyage"),
        "hours": number("Time that the report covers", "h"),
        "distance_nm": number("Distance over ground in that time", "nm"),
        "sog_kn": number("Speed over ground", "kn"),
        "stw_kn": number("Speed through water", "kn"),
        "cog_deg": number("Course over ground", "deg"),
        "heading_deg": number("Heading", "deg"),
        "draught_m": number("Mean draught", "m"),
        "draught_fore_m": number("Draught forward", "m"),
        "draught_aft_m": number("Draught aft", "m"),
        "trim_m": number("Draught aft less draught forward", "m"),
        "displacement_t": number("Displacement", "t"),
        "rpm": number("Shaft speed", "rpm"),
        "shaft_power_kw": number("Shaft power", "kW"),
        "rudder_deg": number("Rudder angle", "deg"),
        "wind_speed_kn": number("True wind speed", "kn"),
        "wind_force_bft": number("True wind force", "Beaufort"),
        "wind_from_deg": number("Compass direction that the true wind comes from", "deg"),
        "wind_angle_deg": number("Angle of the true wind off the bow; 0 is ahead", "deg"),
        "wind_sector": number("1 for true wind within 60° of the bow, −1 of the stern, else 0"),
        "relative_wind_speed_kn": number("Wind speed felt on board", "kn"),
        "relative_wind_from_deg": number("Its angle off the bow; 0 is ahead", "deg"),
        "wave_height_m": number("Significant wave height", "m"),
        "current_kn": number("Current along the course; positive helps the ship", "kn"),
        "water_temp_c": number("Temperature of the sea", "°C"),
        "depth_m": number("Depth of water", "m"),
        "main_fuel_t": number("Fuel that the main engine burnt in `hours`", "t"),
        "fuel_t_per_day": number("Rate at which the main engine burns fuel", "t/day"),
    },
)

REFERENCE_CURVES = table(
    "reference_curves",
    "a point of a speed-power curve of the clean ship in calm water",
    {
        "speed_kn": number("Speed through water", "kn", required=True),
        "power_kw": number("Shaft power", "kW", required=True),
    }
    | {name: ONBOARD_LOG.columns[name] for name in ("draught_m", "displacement_t", "trim_m")},
)

_VOYAGE = {"voyage": integer("Number of the voyage in the log, from 1", required=True)}
_PROFILE = {"profile": integer("Operating profile, from 1 by rising fuel", required=True)}
_FUEL = {"fuel_t_per_day": ONBOARD_LOG.columns["fuel_t_per_day"]}
_SPEED = {"speed_kn": number("Speed over ground, or through water if the log has no other", "kn")}
_SPAN = {
    "start_time": instant("First record", required=True),
    "end_time": instant("Last record", required=True),
}
_CONDITIONS = {
    name: ONBOARD_LOG.columns[name]
    for name in ("draught_m", "current_kn", "wind_force_bft", "wind_sector", "wave_height_m")
}

STEADY = table(
    "steady",
    "a report, or an hour of sensor data, in steady running",
    {"time": ONBOARD_LOG.columns["time"], "hours": ONBOARD_LOG.columns["hours"]}
    | _VOYAGE
    | _PROFILE
    | _SPEED
    | _CONDITIONS
    | _FUEL
    | {"held_out_t_per_day": number("Prediction of the model that never saw this row", "t/day")},
)

SCORES = table(
    "scores",
    "a model's errors on the later rows, which it never saw",
    {
        "model": text(
            "`network` is the learned curves, and the last two are the parts that they combine",
            ("network", "cube_law", "mean", "networks_alone", "linear_alone"),
            required=True,
        ),
        "training_rows": integer("Rows that it was fitted on", required=True),
        "scored_rows": integer("Rows that it was scored on", required=True),
        "mean_error_percent": number("Mean of |predicted / logged − 1|", "%"),
        "total_error_percent": number("Predicted over logged fuel in all those rows, less 1", "%"),
        "r2": number("1 − squared error / squared spread about the logged mean"),
    },
)

PROFILES = table(
    "profiles",
    "an operating profile, with its usual conditions",
    _PROFILE
    | {
        "rows": integer("Rows of steady running in it", required=True),
        "lowest_t_per_day": number("Least fuel in it", "t/day"),
        "highest_t_per_day": number("Most fuel in it", "t/day"),
    }
    | _SPEED
    | _CONDITIONS
    | {"exponent": number("n of the best fit of fuel ∝ speedⁿ to its curve")},
)

CURVES = table("curves", "a point of a profile's fuel-speed curve", _PROFILE | _SPEED | _FUEL)

VOYAGE_PROFILES = table(
    "voyage_profiles",
    "an operating profile of one voyage, with its usual conditions",
    _VOYAGE
    | PROFILES.columns
    | {"own_model": flag("Fitted on this voyage alone, not scaled from the log's", required=True)},
)

VOYAGE_CURVES = table(
    "voyage_curves", "a point of the curve of a voyage's profile", _VOYAGE | CURVES.columns
)

PREDICTIONS = table(
    "predictions",
    "a row of the file given to `--predict`, in its order",
    {"row": integer("Its line or row in that file", required=True)}
    | {"time": ONBOARD_LOG.columns["time"]}
    | _SPEED
    | _FUEL
    | {
        "extrapolated": flag("An input lies outside the range that was learned", required=True),
        "note": text("Inputs that were filled or lie outside that range"),
    },
)

FROM_RPM = table(
    "from_rpm",
    "a row of steady running, with what ISO 15016 makes of its revolutions",
    {name: ONBOARD_LOG.columns[name] for name in ("time", "hours", "rpm", "draught_m")}
    | {
        "speed_kn": number("Speed at which the thrust at this rpm meets the resistance", "kn"),
        "brake_kw": number("Brake power at that speed", "kW"),
        "sfoc_g_kwh": number("Specific consumption at this rpm", "g/kWh"),
        "fuel_t_per_day": number("`brake_kw` × `sfoc_g_kwh`", "t/day"),
        "direct_power_t_per_day": number("The same by Kim and Roh's eqs. 13 to 28", "t/day"),
        "from_speed_t_per_day": number("Fuel from the logged speed, as a run finds it", "t/day"),
        "logged_speed_kn": _SPEED["speed_kn"],
        "logged_t_per_day": _FUEL["fuel_t_per_day"],
        "scored": flag("The propeller's pitch was not fitted on this row", required=True),
    },
)

RPM_SCORES = table(
    "rpm_scores",
    "the errors of a column of `from_rpm` against the log",
    {"quantity": text("The column", required=True)}
    | {name: SCORES.columns[name] for name in ("scored_rows", "mean_error_percent")}
    | {"total_error_percent": number("Its total over the logged total, less 1", "%")},
)

FILTERS = table(
    "filters",
    "a step of ISO 19030-2 that drops records",
    {
        "step": text("What the step drops", required=True),
        "dropped": integer("Records dropped; blank if the step could not be applied"),
        "dropped_percent": number("The same as a share of all records", "%"),
        "remaining": integer("Records left", required=True),
        "note": text("Why the step was not applied, or how"),
    },
)

_LOSSES = {
    "iso_records": integer("Records that pass ISO 19030's filters"),
    "iso_loss_percent": number("ISO 19030 speed loss: minus the mean performance value", "%"),
    "miso_records": integer("Records that MISO uses"),
    "expected_speed_kn": number("Speed of the reference curve at the logged power", "kn"),
    "measured_speed_kn": number("Logged speed", "kn"),
    "total_loss_percent": number("Expected less measured speed, over expected speed", "%"),
    "current_loss_percent": number("Part of the total due to current", "%"),
    "waves_loss_percent": number("Part of the total due to waves", "%"),
    "wind_loss_percent": number("Part of the total due to wind", "%"),
    "rest_loss_percent": number("The rest: fouling, ageing, and any input not resolved", "%"),
}

DAILY_LOSSES = table(
    "daily_losses", "a day's speed loss", {"day": date("Day, UTC", required=True)} | _LOSSES
)

RECORD_LOSSES = table(
    "record_losses",
    "MISO's speed loss at one record of the log",
    {"time": ONBOARD_LOG.columns["time"]}
    | _VOYAGE
    | {name: column for name, column in _LOSSES.items() if not name.startswith(("iso_", "miso_"))},
)

VOYAGE_LOSSES = table(
    "voyage_losses",
    "a voyage's speed loss",
    _VOYAGE | _SPAN | {"draught_m": ONBOARD_LOG.columns["draught_m"]} | _LOSSES,
)

TRENDS = table(
    "trends",
    "a straight line through a method's speed loss from one cleaning to the next",
    {"method": text("The method", ("iso19030", "miso"), required=True)}
    | _SPAN
    | {
        "start_loss_percent": number("The line at the first record", "%"),
        "end_loss_percent": number("The line at the last record", "%"),
        "percent_per_year": number("Its slope", "%/year"),
        "scatter_percent": number("Standard deviation of the loss about the line", "%"),
    },
)

INDICATORS = table(
    "indicators",
    "a performance indicator of ISO 19030-2; in the standard's sign, so negative is worse",
    {
        "indicator": text(
            "The indicator",
            ("dry_docking", "in_service", "maintenance_trigger", "maintenance_effect"),
            required=True,
        ),
        "event_date": date("Docking or maintenance that its periods are counted from"),
        "reference_days": integer("Days with data in the reference period"),
        "evaluation_days": integer("Days with data in the evaluation period"),
        "reference_percent": number("Mean performance value in the reference period", "%"),
        "evaluation_percent": number("Mean performance value in the evaluation period", "%"),
        "indicator_percent": number("Evaluation less reference", "%"),
        "note": text("Why it is blank, or how it departs from the standard"),
    },
)

RESPONSES = table(
    "responses",
    "how the speed follows one of MISO's inputs",
    {
        "voyage": integer("Number of the voyage; blank for the whole log"),
        "input": text("The input", ("current", "waves", "wind"), required=True),
        "order": integer("Its place in the conditioning, by falling coherence", required=True),
        "blocks": integer("Blocks over which the spectra are averaged", required=True),
        "coherence": number("Mean ordinary coherence with the speed"),
        "variance_percent": number("Speed's variance due to it, earlier inputs removed", "%"),
        "gain": number("Change of speed for a steady unit of the input", "kn/kn or kn/m"),
        "gain_error": number("Standard error of the gain", "kn/kn or kn/m"),
        "delay_s": number("Time by which the speed follows the input", "s"),
        "delay_error_s": number("Standard error of the delay", "s"),
        "resolved": flag("The gain is known well enough to be used", required=True),
    },
)

SPEED_POWER = table(
    "speed_power",
    "the reference curve, shifted in speed to fit a voyage's points",
    _VOYAGE
    | {
        "method": text("How the points are corrected", ("raw", "iso19030", "miso"), required=True),
        "points": integer("Ten-minute means, or reports", required=True),
        "shift_kn": number("V0 in power = curve(speed − V0); negative is loss", "kn"),
        "r2": number("1 − squared error / squared spread about the mean power"),
        "mape_percent": number("Mean of |fitted / logged power − 1|", "%"),
    },
)
