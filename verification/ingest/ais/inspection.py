"""Say how an AIS file is read, storing nothing."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

import pandas as pd

from aisfuel.schemas.ais import AIS, UNREADABLE
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.schemas.table import conform, empty
from aisfuel.verification.ingest.ais.layouts import FIX, candidates
from aisfuel.verification.ingest.ais.output import file_of, read_positions
from aisfuel.verification.ingest.ais.reader import AisSummary, ingest_ais
from aisfuel.verification.ingest.ais.rows import BATCH_ROWS
from aisfuel.verification.ingest.ais.sources import tables
from aisfuel.verification.ingest.files import json_records as records
from aisfuel.verification.ingest.files.parts import Part, open_parts
from aisfuel.verification.sql import Connection, connect, parquet

_MEMORY_MB = 1024
_SHOWN = 10


@dataclass(frozen=True)
class AisInspection:
    """What a file holds."""

    summary: AisSummary
    ships: int
    """Senders of positions: each MMSI, and each IMO number that comes without one."""
    first: datetime | None
    last: datetime | None
    reasons: dict[str, int]
    """The rows set aside for each reason."""
    unreadable: pd.DataFrame
    """The first of those rows."""


def inspect_ais(path: Path, settings: InputSettings) -> AisInspection:
    with _ingested(path, settings) as (con, folder, summary):
        rows, aside = read_positions(folder), parquet([file_of(folder, UNREADABLE)])
        ships, *span = con.execute(
            "SELECT count(DISTINCT coalesce(mmsi, -imo)), min(time)::TIMESTAMP, "
            f"max(time)::TIMESTAMP FROM {rows}"
        ).fetchall()[0]
        first, last = (time and time.replace(tzinfo=UTC) for time in span)
        reasons = con.execute(f"SELECT reason, count(*) FROM {aside} GROUP BY 1 ORDER BY 2 DESC, 1")
        counts = dict(reasons.fetchall())
        shown = conform(con.execute(f"FROM {aside} LIMIT {_SHOWN}").df(), UNREADABLE)
        return AisInspection(summary, ships, first, last, counts, shown)


def clean_rows(path: Path, settings: InputSettings) -> Iterator[pd.DataFrame]:
    """The file's positions by sender and time, in batches. There is at least one batch."""
    with _ingested(path, settings) as (con, folder, summary):
        if not summary.positions:
            yield empty(AIS)
        rows = con.sql(f"FROM {read_positions(folder)} ORDER BY ALL")
        for batch in rows.to_arrow_reader(BATCH_ROWS):
            yield conform(batch.to_pandas(), AIS)


def is_ais(path: Path, settings: InputSettings) -> bool:
    """True if the file is an NMEA log, or its headers are more like AIS than any other input."""
    for part in open_parts(path, settings):
        for headers in _headers(part):
            found = candidates(headers, part.settings).keys()
            if found >= {"mmsi", "message"} or found >= {"mmsi", "time"}:
                return True
            if found >= FIX:
                return True
        if part.format == "nmea":
            return True
    return False


def _headers(part: Part) -> list[list[str]]:
    if part.format == "parquet":
        import pyarrow as pa
        import pyarrow.parquet as pq

        try:
            return [pq.read_schema(part.path).names]
        except (pa.ArrowException, OSError):
            return []
    if part.format == "json":
        first = islice(records.records(part), 1)
        return [[records.header_of(place) for place, _ in records.leaves(one)] for one in first]
    if part.format in ("delimited", "excel"):
        return [sheet.headers for sheet in tables(part)]
    return []


@contextmanager
def _ingested(path: Path, settings: InputSettings) -> Iterator[tuple[Connection, Path, AisSummary]]:
    with tempfile.TemporaryDirectory(prefix="aisfuel-") as name:
        folder, threads = Path(name), os.cpu_count() or 1
        summary = ingest_ais(
            path, folder, settings, scratch=folder, threads=threads, memory_mb=_MEMORY_MB
        )
        with connect(memory_mb=_MEMORY_MB, scratch=folder) as con:
            yield con, folder, summary
