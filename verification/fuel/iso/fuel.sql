-- Each interval's fuel, from its leg's rates at the leg's slowest and fastest speeds: linear in the
-- cube of the speed between them. An interval with no leg burns nothing; a ship not covered, NULL.
SELECT
    i.*,
    CASE WHEN s.imo IS NOT NULL THEN i.hours END AS iso_hours,
    (i.sog_kn * i.sog_kn * i.sog_kn - l.slowest_cubed) * l.per_cubed AS iso_along,
    iso_hours * coalesce(l.calm + iso_along * l.calm_rise, 0) AS iso_calm_t,
    iso_hours * coalesce(l.current + iso_along * l.current_rise, 0) AS iso_current_t,
    iso_hours * coalesce(l.depth + iso_along * l.depth_rise, 0) AS iso_depth_t,
    iso_hours * coalesce(l.wind + iso_along * l.wind_rise, 0) AS iso_wind_t,
    iso_hours * coalesce(l.waves + iso_along * l.waves_rise, 0) AS iso_waves_t,
    iso_calm_t + iso_current_t + iso_depth_t + iso_wind_t + iso_waves_t AS iso_fuel_t,
    iso_hours * coalesce(l.has_weather AND i.sog_kn >= {underway_kn}::DOUBLE, false)::INTEGER
        AS iso_weather_hours,
    iso_hours * coalesce(l.out_of_range, false)::INTEGER AS iso_out_of_range_hours,
    iso_hours * coalesce(l.load + iso_along * l.load_rise > 1, false)::INTEGER
        AS iso_above_mcr_hours
FROM {intervals} AS i
LEFT JOIN iso_ships AS s ON s.imo = i.imo
LEFT JOIN iso_legs AS l
    ON l.imo = i.imo AND l.leg = iso_leg(i.start_time, i.sog_kn, i.heading_deg, i.draught_m, i.phase)
