-- One row serves as a position, as an interval, or as both: see the store's two views.
SELECT
    imo, mmsi, start_time AS time, lat, lon, ais_sog_kn AS sog_kn, cog_deg,
    ais_heading_deg AS heading_deg, ais_draught_m AS draught_m, nav_status, outcome, source,
    CASE WHEN counts THEN hours END AS hours,
    CASE WHEN cog_deg IS NULL THEN course_deg END AS bearing_deg,
    draught_m AS last_draught_m, phase, filled, {fuel}
FROM rated
