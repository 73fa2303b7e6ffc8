"""What differs between two versions of a report, or of a ship's entry in the register."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from aisfuel.schemas.reported import REPORTED, SOURCE
from aisfuel.verification.figures import amount

Row = Mapping[str, Any]

# What a report says of the ship, as against who filed it, when and where.
CONTENT = [
    name for name in REPORTED.columns if name not in ("imo", "company", "filed_date", *SOURCE)
]

TRANSFER_DAY = timedelta(days=1)
_NAMED = 4


class Difference(NamedTuple):
    """None is a blank."""

    column: str
    before: Any
    after: Any

    def __str__(self) -> str:
        before, after = self.shown()
        return f"{self.column} from {before} to {after}"

    def shown(self) -> tuple[str, str]:
        """Both values as text, in full where rounding would hide the difference."""
        before, after = (_shown(self.column, value) for value in (self.before, self.after))
        return (before, after) if before != after else (str(self.before), str(self.after))


def given(row: Row, columns: Iterable[str] = CONTENT) -> dict[str, Any]:
    """The cells of these columns that are not blank. NaN and NaT differ from themselves."""
    return {
        name: value for name in columns if (value := row.get(name)) is not None and value == value
    }


def differences(before: Row, after: Row, columns: Sequence[str] = CONTENT) -> list[Difference]:
    old, new = given(before, columns), given(after, columns)
    return [
        Difference(name, old.get(name), new.get(name))
        for name in columns
        if not _same(old.get(name), new.get(name))
    ]


def listed(changes: Sequence[object]) -> str:
    """The first few changes, and the number of the rest."""
    rest = [f"{len(changes) - _NAMED} more"] * (len(changes) > _NAMED)
    return ", ".join([*map(str, changes[:_NAMED]), *rest])


def same_period(one: Row, other: Row) -> bool:
    """Whether two reports are versions of one filing: they share over half of the shorter period.

    Reports on either side of a change of company share at most the day of the transfer.
    """
    if all(one[key] == other[key] for key in ("start_time", "end_time")):
        return True
    shorter = min(duration(one), duration(other))
    return shared_time(one, other) > max(TRANSFER_DAY, shorter / 2)


def duration(report: Row) -> timedelta:
    return shared_time(report, report)


def shared_time(one: Row, other: Row) -> timedelta:
    start = max(one["start_time"], other["start_time"])
    shared: timedelta = min(one["end_time"], other["end_time"]) - start
    return max(shared, timedelta())


def _same(before: object, after: object) -> bool:
    """The last digits of a log's sum depend on the order of adding."""
    if isinstance(before, float) and isinstance(after, float):
        return abs(before - after) <= 1e-9 * abs(before)
    return before == after


def _shown(column: str, value: object) -> str:
    if isinstance(value, datetime) and column == "end_time":
        value -= timedelta(microseconds=1)  # the midnight after the last day
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float):
        return amount(value) if abs(value) >= 1000 else f"{value:.5g}"
    return "blank" if value is None else str(value)
