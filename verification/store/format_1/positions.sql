-- A stored row with an outcome is an AIS record; the others are pieces of longer intervals.
SELECT
    imo, mmsi, time, lat, lon, sog_kn, cog_deg, heading_deg, draught_m,
    nav_status::BIGINT AS nav_status, outcome, source_file
FROM {files}
WHERE outcome IS NOT NULL
