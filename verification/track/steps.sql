-- Each record of the track, with the time to the next. A step is `whole` if it needs nothing
-- from another day: it is no gap, and crosses neither midnight nor the end of a period.
WITH stepped AS (
    SELECT
        *,
        lead(time_us) OVER () - time_us AS step_us,
        lead(lat) OVER () AS next_lat,
        lead(lon) OVER () AS next_lon,
        coalesce(piece = lead(piece) OVER (), false) AS whole,
        coalesce(piece = lag(piece) OVER (), false) AS reached_whole
    FROM screened
    WHERE outcome >= {berth}
)
SELECT
    * EXCLUDE (step_us, piece, reached_whole),
    whole AND in_period AS counts,
    NOT (whole AND reached_whole) AS is_end,
    CASE WHEN counts THEN step_us / 3.6e9 ELSE 0 END AS hours,
    CASE WHEN outcome = {berth} THEN 0 ELSE sog_kn END AS speed_kn,
    false AS filled
FROM stepped
