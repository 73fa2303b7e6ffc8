"""Make delimited text fit for DuckDB: one row a line, each with the header's number of cells."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aisfuel.verification.ingest.ais.sentences import CONTENT_CHARS
from aisfuel.verification.ingest.files.sheets import Sheet, split_line

_QUOTED = re.compile(rb'"[^"\n]*"')
_MAX_LINES_IN_A_CELL = 20
_BLOCK_BYTES = 1 << 18  # fits the processor's cache


def looks_even(path: Path, sheet: Sheet) -> bool:
    """True if the body has as many delimiters as its lines need. Far cheaper than parsing it."""
    delimiter = ord(sheet.delimiter)

    def even(block: bytes) -> bool:
        codes = np.frombuffer(block, np.uint8)
        lines = np.count_nonzero(codes == ord("\n")) + 1
        return bool(np.count_nonzero(codes == delimiter) == lines * (len(sheet.headers) - 1))

    blocks = (block.rstrip(b"\r\n") for block in _blocks(path, sheet.header_line))
    return sheet.delimiter != " " and all(
        even(block) or even(_QUOTED.sub(b"", block)) for block in blocks
    )


def tidy(path: Path, sheet: Sheet, sample: list[list[str]], target: Path) -> None:
    """Write the body line for line, with two more cells: a line's fault, and then its text."""
    delimiter, width = sheet.delimiter, len(sheet.headers)
    mark = rf"\x{ord(delimiter):02x}"
    cell = rf'(?:"(?:[^"]|"")*"|[^"{mark}]*)'
    # RE2 repeats at most 1,000 times. Runs of spaces are one delimiter, which DuckDB cannot do.
    plain = width <= 1000 and delimiter != " "
    pattern = rf"^{cell}(?:{mark}{cell}){{{width - 1}}}$" if plain else r"[^\s\S]"
    # Some programs leave out, or add, empty cells at the end of rows as a habit.
    uneven = sum(len(row) != width for row in sample)
    ragged = uneven == len(sample) or uneven > max(1, len(sample) / 10)
    ending = (2 * delimiter + "\n").encode()
    with target.open("wb") as out:
        for block in _blocks(path, sheet.header_line):
            lines = block.replace(b"\r", b"").removesuffix(b"\n").split(b"\n")
            fits = pc.match_substring_regex(pa.array(lines, pa.binary()), pattern)
            odd = np.flatnonzero(~fits.to_numpy(zero_copy_only=False)).tolist()
            pieces = [line + ending for line in lines]
            for index, cells, text in _rows(lines, odd, delimiter, width):
                pieces[index] = _line(_evened(cells, text, width, ragged), delimiter)
            out.writelines(pieces)


def _blocks(path: Path, skip: int) -> Iterator[bytes]:
    """Whole lines after the first `skip`, cut outside quotes where that can be told."""
    with path.open("rb") as file:
        for _ in range(skip):
            file.readline()
        while block := file.read(_BLOCK_BYTES) + file.readline():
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
