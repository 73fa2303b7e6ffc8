-- Where the draught in a ship's static messages changes. `senders` has each MMSI's days of use;
-- the month before is searched too. A message that names another ship than its fellows do is not ours.
WITH stated AS (
    SELECT s.imo, epoch_us(m.time) AS time_us, m.draught_m, m.imo AS named
    FROM {statics} AS m
    JOIN senders AS s ON coalesce(m.mmsi, -m.imo) = s.sender
    WHERE m.draught_m BETWEEN s.min_draught_m AND s.max_draught_m
        AND epoch_us(m.time) // 86400000000 BETWEEN s.first_day - 31 AND s.last_day
),
own AS (
    FROM stated
    WHERE named IS NULL OR named = imo OR imo NOT IN (SELECT imo FROM stated WHERE named = imo)
)
SELECT imo, time_us, draught_m
FROM own
QUALIFY draught_m IS DISTINCT FROM lag(draught_m) OVER (PARTITION BY imo ORDER BY time_us, draught_m)
ORDER BY ALL
