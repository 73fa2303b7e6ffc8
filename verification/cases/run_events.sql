-- For each ship's timeline: its first run, each that changed its verdict, and the current one.
SELECT
    imo, 'run' AS event, r.run_id, r.created_at AS recorded_at, v.verdict AS subject,
    v.summary AS text
FROM (SELECT imo, verdict, summary, parse_path(filename)[-2] AS run_id FROM {files}) AS v
JOIN runs AS r USING (run_id)
QUALIFY r."current"
    OR v.verdict IS DISTINCT FROM lag(v.verdict) OVER (PARTITION BY imo ORDER BY r.created_at)
