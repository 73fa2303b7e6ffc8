-- The records at which a link starts or ends. `links.route` gives the gaps their paths.
SELECT
    imo, row, time_us, lat, lon, sog_kn, ais_sog_kn, cog_deg, ais_heading_deg,
    nav_status::DOUBLE AS nav_status, draught_m, whole, NULL::DOUBLE AS path_nm, false AS over_land
FROM rated
WHERE is_end
ORDER BY row
