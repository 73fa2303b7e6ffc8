-- The stored records in `wanted`, which lets the reader skip other ships and days.
SELECT
    coalesce(mmsi, -1) AS mmsi,
    coalesce(imo, -1) AS stated,
    file_index::INTEGER AS source,
    epoch_us(time) AS time_us,
    coalesce(COLUMNS(* EXCLUDE (mmsi, imo, time, nav_status)), 'nan'),
    coalesce(nav_status, -1)::TINYINT AS nav_status
FROM {ais} AS a
WHERE {wanted}
