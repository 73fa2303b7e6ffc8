-- The decisions as recorded, each with what has changed for its ship since its run.
WITH recorded AS (
    SELECT
        NULL::BIGINT AS imo, NULL::BIGINT AS year, NULL::VARCHAR AS run_id,
        NULL::VARCHAR AS decision, NULL::VARCHAR AS decided_by, NULL::TIMESTAMPTZ AS decided_at,
        NULL::VARCHAR AS reason, NULL::VARCHAR AS inputs_hash, NULL::BIGINT AS sequence
    WHERE false
    UNION ALL BY NAME
    FROM {records:decisions}
), compared AS (
    SELECT d.*, CASE
        WHEN v.imo IS NULL THEN 'the ship is no longer in the results'
        WHEN c.imo IS NOT NULL THEN nullif(concat_ws('; ',
            'its filing (' || c.filing || ')',
            'its particulars (' || c.particulars || ')',
            'its AIS (' || c.ais || ')',
            c.evidence
        ), '')
        -- The current run did not compare itself with the decision's, so only the hash can tell.
        WHEN v.inputs_hash IS DISTINCT FROM d.inputs_hash THEN 'its particulars, filing or AIS'
    END AS changed
    FROM recorded AS d
    LEFT JOIN {current:verdicts} AS v ON v.imo = d.imo AND v.year = d.year
    LEFT JOIN {current:changes} AS c ON c.imo = d.imo AND c.since_run_id = d.run_id
)
SELECT
    imo, year, run_id, decision, decided_by, decided_at, reason, inputs_hash,
    sequence = max(sequence) OVER (PARTITION BY imo, year) AS latest,
    changed IS NOT NULL AS stale,
    changed
FROM compared
ORDER BY sequence, imo
