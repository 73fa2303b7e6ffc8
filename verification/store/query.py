"""Questions put to the views: a user's own, and the summary of a run."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from aisfuel.verification.errors import InputError
from aisfuel.verification.sql import Connection, literal
from aisfuel.verification.store.views import open_store

_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.MULTI)  # a PIVOT is a MULTI


@contextmanager
def open_query(store: Path, sql: str, run_id: str | None = None) -> Iterator[Connection]:
    """A connection from which to fetch the rows of one query that changes nothing."""
    with tempfile.TemporaryDirectory() as spill, open_store(store, run_id) as con:
        con.execute(f"SET temp_directory = {literal(spill)}")
        try:
            require_read_only(con, sql)
            yield con.execute(sql)
        except duckdb.Error as error:
            hint = "\n`SHOW TABLES` lists the views." * isinstance(error, duckdb.CatalogException)
            raise InputError(f"{error}{hint}") from None


def require_read_only(con: Connection, sql: str) -> None:
    statements = con.extract_statements(sql)
    if len(statements) != 1 or statements[0].type not in _READING or _copies(sql):
        raise InputError("give one query that only reads, such as SELECT or DESCRIBE.")


def _copies(sql: str) -> bool:
    """COPY can stand inside a SELECT, in a WITH clause."""
    text = sql.encode()  # tokens are placed by byte
    return any(
        kind == duckdb.token_type.keyword and text[start : start + 4].lower() == b"copy"
        for start, kind in duckdb.tokenize(sql)
    )
