-- The counts are stored window by window.
SELECT imo, from_kn, below_kn, sum(records)::BIGINT AS records FROM {files} GROUP BY ALL
