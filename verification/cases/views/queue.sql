-- Where each case stands. A Statement that stands settles it; otherwise its last step does.
WITH events AS MATERIALIZED (
    SELECT *, min(recorded_at) FILTER (event = 'letter_sent') OVER (PARTITION BY imo, year) AS asked_at
    FROM {view:case_events}
), cases AS (
    SELECT
        imo, year,
        count(*) AS events,
        arg_max({'name': subject}, recorded_at) FILTER (event = 'assigned').name AS assignee,
        arg_max(
            {'event': event, 'day': coalesce(dated, recorded_at::DATE), 'due_date': due_date},
            recorded_at
        ) FILTER (
            event IN ('letter_sent', 'answer', 'decision')
            -- A filing that follows a letter answers it.
            OR event = 'filing' AND recorded_at > asked_at
        ) AS step
    FROM events
    GROUP BY imo, year
), standing AS (
    SELECT
        imo, year, arg_max(number, issued_at) AS number, max(issued_at)::DATE AS day,
        bool_or(stale) AS stale
    FROM {view:statements}
    WHERE NOT withdrawn
    GROUP BY imo, year
), filers AS (
    SELECT imo, year, arg_max(company, start_time) AS company FROM {current:reported} GROUP BY imo, year
), outside_dcs AS (
    SELECT DISTINCT imo, year FROM {current:findings} WHERE code = 'outside_dcs'
), joined AS (
    SELECT
        v.*, coalesce(f.company, s.company) AS company,
        c.events, c.assignee, c.step, t.number AS statement, t.day AS issued_on,
        CASE WHEN NOT d.stale THEN d.decision END AS decision,
        coalesce(t.stale OR d.stale, false) AS stale,
        CASE
            WHEN NOT t.stale THEN 'issued'
            WHEN c.step.event = 'letter_sent' THEN 'waiting'
            WHEN c.step.event IN ('answer', 'filing') THEN 'answered'
            WHEN NOT d.stale AND t.stale IS NULL THEN 'decided'
            WHEN v.verdict = 'not_reported' AND coalesce(t.stale, d.stale) IS NULL AND (
                o.imo IS NOT NULL OR year(s.flag_from) > v.year OR year(s.flag_to) < v.year
            ) THEN 'not_due'
            ELSE 'to_look_at'
        END AS state
    FROM {current:verdicts} AS v
    LEFT JOIN {current:ships} AS s ON s.imo = v.imo AND s.year = v.year
    LEFT JOIN filers AS f ON f.imo = v.imo AND f.year = v.year
    LEFT JOIN outside_dcs AS o ON o.imo = v.imo AND o.year = v.year
    LEFT JOIN cases AS c ON c.imo = v.imo AND c.year = v.year
    LEFT JOIN standing AS t ON t.imo = v.imo AND t.year = v.year
    LEFT JOIN {view:decisions} AS d ON d.imo = v.imo AND d.year = v.year AND d.latest
)
SELECT
    imo, name, company, verdict, summary, rank, detectable_percent, state,
    CASE state WHEN 'issued' THEN issued_on WHEN 'to_look_at' THEN NULL ELSE step.day END AS since,
    CASE WHEN state = 'waiting' THEN step.due_date END AS due_date,
    coalesce(state = 'waiting' AND step.due_date < current_date, false) AS overdue,
    state = 'to_look_at' AND stale AS reopened,
    assignee, decision, statement,
    md5(concat_ws('|', verdict, summary, inputs_hash, stale, events))[:12] AS revision,
    year, run_id
FROM joined
ORDER BY year, rank
