"""DuckDB connections, and the `.sql` files kept beside the code that runs them."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakSet

import duckdb

Connection = duckdb.DuckDBPyConnection

_open: WeakSet["Connection | Interruption"] = WeakSet()


class Interruption:
    """Lets `interrupt_queries` end a long loop in Python too, at its next `check`."""

    def __init__(self) -> None:
        self._asked = False
        _open.add(self)

    def interrupt(self) -> None:
        self._asked = True

    def check(self) -> None:
        if self._asked:
            raise duckdb.InterruptException("interrupted")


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


def views_in(module_file: str, name: str, variables: Mapping[str, Any] = {}) -> dict[str, str]:
    """The query of each `CREATE OR REPLACE VIEW` in `name`.sql, in order.

    Each `getvariable` is replaced by its value, so the queries can be kept and run anywhere.
    """

    def value(call: re.Match[str]) -> str:
        given = variables[call[1]]
        return f"({given!r}::DOUBLE)" if isinstance(given, float) else f"({given})"

    text = re.sub(r"\s*--.*", "", script(module_file, name))
    text = re.sub(r"getvariable\('(\w+)'\)", value, text)
    return dict(re.findall(r"CREATE OR REPLACE VIEW (\w+) AS\s(.*?);", text, re.DOTALL))


def with_relations(relations: Mapping[str, str], query: str) -> str:
    """`query`, after a WITH clause of the relations that it needs. Each may read earlier ones."""
    needed: list[str] = []
    for name, select in reversed(list(relations.items())):
        if any(re.search(rf"(FROM|JOIN) {name}\b", text) for text in (query, *needed)):
            needed.insert(0, f"{name} AS NOT MATERIALIZED (\n{select}\n)")
    return f"WITH {', '.join(needed)}\nFROM ({query})" if needed else query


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
