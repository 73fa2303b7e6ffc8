SELECT
    i.*,
    r.t_per_hour * i.hours AS learned_fuel_t,
    (r.outside AND i.sog_kn > 0)::INTEGER * i.hours AS learned_outside_hours
FROM {intervals} AS i
LEFT JOIN learned_rates AS r
    ON r.imo = i.imo
    AND r.speed_kn = round(i.sog_kn, 2)
    AND r.draught_m = coalesce(round(i.draught_m, 1), -1)
