-- The workbook's opening sheet. `verdicts_sheet` has each verdict with its latest decision.
SELECT
    v.rank,
    v.imo,
    v.name,
    coalesce(filers.company, ships.company) AS company,
    $words[list_position($codes, v.ship_type)] AS ship_type,
    $words[list_position($codes, v.verdict)] AS verdict,
    v.reported_fuel_t,
    v.expected_fuel_t,
    v.reported_fuel_t / nullif(v.expected_fuel_t, 0) - 1 AS difference,
    floor(v.coverage * 100 + 1e-6) / 100 AS coverage,
    coalesce(v.corrected_rating, v.reported_rating) AS rating,
    $words[list_position($codes, v.decision)]
        || CASE WHEN v.decision_stale THEN ' (stale)' ELSE '' END
        || coalesce(', Statement ' || standing.numbers, '') AS decision,
    v.summary
FROM verdicts_sheet AS v
LEFT JOIN ships USING (imo)
LEFT JOIN (SELECT imo, arg_max(company, end_time) AS company FROM reported GROUP BY imo) AS filers
    USING (imo)
LEFT JOIN (
    SELECT imo, string_agg(number, ' and ' ORDER BY number) AS numbers
    FROM issued WHERE NOT withdrawn GROUP BY imo
) AS standing USING (imo)
ORDER BY v.rank, v.imo
