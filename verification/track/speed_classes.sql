-- The classes of Yang 2019, Table 4.
SELECT imo, from_kn, below_kn, sum(records) AS records
FROM (
    SELECT imo, floor(sog_kn) AS whole_kn, count(*) AS records
    FROM records WHERE counted
    GROUP BY ALL
)
LEFT JOIN (
    VALUES (0, 1), (1, 5), (5, 10), (10, 15), (15, 20), (20, 25), (25, 50), (50, 100), (100, NULL)
) AS classes (from_kn, below_kn)
    ON whole_kn >= from_kn AND whole_kn < coalesce(below_kn, 'infinity'::DOUBLE)
GROUP BY ALL
