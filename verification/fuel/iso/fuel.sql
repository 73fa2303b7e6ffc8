-- Each interval's fuel, from its leg's rates at the leg's slowest and fastest speeds: linear in the
-- cube of the speed between them. A ship that is not covered has no legs, and so gets NULL.
SELECT
    i.*,
    (i.sog_kn * i.sog_kn * i.sog_kn - l.slowest_cubed) * l.per_cubed AS iso_along,
    i.hours * (l.calm + iso_along * l.calm_rise) AS iso_calm_t,
    i.hours * (l.current + iso_along * l.current_rise) AS iso_current_t,
    i.hours * (l.depth + iso_along * l.depth_rise) AS iso_depth_t,
    i.hours * (l.wind + iso_along * l.wind_rise) AS iso_wind_t,
    i.hours * (l.waves + iso_along * l.waves_rise) AS iso_waves_t,
    iso_calm_t + iso_current_t + iso_depth_t + iso_wind_t + iso_waves_t AS iso_fuel_t,
    i.hours * l.has_weather::DOUBLE * (i.sog_kn >= {underway_kn}::DOUBLE)::DOUBLE
        AS iso_weather_hours,
    i.hours * l.out_of_range::DOUBLE AS iso_out_of_range_hours,
    i.hours * (l.load + iso_along * l.load_rise > 1)::DOUBLE AS iso_above_mcr_hours
FROM {intervals} AS i
LEFT JOIN iso_legs AS l
    ON l.leg = iso_leg(i.start_time, i.sog_kn, i.heading_deg, i.draught_m, i.phase) AND l.imo = i.imo
