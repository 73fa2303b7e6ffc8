"""Parse JSON and XML into dicts and lists. Long lists wait on disk, so any size fits in memory."""

import codecs
import json
import pickle
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, Any
from xml.parsers import expat

from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.parts import Part

MAX_DEPTH = 32
_WINDOW_CHARS = 1 << 16
_CHARS_IN_MEMORY = 50_000
_CHARS_A_FIELD = 20
# Python writes these into JSON. NaN is a blank; an infinity stays a word, and so a fault.
_CONSTANTS = {"NaN": None, "Infinity": "Infinity", "-Infinity": "-Infinity"}


@dataclass
class LongList:
    """A list whose items are pickled, in pieces, in a temporary file that only we write."""

    offsets: list[int] = field(default_factory=list)
    length: int = 0

    def __len__(self) -> int:
        return self.length


@dataclass(frozen=True)
class Shelf:
    """The temporary file that holds a document's long lists."""

    file: IO[bytes]

    def put(self, target: LongList, items: list[Any]) -> None:
        target.offsets.append(self.file.seek(0, 2))
        target.length += len(items)
        pickle.dump(items, self.file)

    def items(self, values: list[Any] | LongList) -> Iterator[Any]:
        if isinstance(values, list):
            yield from values
            return
        for offset in values.offsets:
            self.file.seek(offset)
            yield from pickle.load(self.file)


class _ListBuilder:
    """Collects a list, and moves it to the shelf once it holds many values."""

    def __init__(self, shelf: Shelf) -> None:
        self.shelf, self.shelved = shelf, LongList()
        self.items: list[Any] = []
        self.size = 0

    def add(self, item: Any, size: int) -> None:
        self.items.append(item)
        self.size += size
        if self.size > _CHARS_IN_MEMORY:
            self.shelf.put(self.shelved, self.items)
            self.items, self.size = [], 0

    def finish(self) -> tuple[list[Any] | LongList, int]:
        """The list, and about how many characters it keeps in memory."""
        if not self.shelved:
            return self.items, self.size + 1
        self.shelf.put(self.shelved, self.items)
        return self.shelved, 1


def documents(part: Part) -> Iterator[tuple[Any, Shelf]]:
    """Each top-level value of the file, with the shelf that holds its long lists."""
    with (
        tempfile.TemporaryFile(dir=part.scratch) as spare,
        open_after_mark(part) as file,
    ):
        shelf = Shelf(spare)
        try:
            if part.format == "xml":
                yield _xml(part, file, shelf), shelf
                return
            parser = _JsonParser(file, shelf)
            while parser.peek():
                yield parser.value()[0], shelf
        except RecursionError:
            raise too_deep(part) from None
        except (ValueError, expat.ExpatError) as error:
            cause = str(error).splitlines()[0]
            raise InputError(
                f"{part.name}: the {part.format.upper()} is damaged ({cause}). Export it again."
            ) from None


def open_after_mark(part: Part) -> IO[bytes]:
    """The file, past any byte order mark."""
    file = part.path.open("rb")
    if file.read(3) != codecs.BOM_UTF8:
        file.seek(0)
    return file


def too_deep(part: Part) -> InputError:
    return InputError(
        f"{part.name}: the {part.format.upper()} nests over {MAX_DEPTH} deep. Flatten it."
    )


def _without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """An object. A key that is given twice must not hide the list that it had first."""
    if len(fields := dict(pairs)) == len(pairs):
        return fields
    fields = {}
    for name, value in pairs:
        while name in fields and isinstance(value, dict | list | LongList):
            name += " "
        fields[name] = value
    return fields


class _JsonParser:
    """Python's own parser reads each value that fits in a window. Larger ones are taken apart."""

    def __init__(self, file: IO[bytes], shelf: Shelf) -> None:
        self.file, self.shelf = codecs.getreader("utf-8")(file), shelf
        self.text, self.place, self.is_whole = "", 0, False
        decoder = json.JSONDecoder(object_pairs_hook=_without_twins, parse_constant=_CONSTANTS.get)
        self.decode = decoder.raw_decode

    def peek(self) -> str:
        """The next character that is no space, with at least a window of text after it."""
        while True:
            if len(self.text) - self.place < _WINDOW_CHARS and not self.is_whole:
                self._read_on()
            elif (character := self.text[self.place : self.place + 1]).isspace():
                self.place += 1
            else:
                return character

    def value(self, depth_left: int = MAX_DEPTH) -> tuple[Any, int]:
        """The next value, and how many characters of it are kept in memory."""
        if not depth_left:
            raise RecursionError
        first = self.peek()
        while True:
            start = self.place
            try:
                value, self.place = self.decode(self.text, start)
                return value, self.place - start
            except json.JSONDecodeError as error:
                if self.is_whole or (first not in "[{" and "Unterminated" not in error.msg):
                    raise ValueError(
                        error.msg.removesuffix(" at").removesuffix(" starting")
                    ) from None
            if first in "[{":
                return self._list(depth_left - 1) if first == "[" else self._object(depth_left - 1)
            self._read_on()  # a very long text

    def _read_on(self) -> None:
        more = self.file.read(max(4 * _WINDOW_CHARS, len(self.text) - self.place))
        self.text, self.place, self.is_whole = self.text[self.place :] + more, 0, not more

    def _list(self, depth_left: int) -> tuple[list[Any] | LongList, int]:
        items = _ListBuilder(self.shelf)
        for _ in self._members("]"):
            items.add(*self.value(depth_left))
        return items.finish()

    def _object(self, depth_left: int) -> tuple[dict[str, Any], int]:
        pairs, size = [], 0
        for _ in self._members("}"):
            name = str(self.value(depth_left)[0])
            self._skip(":")
            value, inner = self.value(depth_left)
            pairs.append((name, value))
            size += inner
        return _without_twins(pairs), size

    def _members(self, end: str) -> Iterator[None]:
        """Stops before each member of the list or object that starts here."""
        self.place += 1
        if self.peek() != end:
            yield
            while self.peek() == ",":
                self.place += 1
                yield
        self._skip(end)

    def _skip(self, mark: str) -> None:
        if self.peek() != mark:
            raise ValueError(f"Expecting {mark!r}")
        self.place += 1


@dataclass
class _Element:
    fields: dict[str, Any]
    children: dict[str, _ListBuilder] = field(default_factory=dict)
    text: str = ""


def _xml(part: Part, file: IO[bytes], shelf: Shelf) -> Any:
    """The root element. Attributes and children are fields, and a repeated child is a list."""
    open_elements = [_Element({})]

    def start(_: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > MAX_DEPTH:
            raise RecursionError
        own = {n.rpartition(":")[2]: v for n, v in attributes.items() if "xmlns" not in n}
        open_elements.append(_Element(own))

    def text(characters: str) -> None:
        if not characters.isspace():
            open_elements[-1].text += characters

    def end(tag: str) -> None:
        element, tag = open_elements.pop(), tag.rpartition(":")[2]
        fields, size = element.fields, (len(element.fields) + 1) * _CHARS_A_FIELD
        for name, children in element.children.items():
            items, inner = children.finish()
            fields[name] = items[0] if isinstance(items, list) and len(items) == 1 else items
            size += inner
        if fields and element.text:
            fields[tag] = element.text
        siblings = open_elements[-1].children
        if tag not in siblings:
            siblings[tag] = _ListBuilder(shelf)
        siblings[tag].add(fields or element.text or None, size)

    def entity(*_: object) -> None:
        raise InputError(f"{part.name}: the XML defines entities. Export it without them.")

    parser = expat.ParserCreate("utf-8")  # whatever it declares, the file is UTF-8 by now
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = text, entity
    parser.ParseFile(file)
    (root,) = open_elements[0].children.values()
    return next(shelf.items(root.finish()[0]))
