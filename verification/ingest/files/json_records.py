"""The records of a JSON or XML file."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any

from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.documents import documents, open_after_mark, too_deep
from aisfuel.verification.ingest.files.flatten import (
    Flattener,
    Record,
    header_of,
    leaves,
    path_of,
)
from aisfuel.verification.ingest.files.parts import Part
from aisfuel.verification.ingest.files.text import LOGGED_JSON


def is_json_lines(part: Part) -> bool:
    """True if there are several lines, and one of the first is an object in itself."""
    if part.format != "json":
        return False
    with open_after_mark(part) as file:
        lines = [file.readline(part.settings.max_line_bytes).rstrip() for _ in range(3)]
    if is_logged(part):
        return True
    if part.lines < 2 or lines[0].strip() == b"{" or lines[0].lstrip().startswith(b"["):
        return False
    if lines[0].startswith(b"{") and lines[0].endswith((b"[", b"{", b",")):
        return False  # a document with a record on each of its later lines
    return any(line.startswith(b"{") and line.endswith(b"}") for line in lines)


def is_logged(part: Part) -> bool:
    """True for a log file, in which each record follows the logger's own words."""
    with open_after_mark(part) as file:
        lines = [file.readline(1 << 16) for _ in range(20)]
    logged = [b'{"' in line and bool(LOGGED_JSON.fullmatch(line)) for line in lines if line.strip()]
    return 2 * sum(logged) > len(logged)


def records(part: Part, flattener: Flattener) -> Iterator[Record]:
    """The records of every document in the file."""
    top = not is_json_lines(part)
    try:
        for value, flattener.shelf in documents(part):
            yield from flattener.records(value, top=top)
    except RecursionError:
        raise too_deep(part) from None


def records_by_line(part: Part, flattener: Flattener) -> Iterator[Record | str]:
    """The records of JSON Lines, and the text of each line that is empty or is not JSON."""
    with open_after_mark(part) as file:
        for line in file:
            logged = None if line.startswith(b"{") else LOGGED_JSON.fullmatch(line)
            try:
                value = json.loads(logged[2] if logged else line)
                if logged and (time := _logged_time(logged[1].decode())):
                    value = {"logged at": time} | value
                found: list[Record | str] = list(flattener.records(value))
                yield from found or [""]
            except RecursionError:
                raise too_deep(part) from None
            except ValueError:
                yield line.decode().rstrip()


def _logged_time(prefix: str) -> str:
    found = re.search(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.,+Z-]*\b|\b[12]\d{9}[\d.]*\b", prefix)
    return found[0] if found else ""


def table(
    part: Part, recognise: Callable[[Sequence[str]], int]
) -> tuple[list[str], list[list[Any]], list[str]]:
    """A small file's headers and rows, and a warning for each list that was not read.

    Fields of the same name go by their paths, such as `hfo.tonnes` and `mgo.tonnes`.
    """
    flattener = Flattener(recognise)
    flat = [dict(leaves(record)) for record in records(part, flattener)]
    places = list(dict.fromkeys(chain.from_iterable(flat)))
    counts = Counter(map(header_of, places))
    headers = [header_of(p) if counts[header_of(p)] == 1 else path_of(p) for p in places]
    rows = [[_mended(record.get(place)) for place in places] for record in flat]
    return [_mended(h.removesuffix(" key")) for h in headers], rows, unread_lists(flattener)


def _mended(value: Any) -> Any:
    """JSON can escape half of a surrogate pair, which is no character."""
    return value.encode(errors="replace").decode() if isinstance(value, str) else value


def unread_lists(flattener: Flattener) -> list[str]:
    return [
        f"the list {name!r}, of {count:,} items, was not read: it does not have the fields of the "
        "records."
        for name, count in flattener.unread.items()
    ]


def too_long(part: Part) -> InputError:
    return InputError(
        f"{part.name}: a record is over {part.settings.max_line_bytes:,} bytes long. "
        "If that is right, raise `max_line_bytes` under [input] in aisfuel.toml."
    )
