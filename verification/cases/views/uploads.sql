-- The files that the desk put into the run's folder or took out of it.
SELECT * EXCLUDE (sequence, imo)
FROM (
    SELECT
        NULL::VARCHAR AS kind, NULL::VARCHAR AS action, NULL::VARCHAR AS path,
        NULL::VARCHAR AS recorded_by, NULL::TIMESTAMPTZ AS recorded_at, NULL::VARCHAR AS file,
        NULL::VARCHAR AS file_name, NULL::BIGINT AS year, NULL::VARCHAR AS run_id,
        NULL::BIGINT AS sequence, NULL::BIGINT AS imo
    WHERE false
    UNION ALL BY NAME
    FROM {records:uploads}
)
ORDER BY sequence, action DESC
