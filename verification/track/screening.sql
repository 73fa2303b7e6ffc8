SELECT imo, {outcomes}[code + 1] AS outcome, records
FROM (SELECT imo, outcome AS code, count(*) AS records FROM records WHERE counted GROUP BY ALL)
