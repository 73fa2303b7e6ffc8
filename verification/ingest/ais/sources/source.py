"""A table of a file, whatever its format."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TypeVar

import pyarrow as pa

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.ingest.files.sheets import Sheet
from aisfuel.verification.sql import Connection, Interruption, connect

SAMPLE_ROWS = 200
BLOCK_ROWS = 1 << 16

T = TypeVar("T")


class Block(NamedTuple):
    """Consecutive rows. There is one for each line, so that a row's place gives its line."""

    cells: dict[int, pa.Array]
    """The columns by their position: text, or numbers and timestamps. A blank is null."""
    fault: pa.Array | None = None
    """Why a line could not be split into cells."""
    raw: pa.Array | None = None
    """The text of the line, where it is known."""

    @property
    def rows(self) -> int:
        return len(next(iter(self.cells.values())))


Blocks = Iterator[Callable[[], Block]]
"""For each block in turn, a function that parses it. Those may run side by side."""


@dataclass(frozen=True)
class Source:
    """A table: its headers, its first rows as text, and how to read all of it."""

    name: str
    format: str
    settings: InputSettings
    headers: list[str]
    sample: list[list[str]]
    blocks: Callable[[Sequence[int]], Blocks]
    """Reads the columns at these positions."""
    first_line: int = 1
    delimiter: str = ""
    title: str = ""
    """The text above the header."""
    tab: str = ""
    """The sheet's name in its workbook."""
    header_rows: Sequence[int] = ()
    warnings: Sequence[str] = ()
    origins: dict[int, str] = field(default_factory=dict)
    """For each column that the table itself lacks, where its value came from."""

    def cells(self, position: int) -> list[str]:
        """A column of the sample."""
        return [row[position] if position < len(row) else "" for row in self.sample]

    def with_constant(self, header: str, value: str, origin: str) -> "Source":
        """This table with one more column, which has `value` in every row that is not empty."""
        position = len(self.headers)

        def extended(parse: Callable[[], Block]) -> Block:
            block = parse()
            return block._replace(cells=block.cells | {position: pa.repeat(value, block.rows)})

        def blocks(wanted: Sequence[int]) -> Blocks:
            own = self.blocks([each for each in wanted if each != position] or [0])
            return (partial(extended, parse) for parse in own)

        return replace(
            self,
            headers=[*self.headers, header],
            sample=[[*(row + [""] * position)[:position], value] for row in self.sample],
            blocks=blocks,
            origins=self.origins | {position: origin},
        )


class Workspace(ExitStack):
    """The scratch folder, threads and memory that reading a file may use."""

    def __init__(self, scratch: Path, threads: int, memory_mb: int) -> None:
        super().__init__()
        self.scratch, self.threads, self.memory_mb = scratch, threads, memory_mb
        self.interruption = Interruption()

    @cached_property
    def con(self) -> Connection:
        """Opened only when needed, since that takes longer than reading a small file."""
        memory_mb = max(self.memory_mb // 2, 256)
        con = connect(threads=self.threads, memory_mb=memory_mb, scratch=self.scratch)
        return self.enter_context(con)

    def map(self, function: Callable[[Block], T], blocks: Blocks) -> Iterator[T]:
        """`function` of each block, in order, with a few blocks worked on at a time."""

        def work(parse: Callable[[], Block]) -> T:
            self.interruption.check()
            return function(parse())

        first = list(islice(blocks, 2))
        if len(first) < 2 or self.threads == 1:
            yield from map(work, chain(first, blocks))
            return
        ahead = min(4 * self.threads, max(self.memory_mb // 64, 2))
        with ThreadPoolExecutor(min(self.threads, ahead)) as pool:
            pending: deque[Future[T]] = deque()
            for parse in chain(first, blocks):
                pending.append(pool.submit(work, parse))
                if len(pending) > ahead:
                    yield pending.popleft().result()
            yield from (future.result() for future in pending)


def from_sheet(
    sheet: Sheet,
    form: str,
    settings: InputSettings,
    rows: Iterable[list[str]],
    blocks: Callable[[Sequence[int]], Blocks],
) -> Source:
    return Source(
        sheet.name,
        form,
        settings,
        sheet.headers,
        list(islice(filter(any, rows), SAMPLE_ROWS)),
        blocks,
        sheet.header_line + 1,
        sheet.delimiter,
        sheet.title,
        sheet.tab,
        [number for number, _ in sheet.header_rows],
    )


def from_rows(
    sheet: Sheet, form: str, settings: InputSettings, rows: Callable[[], Iterator[list[str]]]
) -> Source:
    """A table whose rows are split into cells already."""

    def block(piece: list[list[str]], wanted: Sequence[int]) -> Block:
        texts = {n: [row[n] or None if n < len(row) else None for row in piece] for n in wanted}
        return Block({n: pa.array(cells, pa.string()) for n, cells in texts.items()})

    def blocks(wanted: Sequence[int]) -> Blocks:
        remaining = rows()
        while piece := list(islice(remaining, BLOCK_ROWS)):
            yield partial(block, piece, wanted)

    return from_sheet(sheet, form, settings, rows(), blocks)


def from_batch(batch: pa.RecordBatch | pa.Table, wanted: Sequence[int]) -> Block:
    """A block from the columns c0, c1, ... and, if they are there, `fault` and `raw`."""
    columns = {
        name: column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
        for name, column in zip(batch.schema.names, batch.columns, strict=True)
    }
    cells = {position: columns[f"c{position}"] for position in wanted}
    return Block(cells, columns.get("fault"), columns.get("raw"))
