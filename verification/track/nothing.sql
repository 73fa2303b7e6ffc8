-- Stands for the ends, hourly sums and counts of a shard that has no AIS.
SELECT
    0::BIGINT AS imo, 0::BIGINT AS row, 0::BIGINT AS time_us, now() AS start_time, '' AS phase,
    false AS whole, 0::TINYINT AS nav_status, '' AS outcome, 0 AS records,
    unnest({
        lat: 0e0, lon: 0e0, sog_kn: 0e0, speed_kn: 0e0, cog_deg: 0e0,
        heading_deg: 0e0, last_draught_m: 0e0, distance_nm: 0e0, hours: 0e0
    })
LIMIT 0
