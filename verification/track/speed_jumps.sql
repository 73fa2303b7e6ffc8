-- Records whose speed departs from both neighbours in the same direction (Yang 2019, Table 6).
-- A ship's first and last record in the window have their outer neighbour in `edges`.
CREATE OR REPLACE MACRO kn_per_minute(change_kn, step_us) AS
    change_kn / greatest(step_us / 6e7, 1);

WITH neighboured AS (
    SELECT
        *,
        imo = lag(imo) OVER () AS has_before,
        sog_kn - lag(sog_kn) OVER () AS above_before_kn,
        time_us - lag(time_us) OVER () AS since_us,
        imo = lead(imo) OVER () AS has_after,
        sog_kn - lead(sog_kn) OVER () AS above_after_kn,
        lead(time_us) OVER () - time_us AS until_us
    FROM speeds
),
rates AS (
    SELECT
        n.row,
        CASE WHEN has_before THEN kn_per_minute(above_before_kn, since_us)
            ELSE kn_per_minute(sog_kn - e.before_sog_kn, time_us - e.before_time_us)
        END AS before,
        CASE WHEN has_after THEN kn_per_minute(above_after_kn, until_us)
            ELSE kn_per_minute(sog_kn - e.after_sog_kn, e.after_time_us - time_us)
        END AS after
    FROM (FROM neighboured WHERE has_before IS NOT TRUE OR abs(above_before_kn) >= $limit) AS n
    LEFT JOIN edges AS e USING (imo)
)
SELECT row FROM rates
WHERE (before >= $limit AND after >= $limit) OR (before <= -$limit AND after <= -$limit)
