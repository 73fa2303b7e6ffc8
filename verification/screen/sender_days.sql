-- sender_days: the ship that each sender's records of each day belong to. A sender is an MMSI
-- with the IMO number that its records state. `docs/method.md` has the rules as a table.
-- Reads: ais_days, the count of records by file, sender and day; ais_statics; ships; mmsis.
CREATE MACRO is_imo(n) AS n BETWEEN 1000000 AND 9999999 AND n % 10 = (
    7 * (n // 1000000) + 6 * (n // 100000 % 10) + 5 * (n // 10000 % 10)
    + 4 * (n // 1000 % 10) + 3 * (n // 100 % 10) + 2 * (n // 10 % 10)
) % 10;

CREATE TABLE fleet AS SELECT imo FROM ships;

-- The days on which the register gives an MMSI to a ship. Days are numbered from 1970.
CREATE TABLE held AS
SELECT
    imo, mmsi,
    coalesce(mmsi_from::DATE - DATE '1970-01-01', 0) AS first_day,
    coalesce(mmsi_to::DATE - DATE '1970-01-01', 99999) AS last_day
FROM mmsis SEMI JOIN fleet USING (imo);

-- `named` is the stated IMO number, unless it fails its check digit and so names no ship.
CREATE VIEW days AS
SELECT
    file_index::INTEGER AS file_index, mmsi, imo AS stated,
    (day - DATE '1970-01-01')::INTEGER AS day, records,
    CASE WHEN is_imo(imo) OR imo IN (FROM fleet) THEN imo END AS named
FROM ais_days
WHERE day - DATE '1970-01-01'
    BETWEEN getvariable('first_day') - 366 AND getvariable('last_day') + 366;

-- Each day on which an MMSI named a ship, in a record or a static message.
CREATE TABLE namings AS
SELECT DISTINCT mmsi, named, day FROM (
    SELECT mmsi, named, day FROM days
    UNION ALL
    SELECT mmsi, imo, coalesce(epoch_us(time) // 86400000000, 0) FROM ais_statics
    WHERE is_imo(imo) OR imo IN (FROM fleet)
)
WHERE mmsi > 0 AND named IS NOT NULL;

CREATE TABLE names AS SELECT DISTINCT mmsi, named FROM namings;

-- The senders that may be ships of the fleet.
CREATE TABLE candidates AS
FROM days
WHERE named IN (FROM fleet)
    OR mmsi IN (SELECT mmsi FROM held UNION SELECT mmsi FROM names WHERE named IN (FROM fleet));

CREATE TABLE sender_days AS
WITH latest AS (
    -- The ship that an MMSI named last; its first naming also stands for the time before.
    SELECT
        mmsi,
        CASE WHEN day > min(day) OVER (PARTITION BY mmsi) THEN day ELSE -1 END AS since,
        arg_max(named, (named IN (FROM fleet), named)) AS named
    FROM namings SEMI JOIN candidates USING (mmsi)
    GROUP BY mmsi, day
),
facts AS (
    SELECT
        s.file_index, s.mmsi, s.stated, s.day, s.records, s.named,
        s.named IN (FROM fleet) AS names_ours,
        any_value(l.named) AS last_named,
        count(DISTINCT h.imo) AS holders,
        min(h.imo) AS holder,
        bool_or(h.imo = s.named) AS holder_named,
        bool_or(h.imo = l.named) AS holder_last_named,
        bool_or(n.named IS NOT NULL) AS holder_ever_named,
        bool_or(dated.imo IS NOT NULL) AS register_dates_it
    FROM candidates AS s
    ASOF LEFT JOIN latest AS l ON s.mmsi = l.mmsi AND s.day >= l.since
    LEFT JOIN held AS h ON s.mmsi = h.mmsi AND s.day BETWEEN h.first_day AND h.last_day
    LEFT JOIN names AS n ON n.mmsi = h.mmsi AND n.named = h.imo
    LEFT JOIN held AS dated ON dated.mmsi = s.mmsi AND dated.imo = l.named
    GROUP BY ALL
),
ruled AS (
    SELECT *, CASE
        WHEN names_ours AND holder_named THEN 'registered_and_named'
        WHEN names_ours THEN 'named'
        WHEN holders > 0 AND named IS NOT NULL AND holder_ever_named THEN 'other_ship'
        WHEN holders = 1 AND named IS NOT NULL THEN 'misnamed'
        WHEN holders = 1 OR (holder_last_named AND named IS NULL) THEN 'registered'
        WHEN holders > 1 THEN 'contested'
        WHEN named IS NULL AND last_named IN (FROM fleet) AND NOT register_dates_it THEN 'static'
    END AS rule
    FROM facts
)
SELECT
    file_index, mmsi, stated, day, records, rule,
    CASE
        WHEN names_ours THEN named
        WHEN rule = 'static' OR (rule = 'registered' AND holders > 1) THEN last_named
        WHEN rule IN ('registered', 'misnamed') THEN holder
    END AS imo,
    -- If two tracks are matched to one ship, the stronger match is kept.
    (list_position(['misnamed', 'static', 'named', 'registered', 'registered_and_named'], rule)
        - 1)::TINYINT AS match_strength
FROM ruled
WHERE rule IS NOT NULL;
