-- The learned curves, per interval. `learned.py` gives a rate for each of `learned_states`.
-- Reads: intervals; learned_rates. A draught of -1 is unknown.
CREATE OR REPLACE VIEW learned_states AS
SELECT DISTINCT
    imo, batch, round(sog_kn, 2) AS speed_kn, coalesce(round(draught_m, 1), -1) AS draught_m
FROM intervals;

CREATE OR REPLACE VIEW learned_fuel AS
SELECT
    i.*,
    r.t_per_hour * i.hours AS learned_fuel_t,
    (r.outside AND i.sog_kn > 0)::INTEGER * i.hours AS learned_outside_hours
FROM intervals AS i
LEFT JOIN learned_rates AS r
    ON r.imo = i.imo
    AND r.batch = i.batch
    AND r.speed_kn = round(i.sog_kn, 2)
    AND r.draught_m = coalesce(round(i.draught_m, 1), -1);
