-- The claimed records in order, with the screening rules that need no other position.
-- Every column is in the order, so that no tie is left to the order of rows or files.
CREATE OR REPLACE TABLE fixes AS
WITH ordered AS (
    SELECT
        c.part, c.imo, epoch_us(a.time) AS time_us, a.sog_kn, a.lat, a.lon, c.trust, a.draught_m,
        a.cog_deg, a.heading_deg, a.nav_status::TINYINT AS nav_status, a.mmsi,
        a.file_index::INTEGER AS source, c.top_speed_kn
    FROM {ais} AS a
    JOIN claims AS c
        ON coalesce(a.mmsi, -1) = c.mmsi
        AND coalesce(a.imo, -1) = c.stated
        AND epoch_us(a.time) // 86400000000 = c.day
    WHERE {wanted}
    ORDER BY
        part, c.imo, time_us, sog_kn, lat, lon,
        trust DESC, draught_m, cog_deg, heading_deg, nav_status, a.mmsi, source
)
SELECT * EXCLUDE (top_speed_kn), CASE
    WHEN time_us = lag(time_us) OVER () AND imo = lag(imo) OVER ()
        AND lat IS NOT DISTINCT FROM lag(lat) OVER ()
        AND lon IS NOT DISTINCT FROM lag(lon) OVER ()
        AND sog_kn IS NOT DISTINCT FROM lag(sog_kn) OVER ()
        THEN {duplicate}
    WHEN (abs(lat) <= 90 AND abs(lon) <= 180 AND (lat <> 0 OR lon <> 0)) IS NOT TRUE
        THEN {no_position}
    WHEN sog_kn IS NULL OR isnan(sog_kn) OR sog_kn < 0 OR abs(sog_kn - 102.3) < 0.01 OR sog_kn = 63
        THEN {no_speed}
    WHEN sog_kn > top_speed_kn + 1e-6 THEN {overspeed}  -- Yang 2019, section 3.3
    WHEN sog_kn < {berth_speed_kn} - 1e-6 THEN {berth}
    ELSE {used}
END::TINYINT AS outcome
FROM ordered
