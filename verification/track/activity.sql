-- Every ship's sums over its periods. `{{sums}}` adds up the columns of `hourly`.
WITH summed AS (
    SELECT
        imo, {sums},
        sum(cube_hours * filled::INTEGER) AS filled_cube_hours,
        sum(filled_hours - moving_hours * filled::INTEGER) AS filled_waiting_hours
    FROM hourly
    GROUP BY imo
),
spans AS (
    SELECT
        imo,
        make_timestamptz(min(start_us)) AS start_time,
        make_timestamptz(max(end_us)) AS end_time,
        sum(end_us - start_us) / 3.6e9 AS period_hours
    FROM periods
    GROUP BY imo
)
SELECT
    spans.*,
    summed.* EXCLUDE (imo, {zero_if_unseen}),
    {zeros},
    coalesce(longest_gap_hours, 0) AS longest_gap_hours,
    -- Rounded to the microhour, so that a period seen whole has a coverage of exactly 1.
    greatest(round(period_hours - coalesce(summed.hours, 0), 6), 0) AS uncovered_hours,
    least(round(coalesce(summed.hours - summed.filled_hours, 0), 6) / round(period_hours, 6), 1)
        AS coverage
FROM spans
LEFT JOIN summed USING (imo)
LEFT JOIN longest_gaps USING (imo)
ORDER BY imo
