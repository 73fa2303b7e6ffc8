-- AIS records that have a position. Where a ship has more than {most}, they are evenly thinned.
SELECT imo, epoch(time) AS time_s, lat, lon, coalesce(sog_kn, -1) AS sog_kn,
       coalesce(draught_m, 0) AS draught_m, list_position({outcomes}, outcome) - 1 AS outcome,
       count(*) OVER (PARTITION BY imo) AS total
FROM {view}
WHERE {chosen} AND outcome IN {shown}
QUALIFY (row_number() OVER (PARTITION BY imo ORDER BY time, lat, lon) - 1) % ceil(total / {most}) = 0
ORDER BY imo, time, lat, lon
