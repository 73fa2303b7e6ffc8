-- Programs read the fleet's CSV by position, so the columns that `verdicts` has gained come last.
SELECT v.imo, v.year, v.* EXCLUDE (imo, year, run_id, {added}),
       r.review_codes, d.decision, d.stale AS decision_stale, v.run_id, {added}
FROM verdicts v
LEFT JOIN (
    SELECT imo, string_agg(DISTINCT code, ' ' ORDER BY code) AS review_codes
    FROM findings WHERE severity = 'review' GROUP BY imo
) r USING (imo)
LEFT JOIN (SELECT imo, decision, stale FROM decided WHERE latest) d USING (imo)
ORDER BY v.rank, v.imo
