"""The times on a ship's track that a reader can go to: voyages, port calls, gaps and findings."""

import re
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from aisfuel.verification.report.render.blocks import Span
from aisfuel.verification.report.render.words import amount, duration
from aisfuel.verification.report.results import Row, ShipYear
from aisfuel.verification.report.terms import spelt
from aisfuel.verification.units import DAY_S, HOUR_S

_GAPS_LISTED = 100
_DAYS = re.compile(r"(\d{4}-\d\d-\d\d)(?: to (\d{4}-\d\d-\d\d))?")
# What a finding that names no day is about, by a word of its code.
_ABOUT_GAPS = re.compile(r"gap|coverage|left_out")
_ABOUT_REJECTED = re.compile(r"rejected|set_aside|shared_mmsi")
_ABOUT_SAILING = re.compile(r"_ais$|_range$|faster_than|disagrees_with_positions")


def period_s(ship: ShipYear) -> tuple[int, int]:
    return _unix(ship.activity["start_time"]), _unix(ship.activity["end_time"])


def spans_of(ship: ShipYear) -> dict[str, list[Span]]:
    gaps = _gaps(ship)
    return {
        "Voyages": [_voyage(voyage) for voyage in ship.voyages],
        "Calls": [_call(voyage) for voyage in ship.voyages if voyage["arrival_time"]],
        "Gaps": gaps,
        "Findings": [span for one in ship.findings for span in _finding(ship, one, gaps)],
    }


def _voyage(voyage: Row) -> Span:
    start_s, end_s = (
        _unix(voyage["start_time"]),
        _unix(voyage["arrival_time"] or voyage["end_time"]),
    )
    label = f"{voyage['from_port'] or 'At sea'} → {voyage['to_port'] or 'at sea'}"
    return Span(label, amount(voyage["distance_nm"], "nm"), start_s, end_s)


def _call(voyage: Row) -> Span:
    start_s, end_s = _unix(voyage["arrival_time"]), _unix(voyage["end_time"])
    detail = duration((end_s - start_s) / HOUR_S)
    return Span(voyage["to_port"] or "Unlisted place", detail, start_s, end_s)


def _gaps(ship: ShipYear) -> list[Span]:
    """The times between observed rows, longest first, and how much of each was filled."""
    track, (first_s, last_s) = ship.track, period_s(ship)
    seen = ~track.filled
    seen_until_s = np.maximum.accumulate((track.start_s + track.hours * HOUR_S)[seen])
    starts_s, ends_s = np.r_[first_s, seen_until_s], np.r_[track.start_s[seen], last_s]
    filled_before_h = np.cumsum(track.hours * track.filled)
    filled_h = np.diff(np.r_[0, filled_before_h[seen], filled_before_h[-1]])
    hours = (ends_s - starts_s) / HOUR_S
    # Rows of one clock hour interleave, so only a longer silence is a gap.
    found = np.flatnonzero((hours > 1) | (filled_h > 0))
    gaps = []
    for i in found[np.argsort(-hours[found], kind="stable")][:_GAPS_LISTED]:
        start_s, end_s = int(starts_s[i]), int(ends_s[i])
        how = (
            "filled"
            if filled_h[i] > hours[i] - 1
            else "partly filled"
            if filled_h[i]
            else "uncovered"
        )
        label = f"{duration(max(hours[i], filled_h[i]))}, {how}"
        gaps.append(Span(label, "", start_s, end_s))
    return gaps


def _finding(ship: ShipYear, finding: Row, gaps: list[Span]) -> Iterator[Span]:
    """The days that it names, unless they are the whole period; or else what it is about."""
    code, (first_s, last_s) = finding["code"], period_s(ship)
    rejected = bool(_ABOUT_REJECTED.search(code))

    def span(detail: str, start_s: int, end_s: int) -> Span:
        return Span(spelt(code), detail, start_s, end_s, finding["message"], rejected)

    named = [
        (start_s, end_s)
        for start_s, end_s in _named_days(finding["message"])
        if first_s < end_s and start_s < last_s and (first_s < start_s or end_s < last_s)
    ]
    if named:
        yield from (span("", start_s, end_s) for start_s, end_s in named)
    elif _ABOUT_GAPS.search(code) and gaps:
        yield span("the longest gap", gaps[0].start_s, gaps[0].end_s)
    elif rejected or _ABOUT_SAILING.search(code):
        yield span("the rejected fixes" if rejected else "the whole track", first_s, last_s)


def _named_days(message: str) -> Iterator[tuple[int, int]]:
    for first, last in dict.fromkeys(_DAYS.findall(message)):
        try:
            start, end = (datetime.fromisoformat(f"{day}T00Z") for day in (first, last or first))
        except ValueError:  # a message may quote a cell that is no date
            continue
        yield _unix(start), _unix(end) + int(DAY_S)


def _unix(time: datetime) -> int:
    return int(time.timestamp())
