"""JSON and XML. Records are written as JSON Lines, from which DuckDB extracts their fields."""

import json
import re
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import duckdb

from aisfuel.schemas.settings.reading import InputSettings, key
from aisfuel.verification.ingest.ais.layouts import FIX, candidates
from aisfuel.verification.ingest.ais.sources.source import (
    BLOCK_ROWS,
    SAMPLE_ROWS,
    Blocks,
    Source,
    Workspace,
    from_batch,
)
from aisfuel.verification.ingest.files import json_records
from aisfuel.verification.ingest.files.documents import too_deep
from aisfuel.verification.ingest.files.flatten import (
    Flattener,
    Place,
    Record,
    header_of,
    leaves,
    path_of,
)
from aisfuel.verification.ingest.files.parts import Part
from aisfuel.verification.ingest.files.sheets import cell_text
from aisfuel.verification.sql import Connection, file_literal, literal

_MAX_SHAPES = 5000
# Objects whose position, time or MMSI is not the ship's.
_ELSEWHERE = re.compile(r"(last|next|arrival|departure)?port|destination|origin|receiver|station")


def flattener(settings: InputSettings) -> Flattener:
    def recognise(names: Sequence[str]) -> int:
        has_date = any(key(name) == "date" for name in names)  # which a time of day needs
        return len(candidates(names, settings)) + has_date

    def is_complete(names: Sequence[str]) -> bool:
        found = candidates(names, settings).keys()
        return "time" in found and (found >= FIX or "nmea" in found)

    return Flattener(recognise, is_complete)


def read(part: Part, workspace: Workspace) -> Source:
    flat = flattener(part.settings)
    if not json_records.is_json_lines(part):
        records = json_records.records(part, flat)
        return from_records(part, part.format.upper(), records, flat, workspace)
    if not json_records.is_logged(part):
        examples = _examples(part, part.path, workspace.con)
        try:
            are_records = all(list(flat.records(one)) in ([one], []) for one in examples)
        except RecursionError:
            raise too_deep(part) from None
        if are_records and not flat.unread and all(any(flat.records(e)) for e in examples if e):
            return _source(part, "JSON Lines", part.path, examples, [], workspace.con)
    flat = flattener(part.settings)
    lines = json_records.records_by_line(part, flat)
    return from_records(part, "JSON Lines", lines, flat, workspace)


def field_names(part: Part) -> list[str]:
    """The names of the fields in the first records."""
    read = (
        json_records.records_by_line if json_records.is_json_lines(part) else json_records.records
    )
    first = islice(read(part, flattener(part.settings)), SAMPLE_ROWS)
    return list({header_of(place): None for record in first for place, _ in leaves(record)})


def from_records(
    part: Part, form: str, records: Iterable[Record | str], flat: Flattener, workspace: Workspace
) -> Source:
    """The table of these records. A text among them stands for a line that is no record."""
    path, encode = workspace.scratch / "records.jsonl", json.JSONEncoder(default=str).encode
    with path.open("w", encoding="utf-8") as out:
        for record in records:
            workspace.interruption.check()
            out.write(f"{record if isinstance(record, str) else encode(record)}\n")
    examples = _examples(part, path, workspace.con)
    return _source(part, form, path, examples, json_records.unread_lists(flat), workspace.con)


def by_header(places: list[Place], settings: InputSettings) -> dict[str, list[Place]]:
    """The places of each name, with the one beside the ship's position first.

    A field goes by its whole path if a mapping names that, or if it describes something else.
    """

    def header(place: Place) -> str:
        if len(place) > 1 and any(_ELSEWHERE.fullmatch(key(str(step))) for step in place[:-1]):
            return path_of(place)
        mapped = map(key, (name for c in settings.columns for name in settings.headers_of(c)))
        return path_of(place) if key(path_of(place)) in mapped else header_of(place)

    headers = {place: header(place) for place in places}
    found = candidates(list(headers.values()), settings)
    with_lat, with_speed = (
        {places[match.position][:-1] for match in found.get(name, ())} for name in ("lat", "sog_kn")
    )
    beside = with_lat & with_speed or with_lat
    grouped: dict[str, list[Place]] = {}
    for place in sorted(places, key=lambda place: (place[:-1] not in beside, len(place))):
        grouped.setdefault(headers[place], []).append(place)
    return grouped


def _scan(part: Part, path: Path) -> str:
    """SQL for the file's lines. The delimiter is a character that our text never keeps."""
    limit = part.settings.max_line_bytes
    return (
        f"read_csv({file_literal(path)}, columns = {{line: 'VARCHAR'}}, delim = '\x1a', "
        f"quote = '', escape = '', max_line_size = {limit}, "
        f"buffer_size = {max(2 * limit, 8 << 20)}, header = false, auto_detect = false, "
        "compression = 'none', hive_partitioning = false)"
    )


def _examples(part: Part, path: Path, con: Connection) -> list[Any]:
    """One record of each shape in the whole file, the commonest first."""
    try:
        shapes = con.execute(
            "SELECT max_by(line, strlen(line)) "
            f"FROM (SELECT line, try(json_structure(line)) AS shape FROM {_scan(part, path)}) "
            f"GROUP BY shape HAVING shape NOTNULL ORDER BY count(*) DESC, shape LIMIT {_MAX_SHAPES}"
        ).fetchall()
    except duckdb.InvalidInputException:
        raise json_records.too_long(part) from None
    return [_parsed(part, line) for (line,) in shapes]


def _parsed(part: Part, line: str) -> Any:
    try:
        return json.loads(line)
    except RecursionError:
        raise too_deep(part) from None
    except ValueError:  # DuckDB accepts a little more than the standard does
        return {}


def _source(
    part: Part, form: str, path: Path, examples: list[Any], warnings: list[str], con: Connection
) -> Source:
    scan = _scan(part, path)
    every = dict.fromkeys(place for example in examples for place, _ in leaves(example))
    grouped = by_header(list(every), part.settings)
    places = list(grouped.values())
    first = con.execute(f"FROM {scan} WHERE json_valid(line) LIMIT {SAMPLE_ROWS}").fetchall()
    sample = [
        [next(filter(None, (cell_text(record.get(p)) for p in same)), "") for same in places]
        for record in (dict(leaves(_parsed(part, line))) for (line,) in first)
    ]

    def blocks(wanted: Sequence[int]) -> Blocks:
        with con.sql(_extraction(scan, places, wanted)).to_arrow_reader(BLOCK_ROWS) as batches:
            yield from (partial(from_batch, batch, wanted) for batch in batches)

    return Source(part.name, form, part.settings, list(grouped), sample, blocks, warnings=warnings)


def _extraction(scan: str, places: list[list[Place]], wanted: Sequence[int]) -> str:
    """SQL for the wanted columns, each from the first of its places that has a value."""
    pointers: list[str] = []
    columns = []
    for position in wanted:
        cells = []
        for place in places[position]:
            steps = (str(step).replace("~", "~0").replace("/", "~1") for step in place)
            pointers.append(literal("/" + "/".join(steps)))
            cells.append(f"nullif(cells[{len(pointers)}], '')")
        columns.append(f"coalesce({', '.join(cells)}) AS c{position}")
    filled = " OR ".join(f"c{position} NOTNULL" for position in wanted)
    return (
        f"SELECT {', '.join(columns)}, "
        "CASE WHEN cells ISNULL AND trim(line) <> '' THEN 'not JSON, or cut short' "
        f"WHEN cells NOTNULL AND NOT ({filled}) THEN 'a record with no AIS field' END AS fault, "
        "line AS raw FROM (SELECT line, "
        f"try(json_extract_string(line, [{', '.join(pointers)}])) AS cells FROM {scan})"
    )
