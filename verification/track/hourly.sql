-- The `rated` intervals, summed by the clock hour in which they start.
SELECT
    imo,
    min(start_time) AS start_time,
    arg_min(lat, row) AS lat,
    arg_min(lon, row) AS lon,
    phase,
    filled,
    sum(hours) AS hours,
    sum(distance_nm) AS distance_nm,
    sum(hours) * filled::INTEGER AS filled_hours,
    sum(distance_nm) * filled::INTEGER AS filled_distance_nm,
    sum(hours * (sog_kn > 0)::INTEGER) AS moving_hours,
    sum(hours * (sog_kn > 0 AND sog_kn >= {underway_speed_kn})::INTEGER) AS underway_hours,
    sum(hours) * (phase = 'sea')::INTEGER AS sea_hours,
    sum(distance_nm) * (phase = 'sea')::INTEGER AS sea_distance_nm,
    sum(hours * (draught_m IS NOT NULL)::INTEGER) AS draught_hours,
    coalesce(sum(hours * draught_m), 0) AS draught_m_hours,
    {model_sums}
FROM rated
WHERE counts
GROUP BY imo, time_us // 3600000000, phase, filled
