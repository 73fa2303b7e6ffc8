"""Say how an AIS file is read, storing nothing."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from aisfuel.schemas.ais import AIS, UNREADABLE
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.schemas.table import conform, empty
from aisfuel.verification.ingest.ais.layouts import FIX
from aisfuel.verification.ingest.ais.output import file_of, read_positions
from aisfuel.verification.ingest.ais.reader import AisSummary, ingest_ais
from aisfuel.verification.ingest.ais.sources import first_columns
from aisfuel.verification.ingest.ais.sources.source import BLOCK_ROWS
from aisfuel.verification.ingest.files.parts import open_parts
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


def clean_rows(
    path: Path, settings: InputSettings, remarks: list[str] | None = None
) -> Iterator[pd.DataFrame]:
    """The file's positions by sender and time, in batches. There is at least one batch.

    What the user should know of the file is added to `remarks` before the first.
    """
    with _ingested(path, settings) as (con, folder, summary):
        if remarks is not None:
            remarks += summary.warnings
            if count := summary.rows_unreadable:
                remarks.append(f"{count:,} rows cannot be read. Without --rows, they are listed.")
        if not summary.positions:
            yield empty(AIS)
        rows = con.sql(f"FROM {read_positions(folder)} ORDER BY ALL")
        for batch in rows.to_arrow_reader(BLOCK_ROWS):
            yield conform(batch.to_pandas(), AIS)


def is_ais(path: Path, settings: InputSettings) -> bool:
    """True if the file is an NMEA log, or its headers are more like AIS than any other input."""
    for part in open_parts(path, settings):
        for found in first_columns(part):
            if found >= {"mmsi", "message"} or found >= {"mmsi", "time"}:
                return True
            if found >= FIX or found >= {"time", "nmea"}:
                return True
        if part.format == "nmea":
            return True
    return False


@contextmanager
def _ingested(path: Path, settings: InputSettings) -> Iterator[tuple[Connection, Path, AisSummary]]:
    with tempfile.TemporaryDirectory(prefix="aisfuel-") as name:
        folder, threads = Path(name), os.cpu_count() or 1
        summary = ingest_ais(
            path, folder, settings, scratch=folder, threads=threads, memory_mb=_MEMORY_MB
        )
        with connect(memory_mb=_MEMORY_MB, scratch=folder) as con:
            yield con, folder, summary
