-- The ships whose verdict the year's current run changed, against the run before it.
SELECT imo, q.name, c.verdict_before, c.verdict, c.cause
FROM changes AS c
LEFT JOIN year_queue AS q USING (imo)
WHERE c.verdict IS DISTINCT FROM c.verdict_before
    AND c.since_run_id = (
        SELECT arg_max(run_id, created_at) FROM runs WHERE year = $year AND NOT trial AND NOT "current"
    )
ORDER BY q.rank
