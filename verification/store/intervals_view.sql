-- A stored row with hours is an interval. What follows from its other columns is not stored.
SELECT
    imo, time AS start_time, lat, lon,
    CASE WHEN outcome = 'berth' THEN 0 ELSE sog_kn END AS sog_kn,
    coalesce(cog_deg, bearing_deg) AS course_deg,
    coalesce(heading_deg, cog_deg, bearing_deg) AS heading_deg,
    last_draught_m AS draught_m, phase, hours,
    CASE WHEN outcome = 'berth' THEN 0 ELSE sog_kn * hours END AS distance_nm,
    filled, COLUMNS('^(cube|imo4|iso|learned)_')
FROM {files}
WHERE hours IS NOT NULL
