"""The vocabulary in which tables are defined, and what is derived from a definition."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa

Table = pa.DataFrameSchema
Columns = Mapping[str, pa.Column]

_DTYPES: dict[str, Any] = {
    "DOUBLE": np.dtype("float64"),
    "BIGINT": pd.Int64Dtype(),
    "VARCHAR": pd.StringDtype(na_value=np.nan),
    "BOOLEAN": pd.BooleanDtype(),
    "TIMESTAMPTZ": pd.DatetimeTZDtype("us", "UTC"),
    "DATE": np.dtype("datetime64[us]"),
}


def _column(sql: str, meaning: str, unit: str, required: bool, *checks: pa.Check) -> pa.Column:
    return pa.Column(
        _DTYPES[sql],
        checks=list(checks),
        nullable=not required,
        description=meaning,
        metadata={"sql": sql, "unit": unit},
    )


def number(meaning: str, unit: str = "", *, required: bool = False) -> pa.Column:
    return _column("DOUBLE", meaning, unit, required)


def integer(meaning: str, unit: str = "", *, required: bool = False) -> pa.Column:
    return _column("BIGINT", meaning, unit, required)


def text(meaning: str, one_of: Sequence[str] = (), *, required: bool = False) -> pa.Column:
    checks = [pa.Check.isin(list(one_of))] if one_of else []
    return _column("VARCHAR", meaning, "", required, *checks)


def flag(meaning: str, *, required: bool = False) -> pa.Column:
    return _column("BOOLEAN", meaning, "", required)


def instant(meaning: str, *, required: bool = False) -> pa.Column:
    return _column("TIMESTAMPTZ", meaning, "UTC", required)


def date(meaning: str, *, required: bool = False) -> pa.Column:
    return _column("DATE", meaning, "", required)


def table(name: str, a_row_is: str, columns: Columns) -> Table:
    return Table(dict(columns), name=name, description=a_row_is)


IMO = {"imo": integer("IMO number of the ship", required=True)}


def sql_types(schema: Table) -> dict[str, str]:
    """The DuckDB type of each column."""
    return {name: column.metadata["sql"] for name, column in schema.columns.items()}


def units(schema: Table) -> dict[str, str]:
    """The unit of each column; empty where it has none."""
    return {name: column.metadata["unit"] for name, column in schema.columns.items()}


def conform(frame: pd.DataFrame, schema: Table) -> pd.DataFrame:
    """`frame` with exactly the schema's columns and types, validated. Absent columns are blank."""
    types = sql_types(schema)
    given = dict(zip(frame.columns, frame.dtypes, strict=True))
    typed = frame.reset_index(drop=True)
    if list(given.items()) != [(name, _DTYPES[sql]) for name, sql in types.items()]:
        blank = pd.Series(None, typed.index, dtype=object)
        blanks = {sql: _cast(blank, sql) for sql in {types[n] for n in types.keys() - given.keys()}}
        typed = pd.DataFrame(
            {n: _cast(typed[n], sql) if n in given else blanks[sql] for n, sql in types.items()}
        )
    if len(typed):
        _checks_only(schema).validate(typed, inplace=True)
    return typed


def _cast(values: pd.Series, sql: str) -> Any:
    if values.dtype != _DTYPES[sql]:
        if sql in ("TIMESTAMPTZ", "DATE"):
            values = pd.to_datetime(values, utc=sql == "TIMESTAMPTZ")
        values = values.astype(_DTYPES[sql])
    return values.to_numpy() if isinstance(values.dtype, np.dtype) else values.array


def _checks_only(schema: Table) -> Table:
    # Types are settled by `conform`; pandera would insist on nanoseconds for dates.
    return Table(
        {
            name: pa.Column(checks=column.checks, nullable=column.nullable)
            for name, column in schema.columns.items()
            if column.checks or not column.nullable
        },
        name=schema.name,
    )


def empty(schema: Table) -> pd.DataFrame:
    """A table with the schema's columns and no rows."""
    return conform(pd.DataFrame(), schema)
