-- The intervals, which are in order, summed by the clock hour in which they start.
WITH summed AS (
    SELECT
        imo, phase, filled,
        first(time_us) AS first_us,
        first(lat) AS lat,
        first(lon) AS lon,
        sum(hours) AS hours,
        sum(hours * speed_kn) AS distance_nm,
        sum(hours * (speed_kn > 0)::DOUBLE) AS moving_hours,
        sum(hours * (speed_kn > 0 AND speed_kn >= {underway_speed_kn})::DOUBLE) AS underway_hours,
        sum(hours * (last_draught_m IS NOT NULL)::DOUBLE) AS draught_hours,
        coalesce(sum(hours * last_draught_m), 0) AS draught_m_hours,
        {model_sums}
    FROM rated
    WHERE rated.hours IS NOT NULL
    GROUP BY imo, time_us // 3600000000, phase, filled
)
SELECT
    * REPLACE ({phases}[phase + 1] AS phase),
    make_timestamptz(first_us) AS start_time,
    if(filled, hours, 0) AS filled_hours,
    if(filled, distance_nm, 0) AS filled_distance_nm,
    if(phase = {sea}, hours, 0) AS sea_hours,
    if(phase = {sea}, distance_nm, 0) AS sea_distance_nm
FROM summed
