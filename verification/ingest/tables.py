"""Read a user's table, in any form, into typed columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.cells import Cells, Fault
from aisfuel.verification.ingest.files.parts import Part, open_parts
from aisfuel.verification.ingest.files.sheets import Recognise, Sheet, sheets
from aisfuel.verification.ingest.parse.headers import Column, match_columns, missing_columns
from aisfuel.verification.ingest.parse.numbers import is_prose
from aisfuel.verification.ingest.unread import (
    Unread,
    Weight,
    unread_columns,
    unread_lists,
    unread_rows,
    unread_sheet,
)

__all__ = ["Cells", "Column", "Fault", "Table", "open_cells", "open_sheets", "read_table", "refuse"]

_FAULTS_SHOWN = 50


@dataclass(frozen=True)
class Table:
    """A table as it was read."""

    frame: pd.DataFrame
    """Every column asked for, blank where the file lacks it. The index is the row in the file."""
    headers: dict[str, str]
    """The header of each column that the file has."""
    text: pd.DataFrame
    """All of the file's columns as text, under their own headers."""
    faults: list[Fault]
    """With `strict` off, the cells that could not be read; they are blank in `frame`."""
    unread: list[Unread] = field(default_factory=list)
    sheets: list[Cells] = field(default_factory=list)


def read_table(
    path: Path, columns: Sequence[Column], settings: InputSettings, *, strict: bool = True
) -> Table:
    """The table in `path`; of a workbook or archive, every sheet that is like the fullest.

    Raises InputError for a missing column and, if `strict`, with every cell that cannot be read.
    """
    required = {column.name for column in columns if column.required}
    found = open_sheets(path, columns, settings)
    best = max(found, key=lambda cells: (cells.matches.keys() >= required, len(cells.matches)))
    if missing := [c.name for c in columns if c.required and c.name not in best.matches]:
        raise missing_columns(best.name, missing, best.sheet.headers)
    alike: list[Cells] = []
    unread: list[Unread] = []
    for cells in found:
        shared = cells.matches.keys() & best.matches.keys()
        if shared >= required and 4 * len(shared) >= 3 * len(best.matches):
            alike.append(cells)
        else:
            unread += unread_sheet(cells, Weight.UNKNOWN, f"it lacks the columns of {best.name}")
    for cells in alike:
        _drop_captions(cells)
    frame = pd.concat([cells.typed() for cells in alike])
    faults = [fault for cells in alike for fault in cells.faults]
    if strict:
        refuse(faults)
    for cells in alike:
        unread += unread_columns(cells, lambda _: (Weight.UNKNOWN, ""))
        unread += unread_rows(cells, lambda _: Weight.UNKNOWN)
        unread += unread_lists(cells, Weight.UNKNOWN)
    headers = {name: m.header for cells in (*alike, best) for name, m in cells.matches.items()}
    text = pd.concat([cells.under_headers() for cells in alike])
    return Table(frame, headers, text, faults, unread, alike)


def _drop_captions(cells: Cells) -> None:
    """A log may have rows such as `Loading at Ras Tanura` in its column of times."""
    for match in cells.matches.values():
        if match.column.kind == "time" and cells.width > 2:
            text = cells.text[match.position]
            prose = cells.text[text.isin(list(filter(is_prose, text.unique().tolist())))]
            alone = (prose.iloc[:, : cells.width] != "").sum(axis="columns") == 1
            cells.keep_rows(~cells.text.index.isin(prose.index[alone]))


def refuse(faults: Sequence[object]) -> None:
    """Raise one error for all of `faults`, if there are any."""
    if faults:
        lines = [str(fault) for fault in faults[:_FAULTS_SHOWN]]
        if len(faults) > _FAULTS_SHOWN:
            lines.append(f"and {len(faults) - _FAULTS_SHOWN:,} more faults")
        raise InputError("\n".join([*lines, "Correct the above and run again."]))


def open_sheets(
    path: Path,
    columns: Sequence[Column],
    settings: InputSettings,
    recognise: Recognise | None = None,
) -> list[Cells]:
    """Each table in `path`, under the header that names most of `columns`. There must be one."""
    own = settings.for_file(path)
    recognise = recognise or (lambda headers: len(match_columns(headers, columns, own)))
    if found := [Cells(*pair, columns) for pair in open_cells(path, settings, recognise)]:
        return found
    raise InputError(f"{path}: the file is empty. It needs a header and rows.")


def open_cells(
    path: Path, settings: InputSettings, recognise: Recognise
) -> Iterator[tuple[Part, Sheet]]:
    """Each table in `path`. Read its rows before asking for the next."""
    for part in open_parts(path, settings):
        if part.format != "unknown" or part.name == str(path):
            for sheet in sheets(part, recognise):
                yield part, sheet
