"""The relations of the record path, as defined by its SQL files, on one DuckDB connection."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from aisfuel.schemas.table import Table
from aisfuel.verification.fuel.model import FuelModel, fuel_query
from aisfuel.verification.sql import Connection, literal, parquet, views_in, with_relations
from aisfuel.verification.store.tables import write_query

_ROOT = Path(__file__).parents[2]


def record_path(models: Sequence[FuelModel], variables: Mapping[str, Any]) -> dict[str, str]:
    """The query of each relation, in the order that a record passes through them."""

    def sql_file(name: str) -> dict[str, str]:
        return views_in(str(_ROOT / name), Path(name).name, variables)

    return {
        **sql_file("ingest/ais/ais"),
        **sql_file("screen/matched"),
        **sql_file("screen/duplicates"),
        **sql_file("screen/position_jumps"),
        **sql_file("screen/screened"),
        **sql_file("screen/positions"),
        **sql_file("track/static_draughts"),
        **sql_file("track/intervals"),
        "fuel": fuel_query(models),
        **sql_file("track/hourly"),
        **sql_file("track/activity"),
    }


class Relations:
    """A relation is derived by its query each time that it is read, until it is given rows."""

    def __init__(self, con: Connection, queries: Mapping[str, str]) -> None:
        self.con, self._queries = con, dict(queries)

    def sql(self, query: str) -> str:
        return with_relations(self._queries, query)

    def frame(self, query: str) -> pd.DataFrame:
        return self.con.execute(self.sql(query)).df()

    def arrays(self, query: str) -> list[NDArray[Any]]:
        """The query's columns, with NaN for a blank."""
        return [column.to_numpy() for column in self.con.sql(self.sql(query)).to_arrow_table()]

    def define(self, name: str, query: str) -> None:
        """Give an input, or replace a relation, by a query that reads no other relation."""
        self._queries.pop(name, None)
        self._queries = {name: query} | self._queries

    def read(self, name: str, *folders: Path) -> None:
        """Take the relation's rows from its file in each folder."""
        self.define(name, f"FROM {parquet(folder / f'{name}.parquet' for folder in folders)}")

    def load(self, name: str, rows: pd.DataFrame) -> None:
        """Take the relation's rows from a frame."""
        self.con.register("given", rows)
        self._create_table(name, "FROM given")
        self.con.unregister("given")

    def materialise(self, *names: str) -> None:
        """Work out each relation once, for several uses."""
        for name in names:
            self._create_table(name, self.sql(f"FROM {name}"))

    def materialise_in_arrow(self, name: str) -> None:
        """Quicker for a wide relation, but its memory is outside DuckDB's limit."""
        rows = self.con.sql(self.sql(f"FROM {name}")).to_arrow_table()
        self.con.register(f"arrow_{name}", rows)
        self.define(name, f"FROM arrow_{name}")

    def drop(self, name: str) -> None:
        """Free the memory of a materialised relation. It cannot be read again."""
        self.con.execute(f"DROP TABLE IF EXISTS rows_of_{name}")
        self.con.unregister(f"arrow_{name}")

    def _create_table(self, name: str, query: str) -> None:
        self.con.execute(f"CREATE OR REPLACE TEMP TABLE rows_of_{name} AS {query}")
        self.define(name, f"FROM rows_of_{name}")

    def save(self, folder: Path, *names: str) -> None:
        """Store side tables, in the encodings that make sorted whole numbers small."""
        for name in names:
            target = literal(folder / f"{name}.parquet")
            options = "COMPRESSION zstd, COMPRESSION_LEVEL 1, PARQUET_VERSION v2"
            self.con.execute(f"COPY ({self.sql(f'FROM {name}')}) TO {target} ({options})")

    def save_tables(self, folder: Path, *tables: Table) -> None:
        """Store relations that users see, with the columns and types of their schemas."""
        for table in tables:
            write_query(self.con, self.sql(f"FROM {table.name}"), table, folder)
