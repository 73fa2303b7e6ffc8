"""The records of a JSON document, wherever in it they stand."""

import codecs
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

import ijson

from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.parts import Part

MAX_DEPTH = 32

Place = tuple[str | int, ...]


def is_json_lines(part: Part) -> bool:
    """True if there are several lines, and one of the first is a record in itself."""
    with _open(part) as file:
        lines = [file.readline(part.settings.max_line_bytes) for _ in range(3)]
    whole = [line.startswith(b"{") and line.rstrip().endswith(b"}") for line in lines]
    if part.lines < 2 or lines[0].strip() == b"{" or lines[0].lstrip().startswith(b"["):
        return False
    return any(whole) and _records_prefix(part) == ""


def records(part: Part) -> Iterator[Any]:
    """The items of the document's list of objects, or else its top-level values."""
    prefix = _records_prefix(part)
    try:
        with _open(part) as file:
            values = ijson.items(_Lenient(file), prefix, multiple_values=True, use_float=True)
            yield from (value for value in values if value != [])
    except (ijson.JSONError, UnicodeDecodeError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{part.name}: the JSON is damaged ({cause}). Export it again.") from None


def leaves(value: Any, place: Place = ()) -> Iterator[tuple[Place, Any]]:
    """Each plain value in a record, with the keys that lead to it."""
    if len(place) > MAX_DEPTH:
        return
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from leaves(inner, (*place, name))
    elif isinstance(value, list) and place[-1:] == ("coordinates",):
        yield from (((*place, axis), inner) for axis, inner in enumerate(value[:2]))
    elif place:
        yield place, json.dumps(value) if isinstance(value, list) else value


def header_of(place: Place) -> str:
    """A field goes by its own name. GeoJSON's pair is longitude, then latitude (RFC 7946)."""
    return ("longitude", "latitude")[place[-1]] if isinstance(place[-1], int) else place[-1]


def too_deep(part: Part) -> InputError:
    return InputError(f"{part.name}: the JSON nests over {MAX_DEPTH} deep. Flatten it.")


@dataclass(frozen=True)
class _Lenient:
    """Reads the NaN that Python writes into JSON as null."""

    file: IO[bytes]

    def read(self, size: int) -> bytes:
        data = self.file.read(size)
        for _ in "NaN":  # never stop inside the word, or just after it
            data += self.file.read(1) if data[-1:] in (b"N", b"a") else b""
        return re.sub(rb'NaN(?<![\w"]NaN)(?![\w"])', b"null", data)


def _open(part: Part) -> IO[bytes]:
    file = part.path.open("rb")
    if file.read(3) != codecs.BOM_UTF8:
        file.seek(0)
    return file


def _records_prefix(part: Part) -> str:
    """Where the longest list of objects stands, judged by the start of the first value."""
    items: dict[str, int] = {}
    with _open(part) as file:
        try:
            depth = 0
            for count, (prefix, event, _) in enumerate(ijson.parse(_Lenient(file), buf_size=1024)):
                depth += event.startswith("start_") - event.startswith("end_")
                if depth > MAX_DEPTH:
                    raise too_deep(part)
                if event == "start_map" and prefix.rpartition(".")[2] == "item":
                    items[prefix] = items.get(prefix, 0) + 1
                if depth == 0 or count > 50_000:
                    break
        except (ijson.JSONError, UnicodeDecodeError):
            pass  # reading the records says what is wrong
    # A list inside the items of another is part of those records, unless it stands beside them.
    outermost = [
        prefix
        for prefix in items
        if not any(prefix.startswith(f"{other}.") and prefix != f"{other}.item" for other in items)
    ]
    return max(outermost, key=items.__getitem__, default="")
