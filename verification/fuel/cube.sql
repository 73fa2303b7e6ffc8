-- Yang 2019, eq. 2, uncapped: (SOG / maximum speed)³ × MCR × SFOC × hours.
-- Reads: intervals; cube_ships, a row a ship.
CREATE OR REPLACE VIEW cube_fuel AS
SELECT
    i.*,
    i.sog_kn / s.reference_speed_kn AS speed_ratio,
    speed_ratio * speed_ratio * speed_ratio * i.hours AS cube_hours,
    cube_hours * s.main_engine_kw * s.sfoc_g_kwh / 1e6 AS cube_fuel_t
FROM intervals AS i
JOIN cube_ships AS s USING (imo);
