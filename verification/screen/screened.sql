-- screened: each matched record with its outcome. The three filters are those of Yang 2019,
-- section 3.3. A millionth of a knot absorbs the rounding of single-precision sources.
-- Reads: matched; limits, a row a ship; duplicates and position_jumps, which list records;
-- neighbours, each ship's fix just before and just after the records in `matched`.

-- The rules that need no other record's speed. `fault` is blank where all of them pass.
CREATE OR REPLACE VIEW checked AS
SELECT
    m.*,
    CASE
        WHEN d.record IS NOT NULL THEN 'duplicate'
        WHEN (abs(lat) <= 90 AND abs(lon) <= 180 AND (lat <> 0 OR lon <> 0)) IS NOT TRUE
            THEN 'no_position'
        -- 102.3 and 63 mean "not available" (ITU-R M.1371).
        WHEN sog_kn IS NULL OR sog_kn < 0 OR abs(sog_kn - 102.3) < 0.01 OR sog_kn = 63
            THEN 'no_speed'
        -- Filter 1: faster than the ship's maximum speed plus 4 kn.
        WHEN sog_kn > top_speed_kn + 1e-6 THEN 'overspeed'
        WHEN j.record IS NOT NULL THEN 'position_jump'
    END AS fault,
    CASE WHEN draught_m BETWEEN min_draught_m AND max_draught_m THEN draught_m END
        AS credible_draught_m
FROM matched AS m
JOIN limits USING (imo)
LEFT JOIN duplicates AS d USING (imo, day, record)
LEFT JOIN position_jumps AS j USING (imo, day, record);

-- Filter 3: the speed departs from both neighbours, the same way, by 7 kn a minute or more
-- (Table 6). A step of under a minute counts as a minute.
CREATE OR REPLACE VIEW speed_jumps AS
SELECT imo, (time_us // 86400000000)::INTEGER AS day, record
FROM (
    SELECT
        imo, time_us, record,
        (sog_kn - lag(sog_kn) OVER ship) / greatest((time_us - lag(time_us) OVER ship) / 6e7, 1)
            AS rise_kn_per_minute,
        (sog_kn - lead(sog_kn) OVER ship) / greatest((lead(time_us) OVER ship - time_us) / 6e7, 1)
            AS fall_kn_per_minute
    FROM (
        SELECT imo, time_us, sog_kn, record FROM checked WHERE fault IS NULL
        UNION ALL
        SELECT imo, time_us, sog_kn, NULL FROM neighbours
    )
    WINDOW ship AS (PARTITION BY imo ORDER BY time_us, sog_kn)
)
WHERE rise_kn_per_minute * fall_kn_per_minute > 0
    AND least(abs(rise_kn_per_minute), abs(fall_kn_per_minute))
        >= getvariable('speed_jump_kn_per_minute') - 1e-6;

CREATE OR REPLACE VIEW screened AS
SELECT
    c.*,
    CASE
        WHEN fault IS NOT NULL THEN fault
        WHEN s.record IS NOT NULL THEN 'speed_jump'
        -- Filter 2: below 0.3 kn the main engine is stopped.
        WHEN sog_kn < getvariable('berth_speed_kn') - 1e-6 THEN 'berth'
        ELSE 'used'
    END AS outcome
FROM checked AS c
LEFT JOIN speed_jumps AS s USING (imo, day, record);
