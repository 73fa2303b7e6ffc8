-- static_draughts: each change of draught in a ship's static messages.
-- Reads: ais_statics; limits; senders, with the days on which a ship used each MMSI.
CREATE OR REPLACE VIEW static_draughts AS
WITH stated AS (
    SELECT s.imo, epoch_us(m.time) AS time_us, m.draught_m, m.imo AS named
    FROM ais_statics AS m
    JOIN senders AS s ON coalesce(m.mmsi, -m.imo) = s.mmsi
    JOIN limits AS l ON l.imo = s.imo
    WHERE m.draught_m BETWEEN l.min_draught_m AND l.max_draught_m
        -- The month before the first position is searched too.
        AND epoch_us(m.time) // 86400000000 BETWEEN s.first_day - 31 AND s.last_day
),
own AS (
    -- If some messages name the ship, those that name another one are not its own.
    SELECT imo, time_us, max(draught_m) AS draught_m
    FROM stated
    WHERE named IS NULL OR named = imo OR imo NOT IN (SELECT imo FROM stated WHERE named = imo)
    GROUP BY ALL
)
FROM own
QUALIFY draught_m IS DISTINCT FROM lag(draught_m) OVER (PARTITION BY imo ORDER BY time_us)
ORDER BY ALL;
