-- Steps as the fuel models see them. What AIS sent is carried along under the prefix `ais_`.
SELECT
    * EXCLUDE (sog_kn, heading_deg, draught_m, speed_kn, last_draught_m, next_lat, next_lon, zone),
    sog_kn AS ais_sog_kn,
    heading_deg AS ais_heading_deg,
    draught_m AS ais_draught_m,
    make_timestamptz(time_us) AS start_time,
    speed_kn AS sog_kn,
    speed_kn * hours AS distance_nm,
    last_draught_m AS draught_m,
    CASE WHEN cog_deg IS NOT NULL THEN cog_deg WHEN hours > 0 THEN (degrees(atan2(
        sin(radians(next_lon - lon)) * cos(radians(next_lat)),
        cos(radians(lat)) * sin(radians(next_lat))
            - sin(radians(lat)) * cos(radians(next_lat)) * cos(radians(next_lon - lon))
    )) + 360) % 360 END AS course_deg,
    coalesce(heading_deg, course_deg) AS heading_deg,
    -- The Fourth IMO GHG Study's phases, as ICCT's SAVE tabulates them. Status 5 is "moored".
    CASE
        WHEN speed_kn > {sea_speed_kn} THEN
            CASE WHEN zone = {PORT} THEN 'manoeuvring'::phase ELSE 'sea'::phase END
        WHEN speed_kn > {anchor_speed_kn} THEN
            CASE WHEN zone = {OPEN_SEA} THEN 'sea'::phase ELSE 'manoeuvring'::phase END
        WHEN speed_kn <= {still_speed_kn} AND (zone >= {NEAR_PORT} OR nav_status = 5)
            THEN 'berth'::phase
        ELSE 'anchored'::phase
    END AS phase
FROM ({steps})
