-- The runs that changed a ship's verdict, its first and its current one, as rows of a timeline.
SELECT 'run' AS event, r.run_id, r.created_at AS recorded_at, v.verdict AS subject, v.summary AS text
FROM (SELECT verdict, summary, parse_path(filename)[-2] AS run_id FROM {files} WHERE imo = ?) AS v
JOIN runs AS r USING (run_id)
QUALIFY r."current" OR v.verdict IS DISTINCT FROM lag(v.verdict) OVER (ORDER BY r.created_at)
