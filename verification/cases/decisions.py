"""The verifier's decisions. Each recording is a new file, and no file is ever changed."""

import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import UTC, datetime
from typing import Any

from aisfuel.verification.errors import InputError
from aisfuel.verification.sql import connect, literal
from aisfuel.verification.store.layout import Store, replacing
from aisfuel.verification.store.views import write_catalog

DECISIONS = ("accepted", "corrected", "rejected")


def deciding(store: Store) -> AbstractContextManager[object]:
    """Keeps other decisions out. This is not a run's lock, so a run holds no decision up."""
    from filelock import FileLock

    if not os.access(store.root, os.W_OK):  # an archived store still gives its reports
        return nullcontext()
    return FileLock(store.root / "decisions.lock")


def record(
    store: Store, verdicts: Sequence[Mapping[str, Any]], decision: str, by: str, reason: str
) -> None:
    """Record one decision on all these rows of `verdicts`, or on none."""
    if decision not in DECISIONS:
        raise InputError(f"{decision!r} is no decision. Give one of {', '.join(DECISIONS)}.")
    by, reason = _stated(by, "--by", "who decides"), _stated(reason, "--reason", "why")
    unreported = [str(row["imo"]) for row in verdicts if row["verdict"] == "not_reported"]
    if unreported and decision != "rejected":
        raise InputError(
            f"IMO {', '.join(unreported)} has no report that could be {decision}. "
            "Add the report and run again first. Nothing was recorded."
        )
    keys = {key: [row[key] for row in verdicts] for key in ("imo", "year", "run_id", "inputs_hash")}
    with deciding(store), connect() as con:
        store.decisions.mkdir(exist_ok=True)
        names = (file.stem for file in store.decisions.glob("*.parquet"))
        sequence = 1 + max((int(name) for name in names if name.isdecimal()), default=0)
        con.execute(
            """
            CREATE TABLE made AS SELECT
                unnest($imo::BIGINT[]) AS imo, unnest($year::BIGINT[]) AS year,
                unnest($run_id::VARCHAR[]) AS run_id, $decision AS decision, $by AS decided_by,
                $at::TIMESTAMPTZ AS decided_at, $reason AS reason,
                unnest($inputs_hash::VARCHAR[]) AS inputs_hash, $sequence::BIGINT AS sequence
            """,
            keys
            | {"decision": decision, "by": by, "reason": reason}
            | {"at": datetime.now(UTC).isoformat(), "sequence": sequence},
        )
        with replacing(store.decisions / f"{sequence:06d}.parquet") as work:
            con.execute(f"COPY made TO {literal(work)} (FORMAT parquet)")
    write_catalog(store)


def _stated(text: str, flag: str, what: str) -> str:
    if not text.strip():
        raise InputError(f"{flag} is blank. A decision must say {what}.")
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError(f"{flag} is not valid text. Set the terminal to UTF-8.") from None
    return text.strip()
