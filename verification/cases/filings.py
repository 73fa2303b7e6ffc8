"""Which version of each report counts. `filing_history` keeps the versions from run to run."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import chain
from typing import NamedTuple

import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.schemas.reported import FUEL_TOTALS, REPORTED, SOURCE
from aisfuel.schemas.table import conform
from aisfuel.verification.cases.differences import (
    CONTENT,
    TRANSFER_DAY,
    Row,
    duration,
    given,
    same_period,
    shared_time,
)
from aisfuel.verification.ingest.reports.periods import year_of
from aisfuel.verification.reconcile.words import period

_CONTENT = frozenset(CONTENT)


class Filing(NamedTuple):
    """A report in today's files or in the store."""

    row: Row
    """Its cells that are not blank."""
    content: tuple[tuple[str, object], ...]
    filed: str
    """`filed_date` in ISO 8601, or empty."""
    first_seen: float
    """The sequence number of the run that first saw these figures; infinite for today's run."""

    @classmethod
    def of(cls, row: Row, first_seen: float = math.inf) -> "Filing":
        row = given(row, row)
        # Rounded, since the last digits of a log's sum depend on the order of adding.
        content = tuple(
            (name, float(f"{row[name]:.10g}") if isinstance(row[name], float) else row[name])
            for name in sorted(_CONTENT.intersection(row))
        )
        filed = f"{row['filed_date']:%Y-%m-%d}" if "filed_date" in row else ""
        return cls(row, content, filed, first_seen)

    def is_version(self, other: "Filing") -> bool:
        """The same figures are the same version, unless they were filed on two different days."""
        return self.content == other.content and not (self.precedes(other) or other.precedes(self))

    def precedes(self, other: "Filing") -> bool:
        """By `filed_date` alone."""
        return bool(self.filed and other.filed) and self.filed < other.filed


@dataclass(frozen=True)
class Filings:
    """The reports of every year."""

    counting: pd.DataFrame
    """The rows of `reported` in today's files that no other replaces."""
    replaced: pd.DataFrame
    """Earlier versions of those, from today's files or from the store."""
    versions: list[Row]
    """The rows of `filings`. Those that the store has not seen have no `first_seen`."""
    unrecorded: list[Row]
    findings: list[tuple[int, Finding]]
    """Each with its year."""


def choose(reported: pd.DataFrame, known: Sequence[Row] = ()) -> Filings:
    """Of several reports for a ship and period the latest counts, and they are never added up.

    The latest is that with the last `filed_date`, or else the last that the store saw. `known`
    are the versions that the store has seen; those that it has recorded have a `sequence`.
    """
    reported = reported.reset_index(drop=True)
    stored: dict[int, list[Filing]] = defaultdict(list)
    for row in sorted(known, key=lambda row: row["run_sequence"]):
        stored[row["imo"]].append(Filing.of(row, row["run_sequence"]))
    in_files: dict[int, list[Filing]] = defaultdict(list)
    placed = reported.dropna(axis=1, how="all").assign(place=reported.index, year=year_of(reported))
    for cells in placed.to_dict("records"):
        filing = Filing.of({str(name): value for name, value in cells.items()})
        imo = cells["imo"]
        stored[imo] = [_as_read_today(old, filing) for old in stored[imo]]
        in_files[imo].append(_as_first_seen(filing, stored[imo]))

    places, unrecorded = [], []
    replaced: list[Row] = []
    versions: list[Row] = []
    findings: list[tuple[int, Finding]] = []
    for imo in sorted({*stored, *in_files}):
        latest = _latest(in_files[imo])
        places += [filing.row["place"] for filing in latest]
        findings += _left_out(in_files[imo], latest)
        distinct = _distinct([*latest, *in_files[imo], *stored[imo]])
        replaced += _replaced(distinct, latest)
        versions += _numbered(distinct, latest)
        recorded = {(f.content, f.filed) for f in stored[imo] if "sequence" in f.row}
        unrecorded += [f.row for f in distinct if (f.content, f.filed) not in recorded]
    counting = reported.iloc[sorted(places)].reset_index(drop=True)
    return Filings(
        counting, conform(pd.DataFrame(replaced), REPORTED), versions, unrecorded, findings
    )


def _as_read_today(old: Filing, new: Filing) -> Filing:
    """Runs from before filings were recorded read fewer columns of the same row of a file."""
    same_row = all(old.row.get(key) == new.row.get(key) for key in SOURCE)
    if "sequence" in old.row or not same_row or not set(old.content) <= set(new.content):
        return old
    return Filing.of({**given(new.row, REPORTED.columns), **old.row}, old.first_seen)


def _as_first_seen(filing: Filing, stored: Sequence[Filing]) -> Filing:
    """`filing` with the run that first saw it, if any did."""
    first = next(filter(filing.is_version, stored), None)
    if first is None:
        return filing
    seen = given(first.row, ("first_seen", "first_run_id", "run_sequence"))
    return filing._replace(row={**filing.row, **seen}, first_seen=first.first_seen)


def _distinct(filings: Sequence[Filing]) -> list[Filing]:
    """The first of each version."""
    distinct: list[Filing] = []
    for filing in filings:
        if not any(map(filing.is_version, distinct)):
            distinct.append(filing)
    return distinct


def _are_rivals(one: Filing, other: Filing) -> bool:
    """A report that is only given twice is no rival: the verdict counts it once, with a note."""
    return not one.is_version(other) and same_period(one.row, other.row)


def _replaces(later: Filing, earlier: Filing) -> bool:
    """False if the order cannot be told."""
    if later.precedes(earlier) or not _are_rivals(later, earlier):
        return False
    return earlier.precedes(later) or earlier.first_seen < later.first_seen


def _latest(filings: Sequence[Filing]) -> list[Filing]:
    """Those of one ship's filings that count."""
    latest: list[Filing] = []
    for filing in sorted(filings, key=_precedence, reverse=True):
        outdated = any(filing.precedes(other) and _are_rivals(filing, other) for other in filings)
        if not outdated and not any(_are_rivals(kept, filing) for kept in latest):
            latest.append(filing)
    return latest


def _precedence(filing: Filing) -> tuple[object, ...]:
    """The keys after `first_seen` only settle a tie, in a way that ignores the order of rows."""
    mass_t = sum(given(filing.row, FUEL_TOTALS).values())
    return filing.first_seen, filing.filed, duration(filing.row), mass_t, repr(filing.content)


def _replaced(distinct: Sequence[Filing], latest: Sequence[Filing]) -> Iterator[Row]:
    """A version that has left the files was replaced, unless the ship went back to an older one."""
    for filing in distinct:
        gone = "place" not in filing.row
        for kept in latest:
            removed = gone and filing.first_seen <= kept.first_seen and _are_rivals(kept, filing)
            if removed or _replaces(kept, filing):
                yield filing.row
                break


def _numbered(distinct: Sequence[Filing], latest: Sequence[Filing]) -> Iterator[Row]:
    """Reports on either side of a change of company are each a first version."""
    all_dated = all(filing.filed for filing in distinct)
    ordered = sorted(
        distinct, key=lambda f: (f.filed * all_dated, f.first_seen, f in latest, _precedence(f))
    )
    for place, filing in enumerate(ordered):
        number = 1 + sum(same_period(filing.row, other.row) for other in ordered[:place])
        yield {**filing.row, "version": number, "counts": any(map(filing.is_version, latest))}


def _left_out(filings: Sequence[Filing], latest: Sequence[Filing]) -> Iterator[tuple[int, Finding]]:
    """A finding, with its year, for each report in today's files that does not count."""
    counting = _distinct(latest)
    for filing in _distinct(filings):
        if any(filing.content == kept.content for kept in counting):
            continue
        rival = next(other for other in chain(counting, filings) if _are_rivals(other, filing))
        covered = sum((shared_time(filing.row, kept.row) for kept in counting), timedelta())
        left_out = f"The report for {period(filing.row)} in {_source(filing)} is left out"
        imo, year = filing.row["imo"], filing.row["year"]
        if not any(_replaces(other, filing) for other in filings):
            message = (
                f"Two differing reports cover {period(filing.row)}, and the order in which they "
                f"were filed cannot be told. They are not added up: that in {_source(rival)} is "
                f"checked, and that in {_source(filing)} is left out. Give each its filed_date, "
                "or remove the earlier."
            )
            ask = "Which report for the period is final, and the day on which each was filed."
            yield year, Finding(imo, "periods_overlap", "review", message, ask)
        elif duration(filing.row) - covered > TRANSFER_DAY:
            message = (
                f"{left_out}, but the later one in {_source(rival)} covers only "
                f"{period(rival.row)}. If the other days need no report, remove the earlier."
            )
            ask = "A report for the whole period, or the reason why it is now shorter."
            yield year, Finding(imo, "periods_overlap", "review", message, ask)
        else:
            later = "was filed later" if filing.precedes(rival) else "reached the store later"
            message = f"{left_out}: that in {_source(rival)} {later}, and replaces it."
            yield year, Finding(imo, "report_replaced", "note", message)


def _source(filing: Filing) -> str:
    row = f", row {filing.row['source_row']}" if "source_row" in filing.row else ""
    return f"{filing.row.get('source_file', 'a file')}{row}"
