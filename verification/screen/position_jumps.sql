-- position_jumps: the records of the tracklets that do not fit their ship's track.
-- Reads: tracklet_runs (see `tracklets.py`); jump_tracklets, which `jumps.py` chooses.
CREATE OR REPLACE VIEW position_jumps AS
SELECT imo, day, unnest(range(first_record, first_record + records)) AS record
FROM tracklet_runs
SEMI JOIN jump_tracklets USING (imo, tracklet);
