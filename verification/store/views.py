"""The views over a store, in memory for aisfuel and in `catalog.duckdb` for other clients.

There are two kinds. Each table of a run is a view, which shows every year's current run. Each
file `cases/views/NAME.sql` is the view NAME over the append-only records; in it

    {records:FOLDER}  is the Parquet files of that folder of the store, joined by column name
    {current:NAME}    is the view NAME of the current runs, whichever run is shown
    {view:NAME}       is another of these files

All of this SQL must be valid in DuckDB 1.4. A store with a run of this version is opened without
importing pandas or pandera, so that a query starts fast.
"""

import hashlib
import logging
import re
import tempfile
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import duckdb

from aisfuel.verification.errors import FileInUseError, InputError
from aisfuel.verification.sql import Connection, connect, literal, parquet, script
from aisfuel.verification.store.atomic import write_atomically
from aisfuel.verification.store.bundles import record_files
from aisfuel.verification.store.checksums import FOLDER_LIST, Damage
from aisfuel.verification.store.content import code_key
from aisfuel.verification.store.damage import (
    damage_message,
    require_sound_records,
    results_damage,
    vanished_run,
)
from aisfuel.verification.store.layout import Store
from aisfuel.verification.store.runs import (
    Run,
    current_runs,
    find_run,
    recorded_runs,
    warn_of_damage,
)

log = logging.getLogger(__name__)

_RECORD_VIEWS = Path(__file__).parents[1] / "cases" / "views"
_FORMAT_1_VIEWS = Path(__file__).with_name("format_1")  # later runs keep their own SQL
_STORAGE_VERSION = "v1.0.0"  # of the catalog's file, so that DuckDB 1.x opens it
_NO_RECORDS = "(SELECT NULL::BIGINT AS imo WHERE false)"


def open_store(store: Path, run_id: str | None = None) -> Connection:
    """A connection with the views of each year's current run, or of the run `run_id`.

    A view whose files are damaged raises an error when it is read; the others work.
    """
    opened = Store.open(store)
    require_sound_records(opened)
    runs = recorded_runs(opened)
    if not runs:
        raise InputError(f"{store} holds no finished run. Run `aisfuel run` first.")
    for lost in vanished_run(opened):
        message = "The latest run's folder %s, so older results are shown. Run the year again."
        log.warning(message, lost, extra={"once": True})
    current = _current_views(opened, runs)
    definitions = _definitions(opened, runs, current, current)
    if not _catalog_holds(opened, definitions):
        with suppress(OSError, duckdb.Error):  # a store that we may only read
            _replace_catalog(opened, (), wait=False)
    if run_id:
        chosen = _result_views(opened, [find_run(runs, run_id)])
        definitions = _definitions(opened, runs, chosen, current)
    con = connect()
    try:
        con.execute(definitions)
    except (duckdb.IOException, duckdb.InvalidInputException) as error:
        raise InputError(
            f"{store} has a missing or damaged file: {error}\n`aisfuel check` says what to do."
        ) from None
    return con


def reload_records(con: Connection, store: Store) -> None:
    """Read the records again, into temporary tables that take the place of their views.

    This is much quicker than opening the store again. `con` must show a current run.
    """
    names = [file.stem for file in _RECORD_VIEWS.glob("*.sql")]
    needs = {n: re.findall(r"\{view:(\w+)\}", script(str(_RECORD_VIEWS / n), n)) for n in names}
    for name in TopologicalSorter(needs).static_order():
        con.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS {_record_view(store, name, None)}")


def write_catalog(store: Store, without: Container[str] = ()) -> None:
    """Replace `catalog.duckdb` in one step. A client that has the old one open keeps it."""
    require_sound_records(store)
    try:
        _replace_catalog(store, without, wait=True)
    except FileInUseError as error:
        error.remedy = "It shows older results until you close it and run any `aisfuel query`."
        log.warning("%s", error)


def _replace_catalog(store: Store, without: Container[str], *, wait: bool) -> None:
    from filelock import FileLock

    # Built elsewhere, since DuckDB takes what follows a `?` in a database's path for options.
    with FileLock(store.root / "catalog.lock"), tempfile.TemporaryDirectory() as scratch:
        if not (runs := [run for run in recorded_runs(store) if run.run_id not in without]):
            return
        current = _current_views(store, runs)
        definitions = _definitions(store, runs, current, current)
        built = Path(scratch, "catalog.duckdb")
        with connect() as con:
            con.execute(f"ATTACH {literal(built)} AS views (STORAGE_VERSION '{_STORAGE_VERSION}')")
            con.execute(f"USE views; BEGIN; {definitions}; COMMIT; CHECKPOINT views")
            con.execute("USE memory; DETACH views")
        content = built.read_bytes()
        write_atomically(store.catalog, content, wait=wait)
        with suppress(OSError):  # a client's unsaved changes to the old catalog
            store.catalog.with_suffix(".duckdb.wal").unlink()
        write_atomically(store.root / "catalog.stamp", _stamp(definitions, content), wait=wait)


def _stamp(definitions: str, catalog: bytes) -> bytes:
    return hashlib.sha256(definitions.encode() + catalog).hexdigest().encode()


def _catalog_holds(store: Store, definitions: str) -> bool:
    """False if the catalog is missing, damaged, changed by a client or out of date."""
    with suppress(OSError):
        stamp = (store.root / "catalog.stamp").read_bytes()
        return stamp == _stamp(definitions, store.catalog.read_bytes())
    return False


def _definitions(
    store: Store, runs: list[Run], shown: Mapping[str, str], current: Mapping[str, str]
) -> str:
    views = {**shown, "runs": _runs_view(store, runs)}
    for file in sorted(_RECORD_VIEWS.glob("*.sql")):
        views[file.stem] = _record_view(store, file.stem, current)
    return ";\n".join(f"CREATE VIEW {name} AS {query}\n" for name, query in views.items())


def _record_view(store: Store, name: str, current: Mapping[str, str] | None) -> str:
    """Without `current`, it names the other views and does not repeat their SQL."""

    def relation(placeholder: re.Match[str]) -> str:
        kind, target = placeholder.groups()
        if kind == "records":
            files = record_files(store.root / target)
            return parquet(files, by_name=True) if files else _NO_RECORDS
        if current is None:
            return target
        query = current[target] if kind == "current" else _record_view(store, target, current)
        return f"(\n{query}\n)"

    template = script(str(_RECORD_VIEWS / name), name)
    return re.sub(r"\{(records|current|view):([\w/]+)\}", relation, template)


def _current_views(store: Store, runs: list[Run]) -> dict[str, str]:
    """A damaged run of an earlier year is left out, so that it does not hold up this season."""
    current = current_runs(runs)
    shown = []
    for run in runs:
        is_current = run is current.get(run.year)
        if is_current and (run.year == max(current) or not run.damage):
            shown.append(run)
        elif run.damage:
            warn_of_damage(run, run.damage)
    return _result_views(store, shown)


def _result_views(store: Store, shown: Sequence[Run]) -> dict[str, str]:
    """With nothing to show, as after a lone trial, the views are empty."""
    parts: dict[str, list[str]] = defaultdict(list)
    complete = False  # whether some run gives every view all of today's columns
    for run in sorted(shown, key=lambda run: run.year):
        damage = results_damage(store, run)
        complete |= not damage and run.schemas_key == code_key("schemas")
        for name in (run.tables | run.views) or _blank_views():
            if not name.startswith("_"):
                parts[name].append(_run_view(store, run, name, damage))
    if not complete:
        for name, blank in _blank_views().items():
            parts[name].insert(0, blank)
    return {name: " UNION ALL BY NAME ".join(selects) for name, selects in parts.items()}


def _run_view(store: Store, run: Run, name: str, damage: Sequence[Damage]) -> str:
    """One run's rows of a view: its files as they are, unless SQL derives the view from them."""
    key = f"{run.year}::BIGINT AS year, {literal(run.run_id)} AS run_id"
    tables = {table: table for table in run.tables} | {"files": name}
    template = run.views.get(name, "FROM {files}")
    if name not in run.views and (_FORMAT_1_VIEWS / f"{name}.sql").exists():
        template = script(str(_FORMAT_1_VIEWS / name), name)
    used = {word: tables[word] for word in re.findall(r"\{(\w+)\}", template) if word in tables}
    files = {word: [store.root / n for n in run.tables.get(t, ())] for word, t in used.items()}
    needed = {path for paths in files.values() for path in paths}
    needed |= {path.with_name(FOLDER_LIST) for path in needed}
    if faults := [each for each in damage if each.path in needed or not run.tables]:
        return _failing_view(name, key, damage_message(run, faults))

    relations = {word: parquet(paths) for word, paths in files.items() if paths}
    relations["root"] = literal(store.root)
    rows = re.sub(r"\{(\w+)\}", lambda word: relations.get(word[1], word[0]), template)
    columns = "* EXCLUDE (year)" if name == "ship_years" else "*"
    return f"SELECT {columns}, {key} FROM (\n{rows}\n)"


def _failing_view(name: str, key: str, message: str) -> str:
    """Every column raises the error. Were one NULL, a filter on it would give no rows instead."""
    types = _columns_of_views().get(name, {})
    own = "".join(f'error(message)::{sql} AS "{column}", ' for column, sql in types.items())
    return f"SELECT {own}{key} FROM (SELECT {literal(message)} AS message) WHERE error(message)"


def _blank_views() -> dict[str, str]:
    """Each view with today's columns and no rows."""

    def blank(types: Mapping[str, str]) -> str:
        own = "".join(f'NULL::{sql} AS "{column}", ' for column, sql in types.items())
        return f"SELECT {own}NULL::BIGINT AS year, NULL::VARCHAR AS run_id WHERE false"

    return {name: blank(types) for name, types in _columns_of_views().items()}


@cache
def _columns_of_views() -> dict[str, dict[str, str]]:
    """The SQL type of each column of a run's views, but for `year` and `run_id`."""
    from aisfuel.schemas.table import sql_types
    from aisfuel.schemas.views import RUN_VIEWS

    return {
        str(schema.name): {name: sql for name, sql in sql_types(schema).items() if name != "year"}
        for schema in RUN_VIEWS
    }


def _runs_view(store: Store, runs: list[Run]) -> str:
    current = ", ".join(literal(run.run_id) for run in current_runs(runs).values())
    rows = ((store.runs / run.run_id / "runs.parquet", run.damage) for run in runs)
    sound = [file for file, damage in rows if file not in (each.path for each in damage)]
    if not sound:
        message = damage_message(runs[-1], runs[-1].damage)
        return _failing_view("runs", "error(message)::BIGINT AS year, '' AS run_id", message)
    return (
        f'SELECT * REPLACE (list_contains([{current}]::VARCHAR[], run_id) AS "current") '
        f"FROM {parquet(sound, by_name=True)}"
    )
