"""Read a form, whose labels run down the page, as a table with a record for each column."""

import re
from collections import Counter
from itertools import zip_longest
from typing import NamedTuple

from aisfuel.verification.ingest.files.header_rows import (
    MAX_HEADER_ROWS,
    Grid,
    Recognise,
    are_units,
    find_header,
    join_rows,
)
from aisfuel.verification.ingest.parse.headers import key

FORM_ROWS = 500
"""A sheet with this many rows is no form."""

_FIGURE = re.compile(r"(IMO ?)?[-+]?\d[\d.,:/' -]*\D{0,6}")
_ITEM_NUMBER = re.compile(r"\d\d?(\.\d\d?)*[.)]?")


class Form(NamedTuple):
    labels: list[str]
    records: list[tuple[int, list[str]]]
    """Each column of values, with its number."""
    title: str
    score: int


def turn_form(grid: Grid, recognise: Recognise) -> Form | None:
    """The labels may take several columns, with item numbers before them and units anywhere."""
    numbered = enumerate(map(list, zip_longest(*grid, fillvalue="")), 1)
    columns = [(number, cells) for number, cells in numbered if any(cells)]
    if columns and _are_item_numbers(columns[0][1]):
        columns = columns[1:]
    start = next((i for i, (_, cells) in enumerate(columns) if i and _are_values(cells)), 0)
    if not start:
        return None
    units = [cells for _, cells in columns[1:] if are_units(_without_heading(cells))]
    # Words beside the values are remarks.
    records = [(n, cells) for n, cells in columns[start:] if _are_values(cells)]
    filled = [any(row) for row in zip(*(cells for _, cells in records), strict=True)]
    words = [cells for _, cells in columns[:start] if cells not in units][:MAX_HEADER_ROWS]
    header = find_header(words, recognise)
    words = words[: header.last + 1] if header.last > header.first else [words[header.first]]
    labels = _under_headings(join_rows([*words, *units[:1]], recognise), filled)
    first = next((row for row, label in enumerate(labels) if filled[row] and recognise([label])), 0)
    title = "\n".join(" ".join(filter(None, cells)) for cells in grid[:first])
    return Form(labels, records, title, recognise(labels))


def _are_item_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return 2 * sum(bool(_ITEM_NUMBER.fullmatch(cell)) for cell in filled) > len(filled)


def _are_values(cells: list[str]) -> bool:
    return any(_FIGURE.fullmatch(cell) and not _ITEM_NUMBER.fullmatch(cell) for cell in cells)


def _without_heading(cells: list[str]) -> list[str]:
    return [cell for cell in cells if key(cell) not in ("unit", "units", "단위", "单位", "単位")]


def _under_headings(labels: list[str], filled: list[bool]) -> list[str]:
    """A label that repeats, such as `HFO` under each consumer, takes the heading above it.

    A heading is a row with a label of its own and no value.
    """
    counts = Counter(map(key, labels))
    named, heading = [], ""
    for label, has_value in zip(labels, filled, strict=True):
        repeats = bool(label) and counts[key(label)] > 1
        if label and not repeats and not has_value:
            heading = label
        named.append(f"{heading} {label}".strip() if repeats else label)
    return named
