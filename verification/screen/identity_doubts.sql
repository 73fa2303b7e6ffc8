-- identity_doubts: what a verifier must be told about each ship's MMSIs.
-- Reads: sender_days; held; namings. All three are made by `sender_days.sql`.
CREATE OR REPLACE VIEW identity_doubts AS
WITH seen AS (FROM sender_days WHERE day BETWEEN getvariable('first_day') AND getvariable('last_day'))
SELECT imo, 'unregistered' AS doubt, mmsi, NULL::BIGINT AS other, sum(records) AS records
FROM seen
WHERE rule IN ('named', 'static') AND mmsi > 0
GROUP BY ALL
UNION ALL
SELECT h.imo, 'contested', mmsi, NULL, sum(records)
FROM seen JOIN held AS h USING (mmsi)
WHERE rule = 'contested' AND day BETWEEN h.first_day AND h.last_day
GROUP BY ALL
UNION ALL
SELECT h.imo, 'other_name', mmsi, n.named, coalesce(any_value(lost.records), 0)
FROM namings AS n
JOIN held AS h USING (mmsi)
LEFT JOIN (
    SELECT mmsi, stated AS named, sum(records) AS records FROM seen
    WHERE rule IN ('other_ship', 'named', 'registered_and_named')
    GROUP BY ALL
) AS lost USING (mmsi, named)
WHERE n.named <> h.imo
    AND n.day BETWEEN h.first_day AND h.last_day
    AND (n.day = 0 OR n.day BETWEEN getvariable('first_day') AND getvariable('last_day'))
GROUP BY ALL
ORDER BY ALL;
