-- A stored row with hours is an interval. What follows from its other columns is not stored,
-- nor are the columns of a model that did not run.
SELECT
    imo, time AS start_time, lat, lon,
    CASE WHEN outcome = 'berth' THEN 0 ELSE sog_kn END AS sog_kn,
    coalesce(cog_deg, bearing_deg) AS course_deg,
    coalesce(heading_deg, cog_deg, bearing_deg) AS heading_deg,
    last_draught_m AS draught_m, phase, hours,
    CASE WHEN outcome = 'berth' THEN 0 ELSE sog_kn * hours END AS distance_nm,
    filled, COLUMNS('^(cube|imo4|iso|learned)_')
FROM (
    SELECT COLUMNS(*)::DOUBLE FROM (SELECT
        NULL AS cube_fuel_t, NULL AS imo4_main_fuel_t, NULL AS imo4_aux_fuel_t,
        NULL AS imo4_boiler_fuel_t, NULL AS iso_fuel_t, NULL AS iso_calm_t, NULL AS iso_wind_t,
        NULL AS iso_waves_t, NULL AS iso_current_t, NULL AS iso_depth_t, NULL AS iso_weather_hours,
        NULL AS iso_out_of_range_hours, NULL AS iso_above_mcr_hours, NULL AS learned_fuel_t,
        NULL AS learned_outside_hours
    ) WHERE false
    UNION ALL BY NAME
    FROM {files}
)
WHERE hours IS NOT NULL
