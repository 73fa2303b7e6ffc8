SELECT v.imo, v.year, v.* EXCLUDE (imo, year, run_id),
       d.decision, d.stale AS decision_stale, v.run_id
FROM verdicts v
LEFT JOIN (FROM decided WHERE latest) d USING (imo)
ORDER BY v.rank, v.imo
