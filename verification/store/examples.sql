-- Which reports should I open first, and why?
SELECT rank, imo, name, summary
FROM verdicts
WHERE verdict = 'review'
ORDER BY year DESC, rank

-- What do I ask each company for?
SELECT q.company, q.name, f.code, f.request
FROM findings AS f JOIN queue AS q USING (imo, year)
WHERE f.severity = 'review'
ORDER BY ALL

-- Who has not reported, and did they sail?
SELECT imo, name, round(ais_distance_nm) AS sailed_nm, round(expected_fuel_t) AS expected_t
FROM verdicts
WHERE verdict = 'not_reported'
ORDER BY sailed_nm DESC

-- Does one type of ship report less than expected?
SELECT ship_type, count(*) AS ships, round(median(reported_fuel_t / expected_fuel_t), 2) AS ratio
FROM verdicts
WHERE verdict IN ('review', 'consistent')
GROUP BY ship_type
ORDER BY ratio, ship_type

-- Where did AIS see least?
SELECT name, round(100 * coverage) AS coverage_percent, round(longest_gap_hours) AS longest_gap_h
FROM activity JOIN ships USING (imo, year)
ORDER BY coverage, name
LIMIT 5

-- Which of a ship's records were screened out, and from which file?
SELECT source_file, outcome, count(*) AS records
FROM positions
WHERE imo = 3000013 -- put your ship's number here
    AND outcome NOT IN ('used', 'berth')
GROUP BY ALL
ORDER BY ALL

-- What did the first ship on my list do, month by month?
SELECT
    strftime(day, '%Y-%m') AS month,
    round(sum(distance_nm)) AS nm,
    round(sum(cube_fuel_t), 1) AS cube_law_t,
    round(sum(filled_hours)) AS unseen_h
FROM daily SEMI JOIN (FROM verdicts WHERE rank = 1) USING (imo, year)
GROUP BY month
ORDER BY month

-- Which were the longest voyages?
SELECT name, from_port, to_port, strftime(start_time, '%Y-%m-%d') AS sailed, round(distance_nm) AS nm
FROM voyages JOIN ships USING (imo, year)
ORDER BY distance_nm DESC
LIMIT 5

-- Whose CII rating would be worse on our figures?
SELECT imo, name, reported_rating, expected_rating
FROM verdicts
WHERE expected_rating > reported_rating
ORDER BY rank

-- Which gaps in the register weaken the estimates most often?
SELECT field, count(*) AS ships
FROM assumptions
GROUP BY field
ORDER BY ships DESC, field

-- Which cases are open, and who has them?
SELECT imo, name, state, due_date::VARCHAR AS due, assignee
FROM queue
WHERE verdict <> 'consistent' AND state IN ('to_look_at', 'waiting', 'answered')
ORDER BY overdue DESC, rank

-- Do a ship's intervals add up to the verdict's figure?
SELECT imo, round(sum(i.cube_fuel_t), 1) AS intervals_t, round(v.cube_fuel_t, 1) AS verdict_t
FROM intervals AS i JOIN verdicts AS v USING (imo, year)
WHERE i.imo = 3000013 -- put your ship's number here
GROUP BY imo, year, v.cube_fuel_t
ORDER BY year
