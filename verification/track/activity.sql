-- activity: a row for each ship, with its sums over its reporting periods.
-- Reads: hourly; periods; longest_gaps, a row for each ship that has a gap; departures, a row
-- for each voyage (see `voyages.py`).

-- Every column of `hourly` whose name ends in a unit adds up.
CREATE OR REPLACE VIEW daily AS
SELECT
    imo, make_date((epoch_us(start_time) // 86400000000)::INTEGER) AS day,
    sum(COLUMNS('(hours|_nm|_t)$'))
FROM hourly
GROUP BY imo, day
ORDER BY imo, day;

CREATE OR REPLACE VIEW activity AS
WITH sums AS (
    SELECT
        imo,
        sum(COLUMNS('(hours|_nm|_t)$')),
        sum(h.cube_hours * filled::INTEGER) AS filled_cube_hours,
        sum(h.filled_hours - h.moving_hours * filled::INTEGER) AS filled_waiting_hours
    FROM hourly AS h
    GROUP BY imo
),
spans AS (
    SELECT
        imo,
        make_timestamptz(min(start_us)) AS start_time,
        make_timestamptz(max(end_us)) AS end_time,
        sum(end_us - start_us) / 3.6e9 AS period_hours
    FROM periods
    GROUP BY imo
)
SELECT
    imo, start_time, end_time,
    -- A ship with no interval was seen to sail nothing, but its fuel is unknown.
    COLUMNS('^(imo4|iso|learned)_|^cube_fuel_t$'),
    coalesce(COLUMNS(
        '^((period|filled|moving|underway|sea|cube|load|draught|longest)_(.*_)?)?(hours|distance_nm)$'
    ), 0),
    -- Rounded to the microhour, so that a period seen whole has a coverage of exactly 1.
    greatest(round(period_hours - coalesce(sums.hours, 0), 6), 0) AS uncovered_hours,
    least(round(coalesce(sums.hours - sums.filled_hours, 0), 6) / round(period_hours, 6), 1)
        AS coverage
FROM spans
LEFT JOIN sums USING (imo)
LEFT JOIN longest_gaps USING (imo)
ORDER BY imo;

-- A voyage has the hours from its departure to the next one.
CREATE OR REPLACE VIEW voyages AS
SELECT
    *,
    make_timestamptz(start_us) AS start_time,
    make_timestamptz(arrival_us) AS arrival_time,
    make_timestamptz(end_us) AS end_time
FROM departures
JOIN (
    SELECT imo, voyage, sum(COLUMNS('(hours|_nm|_t)$'))
    FROM hourly AS h
    ASOF JOIN (SELECT imo, voyage, make_timestamptz(start_us) AS start_time FROM departures)
        USING (imo, start_time)
    GROUP BY imo, voyage
) USING (imo, voyage)
ORDER BY imo, voyage;
