-- What differs for each ship between two runs: a row for each figure, input or finding.
WITH figures AS (
    SELECT side, imo, field, value, try_cast(value AS DOUBLE) AS number
    FROM (SELECT COLUMNS(*)::VARCHAR FROM compared_verdicts) UNPIVOT (
        value FOR field IN (
            COLUMNS(* EXCLUDE (side, imo, rank, priority, summary, basis))
        )
    )
    UNION ALL
    SELECT side, imo::VARCHAR, 'finding ' || code, max(severity), NULL
    FROM compared_findings
    GROUP BY ALL
)
SELECT imo::BIGINT AS imo, field, a.value AS "before", b.value AS "after"
FROM (FROM figures WHERE side = 'before') AS a
FULL JOIN (FROM figures WHERE side = 'after') AS b USING (imo, field)
WHERE a.value IS DISTINCT FROM b.value
    -- A sum's last digits depend on the order of adding.
    AND (field = 'inputs_hash' OR NOT coalesce(abs(a.number - b.number) <= 1e-6 * abs(a.number), false))
ORDER BY imo, field <> 'verdict', field
