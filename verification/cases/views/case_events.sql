-- Everything that happened in each case: the events as recorded, and those with records of their own.
SELECT * EXCLUDE (sequence)
FROM (
    SELECT
        NULL::BIGINT AS imo, NULL::BIGINT AS year, NULL::VARCHAR AS run_id, NULL::VARCHAR AS event,
        NULL::VARCHAR AS recorded_by, NULL::TIMESTAMPTZ AS recorded_at, NULL::VARCHAR AS text,
        NULL::VARCHAR AS subject, NULL::DATE AS dated, NULL::DATE AS due_date,
        NULL::VARCHAR AS file, NULL::VARCHAR AS file_name, NULL::BIGINT AS sequence
    WHERE false
    UNION ALL BY NAME
    FROM {records:case_events}
    UNION ALL BY NAME
    SELECT DISTINCT
        imo, year, first_run_id AS run_id, 'filing' AS event, first_seen AS recorded_at,
        version::VARCHAR AS subject
    FROM {current:filings}
    UNION ALL BY NAME
    SELECT
        imo, year, run_id, 'decision' AS event, decided_by AS recorded_by,
        decided_at AS recorded_at, reason AS text, decision AS subject
    FROM {view:decisions}
    UNION ALL BY NAME
    SELECT
        imo, year, run_id, number AS subject, file,
        unnest(['statement_issued', 'statement_withdrawn']) AS event,
        unnest([issued_by, withdrawn_by]) AS recorded_by,
        unnest([issued_at, withdrawn_at]) AS recorded_at,
        unnest([NULL, withdrawal_reason]) AS text
    FROM {view:statements}
)
WHERE recorded_at IS NOT NULL
ORDER BY recorded_at, sequence, imo
