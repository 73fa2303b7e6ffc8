-- The order of a ship's records that share a time: by speed, then position. Every other column
-- follows, so that nothing is left to the order of rows or files.
SELECT row FROM tied
ORDER BY
    key, sog_kn, lat, lon, trust DESC, draught_m, cog_deg, heading_deg, nav_status DESC, mmsi, source
