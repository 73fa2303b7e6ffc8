"""How a table was read, for `aisfuel inspect`."""

from typing import NamedTuple

from aisfuel.verification.ingest.tables import Cells


class Reading(NamedTuple):
    """One file, member of an archive or sheet."""

    name: str
    facts: dict[str, str]
    columns: list[tuple[str, str, str]]
    """Each header that was read, what it stands for, and the unit or zone that it is in."""


def describe(cells: Cells, layout: str) -> Reading:
    part, sheet = cells.part, cells.sheet
    facts = {
        "layout": layout,
        "format": part.format,
        "encoding": part.encoding,
        "delimiter": sheet.delimiter,
        "header in row": str(sheet.header_line or ""),
        "rows read": f"{len(cells.text):,}",
        "not read": ", ".join(sheet.headers[p] or f"column {p + 1}" for p in cells.unread()),
    }
    return Reading(
        sheet.name, facts, [(sheet.headers[p], *cells.used[p]) for p in sorted(cells.used)]
    )
