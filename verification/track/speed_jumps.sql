-- Records whose speed departs from both neighbours in the same direction (Yang 2019, Table 6).
-- A ship's first and last record in the window have their outer neighbour in `edges`.
WITH neighboured AS (
    SELECT
        *,
        imo = lag(imo) OVER () AS has_before,
        lag(sog_kn) OVER () AS before_kn,
        lag(time_us) OVER () AS before_us,
        imo = lead(imo) OVER () AS has_after,
        lead(sog_kn) OVER () AS after_kn,
        lead(time_us) OVER () AS after_us
    FROM speeds
),
rates AS (
    -- In knots a minute; a step under a minute counts as a minute.
    SELECT
        n.row,
        (sog_kn - if(has_before, before_kn, e.before_sog_kn))
            / greatest((time_us - if(has_before, before_us, e.before_time_us)) / 6e7, 1) AS before,
        (sog_kn - if(has_after, after_kn, e.after_sog_kn))
            / greatest((if(has_after, after_us, e.after_time_us) - time_us) / 6e7, 1) AS after
    FROM (FROM neighboured WHERE has_before IS NOT TRUE OR abs(sog_kn - before_kn) >= {limit}) AS n
    LEFT JOIN edges AS e USING (imo)
)
SELECT row FROM rates
WHERE (before >= {limit} AND after >= {limit}) OR (before <= -{limit} AND after <= -{limit})
