-- The squares of $cell degrees in which a ship was under way on each day. A row of `hourly` has
-- only its start, so each is widened by the degree and the hour that a ship may go on for.
SELECT DISTINCT
    date_trunc('day', start_time::TIMESTAMP + to_hours(later)) AS day,
    (floor(least(greatest(lat + north, -90), 89) / $cell) * $cell)::INTEGER AS south,
    (floor((lon + east + 540) % 360 / $cell) * $cell - 180)::INTEGER AS west
FROM hourly,
    (VALUES (0), (1)) AS hours(later),
    (VALUES (-1), (1)) AS parallels(north),
    (VALUES (-1), (1)) AS meridians(east)
WHERE phase NOT IN ('berth', 'anchored') AND lat IS NOT NULL
    AND year = $year
    AND year(start_time::TIMESTAMP + to_hours(later)) = year
