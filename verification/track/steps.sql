-- An interval runs from one record of the track to the next, at the first one's speed over
-- ground. A berth record stays in the track, at no speed. `stretch` is odd in a reporting period.
WITH stepped AS (
    SELECT
        *,
        (lead(time_us) OVER () - time_us) / 3.6e9 AS step_hours,
        -- The rest are gaps, or cross midnight or the end of a period: `links.py` takes them.
        coalesce(
            imo = lead(imo) OVER ()
            AND time_us // 86400000000 = lead(time_us) OVER () // 86400000000
            AND stretch = lead(stretch) OVER ()
            AND step_hours <= {gap_hours},
            false
        ) AS whole
    FROM kept
)
SELECT
    whole,
    CASE WHEN whole AND stretch & 1 = 1 THEN step_hours ELSE 'nan' END AS hours,
    CASE WHEN outcome = {berth} THEN 0 ELSE sog_kn END AS speed_kn
FROM stepped
