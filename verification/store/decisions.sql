-- The decisions as recorded, each set against the ship-year's current inputs.
SELECT
    d.imo, d.year, d.run_id, d.decision, d.decided_by, d.decided_at, d.reason, d.inputs_hash,
    d.sequence = max(d.sequence) OVER (PARTITION BY d.imo, d.year) AS latest,
    v.imo IS NULL OR v.inputs_hash IS DISTINCT FROM d.inputs_hash AS stale
FROM ({recorded}) AS d
LEFT JOIN ({verdicts}) AS v ON v.imo = d.imo AND v.year = d.year
ORDER BY d.sequence
