"""AIS files as they arrive, to clean Parquet."""

from aisfuel.verification.ingest.ais.guesses import guess_tables
from aisfuel.verification.ingest.ais.inspection import (
    AisInspection,
    clean_rows,
    inspect_ais,
    is_ais,
)
from aisfuel.verification.ingest.ais.naming import named_in_path
from aisfuel.verification.ingest.ais.reader import AisSummary, Reading, ingest_ais

__all__ = [
    "AisInspection",
    "AisSummary",
    "Reading",
    "clean_rows",
    "guess_tables",
    "ingest_ais",
    "inspect_ais",
    "is_ais",
    "named_in_path",
]
