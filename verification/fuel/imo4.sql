-- Fourth IMO GHG Study 2020, per interval. `imo4.py` has the same main engine in NumPy.
SELECT
    i.*,
    coalesce(pow(i.draught_m / s.design_draught_m, 0.66), {unknown_draught_factor}::DOUBLE)
        AS draught_factor,
    i.cube_hours * draught_factor AS load_hours,
    -- Eq. 8, capped at MCR.
    least(s.load_factor * draught_factor * i.speed_ratio * i.speed_ratio * i.speed_ratio, 1)
        AS engine_load,
    s.full_power_t_per_hour * i.hours * CASE
        WHEN i.phase = 'berth' OR i.phase = 'anchored' OR engine_load < {min_load} THEN 0
        WHEN s.turbine THEN engine_load
        ELSE engine_load * (0.455 * engine_load * engine_load - 0.710 * engine_load + 1.280)
    END AS imo4_main_fuel_t,
    -- Table 17.
    i.hours * CASE i.phase
        WHEN 'sea' THEN s.aux_sea_t_per_hour
        WHEN 'berth' THEN s.aux_berth_t_per_hour
        WHEN 'anchored' THEN s.aux_anchored_t_per_hour
        ELSE s.aux_manoeuvring_t_per_hour
    END AS imo4_aux_fuel_t,
    i.hours * CASE i.phase
        WHEN 'sea' THEN s.boiler_sea_t_per_hour
        WHEN 'berth' THEN s.boiler_berth_t_per_hour
        WHEN 'anchored' THEN s.boiler_anchored_t_per_hour
        ELSE s.boiler_manoeuvring_t_per_hour
    END AS imo4_boiler_fuel_t
FROM {intervals} AS i
JOIN imo4_ships AS s USING (imo)
