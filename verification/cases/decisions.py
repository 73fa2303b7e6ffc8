"""The verifier's decisions."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

from aisfuel.schemas.cases import DECISION_RECORDS
from aisfuel.verification.cases.records import append, read_records, recording, stated
from aisfuel.verification.errors import InputError
from aisfuel.verification.store.layout import Store

DECISIONS = ("accepted", "corrected", "rejected")


def record(
    store: Store,
    verdicts: Sequence[Mapping[str, Any]],
    decision: str,
    by: str,
    reason: str,
    *,
    catalog: bool = True,
) -> None:
    """Record one decision on all these rows of `verdicts`, or on none."""
    if decision not in DECISIONS:
        raise InputError(f"{decision!r} is no decision. Give one of {', '.join(DECISIONS)}.")
    made = {
        "decision": decision,
        "decided_by": stated(by, "--by", "A decision must say who decides"),
        "reason": stated(reason, "--reason", "A decision must say why"),
    }
    unreported = [row for row in verdicts if row["verdict"] == "not_reported"]
    if unreported and decision != "rejected":
        raise InputError(
            f"IMO {', '.join(str(row['imo']) for row in unreported)} has no report for "
            f"{unreported[0]['year']} that could be {decision}. "
            "Add the report and run again first. Nothing was recorded."
        )
    keys = ("imo", "year", "run_id", "inputs_hash")
    with recording(store):
        made_now = made | {"decided_at": datetime.now(UTC)}
        rows = [{k: row[k] for k in keys} | made_now for row in verdicts]
        append(store, DECISION_RECORDS, rows, catalog=catalog)


def rejected_reports(store: Store) -> list[tuple[int, int]]:
    """IMO number and year of each report whose latest decision is `rejected`."""
    records = sorted(read_records(store, DECISION_RECORDS), key=lambda row: row["sequence"])
    latest = {(row["imo"], row["year"]): row["decision"] for row in records}
    return sorted(ship_year for ship_year, decision in latest.items() if decision == "rejected")
