-- intervals: the time from each record of a ship's track to the next, at the first one's speed.
-- Reads: screened; draughts, from static messages; first_draughts, with which a ship starts a
-- batch; stretches, which cut its time at the ends of its reporting periods; zones, the cells of
-- the map near land that it visited; link_legs, the pieces of gaps and of steps across midnight
-- (see `links.py`).

-- Each record of the track, with its neighbours and the last credible draught.
CREATE OR REPLACE VIEW steps AS
SELECT
    imo, batch, time_us, lat, lon, sog_kn, cog_deg, heading_deg, nav_status,
    -- A berth record stays in the track, so that no speed at sea is stretched over a port call.
    CASE WHEN at_berth THEN 0 ELSE sog_kn END AS speed_kn,
    row_number() OVER track AS step,
    last_value(draught_m IGNORE NULLS) OVER track AS draught_m,
    lag(CASE WHEN in_track THEN time_us END IGNORE NULLS) OVER track AS previous_us,
    lead(CASE WHEN in_track THEN time_us END IGNORE NULLS) OVER track AS next_us,
    lead(CASE WHEN in_track THEN lat END IGNORE NULLS) OVER track AS next_lat,
    lead(CASE WHEN in_track THEN lon END IGNORE NULLS) OVER track AS next_lon
FROM (
    -- A speed jump and a static message give their draught, and nothing else.
    SELECT
        imo, batch, time_us, lat, lon, sog_kn, cog_deg, heading_deg, nav_status,
        credible_draught_m AS draught_m,
        outcome = 'berth' AS at_berth, outcome <> 'speed_jump' AS in_track
    FROM screened
    WHERE fault IS NULL
    UNION ALL BY NAME
    SELECT imo, batch, time_us, draught_m, false AS in_track FROM draughts
)
WINDOW track AS (
    PARTITION BY imo, batch ORDER BY time_us, sog_kn NULLS FIRST, lat, lon ROWS UNBOUNDED PRECEDING
)
QUALIFY in_track;

-- A step is `direct` if it is no gap, and crosses neither midnight nor the end of a period.
CREATE OR REPLACE VIEW classified_steps AS
SELECT
    t.* EXCLUDE (previous_us, draught_m), s.in_period,
    coalesce(t.draught_m, d.draught_m) AS draught_m,
    time_us // 86400000000 AS day,
    coalesce(
        next_us // 86400000000 = day AND next_us < s.end_us
            AND (next_us - time_us) / 3.6e9 <= getvariable('gap_hours'),
        false
    ) AS direct,
    coalesce(
        previous_us // 86400000000 = day AND previous_us >= s.start_us
            AND (time_us - previous_us) / 3.6e9 <= getvariable('gap_hours'),
        false
    ) AS follows_direct
FROM steps AS t
JOIN stretches AS s ON t.imo = s.imo AND t.time_us >= s.start_us AND t.time_us < s.end_us
LEFT JOIN first_draughts AS d ON d.imo = t.imo AND d.batch = t.batch;

CREATE OR REPLACE VIEW direct_legs AS
SELECT
    t.imo, batch, step, time_us, lat, lon, next_lat, next_lon, speed_kn, cog_deg, heading_deg,
    nav_status, draught_m, (next_us - time_us) / 3.6e9 AS hours, false AS filled,
    coalesce(z.zone, 0) AS zone
FROM classified_steps AS t
LEFT JOIN zones AS z ON z.imo = t.imo AND z.day = t.day
    AND z.cell = (floor((lat + 90) * 240) * 86401 + floor((lon + 180) * 240))::BIGINT
WHERE direct AND in_period;

-- Every other step is a link. `links.py` turns the records at their ends into `link_legs`.
CREATE OR REPLACE VIEW link_ends AS
SELECT
    imo, time_us, step, lat, lon, sog_kn, speed_kn, cog_deg, heading_deg, nav_status, draught_m,
    direct
FROM classified_steps
WHERE NOT (direct AND follows_direct);

CREATE OR REPLACE VIEW intervals AS
SELECT
    imo, batch, step, make_timestamptz(time_us) AS start_time, lat, lon, speed_kn AS sog_kn,
    -- Without a course, the bearing of the next fix.
    coalesce(cog_deg, (degrees(atan2(
        sin(radians(next_lon - lon)) * cos(radians(next_lat)),
        cos(radians(lat)) * sin(radians(next_lat))
            - sin(radians(lat)) * cos(radians(next_lat)) * cos(radians(next_lon - lon))
    )) + 360) % 360) AS course_deg,
    coalesce(heading_deg, course_deg) AS heading_deg,
    draught_m,
    -- The Fourth IMO GHG Study's phases, as ICCT's SAVE tabulates them. The zones are
    -- 0 open sea, 1 coast, 2 a tanker near a port and 3 port. Status 5 is "moored".
    CASE
        WHEN speed_kn > getvariable('sea_speed_kn')
            THEN CASE WHEN zone = 3 THEN 'manoeuvring' ELSE 'sea' END
        WHEN speed_kn > getvariable('anchor_speed_kn')
            THEN CASE WHEN zone = 0 THEN 'sea' ELSE 'manoeuvring' END
        WHEN speed_kn <= getvariable('still_speed_kn') AND (zone >= 2 OR nav_status = 5)
            THEN 'berth'
        ELSE 'anchored'
    END AS phase,
    hours, speed_kn * hours AS distance_nm, filled
FROM (FROM direct_legs UNION ALL BY NAME FROM link_legs);
