-- hourly: a ship's intervals, summed by the clock hour in which they start.
-- Reads: fuel, which is `intervals` with the columns of each fuel model.
CREATE OR REPLACE VIEW hourly AS
SELECT
    *,
    if(filled, hours, 0) AS filled_hours,
    if(filled, distance_nm, 0) AS filled_distance_nm,
    if(phase = 'sea', hours, 0) AS sea_hours,
    if(phase = 'sea', distance_nm, 0) AS sea_distance_nm
FROM (
    SELECT
        imo, phase, filled,
        min(f.start_time) AS start_time,
        arg_min(lat, step) AS lat,
        arg_min(lon, step) AS lon,
        sum(f.hours) AS hours,
        sum(distance_nm) AS distance_nm,
        sum(f.hours * (sog_kn > 0)::DOUBLE) AS moving_hours,
        sum(f.hours * (sog_kn > 0 AND sog_kn >= getvariable('underway_speed_kn'))::DOUBLE)
            AS underway_hours,
        sum(f.hours * (draught_m IS NOT NULL)::DOUBLE) AS draught_hours,
        coalesce(sum(f.hours * draught_m), 0) AS draught_m_hours,
        sum(COLUMNS('^(cube|load|imo4|iso|learned)_(.*_)?(t|hours)$'))
    FROM fuel AS f
    GROUP BY imo, epoch_us(f.start_time) // 3600000000, phase, filled
);
