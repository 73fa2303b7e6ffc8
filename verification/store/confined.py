"""A query from someone who may read the store, and nothing else on the machine."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from aisfuel.verification.errors import InputError
from aisfuel.verification.sql import Connection, literal, script
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.query import require_read_only
from aisfuel.verification.store.views import open_store

_MEMORY_MB = 1024


@contextmanager
def open_confined_query(store: Path, sql: str) -> Iterator[Connection]:
    """As `open_query`, but DuckDB opens no file outside the store, and its settings are locked."""
    with open_store(store) as con:
        con.execute(
            f"SET memory_limit = '{_MEMORY_MB}MiB'; SET python_enable_replacements = false; "
            f"SET allowed_directories = [{literal(Store.open(store).root)}]; "
            "SET enable_external_access = false; SET lock_configuration = true"
        )
        try:
            require_read_only(con, sql)
            yield con.execute(sql)
        except duckdb.PermissionException:
            raise InputError("a query here can read only the store's own files.") from None
        except duckdb.Error as error:
            raise InputError(str(error)) from None


def example_queries() -> dict[str, str]:
    """The SQL that answers each question of docs/queries.md."""
    parts = re.split(r"^-- ", script(__file__, "examples"), flags=re.MULTILINE)[1:]
    examples = (part.partition("\n") for part in parts)
    return {question: sql.strip() for question, _, sql in examples}
