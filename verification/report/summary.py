"""What the summary of a run says of each ship, and of the data."""

from pathlib import Path
from typing import Any, NamedTuple

from aisfuel.schemas.findings import MISSING_AIS_CODES
from aisfuel.verification.reconcile.judgement import NOT_CHECKED, code_order
from aisfuel.verification.report.terms import reason
from aisfuel.verification.sql import script
from aisfuel.verification.store.views import open_store

_REASONS_SHOWN = 2


class RunResults(NamedTuple):
    ships: list[dict[str, Any]]
    """Rows of `verdicts` in the order to work in, each with a short `reason`."""
    missing_ais: list[str]
    other_problems: list[str]


def read_results(store: Path, run_id: str) -> RunResults:
    with open_store(store, run_id) as con:
        ships = con.sql(script(__file__, "summary")).to_arrow_table().to_pylist()
        problems = con.table("problems").select("code", "message").fetchall()
    return RunResults(
        [ship | {"reason": _reason(ship)} for ship in ships],
        [message for code, message in problems if code in MISSING_AIS_CODES],
        [message for code, message in problems if code not in MISSING_AIS_CODES],
    )


def _reason(ship: dict[str, Any]) -> str:
    if ship["verdict"] != "review":
        return str(ship["summary"]).removesuffix(NOT_CHECKED).removesuffix(".")
    reasons = [reason(code) for code in sorted(ship["reviews"], key=code_order)]
    if more := reasons[_REASONS_SHOWN:]:
        reasons[_REASONS_SHOWN:] = [f"and {len(more)} more"]
    text = "; ".join(reasons)
    return text[:1].upper() + text[1:]
