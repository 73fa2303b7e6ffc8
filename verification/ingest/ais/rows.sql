-- A file's rows, in order, each with its kind (see `Kind`) and its clean values.
WITH quick AS (
    SELECT fault, raw, {cells}, {quick} FROM ({relation})
),
-- What SQL could not read goes to Python, which answers NULL for a blank and NaN for nonsense.
parsed AS (
    SELECT *, {parsed} FROM quick
),
-- A value that breaks the schema is blank.
checked AS (
    SELECT *, {checked} FROM parsed
),
sorted AS (
    SELECT
        *,
        CASE
            WHEN fault NOTNULL THEN {unreadable}
            WHEN {empty} THEN {nothing}
            WHEN message_read IN {static_messages} AND coalesce(lat, 0) IN (0, 91) THEN {static}
            -- A speed makes a position report, since `message_id` may be just a row's number.
            WHEN sog_kn_read NOTNULL OR message_read IN {position_messages} THEN {position}
            WHEN message_read IN {static_messages} THEN {static}
            WHEN message_read BETWEEN 0 AND 63 THEN {other}
            ELSE {usual}
        END::UTINYINT AS sort
    FROM checked
),
judged AS (
    SELECT
        *,
        CASE
            WHEN sort = {unreadable} THEN fault
            WHEN sort IN ({nothing}, {other}) THEN NULL
            {faults}
            WHEN mmsi ISNULL AND imo ISNULL THEN 'no valid MMSI or IMO number'
        END AS reason
    FROM sorted
)
SELECT
    CASE
        WHEN reason ISNULL THEN sort
        WHEN {repeats_header} THEN {nothing}
        ELSE {unreadable}
    END::UTINYINT AS kind,
    mmsi::BIGINT AS mmsi,
    imo::BIGINT AS imo,
    "time"::BIGINT AS "time",
    lat,
    lon,
    -- Message 27 has six bits for speed, and 63 is "not available" (ITU-R M.1371).
    CASE WHEN message_read = 27 AND sog_kn = 63 THEN NULL ELSE sog_kn END AS sog_kn,
    cog_deg,
    heading_deg,
    draught_m,
    nav_status::BIGINT AS nav_status,
    reason,
    CASE WHEN reason NOTNULL THEN left(coalesce(raw, {content}), {content_chars}) END AS content
FROM judged
