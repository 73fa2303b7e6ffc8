"""Every format as one kind of SQL relation.

A relation has the file's columns as c0, c1, ..., then `fault` and `raw` for a row that could not
be split into cells. It has a row for each line, in order, so that a row's place gives its line.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import duckdb
import pyarrow as pa

from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais import lines, sentences
from aisfuel.verification.ingest.ais.layouts import FIX, candidates
from aisfuel.verification.ingest.ais.nmea import decode_log
from aisfuel.verification.ingest.files import json_records as records
from aisfuel.verification.ingest.files.parts import Part
from aisfuel.verification.ingest.files.sheets import Sheet, cell_text, sheets
from aisfuel.verification.sql import Connection, file_literal, identifier, literal, parquet

SAMPLE_ROWS = 200
_MAX_JSON_SHAPES = 5000
_NO_FAULT = "NULL::VARCHAR AS fault, NULL::VARCHAR AS raw"
_NUMERIC = ("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "DOUBLE", "DECIMAL")


class Relation(NamedTuple):
    sql: str
    first_line: int = 1
    rows: int | None = None
    """Given if the relation is only hoped to be right: it is, if it reads with this many rows."""


@dataclass(frozen=True)
class Source:
    """A table of a file: its headers, its first rows as text, and how to read it all."""

    name: str
    format: str
    headers: list[str]
    sample: list[list[str]]
    relations: Callable[[Sequence[int]], Iterator[Relation]]
    """The ways to read the columns at these places, fastest first."""
    delimiter: str = ""
    title: str = ""
    types: dict[int, str] = field(default_factory=dict)
    """The SQL type of each column that is not text."""

    def cells(self, position: int) -> list[str]:
        """A column of the sample."""
        return [row[position] if position < len(row) else "" for row in self.sample]


@dataclass(frozen=True)
class Workshop:
    """What reading may use of the machine."""

    con: Connection
    scratch: Path
    threads: int
    memory_mb: int


def sources(part: Part, shop: Workshop) -> Iterator[Source]:
    """The tables of `part`. Read each before asking for the next."""
    if part.format == "parquet":
        yield _parquet(part, shop)
    elif part.format == "json":
        yield _json(part, shop)
    elif part.format == "nmea" and not has_table(part):
        yield _nmea(part, shop)
    else:
        for sheet in tables(part):
            yield (_worksheet if part.format == "excel" else _delimited)(part, sheet, shop)


def tables(part: Part) -> Iterator[Sheet]:
    return sheets(
        part.as_delimited() if part.format == "nmea" else part,
        lambda headers: len(candidates(headers, part.settings)),
    )


def has_table(part: Part) -> bool:
    """True if the sentences are just one column, beside the decoded ones."""
    return candidates(next(tables(part)).headers, part.settings).keys() >= FIX


def _read_csv(
    files: Sequence[Path],
    names: Sequence[str],
    part: Part,
    delimiter: str,
    quote: str,
    skip: int = 0,
) -> str:
    columns = ", ".join(f"{name}: 'VARCHAR'" for name in names)
    limit = part.settings.max_line_bytes
    if "fault" in names:  # our own file, whose lines may have grown
        limit = 2 * limit + 4 * len(names) + 4 * sentences.CONTENT_CHARS
    return (
        f"read_csv([{', '.join(map(file_literal, files))}], columns = {{{columns}}}, "
        f"delim = {literal(delimiter)}, quote = '{quote}', escape = '{quote}', skip = {skip}, "
        f"max_line_size = {limit}, buffer_size = {max(2 * limit, 8 << 20)}, header = false, "
        "auto_detect = false, compression = 'none', hive_partitioning = false)"
    )


def _names(headers: Sequence[str]) -> list[str]:
    return [f"c{position}" for position in range(len(headers))]


def _delimited(part: Part, sheet: Sheet, shop: Workshop) -> Source:
    sample = list(islice((cells for _, cells in sheet.rows if any(cells)), SAMPLE_ROWS))
    if sheet.delimiter == " ":  # a run of spaces is one delimiter
        headers, *sample = (list(filter(None, row)) for row in (sheet.headers, *sample))
        sheet = replace(sheet, headers=headers)
    names, first = _names(sheet.headers), sheet.header_line + 1

    def relations(_: Sequence[int]) -> Iterator[Relation]:
        if lines.looks_even(part.path, sheet):
            scan = _read_csv([part.path], names, part, sheet.delimiter, '"', sheet.header_line)
            yield Relation(f"SELECT *, {_NO_FAULT} FROM {scan}", first, part.lines - first + 1)
        tidied = shop.scratch / "tidy.csv"
        lines.tidy(part.path, sheet, sample, tidied)
        scan = _read_csv([tidied], [*names, "fault", "raw"], part, sheet.delimiter, '"')
        yield Relation(f"FROM {scan}", first)

    return Source(
        sheet.name, "delimited text", sheet.headers, sample, relations, sheet.delimiter, sheet.title
    )


def _worksheet(part: Part, sheet: Sheet, shop: Workshop) -> Source:
    rows = [cells for _, cells in sheet.rows]

    def relations(wanted: Sequence[int]) -> Iterator[Relation]:
        columns = {f"c{n}": pa.array([row[n] or None for row in rows], pa.string()) for n in wanted}
        shop.con.register("worksheet", pa.table(columns))
        yield Relation(f"SELECT *, {_NO_FAULT} FROM worksheet", sheet.header_line + 1)

    sample = list(islice(filter(any, rows), SAMPLE_ROWS))
    return Source(sheet.name, "Excel", sheet.headers, sample, relations, title=sheet.title)


def _parquet(part: Part, shop: Workshop) -> Source:
    scan = parquet([part.path])
    columns = shop.con.execute(f"DESCRIBE FROM {scan}").fetchall()
    # Other types go through their text; a FLOAT's 12.1 would else become 12.100000381.
    types = {
        position: kind
        for position, (_, kind, *_) in enumerate(columns)
        if kind.removeprefix("U").startswith((*_NUMERIC, "TIMESTAMP")) and "[" not in kind
    }
    selected = ", ".join(
        f"{identifier(name)}{'' if position in types else '::VARCHAR'} AS c{position}"
        for position, (name, *_) in enumerate(columns)
    )
    head = f"SELECT coalesce(COLUMNS(*)::VARCHAR, '') FROM (FROM {scan} LIMIT {SAMPLE_ROWS})"
    sample = [[cell.strip() for cell in row] for row in shop.con.execute(head).fetchall()]
    relation = Relation(f"SELECT {selected}, {_NO_FAULT} FROM {scan}")
    headers = [column[0] for column in columns]
    return Source(part.name, "Parquet", headers, sample, lambda _: iter([relation]), types=types)


def _nmea(part: Part, shop: Workshop) -> Source:
    files = decode_log(part.path, shop.scratch, shop.threads, shop.memory_mb)
    names = _names(sentences.HEADERS)
    scan = _read_csv(files, [*names, "fault", "raw"], part, "\t", "")
    timed = names[sentences.HEADERS.index("time")]
    head = f"SELECT {', '.join(names)} FROM {scan} WHERE {timed} NOTNULL LIMIT {SAMPLE_ROWS}"
    sample = [[cell or "" for cell in row] for row in shop.con.execute(head).fetchall()]
    untimed = f"FROM {scan} WHERE fault = {literal(sentences.NO_TIME)} LIMIT 1"
    if not sample and shop.con.execute(untimed).fetchall():
        raise InputError(
            f"{part.name}: the NMEA log has no times, and an AIS message holds no date. Ask for "
            "a log with tag blocks (c:), $PGHP lines, or a time before or after each sentence."
        )
    relation = Relation(f"FROM {scan}")
    return Source(part.name, "NMEA", sentences.HEADERS, sample, lambda _: iter([relation]))


def _json(part: Part, shop: Workshop) -> Source:
    path = part.path
    if not (by_line := records.is_json_lines(part)):
        path = shop.scratch / "records.jsonl"
        with path.open("w", encoding="ascii") as out:
            out.writelines(f"{json.dumps(record)}\n" for record in records.records(part))
    scan = _read_csv([path], ["line"], part, "\x1a", "")  # a character that text never keeps
    try:
        places = _json_places(part, scan, shop.con)
    except duckdb.InvalidInputException:
        raise InputError(
            f"{part.name}: a JSON record is over {part.settings.max_line_bytes:,} bytes long. "
            "If that is right, raise `max_line_bytes` under [input] in aisfuel.toml."
        ) from None
    valid = f"FROM {scan} WHERE json_valid(line) LIMIT {SAMPLE_ROWS}"
    found = [_leaves(part, line) for (line,) in shop.con.execute(valid).fetchall()]
    sample = [
        [next(filter(None, (cell_text(one.get(p)) for p in same)), "") for same in places.values()]
        for one in found
    ]
    relations = partial(_json_relations, scan, list(places.values()))
    return Source(part.name, "JSON Lines" if by_line else "JSON", list(places), sample, relations)


def _json_places(part: Part, scan: str, con: Connection) -> dict[str, list[records.Place]]:
    """Where each name stands in any record of the file; first the place beside the position."""
    shapes = con.execute(
        f"SELECT min(line) AS example FROM {scan} WHERE json_valid(line) "
        f"GROUP BY json_structure(line) ORDER BY count(*) DESC, example LIMIT {_MAX_JSON_SHAPES}"
    ).fetchall()
    every = list(dict.fromkeys(place for (line,) in shapes for place in _leaves(part, line)))
    headers = [records.header_of(place) for place in every]
    beside = {
        every[match.position][:-1] for match in candidates(headers, part.settings).get("lat", ())
    }
    places: dict[str, list[records.Place]] = {}
    for place in sorted(every, key=lambda place: (place[:-1] not in beside, len(place))):
        places.setdefault(records.header_of(place), []).append(place)
    return places


def _leaves(part: Part, line: str) -> dict[records.Place, object]:
    try:
        return dict(records.leaves(json.loads(line)))
    except RecursionError:
        raise records.too_deep(part) from None
    except ValueError:  # DuckDB takes a little more than the standard does
        return {}


def _json_relations(
    scan: str, places: list[list[records.Place]], wanted: Sequence[int]
) -> Iterator[Relation]:
    pointers: list[str] = []
    columns = []
    for position in wanted:
        cells = [
            f"nullif(cells[{len(pointers) + n + 1}], '')" for n in range(len(places[position]))
        ]
        columns.append(f"coalesce({', '.join(cells)}) AS c{position}")
        pointers += (
            literal(
                "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in place)
            )
            for place in places[position]
        )
    filled = " OR ".join(f"c{position} NOTNULL" for position in wanted)
    yield Relation(
        f"SELECT {', '.join(columns)}, "
        "CASE WHEN cells ISNULL AND trim(line) <> '' THEN 'not JSON, or cut short' "
        f"WHEN cells NOTNULL AND NOT ({filled}) THEN 'a record with no AIS field' END AS fault, "
        "line AS raw FROM (SELECT line, CASE WHEN json_valid(line) "
        f"THEN json_extract_string(line, [{', '.join(pointers)}]) END AS cells FROM {scan})"
    )
