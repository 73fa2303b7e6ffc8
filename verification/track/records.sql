-- The records that `claims` give to ships. `wanted` lets the reader skip other ships and days.
SELECT
    c.claim,
    a.file_index::INTEGER AS source,
    epoch_us(a.time) AS time_us,
    coalesce(COLUMNS(a.* EXCLUDE (mmsi, imo, time, nav_status)), 'nan'),
    coalesce(a.nav_status, -1)::TINYINT AS nav_status
FROM {ais} AS a
JOIN claims AS c
    ON coalesce(a.mmsi, -1) = c.mmsi
    AND coalesce(a.imo, -1) = c.stated
    AND epoch_us(a.time) // 86400000000 = c.day
WHERE {wanted}
