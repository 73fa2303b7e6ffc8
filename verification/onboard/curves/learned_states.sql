-- The speeds and draughts at which the ships with a model sailed; -1 is an unknown draught.
SELECT DISTINCT imo, round(sog_kn, 2) AS speed_kn, coalesce(round(draught_m, 1), -1) AS draught_m
FROM track
WHERE list_contains(?, imo)
ORDER BY ALL
