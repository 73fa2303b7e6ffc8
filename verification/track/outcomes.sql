-- The screening rules that need no other position. `records` is in order of ship and time.
SELECT CASE
    WHEN time_us = lag(time_us) OVER () AND imo = lag(imo) OVER ()
        AND lat IS NOT DISTINCT FROM lag(lat) OVER ()
        AND lon IS NOT DISTINCT FROM lag(lon) OVER ()
        AND sog_kn IS NOT DISTINCT FROM lag(sog_kn) OVER ()
        THEN {duplicate}
    WHEN (abs(lat) <= 90 AND abs(lon) <= 180 AND (lat <> 0 OR lon <> 0)) IS NOT TRUE
        THEN {no_position}
    WHEN sog_kn IS NULL OR sog_kn < 0 OR abs(sog_kn - 102.3) < 0.01 OR sog_kn = 63
        THEN {no_speed}
    -- Yang 2019, section 3.3. The millionth absorbs the rounding of single-precision sources.
    WHEN sog_kn > top_speed_kn + 1e-6 THEN {overspeed}
    WHEN sog_kn < {berth_speed_kn} - 1e-6 THEN {berth}
    ELSE {used}
END::TINYINT AS outcome
FROM records
