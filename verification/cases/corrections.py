"""Whether a report that is marked `corrected` has in fact been corrected."""

from collections.abc import Sequence

from aisfuel.schemas.reported import FUEL_PARTS, FUEL_TOTALS, REPORTED
from aisfuel.schemas.table import sql_types
from aisfuel.verification.cases.differences import CONTENT, Row, differences, same_period

_FIGURES = [name for name in CONTENT if sql_types(REPORTED)[name] != "VARCHAR"]
# The figures that a finding questions, by the start of its code. Any other questions them all.
_QUESTIONED = {
    ("fuel_below", "fuel_above"): [*FUEL_TOTALS, *FUEL_PARTS, "other_lcv_mj_kg"],
    ("distance_below", "distance_above"): ["distance_nm"],
    ("hours_below", "hours_above"): ["hours_underway"],
    ("sailing_not_reported",): ["start_time", "end_time"],
}


def was_questioned(verdict: str, decisions: Sequence[Row]) -> bool:
    """Whether the run or the verifier has held anything against today's figures."""
    return verdict != "consistent" or _was_rejected(decisions)


def is_corrected(filings: Sequence[Row], findings: Sequence[Row], decisions: Sequence[Row]) -> bool:
    """Whether the report differs from an earlier version in a figure that is in question.

    The arguments are one ship-year's rows of the views of those names.
    """
    codes = {finding["code"] for finding in findings if finding["severity"] == "review"}
    # With no order among two filings, neither is known to correct the other.
    if "periods_overlap" in codes or _was_rejected(decisions):
        return False
    counting = [filing for filing in filings if filing["counts"]]
    replaced = [filing for filing in filings if not filing["counts"]]
    if not codes:
        # A report for days that had none corrects the year as well.
        added = len({filing["first_run_id"] for filing in counting}) > 1
        return added or bool(_changed_figures(replaced, counting))
    # Going back to the first figures corrects nothing.
    first = [filing for filing in replaced if filing["version"] == 1]
    in_question = {column for code in codes for column in _questioned_by(code)}
    return bool(_changed_figures(first, counting) & in_question)


def _changed_figures(earlier: Sequence[Row], later: Sequence[Row]) -> set[str]:
    pairs = ((old, new) for old in earlier for new in later if same_period(old, new))
    return {change.column for old, new in pairs for change in differences(old, new, _FIGURES)}


def _questioned_by(code: str) -> list[str]:
    found = (columns for starts, columns in _QUESTIONED.items() if code.startswith(starts))
    return next(found, _FIGURES)


def _was_rejected(decisions: Sequence[Row]) -> bool:
    """A rejection that is not stale was of today's figures."""
    return any(each["decision"] == "rejected" and not each["stale"] for each in decisions)
