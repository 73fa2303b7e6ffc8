"""How a register or a report was read, for `aisfuel inspect`."""

from typing import NamedTuple

from verification.ingest.tables import Cells


class Reading(NamedTuple):
    """One sheet."""

    name: str
    layout: str
    format: str
    encoding: str
    delimiter: str
    header_line: int
    rows: int
    columns: list[tuple[str, str, str]]
    """Each header that was read, what it stands for, and the unit or zone that it is in."""
    unread: list[str]


def describe(cells: Cells, layout: str) -> Reading:
    part, sheet = cells.part, cells.sheet
    return Reading(
        sheet.name,
        layout,
        part.format,
        part.encoding,
        sheet.delimiter,
        sheet.header_line,
        len(cells.text),
        [(sheet.headers[place], *cells.used[place]) for place in sorted(cells.used)],
        [sheet.headers[place] or f"column {place + 1}" for place in cells.unread()],
    )
