SELECT imo, v.name, voyage, from_port, from_locode, to_port, to_locode,
       start_time, arrival_time, end_time, distance_nm, filled_distance_nm, underway_hours,
       t.cube_fuel_t, imo4_main_fuel_t, imo4_aux_fuel_t, imo4_boiler_fuel_t, t.iso_fuel_t
FROM voyages t
JOIN verdicts v USING (imo)
ORDER BY v.rank, voyage
