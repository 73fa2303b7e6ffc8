-- ISO 15016, per interval. `model.py` works out `iso_legs`, the rates of each of `leg_extremes`.
-- Reads: intervals; iso_legs.

-- A leg is the intervals that a ship sailed at one draught and within one knot; with weather, also
-- in one time slot and within 15° of heading. With its main engine stopped, a ship is on leg -1.
CREATE OR REPLACE VIEW on_legs AS
SELECT
    *,
    CASE WHEN sog_kn > 0 AND phase <> 'berth' AND phase <> 'anchored' THEN
        (least(coalesce(draught_m, 0), 51) * 10)::BIGINT
        -- The bands start at the steerage speed, where the weather starts to count.
        + 512 * (floor(sog_kn - getvariable('steerage_speed_kn'))::BIGINT + 10)
        + CASE WHEN getvariable('has_weather') THEN
            131072 * coalesce(floor(heading_deg / 15)::BIGINT, 31)
            + 4194304 * (epoch_us(start_time) // 60000000 // getvariable('weather_slot_minutes'))
        ELSE 0 END
    ELSE -1 END AS leg
FROM intervals;

-- Extremes, unlike means, do not depend on the order of the rows.
CREATE OR REPLACE VIEW leg_extremes AS
SELECT
    imo, batch, leg,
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
FROM on_legs
GROUP BY imo, batch, leg;

-- Each interval's fuel, from its leg's rates at the leg's slowest and fastest speeds: linear in the
-- cube of the speed between them. A ship that is not covered has no legs, and so gets NULL.
CREATE OR REPLACE VIEW iso_fuel AS
SELECT
    i.*,
    (i.sog_kn * i.sog_kn * i.sog_kn - l.slowest_cubed) * l.per_cubed AS iso_along,
    i.hours * (l.calm + iso_along * l.calm_rise) AS iso_calm_t,
    i.hours * (l.current + iso_along * l.current_rise) AS iso_current_t,
    i.hours * (l.depth + iso_along * l.depth_rise) AS iso_depth_t,
    i.hours * (l.wind + iso_along * l.wind_rise) AS iso_wind_t,
    i.hours * (l.waves + iso_along * l.waves_rise) AS iso_waves_t,
    iso_calm_t + iso_current_t + iso_depth_t + iso_wind_t + iso_waves_t AS iso_fuel_t,
    i.hours * l.has_weather::DOUBLE * (i.sog_kn >= getvariable('underway_speed_kn'))::DOUBLE
        AS iso_weather_hours,
    i.hours * l.out_of_range::DOUBLE AS iso_out_of_range_hours,
    i.hours * (l.load + iso_along * l.load_rise > 1)::DOUBLE AS iso_above_mcr_hours
FROM on_legs AS i
LEFT JOIN iso_legs AS l USING (imo, batch, leg);
