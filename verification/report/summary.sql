-- The verdicts in the order to work in, each with the codes that put it under review.
SELECT
    v.*,
    (
        SELECT list(DISTINCT f.code)
        FROM findings AS f
        WHERE f.imo = v.imo AND f.severity = 'review'
    ) AS reviews
FROM verdicts AS v
ORDER BY v.rank
