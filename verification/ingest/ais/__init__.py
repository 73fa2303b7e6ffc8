"""AIS files as they arrive, to clean Parquet."""

from aisfuel.verification.ingest.ais.inspection import (
    AisInspection,
    clean_rows,
    inspect_ais,
    is_ais,
)
from aisfuel.verification.ingest.ais.reader import AisSummary, Reading, ingest_ais

__all__ = [
    "AisInspection",
    "AisSummary",
    "Reading",
    "clean_rows",
    "ingest_ais",
    "inspect_ais",
    "is_ais",
]
