-- A leg is the intervals that a ship sailed at one draught and within one knot; with weather, also
-- in one time slot and within 15° of heading. With its main engine stopped, a ship is on leg -1.
CREATE OR REPLACE TEMP MACRO iso_leg(start_time, sog_kn, heading_deg, draught_m, phase) AS
CASE WHEN sog_kn > 0 AND phase <> 'berth' AND phase <> 'anchored' THEN
    (least(coalesce(draught_m, 0), 51) * 10)::BIGINT
    -- The bands start at the steerage speed, where the weather starts to count.
    + 512 * (floor(sog_kn - {steerage_kn}::DOUBLE)::BIGINT + 10)
    + CASE WHEN {has_weather} THEN
        131072 * coalesce(floor(heading_deg / 15)::BIGINT, 31)
        + 4194304 * (epoch_us(start_time) // {slot_us})
    ELSE 0 END
ELSE -1 END;

-- Extremes, unlike means, do not depend on the order of the rows.
SELECT
    imo,
    iso_leg(start_time, sog_kn, heading_deg, draught_m, phase) AS leg,
    min(sog_kn) AS slowest_kn,
    max(sog_kn) AS fastest_kn,
    coalesce(max(draught_m), 'NaN')::DOUBLE AS draught_m,
    coalesce((min(heading_deg) + max(heading_deg)) / 2, 'NaN')::DOUBLE AS heading_deg,
    coalesce(min(course_deg), 'NaN')::DOUBLE AS least_course_deg,
    coalesce(max(course_deg), 'NaN')::DOUBLE AS most_course_deg,
    (min(epoch_us(start_time)) + max(epoch_us(start_time))) / 2e6 AS start_s,
    (min(lat) + max(lat)) / 2 AS lat,
    min(lon) AS least_lon,
    max(lon) AS most_lon,
    min(hours) AS step_hours
FROM track
WHERE leg <> -1 AND imo IN ({covered})
GROUP BY imo, leg
