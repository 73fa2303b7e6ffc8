"""Find a table's header among its first rows, and join a header of several rows into one."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from aisfuel.verification.ingest.parse.headers import is_unit, key, split_header, zone_in

MAX_HEADER_ROWS = 5
_NOT_WORDS = str.maketrans("", "", "0123456789-")
_LANGUAGE_BREAKS = ("\n", " / ", "/")

Grid = Sequence[Sequence[str]]
Recognise = Callable[[Sequence[str]], int]
"""How many of these headers name a column that the reader wants."""


class Header(NamedTuple):
    names: list[str]
    first: int
    last: int
    """The indices of its first and last row."""
    score: int
    """What `Recognise` gives for the names."""


def find_header(grid: Grid, recognise: Recognise) -> Header:
    """The row, or block of rows, that names the most columns. Of equals, the first and shortest.

    If none names any, it is the first of the widest rows of words.
    """
    wordy = [index for index, cells in enumerate(grid) if may_be_header(cells)]
    filled = [index for index, cells in enumerate(grid) if any(cells)]
    start = max(wordy[:10], key=lambda index: sum(map(bool, grid[index])), default=None)
    if start is None or 2 * sum(map(bool, grid[start])) < max(sum(map(bool, r)) for r in grid):
        start = next(iter(filled), 0)
    best = Header(list(grid[start]) if grid else [], start, start, 0)
    for first in wordy:
        names = _in_one_language(grid[first], recognise)
        if (score := recognise(names)) > best.score:
            best = Header(names, first, first, score)
    # A block is tried only near a row that names something: rows of data may be all words too.
    near = range(best.first - MAX_HEADER_ROWS + 1, best.first + MAX_HEADER_ROWS)
    blocks = [(first, last) for first in wordy if first in near for last in _ends(grid, first)]
    for first, last in sorted(blocks, key=lambda block: (block[1] - block[0], block[0])):
        names = join_rows(grid[first : last + 1], recognise)
        score = recognise(names)
        completes = first == best.first and last == best.last + 1 and score >= best.score
        tells_apart = (
            score == best.score > 0 and last == best.last and (_twins(names) < _twins(best.names))
        )
        if score > best.score or tells_apart or (completes and _completes_header(grid[last])):
            best = Header(names, first, last, score)
    while (below := best.last + 1) in _ends(grid, best.first) and _completes_header(grid[below]):
        names = join_rows(grid[best.first : below + 1], recognise)
        if recognise(names) < best.score and not are_units(grid[below]):
            break
        best = Header(names, best.first, below, max(best.score, recognise(names)))
    return best


def may_be_header(cells: Sequence[str]) -> bool:
    """True for a row of mostly words."""
    starts = "".join([cell[:1] for cell in cells])
    return (len(starts) - len(starts.translate(_NOT_WORDS))) * 3 < len(starts)


def are_units(cells: Sequence[str]) -> bool:
    """True if most cells are units. One that is not known must be reported, not taken for data."""
    filled = [cell for cell in cells if cell not in ("", "-")]
    if any(re.search(r"\d{3}", cell) for cell in filled):
        return False
    return 3 * sum(map(_is_unit, filled)) >= max(2 * len(filled), 1)


def _is_unit(cell: str) -> bool:
    text = cell.strip("()[]")
    is_zone = bool(re.match("UTC|GMT", text)) and bool(zone_in(text))
    return is_unit(text) or is_zone or "yyyy" in text.lower() or text in ("%", "°")


def _ends(grid: Grid, first: int) -> list[int]:
    """The rows at which a header of several rows that starts at `first` could end."""
    ends: list[int] = []
    if sum(map(bool, grid[first])) < 2 and grid[first][0]:  # a title
        return ends
    for last in range(first + 1, min(first + MAX_HEADER_ROWS, len(grid))):
        cells = grid[last]
        if cells == grid[first] or any(re.fullmatch(r"\D{0,4}\d{7,}", cell) for cell in cells):
            break
        if not (may_be_header(cells) or are_units(cells)):
            break
        ends.append(last)
    return ends


def _completes_header(cells: Sequence[str]) -> bool:
    """True for a row that cannot be data: units, or several labels with no figure among them."""
    filled = [cell for cell in cells if cell]
    labels = len(filled) > 1 and not cells[0] and not any(cell[0].isdigit() for cell in filled)
    return labels or are_units(cells)


def _twins(names: Sequence[str]) -> int:
    keys = [key(name) for name in names if name]
    return len(keys) - len(set(keys))


def join_rows(rows: Grid, recognise: Recognise) -> list[str]:
    """One header from several rows: groups over names, and units under them."""
    rows = [_in_one_language(cells, recognise) for cells in rows]
    if len(rows) == 1:
        return list(rows[0])
    columns = _with_groups(rows)
    leaves = Counter(key(words[-1]) for words, _ in columns if words)
    return [_name(words, units, leaves, recognise) for words, units in columns]


def _with_groups(rows: Grid) -> list[tuple[list[str], list[str]]]:
    """Each column's words from the top down, and its units.

    A merged cell has its text in its first column alone, so a blank takes the label on its left,
    as long as the column has something below it and starts no group of its own above.
    """
    unit_rows = [level > 0 and are_units(cells) for level, cells in enumerate(rows)]
    columns = []
    left = [""] * len(rows)
    for cells in zip_longest(*rows, fillvalue=""):
        labels = ["" if cell == "-" else cell for cell in cells]
        units = [
            label
            for level, label in enumerate(labels)
            if label and level and (unit_rows[level] or _is_unit(label))
        ]
        own = next((level for level, label in enumerate(labels) if label), 0)
        left = labels = left[:own] + labels[own:]
        words = [label for level, label in enumerate(labels) if not level or label not in units]
        if units and not any(words):  # a unit alone, such as `kW`, is the column's name
            words, units = units[:1], units[1:]
        columns.append((list(dict.fromkeys(filter(None, words))), units))
        left = ["" if label in units else label for label in left]
    return columns


def _name(words: list[str], units: list[str], leaves: Counter[str], recognise: Recognise) -> str:
    """All of a column's labels, or else the lowest that name a column and are this one's alone."""
    ending = "".join(f" ({unit.strip('()[]')})" for unit in units)
    if len(words) < 2 or (leaves[key(words[-1])] > 1 and len(words) == 2):
        return " ".join(words) + ending
    if key(split_header(words[-1])[0]) and recognise([" ".join(words) + ending]):
        return " ".join(words) + ending
    for start in range(1, len(words) - (leaves[key(words[-1])] > 1)):
        above = [w for label in words[:start] for w in split_header(label)[1] if is_unit(w)]
        name = " ".join(words[start:]) + (ending or "".join(f" ({unit})" for unit in above))
        if recognise([name]):
            return name
    return " ".join(words) + ending


def _in_one_language(cells: Sequence[str], recognise: Recognise) -> list[str]:
    """Where most headers are in two languages, as `Strecke / Distance`, the one that is known."""
    best = list(cells)
    for mark in _LANGUAGE_BREAKS:
        halves = [cell.partition(mark) for cell in cells]
        if 2 * sum(bool(second) for _, _, second in halves) > max(sum(map(bool, cells)), 4):
            for side in (0, 2):
                names = [half[side].strip() or half[0] for half in halves]
                names = [_with_units_of(*pair) for pair in zip(names, cells, strict=True)]
                if recognise(names) > recognise(best) + 1:
                    best = names
    return best


def _with_units_of(name: str, header: str) -> str:
    """`name`, with any unit that the whole header states only in the other language's half."""
    lost = [w for w in split_header(header)[1] if w not in split_header(name)[1] and _is_unit(w)]
    return name + "".join(f" ({unit})" for unit in lost)
