-- unmatched_senders: the senders whose records belong to no ship of the fleet, busiest first.
-- Reads: sender_days; days. Both are made by `sender_days.sql`.
CREATE OR REPLACE VIEW unmatched_senders AS
SELECT mmsi, CASE WHEN mmsi IS NULL THEN stated END AS stated, sum(records) AS records
FROM days AS d
ANTI JOIN (FROM sender_days WHERE imo IS NOT NULL) AS c
    ON d.day = c.day AND d.mmsi IS NOT DISTINCT FROM c.mmsi
    AND d.stated IS NOT DISTINCT FROM c.stated
WHERE day BETWEEN getvariable('first_day') AND getvariable('last_day')
GROUP BY 1, 2
ORDER BY 3 DESC, 1, 2;
