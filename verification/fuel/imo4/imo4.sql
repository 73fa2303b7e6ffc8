-- Fourth IMO GHG Study 2020, per interval. `model.py` has the same main engine in NumPy.
-- Reads: intervals, with the cube law's `speed_ratio` and `cube_hours`; imo4_ships, a row a ship.
CREATE OR REPLACE VIEW imo4_fuel AS
SELECT
    * EXCLUDE (full_power_t_per_hour, turbine),
    cube_hours * draught_factor AS load_hours,
    full_power_t_per_hour * hours * engine_load * CASE
        WHEN phase = 'berth' OR phase = 'anchored' THEN 0
        WHEN engine_load < getvariable('imo4_min_load') THEN 0
        WHEN turbine THEN 1
        ELSE 0.455e0 * engine_load * engine_load - 0.710e0 * engine_load + 1.280e0
    END AS imo4_main_fuel_t,
    -- Table 17.
    hours * CASE phase
        WHEN 'sea' THEN aux_sea_t_per_hour
        WHEN 'berth' THEN aux_berth_t_per_hour
        WHEN 'anchored' THEN aux_anchored_t_per_hour
        ELSE aux_manoeuvring_t_per_hour
    END AS imo4_aux_fuel_t,
    hours * CASE phase
        WHEN 'sea' THEN boiler_sea_t_per_hour
        WHEN 'berth' THEN boiler_berth_t_per_hour
        WHEN 'anchored' THEN boiler_anchored_t_per_hour
        ELSE boiler_manoeuvring_t_per_hour
    END AS imo4_boiler_fuel_t
FROM (
    SELECT
        i.*,
        s.* EXCLUDE (imo, design_draught_m, load_factor),
        pow(coalesce(i.draught_m / s.design_draught_m, getvariable('unknown_draught_ratio')), 0.66)
            AS draught_factor,
        -- Eq. 8, capped at MCR.
        least(s.load_factor * draught_factor * i.speed_ratio * i.speed_ratio * i.speed_ratio, 1)
            AS engine_load
    FROM intervals AS i
    JOIN imo4_ships AS s USING (imo)
);
