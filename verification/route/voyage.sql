-- A voyage's intervals from departure to arrival, then the first of the stay: its place is the end.
SELECT
    epoch(start_time) AS seconds, lat, lon, sog_kn, hours, distance_nm, draught_m, filled,
    coalesce(course_deg, heading_deg, 0) AS course_deg
FROM intervals
WHERE imo = $imo AND year = $year AND start_time BETWEEN to_timestamp($start) AND to_timestamp($end)
ORDER BY start_time
