SELECT imo, epoch(start_time) AS start_s, hours, lat, lon, filled,
       coalesce(sea_hours, 0) AS sea_hours, coalesce(sea_distance_nm, 0) AS sea_distance_nm
FROM hourly
WHERE {chosen}
ORDER BY imo, start_time
