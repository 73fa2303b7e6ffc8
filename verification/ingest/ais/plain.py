"""A short cut through delimited text, for the lines that are plainly position reports.

Arrow reads those at twice the speed of `rows.sql`, and to the same values. It judges nothing:
any line with a doubt about it is copied aside, for `rows.sql` to read.
"""

from array import array
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import duckdb
import numpy as np
import numpy.typing as npt
import pyarrow as pa
from pyarrow import csv

from schemas.ais import AIS
from verification.ingest.ais.cells import Field, Plain
from verification.ingest.ais.lines import blocks
from verification.ingest.ais.mapping import POSITION_MESSAGES
from verification.ingest.ais.output import Integers, Output
from verification.ingest.ais.rows import is_whole, limits
from verification.ingest.ais.sources import Body
from verification.sql import interruption
from verification.units import Floats

_BLOCK_BYTES = 2 << 20
_BLOCKS_AHEAD = 8
_MOST_LEFT = 0.2
_MESSAGES = [n for n in POSITION_MESSAGES if n != 27]  # 27 has a rule of its own

Flags = npt.NDArray[np.bool_]


class _Sifted(NamedTuple):
    """A block of lines."""

    positions: list[Floats]
    lines: int
    left: list[tuple[int, bytes]]
    """The lines that are not among `positions`, each with its place in the block."""


@dataclass(frozen=True)
class Sieve:
    """Parts plain lines from the others."""

    columns: dict[str, tuple[str, Plain]]
    """For each field, its column of the file and how to read it."""
    width: int
    delimiter: str

    @classmethod
    def of(cls, fields: dict[str, Field], width: int, delimiter: str) -> "Sieve | None":
        """None unless every field has a plain form."""
        columns = {name: (str(f.position), f.plain) for name, f in fields.items() if f.plain}
        usable = len(columns) == len(fields) and delimiter != " "
        return cls(columns, width, delimiter) if usable else None

    def sift(self, body: Body, output: Output, left: Path, threads: int) -> Integers | None:
        """Give `output` the plain lines, write the others to `left`, and return their numbers.

        None if so many of the first lines are left that sifting would not pay.
        """
        empty_row = (self.delimiter * (self.width - 1) + "\n").encode()
        numbers = left.with_suffix(".lines")
        interrupted = interruption()
        line = last = body.header_line
        with left.open("wb") as texts, numbers.open("wb") as lines:
            for block in self._sifted(blocks(body.path, body.header_line, _BLOCK_BYTES), threads):
                if interrupted.is_set():
                    raise duckdb.InterruptException("Interrupted")
                if line == body.header_line and len(block.left) > block.lines * _MOST_LEFT:
                    return None
                if block.positions:
                    output.take_positions(block.positions)
                rows = array("q")
                for number, text in block.left:
                    if line + number != last:  # else two stray quotes might be taken for a pair
                        texts.write(empty_row)
                        rows.append(0)
                    texts.write(text)
                    rows.append(last := line + number + 1)
                lines.write(rows)
                line += block.lines
        return np.memmap(numbers, np.int64) if numbers.stat().st_size else np.empty(0, np.int64)

    def _sifted(self, texts: Iterable[bytes], threads: int) -> Iterator[_Sifted]:
        """The blocks in order. Other threads read a few ahead."""
        if threads == 1:
            yield from map(self._sift, texts)
            return
        with ThreadPoolExecutor(threads) as pool:
            ahead: deque[Future[_Sifted]] = deque()
            for block in texts:
                ahead.append(pool.submit(self._sift, block))
                if len(ahead) > _BLOCKS_AHEAD * threads:
                    yield ahead.popleft().result()
            yield from (future.result() for future in ahead)

    def _sift(self, block: bytes) -> _Sifted:
        block += b"" if block.endswith(b"\n") else b"\n"
        codes = np.frombuffer(block, np.uint8)
        feeds = codes == ord("\n")
        lines = int(np.count_nonzero(feeds))
        try:
            values, even = self._parse(block, lines)
        except pa.ArrowInvalid:
            return _Sifted([], lines, list(enumerate(BytesIO(block))))
        positions, sound = _positions(values)
        plain = even.copy()
        plain[even] = sound
        if plain.all() and b'"' not in block:
            return _Sifted(positions, lines, [])
        starts = np.r_[0, np.flatnonzero(feeds) + 1]
        plain[np.searchsorted(starts, np.flatnonzero(codes == ord('"')), "right") - 1] = False
        kept = plain[even]
        left = [(n, block[starts[n] : starts[n + 1]]) for n in np.flatnonzero(~plain).tolist()]
        return _Sifted([column[kept] for column in positions], lines, left)

    def _parse(self, block: bytes, lines: int) -> tuple[dict[str, pa.Array], Flags]:
        """The values of the lines that have a cell for each header, and which lines those are."""
        uneven: list[int] = []

        def skip(row: csv.InvalidRow) -> str:
            uneven.append(row.number - 1)
            return "skip"

        types = {column: plain.type for column, plain in self.columns.values()}
        table = csv.read_csv(
            pa.BufferReader(block),
            csv.ReadOptions(
                use_threads=False,
                block_size=len(block) + 1,
                column_names=list(map(str, range(self.width))),
            ),
            csv.ParseOptions(
                delimiter=self.delimiter,
                quote_char=False,
                ignore_empty_lines=False,
                invalid_row_handler=skip,
            ),
            csv.ConvertOptions(
                check_utf8=False,
                column_types=types,
                include_columns=list(types),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
        if not len(table) or len(table) + len(uneven) != lines:
            raise pa.ArrowInvalid("the rows are not the lines")
        even = np.ones(lines, bool)
        even[uneven] = False
        (cells,) = table.combine_chunks().to_batches()
        return {name: plain.read(cells[c]) for name, (c, plain) in self.columns.items()}, even


def _positions(values: dict[str, pa.Array]) -> tuple[list[Floats], Flags]:
    """The rows as the columns of AIS, and which of them are plain."""
    numbers = {name: column.to_numpy(zero_copy_only=False) for name, column in values.items()}
    blank = np.full(len(numbers["time"]), np.nan)
    rows = {name: _checked(name, numbers.get(name, blank)) for name in AIS.columns}
    plain = ~(np.isnan(rows["time"]) | (np.isnan(rows["mmsi"]) & np.isnan(rows["imo"])))
    for name, column in values.items():
        sound = (
            np.isin(numbers[name], _MESSAGES) if name == "message" else np.isfinite(numbers[name])
        )
        if column.null_count:
            sound |= column.is_null().to_numpy(zero_copy_only=False)
        plain &= sound
    return list(rows.values()), plain


def _checked(name: str, numbers: Floats) -> Floats:
    """A value that breaks the schema is blank."""
    broken = numbers != np.trunc(numbers) if is_whole(name) else np.zeros(len(numbers), bool)
    for low, high in limits(name):
        broken |= (numbers < low) | (numbers >= high)
    return np.where(broken, np.nan, numbers) if broken.any() else numbers
