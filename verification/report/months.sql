SELECT imo, date_trunc('month', day)::DATE AS month,
       sum(distance_nm) AS distance_nm,
       sum(underway_hours) AS underway_hours,
       sum(cube_fuel_t) AS cube_fuel_t,
       sum(imo4_main_fuel_t) AS imo4_main_fuel_t,
       sum(imo4_aux_fuel_t) AS imo4_aux_fuel_t,
       sum(imo4_boiler_fuel_t) AS imo4_boiler_fuel_t,
       sum(iso_fuel_t) AS iso_fuel_t
FROM daily
WHERE {chosen}
GROUP BY ALL
ORDER BY imo, month
