"""Sort a block's rows into positions, static messages, other messages and faults."""

from collections.abc import Iterator
from datetime import datetime
from enum import IntEnum
from functools import cache

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from aisfuel.schemas.ais import AIS
from aisfuel.verification.ingest.ais.cells import BLANK, Field
from aisfuel.verification.ingest.ais.layouts import POSITION_MESSAGES, STATIC_MESSAGES
from aisfuel.verification.ingest.ais.sources.parquet import as_text
from aisfuel.verification.ingest.ais.sources.sentences import CONTENT_CHARS
from aisfuel.verification.ingest.ais.sources.source import Block, Source
from aisfuel.verification.units import Floats

VITAL = ("mmsi", "time", "lat", "lon", "sog_kn")
"""Nonsense in one of these costs the row. In any other column it costs the cell."""

_INTEGERS = ("mmsi", "imo", "time", "nav_status")
_LONG_RANGE_MESSAGE, _LONG_RANGE_NO_SPEED = 27, 63  # it has six bits for speed (ITU-R M.1371)

Mask = npt.NDArray[np.bool_]
Kinds = npt.NDArray[np.uint8]


class Kind(IntEnum):
    NOTHING = 0
    """An empty row, a comment or the header again."""
    POSITION = 1
    STATIC = 2
    OTHER = 3
    UNREADABLE = 4


def classify(source: Source, fields: dict[str, Field], usual: Kind, block: Block) -> pa.RecordBatch:
    """The block's rows as `kind`, the columns of AIS, and a fault's `reason` and `content`.

    `usual` is the kind of a row that shows no sign of another.
    """
    blank = np.full(block.rows, BLANK)
    read = {name: field.values(block) for name, field in fields.items()}
    valid = {name: _is_valid(name, read.get(name, blank)) for name in AIS.columns}
    own = [read[name] for name in read if not set(fields[name].positions) <= source.origins.keys()]
    kinds = _kinds(dict.fromkeys(("lat", "sog_kn"), blank) | read, usual)
    kinds[np.logical_and.reduce([np.isnan(values) for values in own])] = Kind.NOTHING
    reason = block.fault if block.fault is not None else pa.nulls(block.rows, pa.string())
    unsettled = (kinds == Kind.POSITION) | (kinds == Kind.STATIC)
    for text, rows in _faults(fields, read, valid, kinds):
        if (rows := rows & unsettled).any():
            reason = pc.coalesce(reason, pc.if_else(rows, text, None))
    content = pa.nulls(block.rows, pa.string())
    if reason.null_count < block.rows:
        faulty = np.asarray(reason.is_valid())
        texts, is_header = _content(source, block, faulty)
        kinds[faulty] = np.where(is_header, Kind.NOTHING, Kind.UNREADABLE)
        content = pc.replace_with_mask(content, pa.array(faulty), texts)
    if "message" in read and "sog_kn" in read:
        long_range = read["message"] == _LONG_RANGE_MESSAGE
        valid["sog_kn"] &= ~(long_range & (read["sog_kn"] == _LONG_RANGE_NO_SPEED))
    columns = {name: _column(name, read.get(name, blank), valid[name]) for name in AIS.columns}
    return pa.record_batch({"kind": kinds, **columns, "reason": reason, "content": content})


def _kinds(read: dict[str, Floats], usual: Kind) -> Kinds:
    """A row with a speed is a position report, since a `message_id` may be just a row's number."""
    has_speed = ~np.isnan(read["sog_kn"])
    if (message := read.get("message")) is None:
        return np.where(has_speed, Kind.POSITION, usual).astype(np.uint8)
    static = np.isin(message, STATIC_MESSAGES)
    no_position = np.isnan(read["lat"]) | np.isin(read["lat"], (0, 91))
    rules = [
        (static & no_position, Kind.STATIC),
        (has_speed | np.isin(message, POSITION_MESSAGES), Kind.POSITION),
        (static, Kind.STATIC),
        ((message >= 0) & (message <= 63), Kind.OTHER),
    ]
    return np.select([rows for rows, _ in rules], [k for _, k in rules], usual).astype(np.uint8)


def _faults(
    fields: dict[str, Field], read: dict[str, Floats], valid: dict[str, Mask], kinds: Kinds
) -> Iterator[tuple[str, Mask]]:
    """Each reason to set a row aside, with its rows. The first that applies is given."""
    for name in VITAL:
        if field := fields.get(name):
            what = {"mmsi": "an MMSI", "time": "a time"}.get(name, "a number")
            if getattr(field, "zone_position", None) is not None:
                what += " with a known zone"
            yield f"{field.header} is not {what}", np.isinf(read[name])
    no_time = np.isnan(read["time"]) if "time" in read else np.ones(len(kinds), bool)
    yield "no time", no_time & (kinds == Kind.POSITION)
    yield "time out of range", ~no_time & ~valid["time"]
    yield "no valid MMSI or IMO number", ~valid["mmsi"] & ~valid["imo"]


def _is_valid(name: str, values: Floats) -> Mask:
    """Where a column has a value that the schema allows."""
    limits = _limits(name)
    valid = (values >= limits[0]) & (values < limits[1]) if limits else np.isfinite(values)
    return valid & (values == np.trunc(values)) if name in _INTEGERS else valid


@cache
def _limits(name: str) -> list[float]:
    return [
        limit.timestamp() * 1e6 if isinstance(limit, datetime) else limit
        for check in AIS.columns[name].checks
        for limit in (check.statistics["min_value"], check.statistics["max_value"])
    ]


def _column(name: str, values: Floats, valid: Mask) -> pa.Array:
    blank = None if valid.all() else ~valid
    if name in _INTEGERS:
        whole = values if blank is None else np.where(valid, values, 0)
        return pa.array(whole.astype(np.int64), mask=blank)
    return pa.array(values, mask=blank)


def _content(source: Source, block: Block, rows: Mask) -> tuple[pa.Array, Mask]:
    """The text of these rows, and which of them only repeat the header."""
    cells = {
        position: as_text(column.filter(rows)).fill_null("")
        for position, column in sorted(block.cells.items())
        if position not in source.origins
    }
    repeats = [
        np.asarray(pc.equal(pc.utf8_lower(pc.utf8_trim(texts, ' "\ufeff')), header.lower()))
        for position, texts in cells.items()
        for header in [source.headers[position]]
    ]
    texts = pc.binary_join_element_wise(*cells.values(), source.delimiter or ",")
    if block.raw is not None:
        texts = pc.coalesce(block.raw.filter(rows), texts)
    return pc.utf8_slice_codeunits(texts, 0, CONTENT_CHARS), np.logical_and.reduce(repeats)
