"""Read one AIS file, whatever its form, into a folder of clean Parquet."""

import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, tzinfo
from pathlib import Path

import duckdb
import pyarrow as pa

from aisfuel.schemas.ais import UNREADABLE
from aisfuel.schemas.settings.reading import DateOrder, InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais.cells import Field
from aisfuel.verification.ingest.ais.layouts import candidates
from aisfuel.verification.ingest.ais.mapping import Mapping, NotAisError, map_columns
from aisfuel.verification.ingest.ais.output import Output, file_of, gather
from aisfuel.verification.ingest.ais.rows import VITAL, Kind, classified
from aisfuel.verification.ingest.ais.sources import Relation, Source, Workshop, sources
from aisfuel.verification.ingest.ais.timing import DATE, Timing
from aisfuel.verification.ingest.files.parts import Part, open_parts
from aisfuel.verification.ingest.files.sheets import not_a_table, split_line
from aisfuel.verification.ingest.parse.times import ZONES, settle_order
from aisfuel.verification.sql import connect, literal, parquet

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first", None: ""}


@dataclass(frozen=True)
class Reading:
    """How one table of a file was read."""

    name: str
    """The member of an archive or sheet of a workbook; empty for a plain file."""
    layout: str
    format: str
    encoding: str
    delimiter: str
    columns: dict[str, str]
    units: dict[str, str]
    time_zone: str
    date_order: str


@dataclass(frozen=True)
class AisSummary:
    """What a file held. The rows read are the sum of the other four counts."""

    rows_read: int
    positions: int
    statics: int
    other_messages: int
    rows_unreadable: int
    warnings: list[str]
    readings: list[Reading]


def ingest_ais(
    path: Path,
    folder: Path,
    settings: InputSettings,
    *,
    scratch: Path,
    threads: int,
    memory_mb: int,
) -> AisSummary:
    """Write the tables of `schemas.ais` for the file at `path` into `folder`.

    Raises InputError if the file is not AIS, is ambiguous, or has rows but no usable one.
    """
    scratch.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory(dir=scratch, prefix="ais-") as own,
        connect(threads=threads, memory_mb=max(memory_mb // 2, 256), scratch=Path(own)) as con,
    ):
        # Room for DuckDB's threads to read on while a run is sorted and written.
        con.execute(f"SET streaming_buffer_size = '{min(64, memory_mb // 8)}MiB'")
        file = _File(path, Workshop(con, Path(own), threads, memory_mb))
        for part in open_parts(path, settings, Path(own)):
            file.read(part)
        if file.passed_over and not file.outputs:
            raise file.passed_over[0]
        gather(con, file.outputs, folder)
    counts = sum((output.counts for output in file.outputs), Counter[Kind]())
    rows = [counts[kind] for kind in Kind if kind != Kind.NOTHING]
    if not sum(rows):
        file.warnings.append("the file has no rows.")
    positions, statics, others, unreadable = rows
    return AisSummary(
        sum(rows), positions, statics, others, unreadable, file.warnings, file.readings
    )


@dataclass
class _File:
    path: Path
    shop: Workshop
    outputs: list[Output] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    passed_over: list[InputError] = field(default_factory=list)

    def read(self, part: Part) -> None:
        if part.format == "unknown":
            self._pass_over(part.name, not_a_table(part))
            return
        with _undamaged(part):
            for source in sources(part, self.shop):
                if not source.headers and not source.sample:
                    continue
                try:
                    mapping = map_columns(source, part.settings)
                except NotAisError as error:
                    self._pass_over(source.name, error)
                else:
                    self._read_table(part, source, mapping)

    def _member(self, name: str) -> str:
        return name.removeprefix(str(self.path)).lstrip("/, ")

    def _warn(self, name: str, warning: str) -> None:
        self.warnings.append(": ".join(filter(None, (self._member(name), warning))))

    def _pass_over(self, name: str, error: InputError) -> None:
        self.passed_over.append(error)
        self._warn(name, "not read, as it does not have the headers of AIS.")

    def _read_table(self, part: Part, source: Source, mapping: Mapping) -> None:
        folder = self.shop.scratch / f"table-{len(self.outputs)}"
        table = _Table(source, mapping, part.settings, self.shop, folder, self._member(source.name))
        output = table.read()
        self.outputs.append(output)
        for warning in (*table.doubts(), *output.plausibility.doubts()):
            self._warn(source.name, warning)
        fields = {} if source.format == "NMEA" else table.fields
        self.readings.append(
            Reading(
                table.member,
                mapping.layout.name,
                source.format,
                part.encoding,
                source.delimiter,
                {name: field.header for name, field in fields.items()},
                {name: field.unit for name, field in fields.items() if field.unit},
                table.zone_note,
                _ORDERS[table.order],
            )
        )


@dataclass
class _Table:
    source: Source
    mapping: Mapping
    settings: InputSettings
    shop: Workshop
    folder: Path
    member: str
    order: DateOrder | None = None
    zone: tzinfo = UTC
    zone_note: str = ""
    fields: dict[str, Field] = field(default_factory=dict)

    def read(self) -> Output:
        if timing := self.mapping.timing:
            self.zone, self.zone_note = timing.zone(self.settings, self.source.name)
        relations = self.source.relations(self.mapping.positions)
        output = next(filter(None, map(self._attempt, relations)))
        if output.counts[Kind.UNREADABLE]:
            self._refuse_second_header()
        self._refuse_unusable(output.counts)
        return output

    def _attempt(self, relation: Relation) -> Output | None:
        """The output, unless the relation was only hoped to be right and is not."""
        try:
            output = self._in_order(relation)
        except (duckdb.Error, _ScanError) as error:
            if relation.rows is None or "CSV" not in str(error):
                raise
            return None
        # The count shows an empty line or a stray quote that DuckDB passed over.
        return output if relation.rows in (None, output.counts.total()) else None

    def _in_order(self, relation: Relation) -> Output:
        """Read with the order of day and month that fits the whole file."""
        timing = self.mapping.timing
        if timing is None:
            return self._pass(relation)
        stated = next(filter(None, (match.date_order for match in timing.matches)), None)
        if given := stated or self.settings.date_order:
            self.order = given
            return self._pass(relation)
        where = f"{self.source.name}, column {timing.header!r}"
        dates = {date[1] for text in timing.readable if (date := re.match(DATE, text))}
        if not dates or any(
            12 < int(n) <= 31 for date in dates for n in re.findall(r"\d+", date)[:2]
        ):
            self.order = settle_order(dates, where)
        else:
            self.order = self.mapping.layout.date_order or settle_order(
                dates := self._all_dates(relation, timing), where
            )
        # The first rows usually settle it; any later date that disagrees comes to light here.
        while True:
            output = self._pass(relation)
            if timing.undecided <= dates:
                return output
            dates |= timing.undecided
            if (order := settle_order(dates, where)) == self.order:
                return output
            self.order = order

    def _all_dates(self, relation: Relation, timing: Timing) -> set[str]:
        date = f"regexp_extract({timing.text}::VARCHAR, {literal(DATE)}, 1)"
        found = self.shop.con.execute(f"SELECT DISTINCT {date} FROM ({relation.sql})").fetchall()
        return {date for (date,) in found if date}

    def _pass(self, relation: Relation) -> Output:
        shop, timing = self.shop, self.mapping.timing
        timed = {"time": timing.field(self.order, self.zone)} if timing else {}
        self.fields = timed | self.mapping.fields
        with (
            Output(self.folder, self.member, relation.first_line, shop.memory_mb) as output,
            classified(shop.con, self.source, relation.sql, self.mapping, self.fields) as batches,
        ):
            for batch in _scanned(batches):
                output.take(batch)
            output.flush()
        return output

    def _aside(self, condition: str, limit: int) -> list[tuple[int, str, str]]:
        rows = parquet([file_of(self.folder, UNREADABLE)])
        return self.shop.con.execute(
            f"SELECT line, reason, content FROM {rows} WHERE {condition} LIMIT {limit}"
        ).fetchall()

    def _refuse_second_header(self) -> None:
        """Files that were joined end to end may have their columns in another order."""
        if "JSON" in self.source.format or self.source.format == "NMEA":
            return
        for line, _, content in self._aside(r"NOT regexp_matches(content, '\d{4}')", 1000):
            cells = split_line(content, self.source.delimiter or ",")
            if len(candidates(cells, self.settings)) > 2:
                raise InputError(
                    f"{self.source.name}, line {line}: a second header, with other columns than "
                    "the first. Split the file there."
                )

    def _refuse_unusable(self, counts: Counter[Kind]) -> None:
        if counts[Kind.POSITION] or counts[Kind.STATIC]:
            return
        if counts[Kind.UNREADABLE]:
            line, reason, content = self._aside("true", 1)[0]
            raise InputError(
                f"{self.source.name}: no usable row; {counts[Kind.UNREADABLE]:,} cannot be read. "
                f"Line {line}: {reason}, in {content[:120]!r}. Correct the file, or set `columns` "
                "or `date_order` under [input] in aisfuel.toml."
            )
        if counts[Kind.OTHER]:
            raise InputError(
                f"{self.source.name}: no usable row; none of its {counts[Kind.OTHER]:,} messages "
                "is a ship's position or static data. Move the file away."
            )

    def doubts(self) -> Iterator[str]:
        for name, column in self.mapping.fields.items():
            unread = sorted(column.unread - {column.header})
            if unread and name not in VITAL:
                yield (
                    f"column {column.header!r} has cells that cannot be read, such as "
                    f"{unread[0][:40]!r}. They are left blank."
                )
        if self.mapping.static and "message" not in self.mapping.fields:
            yield "no position or speed columns, so it is read as static data alone."
        local = [zone for zone, offset in ZONES.items() if offset != "+0"]
        named = re.search(
            rf"\b({'|'.join(local)})\b|(UTC|GMT) ?[+-]0?[1-9][\d:]*", self.source.title
        )
        if named and "assumed" in self.zone_note:
            yield (
                f"the title mentions {named[0]}, but the times were read as UTC. If that is "
                "wrong, set `time_zone` under [input] in aisfuel.toml."
            )


class _ScanError(OSError):
    """DuckDB could not read on."""


def _scanned(batches: pa.RecordBatchReader) -> Iterator[pa.RecordBatch]:
    """The batches. Arrow reports DuckDB's errors as OSError; this tells them from the writer's."""
    try:
        yield from batches
    except OSError as error:
        if re.match(r"Out of Memory|INTERRUPT", str(error), re.IGNORECASE):
            raise
        raise _ScanError(str(error)) from None


@contextmanager
def _undamaged(part: Part) -> Iterator[None]:
    try:
        yield
    except (duckdb.Error, _ScanError) as error:
        ours = isinstance(error, duckdb.OutOfMemoryException | duckdb.InterruptException)
        if ours or part.format != "parquet":
            raise
        cause = str(error).splitlines()[0].replace(str(part.path), part.name)
        raise InputError(
            f"{part.name}: the Parquet is damaged ({cause}). Export it again."
        ) from None
