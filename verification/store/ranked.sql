-- The verdicts in the order to work in, each with the codes that put it under review.
SELECT
    v.imo, v.name, v.verdict, v.coverage,
    v.reported_fuel_t, v.expected_fuel_t, v.expected_low_t, v.expected_high_t,
    (
        SELECT string_agg(DISTINCT f.code, ', ' ORDER BY f.code)
        FROM findings AS f
        WHERE f.imo = v.imo
            AND (f.severity = 'review' OR f.code IN ('processing_failed', 'comparison_failed'))
    ) AS why
FROM verdicts AS v
ORDER BY v.rank
