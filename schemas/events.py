"""The work on each case: what was done, where the case stands, and the files that were added."""

from aisfuel.schemas.runs import RUN_KEY
from aisfuel.schemas.table import IMO, date, flag, instant, integer, number, table, text
from aisfuel.schemas.verdicts import VERDICT_ORDER

OWN_EVENTS = ("letter_sent", "answer", "note", "assigned")
# These have records of their own, in `filings`, `decisions` and `statements`.
OTHER_EVENTS = ("filing", "decision", "statement_issued", "statement_withdrawn")
STATES = ("to_look_at", "waiting", "answered", "decided", "issued", "not_due")

_RECORDED = {
    "recorded_by": text("Who recorded it; blank for a filing"),
    "recorded_at": instant("When it was recorded", required=True),
}
_FILE = {
    "file": text("The file that is kept, by the path from the store"),
    "file_name": text("The name that the file came under"),
}
_DETAILS = {
    "text": text("The note, the remark or the reason"),
    "subject": text("The assignee, the decision, the Statement's number or the filing's version"),
    "dated": date("Day on which the letter was sent or the answer came"),
    "due_date": date("Day by which the letter asks for an answer"),
} | _FILE

EVENT_RECORDS = table(
    "case_events",
    "an event, as recorded",
    IMO | RUN_KEY | {"event": text("What happened", OWN_EVENTS)} | _RECORDED | _DETAILS,
)

CASE_EVENTS = table(
    "case_events",
    "something that happened in a ship-year's case",
    EVENT_RECORDS.columns | {"event": text("What happened", OWN_EVENTS + OTHER_EVENTS)},
)

QUEUE = table(
    "queue",
    "a ship-year, with where its case stands",
    IMO
    | {
        "name": text("Name of the ship"),
        "company": text("The company that filed its last report, or else that of the register"),
        "verdict": text("The verdict", VERDICT_ORDER, required=True),
        "summary": text("The verdict and its main reason, in one sentence", required=True),
        "rank": integer("Place in the order to work in; 1 is first", required=True),
        "detectable_percent": number("Understatement that would have been flagged", "%"),
        "state": text("Where the case stands", STATES, required=True),
        "since": date("Day on which it came into that state"),
        "due_date": date("While it is waiting, the day by which the company is to answer"),
        "overdue": flag("That day has passed", required=True),
        "reopened": flag("It is to look at because its decision or Statement went stale"),
        "assignee": text("Who has the case"),
        "decision": text("The latest decision, unless it is stale"),
        "statement": text("Number of the latest Statement that is not withdrawn"),
        "revision": text("Changes with the verdict, the inputs and each event", required=True),
    },
)

UPLOADS = table(
    "uploads",
    "a report or register that the desk put into the run's folder, or took out of it",
    {
        "kind": text("Kind of input", ("ships", "reported"), required=True),
        "action": text("What was done with it", ("added", "replaced", "removed"), required=True),
        "path": text("Its place, by the path from the run's folder", required=True),
    }
    | _RECORDED
    | _FILE
    | RUN_KEY
    | {"run_id": text("The year's current run at that time", required=True)},
)
