-- duplicates: the records that repeat another's time, position and speed.
-- Reads: matched.
CREATE OR REPLACE VIEW duplicates AS
SELECT imo, day, record
FROM matched
-- Few records share a time, so only those are sorted.
SEMI JOIN (SELECT imo, time_us FROM matched GROUP BY ALL HAVING count(*) > 1) USING (imo, time_us)
QUALIFY 1 < row_number() OVER (
    PARTITION BY imo, time_us, lat, lon, sog_kn
    -- Keep the copy that names the ship, then the one with a draught. Blanks sort last.
    ORDER BY match_strength DESC, draught_m, cog_deg, heading_deg, nav_status DESC, mmsi, record
);
