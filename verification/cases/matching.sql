-- The cases that a filter matches. A blank in the filter matches all.
FROM year_queue
WHERE $company IN ('', company)
    AND $verdict IN ('', verdict)
    AND ($state IN ('', state) OR $state = 'overdue' AND overdue)
    AND $assignee IN ('', coalesce(assignee, $nobody))
    AND NOT EXISTS (
        FROM unnest($q::VARCHAR[]) AS words(word)
        WHERE NOT contains(
            lower(strip_accents(concat_ws(' ', name, 'IMO', imo, company, summary, statement))),
            lower(strip_accents(word))
        )
    )
