"""Write a table's rows as the four Parquet files of an ingested folder."""

import shutil
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from aisfuel.schemas.ais import AIS, AIS_DAYS, AIS_STATICS, FIX, UNREADABLE
from aisfuel.schemas.table import Table, sql_types
from aisfuel.verification.ingest.ais.encoding import IMO_DIGITS, SCHEMA, encode, stored_ais
from aisfuel.verification.ingest.ais.rows import Kind
from aisfuel.verification.sql import connect, literal, parquet, views_in, with_relations
from aisfuel.verification.units import DAY_US

TABLES = (AIS, AIS_STATICS, AIS_DAYS, UNREADABLE)
ROW_GROUP_ROWS = 1 << 15
# Side tables name a record by its row, so the rows' order must not depend on the machine.
_MAX_RUN_ROWS = 1 << 20
_ARROW = {
    "BIGINT": pa.int64(),
    "DOUBLE": pa.float64(),
    "VARCHAR": pa.string(),
    "DATE": pa.date32(),
    "TIMESTAMPTZ": pa.timestamp("us", "UTC"),
}

Integers = npt.NDArray[np.int64]


def file_of(folder: Path, table: Table) -> Path:
    return folder / f"{table.name}.parquet"


def read_positions(folder: Path) -> str:
    """SQL for the position reports of an ingested folder, with the columns of `AIS`."""
    relations = {"stored_ais": stored_ais([file_of(folder, AIS)])} | views_in(__file__, "ais")
    query = """SELECT mmsi, imo, make_timestamptz(time_us) AS time, lat, lon, sog_kn, cog_deg,
        heading_deg, draught_m, nav_status::BIGINT AS nav_status FROM ais"""
    return f"({with_relations(relations, query)})"


class Output(ExitStack):
    """Takes classified batches. Positions are sorted and written in runs that fit in memory."""

    def __init__(self, folder: Path, member: str, first_line: int, memory_mb: int) -> None:
        super().__init__()
        self.folder, self.member, self.first_line = folder, member, first_line
        self.counts: Counter[Kind] = Counter()
        self.slices = 0
        self._held: list[pa.RecordBatch] = []

    def __enter__(self) -> Self:
        self.folder.mkdir(exist_ok=True)
        self._writers = {t.name: self.enter_context(_writer(self.folder, t)) for t in TABLES}
        return self

    def take(self, batch: pa.RecordBatch) -> None:
        kinds = batch["kind"].to_numpy()
        line = self.first_line + self.counts.total()
        counts = {kind: int(np.count_nonzero(kinds == kind)) for kind in Kind}
        self.counts.update(counts)
        if counts[Kind.STATIC]:
            statics = batch.filter(kinds == Kind.STATIC)
            telling = pc.or_(statics["imo"].is_valid(), statics["draught_m"].is_valid())
            self._write(AIS_STATICS, pa.table(statics.filter(telling)))
        if counts[Kind.UNREADABLE]:
            places = np.flatnonzero(kinds == Kind.UNREADABLE)
            aside = pa.table(batch.take(places)).append_column("line", pa.array(places + line))
            self._write(UNREADABLE, aside.append_column("file", pa.repeat(self.member, len(aside))))
        if counts[Kind.POSITION]:
            rows = batch.select(list(AIS.columns))
            whole = counts[Kind.POSITION] == len(batch)
            self._held.append(rows if whole else rows.filter(kinds == Kind.POSITION))
            while sum(map(len, self._held)) >= _MAX_RUN_ROWS:
                self.flush()

    def flush(self) -> None:
        """Write the positions that are held, as one sorted run."""
        if not any(map(len, self._held)):
            return
        rows = pa.Table.from_batches(self._held)
        rows, self._held = rows[:_MAX_RUN_ROWS], rows[_MAX_RUN_ROWS:].to_batches()
        columns = {"sender": _senders(rows["mmsi"], rows["imo"])}
        for name in FIX:  # one at a time, so that only one is held twice
            columns[name], rows = rows[name].to_numpy(), rows.drop_columns(name)
        order = _order(columns["sender"], columns["time"])
        for start in range(0, len(order), 4 * ROW_GROUP_ROWS):
            places = order[start : start + 4 * ROW_GROUP_ROWS]
            ordered = {name: values.take(places) for name, values in columns.items()}
            self._write(AIS, encode(ordered))
            self._write(AIS_DAYS, _days(ordered["sender"], ordered["time"] // DAY_US))
            self.slices += 1

    def _write(self, table: Table, rows: pa.Table) -> None:
        writer = self._writers[table.name]
        writer.write_table(rows.select(writer.schema.names).cast(writer.schema), ROW_GROUP_ROWS)


def combine(outputs: Sequence[Output], folder: Path) -> None:
    """Put the outputs of a file's tables together in `folder`."""
    for table in TABLES:
        files = [file_of(output.folder, table) for output in outputs]
        if table is AIS_DAYS and sum(output.slices for output in outputs) > 1:
            with connect(threads=1) as con:
                con.execute(
                    "COPY (SELECT mmsi, imo, day, sum(records)::BIGINT AS records "
                    f"FROM {parquet(files)} GROUP BY ALL ORDER BY ALL) "
                    f"TO {literal(file_of(folder, table))} (FORMAT parquet, COMPRESSION zstd)"
                )
        elif len(files) == 1:
            shutil.move(files[0], file_of(folder, table))
        else:
            with _writer(folder, table) as writer:
                for path in files:
                    with pq.ParquetFile(path) as file:
                        for group in range(file.num_row_groups):
                            writer.write_table(file.read_row_group(group))


def _writer(folder: Path, table: Table) -> pq.ParquetWriter:
    types = sql_types(table).items()
    schema = SCHEMA if table is AIS else pa.schema({name: _ARROW[sql] for name, sql in types})
    whole = [field.name for field in schema if pa.types.is_integer(field.type)]
    return pq.ParquetWriter(
        file_of(folder, table),
        schema,
        compression="zstd",
        compression_level=1,
        use_dictionary=False,
        write_batch_size=ROW_GROUP_ROWS,
        column_encoding=dict.fromkeys(whole, "DELTA_BINARY_PACKED"),
        write_statistics=["sender", "day"],
        store_schema=False,
    )


def _senders(mmsi: pa.ChunkedArray, imo: pa.ChunkedArray) -> Integers:
    """One number for each pair, in the pairs' order."""
    senders: Integers = mmsi.fill_null(0).to_numpy() * IMO_DIGITS + imo.fill_null(0).to_numpy()
    return senders


def _numbers(senders: Integers) -> dict[str, pa.Array]:
    mmsi, imo = np.divmod(senders, IMO_DIGITS)
    return {"mmsi": pa.array(mmsi, mask=mmsi == 0), "imo": pa.array(imo, mask=imo == 0)}


def _order(senders: Integers, time: Integers) -> Integers:
    """By MMSI, IMO number and time. Up to 65,536 senders, their ranks allow a radix sort."""
    coded = pc.dictionary_encode(pa.array(senders))
    ranks = np.argsort(np.argsort(coded.dictionary.to_numpy()))
    ranked = ranks.astype(np.min_scalar_type(len(ranks)))[coded.indices.to_numpy()]
    if np.all(time[:-1] <= time[1:]):
        return np.argsort(ranked, kind="stable")
    by_time = np.argsort(time, kind="stable")
    order: Integers = by_time[np.argsort(ranked[by_time], kind="stable")]
    return order


def _days(senders: Integers, days: Integers) -> pa.Table:
    """The records of each sender and day among sorted rows."""
    starts = np.flatnonzero(np.r_[True, (senders[1:] != senders[:-1]) | (days[1:] != days[:-1])])
    counts = {"day": days[starts].astype(np.int32), "records": np.diff(starts, append=len(days))}
    return pa.table(_numbers(senders[starts]) | counts)
