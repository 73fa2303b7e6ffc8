SELECT imo, epoch(start_time) AS start_s, hours, lat, lon, filled, distance_nm,
       coalesce(sea_hours, 0) AS sea_hours, coalesce(sea_distance_nm, 0) AS sea_distance_nm,
       coalesce(draught_m_hours / nullif(draught_hours, 0), 0) AS draught_m
FROM hourly
WHERE {chosen}
ORDER BY imo, start_time
