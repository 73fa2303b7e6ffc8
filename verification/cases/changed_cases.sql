-- The ships whose verdict, report or particulars the current run changed. New verdicts come first.
SELECT
    imo, c.name, c.verdict_before, c.verdict,
    coalesce(c.cause, concat_ws('; ', c.filing, c.particulars)) AS cause
FROM changes AS c
LEFT JOIN year_queue AS q USING (imo)
WHERE (c.verdict IS DISTINCT FROM c.verdict_before OR coalesce(c.filing, c.particulars) IS NOT NULL)
    AND c.since_run_id = $since_run_id
ORDER BY c.verdict IS NOT DISTINCT FROM c.verdict_before, q.rank
