"""Delimited text. Arrow parses each block of lines, after it is mended if it is not clean."""

import csv
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from aisfuel.verification.ingest.ais.sources.sentences import CONTENT_CHARS
from aisfuel.verification.ingest.ais.sources.source import (
    SAMPLE_ROWS,
    Block,
    Blocks,
    Source,
    from_batch,
    from_sheet,
)
from aisfuel.verification.ingest.files.parts import Part
from aisfuel.verification.ingest.files.sheets import Sheet, split_line

BLOCK_BYTES = 4 << 20
_MAX_LINES_IN_A_CELL = 20


def read(part: Part, sheet: Sheet) -> Source:
    sample = list(islice((cells for _, cells in sheet.rows if any(cells)), SAMPLE_ROWS))
    if sheet.delimiter == " ":  # a run of spaces is one delimiter
        headers, *sample = (list(filter(None, row)) for row in (sheet.headers, *sample))
        sheet = replace(sheet, headers=headers)
    # Some programs leave out, or add, empty cells at the end of rows as a habit.
    uneven = sum(len(row) != len(sheet.headers) for row in sample)
    ragged = uneven == len(sample) or uneven > max(1, len(sample) / 10)
    parser = _Parser(sheet.delimiter, len(sheet.headers), ragged)

    def blocks(wanted: Sequence[int]) -> Blocks:
        texts = _blocks(part.path, sheet.header_line)
        return (partial(parser.parse, text, wanted) for text in texts)

    return from_sheet(sheet, "delimited text", part.settings, sample, blocks)


def split_cells(text: bytes, names: list[str], wanted: list[str], **options: object) -> pa.Table:
    """The `wanted` columns of `text`, as text. Raises ArrowInvalid for a line of another width."""
    return arrow_csv.read_csv(
        pa.py_buffer(text),
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(text) + 1),
        arrow_csv.ParseOptions(ignore_empty_lines=False, **options),
        arrow_csv.ConvertOptions(
            column_types=dict.fromkeys(wanted, pa.string()),
            include_columns=wanted,
            null_values=[""],
            strings_can_be_null=True,
            check_utf8=False,
        ),
    )


@dataclass(frozen=True)
class _Parser:
    delimiter: str
    width: int
    ragged: bool

    def parse(self, text: bytes, wanted: Sequence[int]) -> Block:
        names, chosen = [f"c{n}" for n in range(self.width)], [f"c{n}" for n in wanted]
        quote = '"' if b'"' in text else False
        if self.delimiter != " ":
            with suppress(pa.ArrowInvalid):
                table = split_cells(text, names, chosen, delimiter=self.delimiter, quote_char=quote)
                # A stray quote swallows the lines after it.
                if not quote or len(table) == text.count(b"\n", 0, -1) + 1:
                    return from_batch(table, wanted)
        more = ["fault", "raw"]
        table = split_cells(self._mend(text), names + more, chosen + more, delimiter=self.delimiter)
        return from_batch(table, wanted)

    def _mend(self, text: bytes) -> bytes:
        """`text` line for line, with all its cells and two more: a fault, and the faulty line."""
        delimiter, width = self.delimiter, self.width
        mark = rf"\x{ord(delimiter):02x}"
        cell = rf'(?:"(?:[^"]|"")*"|[^"{mark}]*)'
        # RE2 repeats at most 1,000 times. Runs of spaces are one delimiter, unlike in Arrow.
        plain = width <= 1000 and delimiter != " "
        pattern = rf"^{cell}(?:{mark}{cell}){{{width - 1}}}$" if plain else r"[^\s\S]"
        lines = text.replace(b"\r", b"").removesuffix(b"\n").split(b"\n")
        fits = pc.match_substring_regex(pa.array(lines, pa.binary()), pattern)
        odd = np.flatnonzero(~fits.to_numpy(zero_copy_only=False)).tolist()
        ending = (2 * delimiter + "\n").encode()
        pieces = [line + ending for line in lines]
        for index, cells, line in _rows(lines, odd, delimiter, width):
            pieces[index] = _line(_evened(cells, line, width, self.ragged), delimiter)
        return b"".join(pieces)


def _blocks(path: Path, skip: int) -> Iterator[bytes]:
    """Whole lines after the first `skip`, cut outside quotes where that can be told."""
    with path.open("rb") as file:
        file.seek(3 if file.read(3) == b"\xef\xbb\xbf" else 0)
        for _ in range(skip):
            file.readline()
        while block := file.read(BLOCK_BYTES) + file.readline():
            if b'"' in block:
                quotes = np.count_nonzero(np.frombuffer(block, np.uint8) == ord('"'))
                for _ in range(_MAX_LINES_IN_A_CELL):
                    if quotes % 2:
                        block += (line := file.readline())
                        quotes += line.count(b'"')
            yield block


def _rows(
    lines: list[bytes], odd: list[int], delimiter: str, width: int
) -> Iterator[tuple[int, list[str], str]]:
    """The cells and text of each odd line. A row with line breaks in a cell goes to its first."""
    unused, taken = set(odd), -1
    for index in odd:
        text = lines[index].decode()
        if index <= taken:
            yield index, [], ""
            continue
        cells = split_line(text.strip(" "), delimiter)
        if text.count('"') % 2:
            whole = text
            # Only odd lines are joined, so a stray quote never swallows a good row.
            for last in range(index + 1, index + _MAX_LINES_IN_A_CELL):
                if last not in unused:
                    break
                whole += " " + lines[last].decode()
                if whole.count('"') % 2 == 0:
                    if len(joined := _strictly(whole, delimiter)) == width:
                        cells, taken = joined, last
                    break
            if taken < index and len(cells) != width:
                cells = text.split(delimiter)
        yield index, cells, text


def _strictly(text: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([text], delimiter=delimiter, strict=True))
    except csv.Error:
        return []


def _evened(cells: list[str], text: str, width: int, ragged: bool) -> list[str]:
    if len(cells) == width or not any(cells) or (ragged and not any(cells[width:])):
        return [*(cells + [""] * width)[:width], "", ""]
    if text.startswith("#"):
        return [""] * (width + 2)
    fault = f"too {'few' if len(cells) < width else 'many'} cells for the {width} headers"
    return [""] * width + [fault, text[:CONTENT_CHARS]]


def _line(cells: list[str], delimiter: str) -> bytes:
    quoted = ('"' + cell.replace('"', '""') + '"' if cell else "" for cell in cells)
    return (delimiter.join(quoted) + "\n").encode()
