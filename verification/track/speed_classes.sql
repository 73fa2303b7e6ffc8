-- The classes of Yang 2019, Table 4.
WITH speeds AS (
    SELECT imo, floor(sog_kn) AS whole_kn, count(*) AS records
    FROM fixes WHERE part = {part} AND {counted}
    GROUP BY ALL
),
classes (from_kn, below_kn) AS (
    VALUES (0, 1), (1, 5), (5, 10), (10, 15), (15, 20), (20, 25), (25, 50), (50, 100), (100, NULL)
)
SELECT imo, from_kn, below_kn, sum(records) AS records
FROM speeds
LEFT JOIN classes ON whole_kn >= from_kn AND whole_kn < coalesce(below_kn, 'infinity'::DOUBLE)
GROUP BY ALL
