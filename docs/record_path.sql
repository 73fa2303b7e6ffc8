-- Ten made-up records of one ship, taken down the record path by the program's own SQL files.
-- From the top of the repository:   duckdb -init docs/record_path.sql
-- Then try `FROM screened;`, `FROM intervals;` or `FROM activity;`.

SET TimeZone = 'UTC';
SET VARIABLE first_day = DATE '2024-01-01' - DATE '1970-01-01';
SET VARIABLE last_day = DATE '2024-12-31' - DATE '1970-01-01';
SET VARIABLE berth_speed_kn = 0.3;
SET VARIABLE speed_jump_kn_per_minute = 7;
SET VARIABLE gap_hours = 3;
SET VARIABLE still_speed_kn = 1;
SET VARIABLE underway_speed_kn = 1;
SET VARIABLE anchor_speed_kn = 3;
SET VARIABLE sea_speed_kn = 5;

CREATE TABLE ais AS
SELECT
    0 AS file_index, file_row, 4401000100000000 AS sender, 19783 AS day, 440100010 AS mmsi,
    epoch_us(DATE '2024-03-01' + time::TIME) AS time_us, lat::DOUBLE AS lat, -28e0 AS lon,
    sog_kn::DOUBLE AS sog_kn, 0e0 AS cog_deg, 0e0 AS heading_deg, 11e0 AS draught_m, 0 AS nav_status
FROM (VALUES
    (0, '06:00', 10.000, 12.0),
    (1, '06:00', 10.000, 12.0),   -- sent twice
    (2, '06:10', 10.033, 102.3),  -- no speed
    (3, '06:20', 10.067, 25.0),   -- too fast for this ship
    (4, '06:29', 10.097, 12.0),
    (5, '06:30', 10.100, 2.0),    -- 10 kn slower than a minute before and after
    (6, '06:31', 10.103, 12.0),
    (7, '06:45', 50.000, 12.0),   -- 2,400 nm away
    (8, '07:00', 10.200, 0.1),    -- stopped
    (9, '07:30', 10.200, 0.1)
) AS given (file_row, time, lat, sog_kn);

-- The side tables, which Python prepares in a run.
CREATE TABLE sender_days AS
SELECT
    0 AS file_index, 4401000100000000 AS sender, 19783 AS day, 9000015 AS imo, 0 AS batch,
    0 AS first_record, 3 AS match_strength, 'ais/march.csv' AS source_file;
CREATE TABLE limits AS
SELECT 9000015 AS imo, 15 + 4 AS top_speed_kn, 3 AS min_draught_m, 15.6 AS max_draught_m;
CREATE TABLE cube_ships AS
SELECT 9000015 AS imo, 15 AS reference_speed_kn, 8000 AS main_engine_kw, 175 AS sfoc_g_kwh;
CREATE TABLE tracklet_runs AS
SELECT 9000015 AS imo, 1 AS tracklet, 19783 AS day, 7 AS first_record, 1 AS records;
CREATE TABLE jump_tracklets AS SELECT 9000015 AS imo, 1 AS tracklet;
CREATE TABLE periods AS
SELECT 9000015 AS imo, epoch_us(DATE '2024-03-01') AS start_us, epoch_us(DATE '2024-03-02') AS end_us;
CREATE TABLE stretches AS SELECT *, true AS in_period FROM periods;
CREATE TABLE departures AS
SELECT imo, 1 AS voyage, start_us, NULL::BIGINT AS arrival_us, end_us FROM periods;

-- This ship has no other batch, no static message, no land nearby and no gap.
CREATE TABLE neighbours (imo BIGINT, time_us BIGINT, sog_kn DOUBLE);
CREATE TABLE draughts (imo BIGINT, batch INTEGER, time_us BIGINT, draught_m DOUBLE);
CREATE TABLE first_draughts (imo BIGINT, batch INTEGER, draught_m DOUBLE);
CREATE TABLE zones (imo BIGINT, day INTEGER, cell BIGINT, zone TINYINT);
CREATE TABLE link_legs (imo BIGINT);
CREATE TABLE longest_gaps (imo BIGINT, longest_gap_hours DOUBLE);

.read verification/screen/matched.sql
.read verification/screen/duplicates.sql
.read verification/screen/position_jumps.sql
.read verification/screen/screened.sql
.read verification/screen/positions.sql
.read verification/track/intervals.sql
.read verification/fuel/cube.sql
CREATE VIEW fuel AS FROM cube_fuel;
.read verification/track/hourly.sql
.read verification/track/activity.sql
