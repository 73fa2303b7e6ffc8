-- The steps that count, as the fuel models see them. Each runs at its first record's speed.
SELECT
    row,
    imo,
    make_timestamptz(time_us) AS start_time,
    lat,
    lon,
    speed_kn AS sog_kn,
    CASE WHEN cog_deg IS NULL THEN (degrees(atan2(
        sin(radians(next_lon - lon)) * cos(radians(next_lat)),
        cos(radians(lat)) * sin(radians(next_lat))
            - sin(radians(lat)) * cos(radians(next_lat)) * cos(radians(next_lon - lon))
    )) + 360) % 360 END AS bearing_deg,
    coalesce(cog_deg, bearing_deg) AS course_deg,
    coalesce(heading_deg, course_deg) AS heading_deg,
    last_draught_m AS draught_m,
    -- The Fourth IMO GHG Study's phases, as ICCT's SAVE tabulates them. Status 5 is "moored".
    CASE
        WHEN speed_kn > {sea_speed_kn} THEN
            CASE WHEN zone = {PORT} THEN 'manoeuvring'::phase ELSE 'sea'::phase END
        WHEN speed_kn > {anchor_speed_kn} THEN
            CASE WHEN zone = {OPEN_SEA} THEN 'sea'::phase ELSE 'manoeuvring'::phase END
        WHEN speed_kn <= {still_speed_kn} AND (zone >= {NEAR_PORT} OR nav_status = 5)
            THEN 'berth'::phase
        ELSE 'anchored'::phase
    END AS phase,
    hours,
    speed_kn * hours AS distance_nm,
    filled
FROM steps
WHERE hours IS NOT NULL
