"""DuckDB connections, and the `.sql` files kept beside the code that runs them."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from weakref import WeakSet

import duckdb

Connection = duckdb.DuckDBPyConnection

_open: WeakSet[Connection] = WeakSet()


def connect(
    *, threads: int | None = None, memory_mb: int | None = None, scratch: Path | None = None
) -> Connection:
    """An in-memory connection in UTC that downloads nothing and spills only to `scratch`."""
    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "temp_directory": str(scratch or ""),
    }
    if threads:
        config["threads"] = threads
    if memory_mb:
        config["memory_limit"] = f"{memory_mb}MiB"
    con = duckdb.connect(config=config)
    con.execute("SET TimeZone = 'UTC'; SET enable_progress_bar = false")
    _open.add(con)
    return con


def interrupt_queries() -> None:
    """End every query that runs now, in whichever thread."""
    for con in list(_open):
        with suppress(duckdb.ConnectionException):
            con.interrupt()


@cache
def script(module_file: str, name: str) -> str:
    """The text of `name`.sql in the folder of `module_file`."""
    return Path(module_file).with_name(f"{name}.sql").read_text(encoding="utf-8")


def literal(value: object) -> str:
    """`value` as an SQL string, for the places that take no parameter."""
    return "'" + str(value).replace("'", "''") + "'"


def identifier(name: str) -> str:
    """`name` as a quoted SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def file_literal(path: Path) -> str:
    """`path` as an SQL string that DuckDB's readers do not take for a glob."""
    return literal("".join(f"[{c}]" if c in "[*?" else c for c in str(path)))


def parquet(files: Iterable[Path], *, by_name: bool = False) -> str:
    """SQL that reads these Parquet files as one table; `by_name` if their columns may differ."""
    names = ", ".join(map(file_literal, files))
    return f"read_parquet([{names}], hive_partitioning = false, union_by_name = {by_name})"
