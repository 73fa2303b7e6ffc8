"""Runs, their inputs, and the verifier's decisions."""

from aisfuel.schemas.table import IMO, flag, instant, integer, table, text

RUN_KEY = {
    "year": integer("Year under verification", required=True),
    "run_id": text("Run that gave the row", required=True),
}

RUNS = table(
    "runs",
    "a finished run",
    RUN_KEY
    | {
        "created_at": instant("When it finished", required=True),
        "version": text("Version of aisfuel", required=True),
        "method": text("The method asked for", required=True),
        "trial": flag("Stored without becoming current", required=True),
        "current": flag("The other views show this run", required=True),
        "settings": text("Every setting, as JSON", required=True),
        "inputs": text("The input files and their hashes, as JSON", required=True),
    },
)

INPUTS = table(
    "inputs",
    "a file that the run read",
    {
        "kind": text("ais, ships, reported, weather, mrv, peers or onboard", required=True),
        "path": text("Its path from the run's folder", required=True),
        "sha256": text("Hash of its content", required=True),
        "rows_read": integer("Rows in an AIS file"),
        "rows_unreadable": integer("Those of them that were set aside"),
    },
)

DECISIONS = table(
    "decisions",
    "a decision of the verifier",
    IMO
    | RUN_KEY
    | {
        "decision": text("The decision", ("accepted", "corrected", "rejected"), required=True),
        "decided_by": text("Who took it", required=True),
        "decided_at": instant("When", required=True),
        "reason": text("Why", required=True),
        "inputs_hash": text("The ship's `inputs_hash` at that time"),
        "latest": flag("No later decision stands for the ship-year", required=True),
        "stale": flag("The ship's inputs have changed since", required=True),
    },
)
