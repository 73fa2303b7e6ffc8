"""The one query that types, validates and sorts out a file's rows, made from the schema."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from enum import IntEnum

import pyarrow as pa

from aisfuel.schemas.ais import AIS
from aisfuel.verification.ingest.ais.cells import Field
from aisfuel.verification.ingest.ais.mapping import POSITION_MESSAGES, STATIC_MESSAGES, Mapping
from aisfuel.verification.ingest.ais.sentences import CONTENT_CHARS
from aisfuel.verification.ingest.ais.sources import Source
from aisfuel.verification.sql import Connection, literal, script

BATCH_ROWS = 1 << 17
VITAL = ("mmsi", "time", "lat", "lon", "sog_kn")
"""Nonsense in one of these costs the row. In any other column it costs the cell."""


class Kind(IntEnum):
    NOTHING = 0
    """An empty row, a comment or the header again."""
    POSITION = 1
    STATIC = 2
    OTHER = 3
    UNREADABLE = 4


@contextmanager
def classified(
    con: Connection, source: Source, relation: str, mapping: Mapping, fields: dict[str, Field]
) -> Iterator[pa.RecordBatchReader]:
    """Batches with the columns of AIS between `kind` and `reason`, `content`."""

    def read_cells(names: pa.ChunkedArray, texts: pa.ChunkedArray) -> pa.Array:
        return fields[names[0].as_py()].read_all(texts)

    con.create_function(  # type: ignore[call-overload]
        "read_cells", read_cells, ["VARCHAR"] * 2, "DOUBLE", type="arrow", null_handling="special"
    )
    try:
        with con.sql(_query(source, relation, mapping, fields)).to_arrow_reader(BATCH_ROWS) as rows:
            yield rows
    finally:
        con.remove_function("read_cells")


def _query(source: Source, relation: str, mapping: Mapping, fields: dict[str, Field]) -> str:
    texts = {position: f"c{position}::VARCHAR" for position in mapping.positions}
    return script(__file__, "rows").format(
        relation=relation,
        cells=", ".join(f"c{position}" for position in mapping.positions),
        quick=", ".join(f"{field.quick} AS {name}_quick" for name, field in fields.items()),
        parsed=", ".join(
            f"{_parsed(name, fields.get(name))} AS {name}_read"
            for name in (*AIS.columns, "message")
        ),
        checked=", ".join(
            f'CASE WHEN {_valid(name, f"{name}_read")} THEN {name}_read END AS "{name}"'
            for name in AIS.columns
        ),
        empty=" AND ".join(f"{name}_read ISNULL" for name in fields),
        faults="\n".join(_faults(fields)),
        repeats_header=" AND ".join(
            f"lower(trim({text}, ' \"' || chr(65279))) = lower({literal(source.headers[position])})"
            for position, text in texts.items()
        ),
        content="array_to_string([{}], {})".format(
            ", ".join(f"coalesce({text}, '')" for text in texts.values()),
            literal(source.delimiter or ","),
        ),
        content_chars=CONTENT_CHARS,
        position_messages=POSITION_MESSAGES,
        static_messages=STATIC_MESSAGES,
        usual=int(Kind.STATIC if mapping.static else Kind.POSITION),
        **{kind.name.lower(): int(kind) for kind in Kind},
    )


def _parsed(name: str, field: Field | None) -> str:
    if field is None:
        return "NULL::DOUBLE"
    # A year such as 0024 may be a time that Python reads better.
    sound = _valid(name, "time_quick") if name == "time" else f"isfinite({name}_quick)"
    return (
        f"CASE WHEN {sound} THEN {name}_quick "
        f"WHEN {field.text} NOTNULL THEN read_cells('{name}', {field.text}) END"
    )


def _valid(name: str, value: str) -> str:
    """SQL for the checks of the schema's column."""
    column = AIS.columns[name]
    conditions = [f"{value} = trunc({value})"] if column.metadata["sql"] == "BIGINT" else []
    for check in column.checks:
        low, high = (
            limit.timestamp() * 1e6 if isinstance(limit, datetime) else limit
            for limit in (check.statistics["min_value"], check.statistics["max_value"])
        )
        conditions.append(f"{value} >= {low}::DOUBLE AND {value} < {high}::DOUBLE")
    return " AND ".join(conditions) or "true"


def _faults(fields: dict[str, Field]) -> Iterator[str]:
    for name in VITAL:
        if field := fields.get(name):
            kind = {"mmsi": "an MMSI", "time": "a time"}.get(name, "a number")
            yield f"WHEN isnan({name}_read) THEN {literal(f'{field.header} is not {kind}')}"
    for name, column in AIS.columns.items():
        if not column.nullable:
            yield f"WHEN {name}_read ISNULL AND sort = {Kind.POSITION:d} THEN 'no {name}'"
            yield f"WHEN {name}_read NOTNULL AND \"{name}\" ISNULL THEN '{name} out of range'"
