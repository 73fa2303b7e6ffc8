"""NMEA sentences, in a log or in a column of a table, decoded on all cores."""

import json
import math
import os
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais.layouts import FIX, candidates
from aisfuel.verification.ingest.ais.sources import delimited, sentences
from aisfuel.verification.ingest.ais.sources.source import (
    SAMPLE_ROWS,
    Block,
    Blocks,
    Source,
    Workspace,
    from_batch,
    from_rows,
)
from aisfuel.verification.ingest.files.parts import Part
from aisfuel.verification.ingest.files.sheets import Sheet, split_line
from aisfuel.verification.units import Floats

_START = re.compile(r"[!$]..VD[MO]|^\\[a-z]:")
# Below the least, starting a process costs more than it saves. The most bounds its memory.
STRETCH_BYTES = (2 << 20, 24 << 20)
_PROCESS_MB = 120


def table_or_log(part: Part, sheet: Sheet, workspace: Workspace) -> Source:
    """Text with sentences in it: a table if its header names a time or a position, else a log."""
    found = candidates(sheet.headers, part.settings).keys()
    if found >= FIX:
        return delimited.read(part, sheet)
    if "time" not in found or len(sheet.headers) < 2 or any(map(_START.search, sheet.headers)):
        return _decoded(part.name, part.path, part.settings, workspace)

    def rows() -> Iterator[list[str]]:
        """The cells of each line. A sentence that is not quoted has spread over several."""
        with part.path.open(encoding="utf-8-sig") as file:
            for number, line in enumerate(file, 1):
                if number <= sheet.header_line:
                    continue
                cells = split_line(line.rstrip("\n"), sheet.delimiter)
                start = next((n for n, cell in enumerate(cells) if _START.search(cell)), None)
                if start is not None and (surplus := len(cells) - len(sheet.headers)) > 0:
                    spread = slice(start, start + surplus + 1)
                    cells[spread] = [sheet.delimiter.join(cells[spread])]
                yield cells

    return from_rows(sheet, "delimited text", part.settings, rows)


def from_column(
    table: Source, blocks: Iterable[tuple[Floats, pa.Array]], is_receipt: bool, workspace: Workspace
) -> Source:
    """The messages of a column, from blocks of times and sentences.

    A row's time overrules a tag block's, unless it is only the time of receipt.
    """
    log = workspace.scratch / "sentences.log"
    with log.open("w", encoding="utf-8", newline="") as out:
        for times_us, cells in blocks:
            for time_us, cell in zip(times_us.tolist(), cells.to_pylist(), strict=True):
                tag = f"\\c:{time_us:016.0f}\\" if math.isfinite(time_us) else ""
                texts = (text + tag if is_receipt else tag + text for text in _split(cell or ""))
                out.write(sentences.SEPARATOR.join(texts) + "\n")
    decoded = _decoded(table.name, log, InputSettings(), workspace)
    return replace(decoded, first_line=table.first_line)


def _split(cell: str) -> list[str]:
    """The sentences of a cell, which may be a JSON list or the fragments of a message in a row."""
    if cell.startswith('["'):
        with suppress(ValueError):
            cell = "\n".join(map(str, json.loads(cell)))
    cell = re.sub(r"(?<=\*\w\w)(?:\\[rn]|[\s;|,])*(?=!..VD|\\[a-z]:)", "\n", cell)
    return [text.strip() for text in cell.splitlines() if text.strip()]


def _decoded(name: str, log: Path, settings: InputSettings, workspace: Workspace) -> Source:
    files = decode_log(log, workspace.scratch, workspace.threads, workspace.memory_mb)
    names, more = [f"c{n}" for n in range(len(sentences.HEADERS))], ["fault", "raw"]

    def parse(text: bytes, wanted: Sequence[int]) -> Block:
        chosen = [names[position] for position in wanted] + more
        table = delimited.split_cells(text, names + more, chosen, delimiter="\t", quote_char=False)
        return from_batch(table, wanted)

    def blocks(wanted: Sequence[int]) -> Blocks:
        for path in files:
            with path.open("rb") as file:
                while text := file.read(delimited.BLOCK_BYTES) + file.readline():
                    yield partial(parse, text, wanted)

    sample: list[list[str]] = []
    untimed = False
    for block in (each() for each in blocks(range(len(names)))):
        timed = block.cells[sentences.HEADERS.index("time")].is_valid()
        columns = [
            cells.filter(timed)[:SAMPLE_ROWS].fill_null("") for cells in block.cells.values()
        ]
        if sample := list(map(list, zip(*(c.to_pylist() for c in columns), strict=True))):
            break
        untimed |= bool(pc.equal(block.fault, sentences.NO_TIME).true_count)
    if untimed and not sample:
        raise InputError(
            f"{name}: the NMEA log has no times, and an AIS message holds no date. Ask for "
            "a log with tag blocks (c:), $PGHP lines, or a time before or after each sentence."
        )
    # The decoder's columns and units are fixed, so only the settings for times apply.
    own = InputSettings(date_order=settings.date_order, time_zone=settings.time_zone)
    return Source(name, "NMEA", own, sentences.HEADERS, sample, blocks)


def decode_log(log: Path, folder: Path, threads: int, memory_mb: int) -> list[Path]:
    """Files that hold, in order, a row for each line of `log`."""
    size = log.stat().st_size
    least, most = STRETCH_BYTES
    workers = max(1, min(threads, memory_mb // _PROCESS_MB, size // least))
    count = workers * math.ceil(size / workers / most)
    stretches = [
        (log, size * n // count, size * (n + 1) // count, folder / f"decoded-{n}.tsv")
        for n in range(count)
    ]
    if workers == 1:
        for stretch in stretches:
            sentences.decode(*stretch)
    else:
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(_in_a_process, stretches))
    return [stretch[-1] for stretch in stretches]


def _in_a_process(stretch: tuple[Path, int, int, Path]) -> None:
    # A plain child: forking is unsafe beside threads, and spawning re-runs the caller's script.
    done = subprocess.run(
        [sys.executable, "-P", sentences.__file__, *map(str, stretch)],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}"
        raise OSError(f"a process that decodes NMEA failed: {cause}")
