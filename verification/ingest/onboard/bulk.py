"""The fast way through a sensor log of millions of rows.

Arrow converts the plain cells. Every other cell goes to the ordinary table reader, so that a large
file gives what its rows would give in a small one.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.parts import Part, open_parts
from aisfuel.verification.ingest.files.sheets import Sheet, cell_text, sheets
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.headers import MAPPED, ZONE, Column, Match, match_columns
from aisfuel.verification.ingest.tables import Cells, Fault, Table
from aisfuel.verification.ingest.unread import Unread, Weight

LARGE_ROWS = 5000
_BATCH_BYTES = 32 << 20
_CLOCK = (
    r"^(?P<hour>[^:]*\d):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?(?P<rest>\D.*)?$"
)
_EPOCH = r"^(?P<hour>[12]\d{5})(?P<minute>)(?P<second>\d{4}(?:\.\d+)?)(?P<rest>)$"

Rows = npt.NDArray[np.int64]


def read_large(path: Path, columns: Sequence[Column], settings: InputSettings) -> Table | None:
    """The table in `path`, with no rows in its `text`; None unless it is large CSV or Parquet."""
    tables: list[Table] = []
    for part in open_parts(path, settings):
        if part.format in ("delimited", "parquet"):
            reader = _Reader(part, columns)
            if not tables and reader.rows < LARGE_ROWS:
                return None
            if not (table := reader.read()):
                return None
            tables.append(table)
        elif part.format not in ("empty", "unknown"):
            return None
    if len(tables) < 2:
        return next(iter(tables), None)
    return Table(
        pd.concat([table.frame for table in tables]),
        {name: header for table in tables for name, header in table.headers.items()},
        tables[0].text,
        [fault for table in tables for fault in table.faults],
        [item for table in tables for item in table.unread],
    )


@dataclass
class _Reader:
    part: Part
    columns: Sequence[Column]
    faults: list[Fault] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.rows = self.part.lines
        if self.part.format == "parquet":
            try:
                self.parquet = pq.ParquetFile(self.part.path)
                self.rows = self.parquet.metadata.num_rows
            except (pa.ArrowException, OSError):
                self.rows = 0  # the ordinary reader says what is wrong

    def read(self) -> Table | None:
        """None for what only the ordinary reader can do: constants, parts and zones by row."""
        sheet = self._start()
        start = Cells(self.part, sheet, self.columns)
        start.typed()  # refuses twin columns and unknown units
        settings = self.part.settings
        in_parts = any(len(start.parts_of(match)) > 1 for match in start.matches.values())
        if in_parts or settings.constants or match_columns(sheet.headers, [ZONE], settings):
            return None
        self._settle_decimal(sheet)
        dates = match_columns(sheet.headers, [Column("date", "date")], self.part.settings)
        timed = start.matches.get("time")
        date = next((m for m in dates.get("date", []) if timed and m.header != timed.header), None)
        places = [match.position for match in [*start.matches.values(), *filter(None, [date])]]
        pieces: dict[str, list[Any]] = {name: [] for name in start.matches}
        numbered = []
        try:
            for rows, batch in self._batches(sheet, places):
                numbered.append(rows)
                for name, match in start.matches.items():
                    values = batch[match.position]
                    if match.column.kind in ("number", "hours"):
                        values = self._numbers(match, values, rows)
                    elif date and match is timed:
                        values = _with_date(batch[date.position], values)
                    pieces[name].append(values)
        except pa.ArrowException as error:
            raise InputError(f"{self.part.name}: damaged ({error}). Export it again.") from None
        rows = np.concatenate([np.zeros(0, int), *numbered])
        frame = {
            name: self._column(match, pieces.pop(name), rows)
            for name, match in start.matches.items()
            if len(rows)
        }
        return Table(
            pd.DataFrame(frame, rows, copy=False),
            {name: start.matches[name].header for name in frame},
            pd.DataFrame(columns=sheet.headers),
            sorted(self.faults, key=lambda fault: fault.row),
            [
                Unread(self.part.name, f"column {header!r}", Weight.UNKNOWN, position=place)
                for place, header in enumerate(sheet.headers)
                if place not in places and not settings.ignores(header, place)
            ],
        )

    def _start(self) -> Sheet:
        """The header and, of text, the first rows."""
        if self.part.format == "parquet":
            return Sheet(self.part.name, self.parquet.schema_arrow.names, [])
        settings = self.part.settings
        sheet = next(sheets(self.part, lambda row: len(match_columns(row, self.columns, settings))))
        self.sample = [cells for _, cells in islice(sheet.rows, 1000) if any(cells)]
        return replace(sheet, rows=[])

    def _settle_decimal(self, sheet: Sheet) -> None:
        decimal = self.part.settings.decimal
        if sheet.delimiter and not decimal:
            marks = numbers.decimal_marks({cell for cells in self.sample for cell in cells})
            if marks == {","}:
                decimal = ","
            elif marks == {"."} or sheet.delimiter == ",":
                decimal = "."
        settings = self.part.settings.model_copy(update={"decimal": decimal})
        self.part = replace(self.part, settings=settings)

    def _batches(self, sheet: Sheet, places: list[int]) -> Iterator[tuple[Rows, dict[int, Any]]]:
        """The columns at `places`, with each row's number in the file."""
        if self.part.format == "parquet":
            table = self.parquet.read([sheet.headers[place] for place in places])
            yield np.arange(1, len(table) + 1), {p: table[sheet.headers[p]] for p in places}
            return
        widths = [len(cells) for cells in self.sample] or [0]
        width = max(int(np.median(widths)), max(places, default=0) + 1)
        ragged: list[int] = []

        def skip(row: Any) -> str:
            ragged.append(row.number)
            if row.text.strip(f" {sheet.delimiter}") and not row.text.startswith("# "):
                problem = f"has {row.actual_columns} cells where other rows have {width}"
                self.faults.append(Fault(self.part.name, row.number, "", "", problem))
            return "skip"

        names = [str(place) for place in range(width)]
        batches = pyarrow.csv.open_csv(
            self.part.path,
            pyarrow.csv.ReadOptions(
                use_threads=False,
                block_size=_BATCH_BYTES,
                skip_rows=sheet.header_line,
                column_names=names,
            ),
            pyarrow.csv.ParseOptions(
                delimiter=sheet.delimiter, ignore_empty_lines=False, invalid_row_handler=skip
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=[names[place] for place in places],
                strings_can_be_null=True,
            ),
        )
        last = sheet.header_line
        for batch in filter(len, batches):
            lines = np.arange(last + 1, last + 1 + len(batch) + len(ragged))
            rows = lines[~np.isin(lines, ragged)][: len(batch)]
            last = rows[-1]
            yield rows, {place: batch[names[place]] for place in places}

    def _column(self, match: Match, pieces: list[Any], rows: Rows) -> Any:
        if match.column.kind in ("number", "hours"):
            return np.concatenate(pieces)
        values = pa.chunked_array(pieces) if self.part.format == "delimited" else pieces[0]
        if match.column.kind == "time":
            return self._times(match, values, rows).array
        return self._ordinary(match, values, rows).array

    def _numbers(self, match: Match, values: Any, rows: Rows) -> Any:
        decimal, factor = self.part.settings.decimal, match.unit(self.part.settings, "")[1]
        is_text = pa.types.is_string(values.type) or pa.types.is_large_string(values.type)
        if decimal == "." or not is_text:
            with suppress(pa.ArrowException):
                return factor * _floats(values)
        text = pc.utf8_trim_whitespace(pc.cast(values, pa.string()))
        fraction = rf"({re.escape(decimal)}\d*)?" if decimal else ""
        plain = pc.match_substring_regex(text, rf"^-?\d+{fraction}([eE][+-]?\d\d?)?$")
        result = factor * _floats(pc.replace_substring(pc.if_else(plain, text, None), ",", "."))
        odd = np.flatnonzero(pc.invert(plain).fill_null(False))
        result[odd] = self._ordinary(match, text.take(odd), rows[odd])
        return result

    def _times(self, match: Match, values: Any, rows: Rows) -> "pd.Series[Any]":
        """Each distinct hour is read the ordinary way, and minutes and seconds are added to it."""
        if pa.types.is_timestamp(values.type) and values.type.tz:
            return pd.Series(values.to_pandas()).dt.tz_convert("UTC").dt.as_unit("us")
        text = pc.cast(values, pa.string())
        first = next(iter(text.drop_null()[:1].to_pylist()), "")
        pattern, zeros = (_EPOCH, "0000") if re.match(_EPOCH, first) else (_CLOCK, ":00")
        fields = pc.extract_regex(text, pattern)
        hour, minute, second, rest = (pc.struct_field(fields, [i]) for i in range(4))
        hours = pc.coalesce(pc.binary_join_element_wise(hour, rest, zeros), text)
        minutes, seconds = (
            np.nan_to_num(_floats(pc.utf8_lpad(digits, 1, "0"))) for digits in (minute, second)
        )
        offset = np.round((60 * minutes + seconds) * 1e6).astype("timedelta64[us]")
        return self._ordinary(match, hours, rows) + offset

    def _ordinary(self, match: Match, values: Any, rows: Rows) -> "pd.Series[Any]":
        """Cells as the ordinary reader gives them. It sees each distinct one once."""
        distinct = pc.unique(values)
        codes = np.asarray(pc.index_in(values, distinct))
        cells = [(code, [cell_text(value)]) for code, value in enumerate(distinct.to_pylist())]
        # The column stands alone here, so a mapping by place would miss it.
        unit = self.part.settings.unit_of(match.column.name, match.header, match.position)
        own = {"columns": {match.column.name: "column 1"}, "ignore_columns": []}
        own["units"] = {match.column.name: unit} if unit else {}
        settings = self.part.settings
        settings = settings.model_copy(update=own) if match.rank == MAPPED else settings
        sheet = Sheet(self.part.name, [match.header], cells, settings=settings)
        read = Cells(self.part, sheet, [match.column])
        typed = read.typed()[match.column.name].reindex(range(len(distinct)))
        faults = {fault.row: fault for fault in read.faults}
        for place in np.flatnonzero(np.isin(codes, list(faults))):
            self.faults.append(faults[codes[place]]._replace(row=int(rows[place])))
        return typed.take(codes)


def _floats(values: Any) -> npt.NDArray[np.float64]:
    return np.asarray(pc.cast(values, pa.float64()).to_numpy(zero_copy_only=False))


def _with_date(dates: Any, times: Any) -> Any:
    """`times`, with the date before those that are a time of day alone."""
    if pa.types.is_timestamp(times.type):
        return times
    dates, times = pc.cast(dates, pa.string()), pc.cast(times, pa.string())
    alone = pc.match_substring_regex(times, r"^\d\d?:\d\d")
    return pc.if_else(alone, pc.binary_join_element_wise(dates, times, " "), times)
