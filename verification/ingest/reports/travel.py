"""A sheet's distance and hours under way, whole or by activity."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import pandas as pd

from aisfuel.verification.ingest.parse.headers import Match, key, match_header, split_header
from aisfuel.verification.ingest.parse.vocabulary import words
from aisfuel.verification.ingest.reports.columns import TRAVEL
from aisfuel.verification.ingest.reports.totals import AT_SEA, is_within
from aisfuel.verification.ingest.tables import Cells

_BY_WORDS = 500  # ranks after every header that is listed
_OWN_COLUMNS = {"laden": "laden_distance_nm", "stopped": "not_underway_distance_nm"}


class TravelColumn(NamedTuple):
    match: Match
    share: str
    """A share of `fuel_words.toml`; empty for the whole."""
    running: bool = False
    """The header says that it is a running total."""


@cache
def _words() -> list[tuple[str, str]]:
    """Each word for a share or a total, with its meaning, the longest first."""
    plain = words("fuel_words")["plain"]
    groups = words("fuel_words")["share"] | {name: plain[name] for name in ("running", "total")}
    spelt = [(word, meaning) for meaning, joined in groups.items() for word in joined.split("|")]
    return sorted(spelt, key=lambda pair: -len(pair[0]))


@cache
def _without_a_word(header: str) -> list[tuple[str, str]]:
    """For each such word in the header, its meaning and the rest of the header."""
    found, text = [], re.sub(r"_|(?<=[a-z])(?=[A-Z][a-z])", " ", header)
    for word, meaning in (pair for pair in _words() if key(pair[0]) in key(header)):
        pattern = rf"(?<![a-z])(?:(?:while|when|in|on|at) )?{word.replace(' ', ' ?')}(?![a-z])"
        rest, count = re.subn(pattern, " ", text, flags=re.IGNORECASE)
        if count and split_header(rest)[0].strip():
            found.append((meaning, rest))
    return found


def find_travel_columns(cells: Cells, taken: Collection[int]) -> list[TravelColumn]:
    """Those named outright, best first, and among the others such as `Distance in ballast`."""
    found = [TravelColumn(m, "") for name in TRAVEL for m in cells.candidates.get(name, [])]
    columns = [column for column in cells.columns if column.name in TRAVEL]
    for share, name in _OWN_COLUMNS.items():
        if match := cells.matches.get(name):
            found.append(TravelColumn(replace(match, column=columns[0]), share))
    for position, header in enumerate(cells.sheet.headers[: cells.width]):
        if position in taken or cells.settings.ignores(header, position):
            continue
        for meaning, rest in _without_a_word(header):
            matches = (match_header(rest, position, column) for column in columns)
            if match := next((m for m in matches if m and not m.unknown_remark), None):
                share = "" if meaning in ("running", "total") else meaning
                found.append(TravelColumn(replace(match, header=header, rank=_BY_WORDS), share))
                break
    # A running total is the last resort, even if its header is the best known.
    said = [c._replace(running=_says_running(c.match.header)) for c in found]
    return sorted(said, key=lambda column: column.running)


def _says_running(header: str) -> bool:
    return any(meaning == "running" for meaning, _ in _without_a_word(header))


def read_travel(
    cells: Cells, columns: list[TravelColumn], *, is_log: bool
) -> dict[str, "pd.Series[float]"]:
    """`distance_nm` and `hours_underway`. A whole that is blank is the sum of its shares."""
    figures = {}
    for name in TRAVEL:
        own = [column for column in columns if column.match.column.name == name]
        if wholes := [column.match for column in own if not column.share]:
            cells.set_candidates(name, wholes)
            figures[name] = cells.column(name)
        shares = {column.share: column.match for column in reversed(own) if column.share}
        if name == "hours_underway":
            shares = {share: match for share, match in shares.items() if share in AT_SEA}
        else:
            _match_own_columns(cells, shares)
        is_complete = "sea" in shares or {"laden", "ballast"} <= shares.keys()
        if is_complete and (not wholes or figures[name].isna().any()):
            summed = _sum_of_shares(cells, shares, is_log)
            figures[name] = figures[name].fillna(summed) if wholes else summed
    return figures


def _sum_of_shares(cells: Cells, shares: dict[str, Match], is_log: bool) -> "pd.Series[float]":
    """A day is laden or in ballast; but in a year's report a blank share at sea is unknown."""
    parts = pd.DataFrame(
        {share: cells.convert(m) for share, m in shares.items() if not is_within(share, shares)}
    )
    summed = parts.sum(axis="columns", min_count=1)
    return summed if is_log else summed.mask(parts.filter(list(AT_SEA)).isna().any(axis="columns"))


def _match_own_columns(cells: Cells, shares: dict[str, Match]) -> None:
    """Laden distance, and that not under way, are fields of the report too."""
    for share, name in _OWN_COLUMNS.items():
        if share in shares and name not in cells.matches:
            column = next(column for column in cells.columns if column.name == name)
            cells.set_candidates(name, [replace(shares[share], column=column)])
