"""Ingest a file, and get back everything that came of it."""

import itertools
from pathlib import Path
from types import SimpleNamespace

import pyarrow.parquet as pq
import pytest

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.ingest.ais import ingest_ais
from aisfuel.verification.ingest.ais.output import read_positions
from aisfuel.verification.sql import connect


@pytest.fixture
def ingest(tmp_path):
    """Takes a path, or a file's text or bytes, and the settings of `[input]`."""
    numbers = itertools.count()

    def run(content, *, threads=1, memory_mb=512, **settings):
        folder = tmp_path / f"out [{next(numbers)}] it's"
        folder.mkdir()
        path = content
        if not isinstance(content, Path):
            path = tmp_path / "ais {1} [a]'s.dat"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        summary = ingest_ais(
            path,
            folder,
            InputSettings(**settings),
            scratch=tmp_path / "scratch",
            threads=threads,
            memory_mb=memory_mb,
        )
        with connect(threads=1) as con:
            rows = con.sql(f"FROM {read_positions(folder)}").to_arrow_table().to_pylist()
        statics, days, aside = (
            pq.ParquetFile(folder / f"{name}.parquet").read().to_pylist()
            for name in ("ais_statics", "ais_days", "unreadable")
        )
        assert summary.positions == len(rows) == sum(day["records"] for day in days)
        assert summary.rows_unreadable == len(aside)
        assert (
            summary.rows_read == len(rows) + len(aside) + summary.statics + summary.other_messages
        )
        assert not any((tmp_path / "scratch").iterdir())
        return SimpleNamespace(
            summary=summary,
            folder=folder,
            rows=rows,
            statics=statics,
            days=days,
            aside=aside,
            faults=[(row["line"], row["reason"]) for row in aside],
            warnings="\n".join(summary.warnings),
            fixes=[(r["mmsi"], r["time"], r["lat"], r["lon"], r["sog_kn"]) for r in rows],
            column=lambda name: [row[name] for row in rows],
        )

    return run
