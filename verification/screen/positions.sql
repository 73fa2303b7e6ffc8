-- positions: the screened records of the days that a run counts, as users see them.
-- Reads: screened.
CREATE OR REPLACE VIEW positions AS
SELECT
    imo, mmsi, make_timestamptz(time_us) AS time, lat, lon, sog_kn, cog_deg, heading_deg,
    draught_m, nav_status::BIGINT AS nav_status, outcome, source_file
FROM screened
WHERE day BETWEEN getvariable('first_day') AND getvariable('last_day');

CREATE OR REPLACE VIEW rejected AS
SELECT imo, time, lat, lon, sog_kn, draught_m, outcome
FROM positions
WHERE outcome NOT IN ('duplicate', 'berth', 'used');

CREATE OR REPLACE VIEW record_counts AS
SELECT imo, outcome, floor(sog_kn) AS whole_kn, count(*) AS records FROM positions GROUP BY ALL;

CREATE OR REPLACE VIEW screening AS
SELECT imo, outcome, sum(records) AS records FROM record_counts GROUP BY ALL ORDER BY ALL;

-- The classes of Yang 2019, Table 4.
CREATE OR REPLACE VIEW speed_classes AS
SELECT imo, from_kn, below_kn, sum(records) AS records
FROM record_counts
LEFT JOIN (
    VALUES (0, 1), (1, 5), (5, 10), (10, 15), (15, 20), (20, 25), (25, 50), (50, 100), (100, NULL)
) AS classes (from_kn, below_kn)
    ON whole_kn >= from_kn AND whole_kn < coalesce(below_kn, 'infinity'::DOUBLE)
GROUP BY ALL
ORDER BY ALL;
