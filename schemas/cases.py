"""The verifier's season: filings, decisions and Statements, as recorded and as shown."""

from aisfuel.schemas.reported import REPORTED
from aisfuel.schemas.runs import DECISIONS as RUN_DECISIONS
from aisfuel.schemas.runs import RUN_KEY
from aisfuel.schemas.table import IMO, date, flag, instant, integer, number, table, text
from aisfuel.schemas.verdicts import RATINGS, VERDICT_ORDER

_CHANGED = {"changed": text("What has changed, if it is stale")}

DECISIONS = table("decisions", "a decision of the verifier", RUN_DECISIONS.columns | _CHANGED)

DECISION_RECORDS = table(
    "decisions",
    "a decision, as recorded",
    {
        name: c
        for name, c in DECISIONS.columns.items()
        if name not in ("latest", "stale", "changed")
    },
)

_FIRST_SEEN = {
    "first_seen": instant("When the store first saw it", required=True),
    "first_run_id": text("Run that first saw it", required=True),
}

FILING_RECORDS = table(
    "filings",
    "a filing, as recorded",
    IMO
    | _FIRST_SEEN
    | {"run_sequence": integer("Place of that run in the store's order of runs", required=True)}
    | REPORTED.columns,
)

FILINGS = table(
    "filings",
    "a version of a ship's report for a period, from this run or any before",
    IMO
    | {
        "version": integer("1 for the first filing for the period", required=True),
        "counts": flag("The verdict rests on this version", required=True),
    }
    | _FIRST_SEEN
    | REPORTED.columns,
)

CHANGES = table(
    "changes",
    "a ship, compared with the run before or with a run on which it was decided",
    IMO
    | {
        "name": text("Name of the ship"),
        "since_run_id": text("The run that it is compared with", required=True),
        "verdict_before": text("Its verdict then; blank for a new ship", VERDICT_ORDER),
        "verdict": text("Its verdict now; blank for a ship that is gone", VERDICT_ORDER),
        "cause": text("Why the verdict changed, if it did"),
        "filing": text("What changed in its report"),
        "particulars": text("What changed in the register, of what the verdict or the CII uses"),
        "ais": text("What changed in its AIS, where that moved its sums by over 1%"),
        "evidence": text("A new finding for review from evidence other than the report"),
    },
)

_ISSUE = {
    "number": text("The Statement's number, such as `2025-0001`", required=True),
    "issued_by": text("Who issued it"),
    "issued_at": instant("When"),
    "valid_until": date("Last day on which it is valid"),
    "start_time": instant("Start of the time that it covers"),
    "end_time": instant("End of the time that it covers"),
    "decision": text("The decision that it rests on", ("accepted", "corrected")),
    "attained_cii": number("Attained CII that it declares", "g/t·nm"),
    "rating": text("Rating that it declares", RATINGS),
    "corrective_plan": text("Reference of the corrective action plan"),
    "file": text("Its PDF, by the path from the store"),
    "sha256": text("Hash of the PDF"),
}
_WITHDRAWAL = {
    "withdrawn_by": text("Who withdrew it"),
    "withdrawn_at": instant("When it was withdrawn"),
    "withdrawal_reason": text("Why it was withdrawn"),
}

STATEMENT_RECORDS = table(
    "statements", "an issue or a withdrawal, as recorded", IMO | RUN_KEY | _ISSUE | _WITHDRAWAL
)

STATEMENTS = table(
    "statements",
    "an issued Statement of Compliance",
    STATEMENT_RECORDS.columns
    | {
        "withdrawn": flag("It has been withdrawn", required=True),
        "stale": flag("It stands, but what it rests on has changed: look at it", required=True),
    }
    | _CHANGED,
)
