"""Append-only records: each is a new, numbered Parquet file, and none is ever changed.

The records of a schema lie in the store's folder of that name, and `views/NAME.sql` shows them.
"""

import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import pandas as pd

from aisfuel.schemas.table import Table, conform, sql_types
from aisfuel.verification.errors import InputError
from aisfuel.verification.sql import connect, literal, parquet
from aisfuel.verification.store import checksums
from aisfuel.verification.store.atomic import replacing, write_atomically
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.views import write_catalog


def recording(store: Store) -> AbstractContextManager[object]:
    """The lock on the records. Hold it from a check to the record that relies on the check.

    A thread may take it again. It is not a run's lock, so people can work during a run.
    """
    from filelock import FileLock

    if not os.access(store.root, os.W_OK):  # an archived store still gives its reports
        return nullcontext()
    return FileLock(store.root / "decisions.lock", is_singleton=True)


def append(
    store: Store,
    schema: Table,
    rows: Sequence[Mapping[str, Any]] | pd.DataFrame,
    attachments: Mapping[str, bytes] | None = None,
    *,
    catalog: bool = True,
) -> int:
    """Record all of `rows` or none, and give the record's number, which is its column `sequence`.

    Attachments are written beside the record, and before it, so no record names a missing file.
    A run and the desk pass `catalog=False`, since they rewrite the catalog later.
    """
    folder = store.root / str(schema.name)
    columns = ", ".join(f'"{name}"::{sql} AS "{name}"' for name, sql in sql_types(schema).items())
    with recording(store), connect() as con:
        con.register("new_rows", conform(pd.DataFrame(rows), schema))
        folder.mkdir(exist_ok=True)
        stems = (name.removesuffix(".parquet") for name in os.listdir(folder))  # noqa: PTH208
        numbers = (int(stem) for stem in stems if stem.isdecimal())
        sequence = 1 + max(numbers, default=0)
        for name, content in (attachments or {}).items():
            write_atomically(folder / name, content)
        with replacing(folder / f"{sequence:06d}.parquet") as work:
            query = f"SELECT {columns}, {sequence}::BIGINT AS sequence FROM new_rows"
            con.execute(f"COPY ({query}) TO {literal(work)} (FORMAT parquet)")
        checksums.register(folder)
    if catalog:
        write_catalog(store)
    return sequence


def read_records(store: Store, schema: Table) -> list[dict[str, Any]]:
    """The rows of every record of this schema, for a run, which must work without the views."""
    return read_rows(sorted((store.root / str(schema.name)).glob("*.parquet")))


def read_rows(
    files: Sequence[Path], select: str = "*", where: str = "true"
) -> list[dict[str, Any]]:
    """Rows of the store's Parquet files, without the columns that are blank in all of them."""
    if not files:
        return []
    for file in files:
        checksums.require(file)
    with connect() as con:
        query = f"SELECT {select} FROM {parquet(files, by_name=True)} WHERE {where}"
        table = con.sql(query).to_arrow_table()
    filled = [name for name in table.column_names if table[name].null_count < len(table)]
    return list(table.select(filled).to_pylist())


def stated(text: str, flag: str, what: str) -> str:
    """A name or a reason that a record must hold. `what` is such as "A decision must say why"."""
    if not text.strip():
        raise InputError(f"{flag} is blank. {what}.")
    try:
        text.encode()
    except UnicodeEncodeError:
        raise InputError(f"{flag} is not valid text. Set the terminal to UTF-8.") from None
    return text.strip()
