-- What AIS saw that bears on the CII corrections that ships claim: a row a ship.
-- Sea ice reaches 37° N, in the Bohai Sea, from November to May. Poleward of 50° N and 55° S it
-- is taken as possible all year. The limits are generous, since no ice chart is read.
SELECT
    imo,
    coalesce(sum(distance_nm) FILTER (
        lat >= 50 OR lat <= -55 OR (lat >= 37 AND month(start_time) NOT BETWEEN 6 AND 10)
    ), 0) AS ice_waters_nm,
    coalesce(sum(hours) FILTER (phase = 'anchored'), 0) AS offshore_hours
FROM hourly
SEMI JOIN claimants USING (imo)
GROUP BY imo
