"""What a whole table holds in some of its columns, for choices that its first rows leave open."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aisfuel.verification.ingest.ais.sources.parquet import as_text
from aisfuel.verification.ingest.ais.sources.source import SAMPLE_ROWS, Block, Source, Workspace
from aisfuel.verification.ingest.parse.numbers import BLANKS

_BLANKS = pa.array({form for text in BLANKS for form in (text, text.upper(), text.title())})
_ROWS_A_BLOCK = 24


@dataclass
class Survey:
    source: Source
    """The table, with a sample from all over it, in which every column that is used has a cell."""
    fixes: int = 0
    """Rows with a position and a speed, or with whatever else the survey was told makes a fix."""
    filled: Counter[int] = field(default_factory=Counter)
    """For each column, the fixes that have a value in it."""
    fractional: set[int] = field(default_factory=set)
    """The columns with any number that is not whole."""


def survey(
    source: Source, workspace: Workspace, positions: Sequence[int], fix: Sequence[int] = ()
) -> Survey:
    """Read the columns at `positions`. A fix is a row with a value in each column of `fix`."""
    whole, rows = Survey(source), []
    wanted = sorted({*positions, *fix})
    first_filled: dict[int, list[str]] = {}
    for part, firsts in workspace.map(partial(_survey_block, source, fix), source.blocks(wanted)):
        whole.fixes += part.fixes
        whole.filled += part.filled
        whole.fractional |= part.fractional
        rows += part.source.sample
        first_filled = firsts | first_filled
    spread = rows[:: len(rows) // SAMPLE_ROWS + 1]
    whole.source = replace(source, sample=[*spread, *first_filled.values()])
    return whole


def _survey_block(
    source: Source, fix: Sequence[int], block: Block
) -> tuple[Survey, dict[int, list[str]]]:
    """The survey of one block, and the first row that has a value in each column."""
    texts = {position: as_text(cells) for position, cells in block.cells.items()}
    filled = {
        position: np.asarray(pc.and_(cells.is_valid(), pc.invert(pc.is_in(cells, _BLANKS))))
        for position, cells in texts.items()
    }
    is_fix = np.logical_and.reduce([np.ones(block.rows, bool), *(filled[n] for n in fix)])

    def row(index: int) -> list[str]:
        cells = {n: texts[n][index].as_py().strip() for n in texts if filled[n][index]}
        return [cells.get(position, "") for position in range(len(source.headers))]

    fixes = np.flatnonzero(is_fix)
    found = Survey(
        replace(source, sample=list(map(row, fixes[:: len(fixes) // _ROWS_A_BLOCK + 1]))),
        len(fixes),
        Counter({n: int(np.count_nonzero(mask & is_fix)) for n, mask in filled.items()}),
        {
            position
            for position, cells in texts.items()
            if pc.match_substring_regex(cells.unique(), r"[.,]\d*[1-9]").true_count
        },
    )
    return found, {n: row(int(mask.argmax())) for n, mask in filled.items() if mask.any()}
