"""Tables to and from Parquet, in the types that their schemas give."""

from pathlib import Path

import pandas as pd

from aisfuel.schemas.table import Table, conform, sql_types
from aisfuel.verification.sql import Connection, literal

# Trying a large dictionary on every column of sums would take a third of the writing time.
_OPTIONS = "COMPRESSION zstd, COMPRESSION_LEVEL 1, DICTIONARY_SIZE_LIMIT 64"


def table_file(folder: Path, schema: Table) -> Path:
    return folder / f"{schema.name}.parquet"


def write_query(con: Connection, query: str, schema: Table, folder: Path) -> None:
    """Store a bulk table. The schema's columns that `query` lacks are blank."""
    present = set(con.sql(query).columns)
    columns = ", ".join(
        (f'"{name}"' if name in present else "NULL") + f'::{sql} AS "{name}"'
        for name, sql in sql_types(schema).items()
    )
    target = literal(table_file(folder, schema))
    con.execute(f"COPY (SELECT {columns} FROM ({query})) TO {target} ({_OPTIONS})")


def write_frame(con: Connection, frame: pd.DataFrame, schema: Table, folder: Path) -> None:
    """Validate a small table in full, and store it."""
    con.register("frame_to_write", conform(frame, schema))
    write_query(con, "FROM frame_to_write", schema, folder)
