-- Each issued Statement, with its withdrawal, and with any reason to look at it again.
WITH recorded AS (
    SELECT
        NULL::BIGINT AS imo, NULL::BIGINT AS year, NULL::VARCHAR AS run_id,
        NULL::VARCHAR AS number, NULL::VARCHAR AS issued_by, NULL::TIMESTAMPTZ AS issued_at,
        NULL::DATE AS valid_until, NULL::TIMESTAMPTZ AS start_time, NULL::TIMESTAMPTZ AS end_time,
        NULL::VARCHAR AS decision, NULL::DOUBLE AS attained_cii, NULL::VARCHAR AS rating,
        NULL::VARCHAR AS corrective_plan, NULL::VARCHAR AS file, NULL::VARCHAR AS sha256,
        NULL::VARCHAR AS withdrawn_by, NULL::TIMESTAMPTZ AS withdrawn_at,
        NULL::VARCHAR AS withdrawal_reason, NULL::BIGINT AS sequence
    WHERE false
    UNION ALL BY NAME
    FROM {records:statements}
), issued AS (
    SELECT
        i.* REPLACE (
            w.withdrawn_by AS withdrawn_by,
            w.withdrawn_at AS withdrawn_at,
            w.withdrawal_reason AS withdrawal_reason
        ),
        w.number IS NOT NULL AS withdrawn
    FROM recorded AS i
    LEFT JOIN recorded AS w ON w.number = i.number AND w.withdrawn_at IS NOT NULL
    WHERE i.issued_at IS NOT NULL
), compared AS (
    SELECT s.*, CASE
        WHEN s.withdrawn THEN NULL
        WHEN d.decision = 'rejected' THEN 'the report has been rejected since'
        -- A Statement for part of a year stands when a later one covers the rest.
        WHEN s.sequence < max(s.sequence) FILTER (NOT s.withdrawn) OVER (PARTITION BY s.imo, s.year)
            THEN NULL
        WHEN d.stale THEN d.changed
        -- A new decision does not mend a Statement that was drawn from other figures.
        ELSE nullif(concat_ws('; ',
            'its filing (' || c.filing || ')',
            'its particulars (' || c.particulars || ')',
            'its rating (from ' || nullif(s.rating, v.corrected_rating) || ' to ' || v.corrected_rating || ')',
            CASE WHEN s.corrective_plan IS NULL AND (s.imo, s.year) IN (
                SELECT (imo, year) FROM {current:findings} WHERE code = 'corrective_plan_due'
            ) THEN 'a corrective action plan is now due' END
        ), '')
    END AS changed
    FROM issued AS s
    LEFT JOIN {view:decisions} AS d ON d.imo = s.imo AND d.year = s.year AND d.latest
    LEFT JOIN {current:changes} AS c ON c.imo = s.imo AND c.since_run_id = s.run_id
    LEFT JOIN {current:verdicts} AS v ON v.imo = s.imo AND v.year = s.year
)
SELECT * EXCLUDE (sequence, changed), changed IS NOT NULL AS stale, changed
FROM compared
ORDER BY sequence, number
