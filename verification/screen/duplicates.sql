-- duplicates: the records that repeat another's time, position and speed.
-- Reads: matched.

-- Few records share a time, so only those need sorting.
CREATE OR REPLACE VIEW shared_times AS
SELECT imo, time_us FROM matched GROUP BY ALL HAVING count(*) > 1;

CREATE OR REPLACE VIEW duplicates AS
SELECT imo, day, record
FROM matched
SEMI JOIN shared_times USING (imo, time_us)
QUALIFY 1 < row_number() OVER (
    PARTITION BY imo, time_us, lat, lon, sog_kn
    -- Keep the copy that names the ship, then the one with a draught. Blanks sort last.
    ORDER BY match_strength DESC, draught_m, cog_deg, heading_deg, nav_status DESC, mmsi, record
);
