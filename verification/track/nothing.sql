-- Stands for the ends and the hourly sums of a shard that has no AIS.
SELECT
    0::BIGINT AS imo, 0::BIGINT AS row, 0::BIGINT AS time_us, now() AS start_time, '' AS phase,
    false AS whole, false AS over_land, NULL::DOUBLE[] AS waypoints,
    unnest({
        lat: 0e0, lon: 0e0, sog_kn: 0e0, ais_sog_kn: 0e0, cog_deg: 0e0, ais_heading_deg: 0e0,
        nav_status: 0e0, draught_m: 0e0, path_nm: 0e0, distance_nm: 0e0, hours: 0e0
    })
LIMIT 0
