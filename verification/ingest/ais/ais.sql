-- ais: a row for each position report as it was read.
-- Reads: stored_ais, the Parquet files that `encoding.py` writes.
--
-- A stored number is a count of steps, and a step is a count of 1/30,000,000 of the unit.
-- `file_index` and `file_row` identify a record; `sender` and `day` let DuckDB skip row groups.
CREATE OR REPLACE VIEW ais AS
SELECT
    file_index::BIGINT AS file_index, file_row_number AS file_row, sender, day,
    nullif(sender // 10000000, 0) AS mmsi,
    nullif(sender % 10000000, 0) AS imo,
    time_steps * time_step AS time_us,
    lat_steps * position_step / 3e7 AS lat,
    lon_steps * position_step / 3e7 AS lon,
    sog_kn_steps * speed_step / 3e7 AS sog_kn,
    cog_deg_steps * angle_step / 3e7 AS cog_deg,
    heading_deg_steps * angle_step / 3e7 AS heading_deg,
    draught_m_steps / 3e7 AS draught_m,
    nav_status
FROM stored_ais;
