"""The views over a store, in memory for aisfuel and in `catalog.duckdb` for other clients.

Imports neither pandas nor pandera, so that a query starts fast.
"""

import hashlib
from collections import defaultdict
from collections.abc import Container
from contextlib import suppress
from pathlib import Path

import duckdb

from aisfuel.verification.errors import InputError
from aisfuel.verification.sql import Connection, connect, literal, parquet, script
from aisfuel.verification.store.layout import Store, replacing, write_atomically
from aisfuel.verification.store.runs import Run, all_runs, current_runs, find_run

_NO_DECISIONS = """
    SELECT 0::BIGINT AS imo, 0::BIGINT AS year, '' AS run_id, '' AS decision, '' AS decided_by,
        now() AS decided_at, '' AS reason, '' AS inputs_hash, 0::BIGINT AS sequence
    WHERE false"""


def open_store(store: Path, run_id: str | None = None) -> Connection:
    """A connection with the views of each year's current run, or of the run `run_id`."""
    opened = Store.open(store)
    runs = all_runs(opened)
    if not runs:
        raise InputError(f"{store} holds no finished run. Run `aisfuel run` first.")
    current = _definitions(opened, runs, None)
    if _stamp_file(opened) != _stamp(current):
        with suppress(OSError, duckdb.IOException):  # a store that we may only read
            write_catalog(opened)
    con = connect()
    try:
        con.execute(_definitions(opened, runs, find_run(runs, run_id)) if run_id else current)
    except (duckdb.IOException, duckdb.InvalidInputException) as error:
        raise InputError(
            f"{store} has a missing or damaged file: {error}\nRestore it from a backup."
        ) from None
    return con


def write_catalog(store: Store, without: Container[str] = ()) -> None:
    """Replace `catalog.duckdb` in one step. A client that has the old one open keeps it."""
    from filelock import FileLock

    with FileLock(store.root / "catalog.lock"):
        runs = [run for run in all_runs(store) if run.run_id not in without]
        definitions = _definitions(store, runs, None)
        with replacing(store.catalog) as work, connect() as con:
            con.execute(f"ATTACH {literal(work)} AS views (TYPE duckdb); USE views")
            con.execute(f"BEGIN; {definitions}; COMMIT; CHECKPOINT views")
            con.execute("USE memory; DETACH views")
        write_atomically(store.root / "catalog.stamp", _stamp(definitions))


def _stamp(definitions: str) -> str:
    return hashlib.sha256(definitions.encode()).hexdigest()


def _stamp_file(store: Store) -> str | None:
    """The stamp of the definitions that the catalog holds, if there is one."""
    with suppress(OSError):
        return (store.root / "catalog.stamp").read_text() if store.catalog.exists() else None
    return None


def _definitions(store: Store, runs: list[Run], chosen: Run | None) -> str:
    current = _result_views(store, list(current_runs(runs).values()), runs[-1])
    views = _result_views(store, [chosen], chosen) if chosen else current
    recorded = sorted(store.decisions.glob("*.parquet"))
    decisions = script(__file__, "decisions").format(
        recorded=f"FROM {parquet(recorded, by_name=True)}" if recorded else _NO_DECISIONS,
        verdicts=current["verdicts"],
    )
    views = views | {"runs": _runs_view(store, runs), "decisions": decisions}
    return ";\n".join(f"CREATE VIEW {name} AS {query}" for name, query in views.items())


def _result_views(store: Store, shown: list[Run], template: Run) -> dict[str, str]:
    """With nothing to show, as after a lone trial, the views are `template`'s but empty."""
    parts = defaultdict(list)
    for run in sorted(shown or [template], key=lambda run: run.year):
        for name, files in run.tables.items():
            columns = "COLUMNS(lambda c: c <> 'year')" if name == "ship_years" else "*"
            parts[name].append(
                f"SELECT {columns}, {run.year}::BIGINT AS year, {literal(run.run_id)} AS run_id "
                f"FROM {_rows(name, parquet(store.root / file for file in files))}"
                + ("" if shown else " WHERE false")
            )
    return {name: " UNION ALL BY NAME ".join(selects) for name, selects in parts.items()}


def _rows(view: str, files: str) -> str:
    """A view shows its files as they are, unless `<view>_view.sql` derives it from them."""
    derived = Path(__file__).with_name(f"{view}_view.sql").exists()
    return (
        "(\n" + script(__file__, f"{view}_view").format(files=files) + "\n)" if derived else files
    )


def _runs_view(store: Store, runs: list[Run]) -> str:
    current = ", ".join(literal(run.run_id) for run in current_runs(runs).values())
    files = parquet((store.runs / run.run_id / "runs.parquet" for run in runs), by_name=True)
    return f'SELECT * REPLACE (list_contains([{current}], run_id) AS "current") FROM {files}'
