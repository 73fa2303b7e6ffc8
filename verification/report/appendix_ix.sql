-- Each report, with the latest standing Statement that covers it.
SELECT
    r.*,
    s.number AS statement_number,
    s.issued_at AS statement_date,
    s.corrective_plan,
    coalesce(NOT s.stale, false) AS is_issued
FROM (SELECT *, row_number() OVER () AS stored FROM reported) AS r
LEFT JOIN issued AS s
    ON s.imo = r.imo AND NOT s.withdrawn AND s.start_time <= r.start_time AND r.end_time <= s.end_time
QUALIFY row_number() OVER (PARTITION BY r.stored ORDER BY s.issued_at DESC) = 1
ORDER BY r.imo, r.start_time, r.stored
