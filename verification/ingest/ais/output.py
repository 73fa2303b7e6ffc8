"""Write a table's rows as the four Parquet files of an ingested folder."""

import shutil
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from schemas.ais import AIS, AIS_DAYS, AIS_STATICS, SENDER, UNREADABLE
from schemas.table import Table, sql_types
from verification.ingest.ais.plausibility import Plausibility
from verification.ingest.ais.rows import Kind
from verification.ingest.ais.sources import Workshop
from verification.sql import literal, parquet
from verification.units import Floats

TABLES = (AIS, AIS_STATICS, AIS_DAYS, UNREADABLE)
ROW_GROUP_ROWS = 1 << 15
_RUN_ROWS_PER_MB, _MAX_RUN_ROWS = 2000, 1_000_000
_US_PER_DAY = 86_400_000_000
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


class Output(ExitStack):
    """Takes classified batches. Positions are sorted and written in runs that fit in memory."""

    def __init__(self, folder: Path, member: str, memory_mb: int) -> None:
        super().__init__()
        self.folder, self.member = folder, member
        self._run_rows = min(memory_mb * _RUN_ROWS_PER_MB, _MAX_RUN_ROWS)
        self.counts: Counter[Kind] = Counter()
        self.runs = 0
        self.plausibility = Plausibility()
        self._held = 0

    def __enter__(self) -> Self:
        self.folder.mkdir(exist_ok=True)
        self._writers = {t.name: self.enter_context(_writer(self.folder, t)) for t in TABLES}
        # One buffer serves every run, since fresh memory costs as much as sorting.
        self._run = np.empty((len(AIS.columns), self._run_rows))
        self.callback(delattr, self, "_run")
        return self

    def take(self, batch: pa.RecordBatch, lines: Integers) -> None:
        """Rows of any kind, with the line of each."""
        kinds = batch["kind"].to_numpy()
        counts = {kind: int(np.count_nonzero(kinds == kind)) for kind in Kind}
        self.counts.update({kind: n for kind, n in counts.items() if kind != Kind.POSITION})
        if counts[Kind.STATIC]:
            statics = batch.filter(kinds == Kind.STATIC)
            telling = pc.or_(statics["imo"].is_valid(), statics["draught_m"].is_valid())
            self._write(AIS_STATICS, pa.table(statics.filter(telling)))
        if counts[Kind.UNREADABLE]:
            places = np.flatnonzero(kinds == Kind.UNREADABLE)
            aside = pa.table(batch.take(places)).append_column("line", pa.array(lines[places]))
            self._write(UNREADABLE, aside.append_column("file", pa.repeat(self.member, len(aside))))
        if counts[Kind.POSITION]:
            rows = batch.select(list(AIS.columns))
            if counts[Kind.POSITION] < len(batch):
                rows = rows.filter(kinds == Kind.POSITION)
            self.take_positions([column.to_numpy(zero_copy_only=False) for column in rows.columns])

    def take_positions(self, columns: Sequence[Floats]) -> None:
        """The columns of AIS, with NaN for a blank."""
        while count := min(len(columns[0]), self._run.shape[1] - self._held):
            for held, column in zip(self._run, columns, strict=True):
                held[self._held : self._held + count] = column[:count]
            columns = [column[count:] for column in columns]
            self.counts[Kind.POSITION] += count
            self._held += count
            if self._held == self._run.shape[1]:
                self.flush()

    def flush(self) -> None:
        """Write the positions that are held, as one sorted run."""
        if not self._held:
            return
        columns = dict(zip(AIS.columns, self._run[:, : self._held], strict=True))
        senders = _senders(columns["mmsi"], columns["imo"])
        order = _order(senders, columns["time"])
        days = []
        for start in range(0, len(order), 4 * ROW_GROUP_ROWS):
            places = order[start : start + 4 * ROW_GROUP_ROWS]
            rows = {name: column.take(places) for name, column in columns.items()}
            self._write(AIS, _typed(AIS, rows))
            self.plausibility.take(rows)
            days.append(rows["time"].astype(np.int64) // _US_PER_DAY)
        self._write(AIS_DAYS, _days(columns, order, senders[order], np.concatenate(days)))
        self._held, self.runs = 0, self.runs + 1

    def _write(self, table: Table, rows: pa.Table) -> None:
        writer = self._writers[table.name]
        writer.write_table(rows.select(writer.schema.names).cast(writer.schema), ROW_GROUP_ROWS)


def gather(shop: Workshop, outputs: Sequence[Output], folder: Path) -> None:
    """Put the outputs of a file's tables together in `folder`."""
    for table in TABLES:
        files = [file_of(output.folder, table) for output in outputs]
        if table is AIS_DAYS and sum(output.runs for output in outputs) > 1:
            shop.con.execute(
                "COPY (SELECT mmsi, imo, day, sum(records)::BIGINT AS records "
                f"FROM {parquet(files)} GROUP BY ALL ORDER BY ALL) "
                f"TO {literal(file_of(folder, table))} (FORMAT parquet)"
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
    schema = pa.schema({name: _ARROW[sql] for name, sql in sql_types(table).items()})
    # Encodings that are cheap to write. Statistics serve to find a ship and a year.
    rising = [name for name in ("mmsi", "imo", "time") if name in schema.names]
    whole = [name for name in (*rising, "nav_status") if name in schema.names]
    return pq.ParquetWriter(
        file_of(folder, table),
        schema,
        compression={name: "none" if name in whole else "lz4" for name in schema.names},
        use_dictionary=False,
        write_batch_size=ROW_GROUP_ROWS,
        column_encoding=dict.fromkeys(whole, "DELTA_BINARY_PACKED"),
        write_statistics=[*rising, "day"],
        store_schema=False,
    )


def _typed(table: Table, columns: Mapping[str, Floats]) -> pa.Table:
    """Doubles as the table's types, with a blank for NaN. No whole number is negative."""
    arrays, types = {}, sql_types(table)
    for name, values in columns.items():
        blank = np.isnan(values)
        numbers = values if types[name] == "DOUBLE" else np.fmax(values, 0).astype(np.int64)
        arrays[name] = pa.array(numbers, mask=blank if blank.any() else None)
    return pa.table(arrays)


def _senders(mmsi: Floats, imo: Floats) -> Integers:
    """One number for each pair, in the pairs' order."""
    senders: Integers = np.fmax(mmsi, 0).astype(np.int64)
    senders *= 10**7
    senders += np.fmax(imo, 0).astype(np.int64)
    return senders


def _order(senders: Integers, time: Floats) -> Integers:
    """By MMSI, IMO number and time. Up to 65,536 senders, their ranks allow a radix sort."""
    coded = pc.dictionary_encode(pa.array(senders))
    ranks = np.argsort(np.argsort(coded.dictionary.to_numpy()))
    ranked = ranks.astype(np.min_scalar_type(len(ranks)))[coded.indices.to_numpy()]
    if np.all(time[:-1] <= time[1:]):
        return np.argsort(ranked, kind="stable")
    by_time = np.argsort(time, kind="stable")
    order: Integers = by_time[np.argsort(ranked[by_time], kind="stable")]
    return order


def _days(
    columns: Mapping[str, Floats], order: Integers, senders: Integers, days: Integers
) -> pa.Table:
    """The records of each sender and day. `senders` and `days` are in `order`."""
    starts = np.flatnonzero(np.r_[True, (senders[1:] != senders[:-1]) | (days[1:] != days[:-1])])
    return (
        _typed(AIS_DAYS, {name: columns[name][order[starts]] for name in SENDER})
        .append_column("day", pa.array(days[starts].astype(np.int32)))
        .append_column("records", pa.array(np.diff(starts, append=len(order))))
    )
