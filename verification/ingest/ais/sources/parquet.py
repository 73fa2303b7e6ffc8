"""Parquet. The fields of a struct are columns; lists of records are flattened as JSON's are."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.ais.sources import nested
from aisfuel.verification.ingest.ais.sources.source import (
    BLOCK_ROWS,
    SAMPLE_ROWS,
    Block,
    Blocks,
    Source,
    Workspace,
)
from aisfuel.verification.ingest.files.flatten import Place, header_of, leaves, path_of
from aisfuel.verification.ingest.files.json_records import unread_lists
from aisfuel.verification.ingest.files.parts import Part

# A point in well-known binary, little-endian: the order of bytes, the type 1, then x and y.
_WKB_POINT = np.dtype([("start", "V5"), ("x", "<f8"), ("y", "<f8")])
_WKB_POINT_START = b"\x01\x01\x00\x00\x00"


def read(part: Part, workspace: Workspace) -> Source:
    with _undamaged(part):
        schema = pq.read_schema(part.path)
    flattener = nested.flattener(part.settings)
    example = _example(pa.struct(schema))
    if list(flattener.records(example)) != [example]:
        flattener = nested.flattener(part.settings)
        rows = (
            row
            for batch in _batches(part, None, 256)
            for row in batch.to_pylist(maps_as_pydicts="lossy")
        )
        records = (record for row in rows for record in flattener.records(row))
        return nested.from_records(part, "Parquet", records, flattener, workspace)
    headers: list[str] = []
    places: list[Place] = []
    for header, same in nested.by_header(list(_places(schema)), part.settings).items():
        headers += [header, *map(path_of, same[1:])]
        places += same

    def block(batch: pa.RecordBatch, wanted: Sequence[int]) -> Block:
        with _undamaged(part):
            return Block({position: _cells(batch, places[position]) for position in wanted})

    def blocks(wanted: Sequence[int]) -> Blocks:
        names = list(dict.fromkeys(str(places[position][0]) for position in wanted))
        return (partial(block, batch, wanted) for batch in _batches(part, names, BLOCK_ROWS))

    sample: list[list[str]] = []
    if head := next(_batches(part, None, SAMPLE_ROWS), None):
        with _undamaged(part):
            columns = [as_text(_cells(head, place)).fill_null("").to_pylist() for place in places]
        sample = [[cell.strip() for cell in row] for row in zip(*columns, strict=True)]
    warnings = unread_lists(flattener)
    return Source(part.name, "Parquet", part.settings, headers, sample, blocks, warnings=warnings)


def field_names(part: Part) -> list[str]:
    """The names of the fields of a record, at any depth."""
    with _undamaged(part):
        example = _example(pa.struct(pq.read_schema(part.path)))
    records = nested.flattener(part.settings).records(example)
    return list({header_of(place): None for record in records for place, _ in leaves(record)})


def as_text(cells: pa.Array) -> pa.Array:
    """Cells of any type as text. A whole number has neither a point nor an exponent."""
    if pa.types.is_floating(cells.type):
        whole = pc.and_(pc.equal(pc.trunc(cells), cells), pc.less(pc.abs(cells), 2.0**62))
        digits = pc.if_else(whole, cells, 0).cast(pa.int64(), safe=False).cast(pa.string())
        return pc.if_else(whole, digits, cells.cast(pa.string()))
    if pa.types.is_timestamp(cells.type) and cells.type.tz:
        cells = cells.cast(pa.timestamp(cells.type.unit, "UTC"))
    return cells.cast(pa.string())


def _batches(part: Part, names: list[str] | None, rows: int) -> Iterator[pa.RecordBatch]:
    with (
        _undamaged(part),
        pq.ParquetFile(part.path, pre_buffer=False, buffer_size=1 << 20) as file,
    ):
        yield from file.iter_batches(rows, columns=names, use_threads=False)


def _places(fields: pa.Schema | pa.StructType, place: Place = ()) -> Iterator[Place]:
    for field in fields:
        if pa.types.is_struct(field.type):
            yield from _places(field.type, (*place, field.name))
        elif field.name == "coordinates" and _is_list(field.type):
            yield from ((*place, field.name, axis) for axis in (0, 1))
        else:
            yield (*place, field.name)


def _is_list(kind: pa.DataType) -> bool:
    return isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType)


def _example(kind: pa.DataType) -> Any:
    """A value of this type with every list filled, to show where the records stand."""
    if pa.types.is_struct(kind):
        return {field.name: _example(field.type) for field in kind}
    if pa.types.is_map(kind):
        return {"1": _example(kind.item_type)}
    if _is_list(kind):
        return [_example(kind.value_type)] * 2
    return 0 if pa.types.is_integer(kind) or pa.types.is_floating(kind) else ""


def _cells(batch: pa.RecordBatch, place: Place) -> pa.Array:
    """A column as integers, doubles, timestamps or text."""
    cells = batch.column(batch.schema.names.index(place[0]))
    for step in place[1:]:
        if isinstance(step, int):
            cells = pc.list_slice(cells, step, step + 1, return_fixed_size_list=True).values
        else:
            cells = pc.struct_field(cells, [step])
    if isinstance(cells, pa.ExtensionArray):
        cells = cells.storage
    if isinstance(cells, pa.DictionaryArray):
        cells = cells.dictionary_decode()
    kind = cells.type
    if pa.types.is_integer(kind) or pa.types.is_float64(kind) or pa.types.is_timestamp(kind):
        return cells
    if pa.types.is_nested(kind):
        texts = [value and json.dumps(value, default=str) for value in cells.to_pylist()]
        return pa.array([text or None for text in texts], pa.string())
    if kind in (pa.binary(), pa.large_binary()) or pa.types.is_fixed_size_binary(kind):
        return _from_bytes(cells.cast(pa.binary()))
    # Other types go through their text: as a double, a float's 12.1 would be 12.100000381.
    return as_text(cells)


def _from_bytes(cells: pa.Array) -> pa.Array:
    """GeoParquet's points as well-known text; other bytes as UTF-8, if they are that."""
    sized = pc.equal(pc.binary_length(cells), _WKB_POINT.itemsize)
    is_point = pc.and_(sized, pc.starts_with(cells, _WKB_POINT_START)).fill_null(False)
    if not is_point.true_count:
        try:
            return cells.cast(pa.string())
        except pa.ArrowInvalid:
            return pa.nulls(len(cells), pa.string())
    packed = cells.filter(is_point).cast(pa.binary(_WKB_POINT.itemsize))
    points = np.frombuffer(packed.buffers()[1], _WKB_POINT, len(packed))
    x, y = (pa.array(points[axis].copy()).cast(pa.string()) for axis in "xy")
    texts = pc.binary_join_element_wise("POINT (", x, " ", y, ")", "")
    return pc.replace_with_mask(pa.nulls(len(cells), pa.string()), is_point, texts)


@contextmanager
def _undamaged(part: Part) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        if isinstance(error, MemoryError) or getattr(error, "errno", None):  # the machine's fault
            raise
        cause = str(error).partition("\n")[0].replace(str(part.path), part.name)
        raise InputError(
            f"{part.name}: the Parquet is damaged ({cause}). Export it again."
        ) from None
