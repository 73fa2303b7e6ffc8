-- matched: a row for each AIS record of a ship in the fleet.
-- Reads: ais; sender_days, which names the ship of each sender, day and file.
CREATE OR REPLACE VIEW matched AS
SELECT
    s.imo, s.batch, a.day,
    s.first_record + a.file_row AS record,  -- unique within a batch
    a.mmsi, a.time_us, a.lat, a.lon, a.sog_kn, a.cog_deg, a.heading_deg, a.draught_m, a.nav_status,
    s.match_strength, s.source_file
FROM ais AS a
JOIN sender_days AS s USING (file_index, sender, day);
