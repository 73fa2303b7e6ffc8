"""Find the records in nested data, by one rule for JSON, XML and Parquet.

An object may hold collections: a list, an object keyed by ship or row, columns side by side, or
rows beside their column names. Those that best name the reader's columns are opened, and their
items inherit the object's other fields. An object with no such collection is itself a record.
"""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import chain, islice
from typing import Any

from aisfuel.verification.ingest.files.documents import MAX_DEPTH, LongList, Shelf
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.times import has_time_of_day, is_time

Place = tuple[str | int, ...]
"""The keys that lead to a value."""
Record = dict[str, Any]
Names = tuple[str, ...]

INHERITED = "^"
"""The key under which a record holds the fields of the objects around it."""

_LISTS = (list, LongList)
_NESTED = (dict, *_LISTS)
_NESTED_TYPES = frozenset(_NESTED)
_SAMPLED_ITEMS = 20
_DATA_KEY = re.compile(r"(?:imo|mmsi)?[ _:-]?\d.*|.*\d{4}.*", re.IGNORECASE)
_FRACTION = re.compile(r"-?\d+[.,]\d{2,}")
_FRACTION_OR_IDENTITY = re.compile(r"-?\d+[.,]\d+|\d{7}|\d{9}")
_WRAPPERS = ("value", "$date", "$numberLong", "$numberInt", "$numberDouble", "$numberDecimal")
_ENVELOPE = ("status", "message")  # these speak of the request, not of its records


def leaves(value: Any, place: Place = ()) -> Iterator[tuple[Place, Any]]:
    """Each plain value in a record, with its place. A list that is left in it is JSON text."""
    if len(place) > MAX_DEPTH:
        return
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from leaves(inner, (*place, name))
    elif isinstance(value, list) and place[-1:] == ("coordinates",):
        yield from (((*place, axis), inner) for axis, inner in enumerate(value[:2]))
    elif place:
        yield place, json.dumps(value, default=str) if isinstance(value, _LISTS) else value


def header_of(place: Place) -> str:
    """A field goes by its own name. GeoJSON's pair is longitude, then latitude (RFC 7946)."""
    last = place[-1]
    if isinstance(last, int):
        return ("longitude", "latitude")[last]
    is_wrapped = last in _WRAPPERS and len(place) > 1 and place[-2] != INHERITED
    return header_of(place[:-1]) if is_wrapped else last


def path_of(place: Place) -> str:
    """A field's name with those of the objects around it, such as `position.lat`."""
    steps = [step for step in place[:-1] if step != INHERITED]
    last = place[-1] if isinstance(place[-1], str) else header_of(place)
    return ".".join(map(str, [*steps, last]))


@dataclass
class _Collection:
    place: Place
    size: int
    items: Callable[[], Iterable[Any]]

    @cached_property
    def sample(self) -> list[Any]:
        return list(islice(self.items(), _SAMPLED_ITEMS))


@dataclass
class Flattener:
    """Turns documents into records, and notes the lists that it leaves unread."""

    recognise: Callable[[Sequence[str]], int]
    """How many of the reader's columns these names give."""
    is_complete: Callable[[Sequence[str]], bool] = lambda _: False
    """True if an object with these names needs nothing from a list inside it."""
    unread: Counter[str] = field(default_factory=Counter)
    """The items of each list that has figures, may be records, and was not opened."""
    shelf: Shelf | None = None
    _opened: set[Place] = field(default_factory=set)
    """The places at which some object has a list of records."""

    def __post_init__(self) -> None:
        self._score = cache(self.recognise)
        self._complete = cache(self.is_complete)

    def records(
        self, value: Any, inherited: Record | None = None, *, top: bool = False
    ) -> Iterator[Record]:
        """The records in `value`. At the `top` of a document, an object is seldom one itself."""
        if isinstance(value, _LISTS):
            for item in self._list_items(value):
                yield from self.records(item, inherited)
            return
        if not isinstance(value, dict):
            value = {"value": value} if value is not None else {}
        if _is_flat(value):
            if value:
                yield value | {INHERITED: inherited} if inherited else value
            return
        own, collections = self._split(value)
        names = tuple(map(header_of, own))
        chosen = self._choose(names, collections, top)
        for collection in collections:
            if not any(collection is each for each in chosen):
                self._note_unread(collection, beside_records=bool(chosen))
        for collection in chosen:
            self._opened.add(collection.place)
            passed_on = self._passed_on(own, inherited or {}, self._names(collection.sample))
            for item in collection.items():
                yield from self.records(item, passed_on)
        if not chosen and not self._is_empty_page(own, collections, top):
            yield value | {INHERITED: inherited} if inherited else value

    def _choose(self, own: Names, collections: list[_Collection], top: bool) -> list[_Collection]:
        """The collections that hold records: those that add most to the object's own fields."""
        named = [(each, self._names(each.sample)) for each in collections]
        if complete := [each for each, names in named if self._complete(names)]:
            return complete
        if not named or self._complete(own):
            return []
        if completing := [each for each, names in named if self._complete(own + names)]:
            return completing
        merits = [(self._score(own + names), self._score(names)) for _, names in named]
        best = max(merits)
        if best[1] and (best[0] > self._score(own) or best[1] >= self._score(own)):
            return [each for each, merit in zip(collections, merits, strict=True) if merit == best]
        # No name is known. The longest lists are taken, so that their fields can be mapped.
        longest = max(named, key=lambda pair: pair[0].size * len(pair[1]))[1]
        if (top and self._score(own) < 3) or len(longest) > len(own):
            return [each for each, names in named if set(names) == set(longest)]
        return []

    def _passed_on(self, own: dict[Place, Any], inherited: Record, names: Names) -> Record:
        """The fields that items inherit: not those that they have, by this name or another."""
        fields = inherited | {
            header_of(place): value
            for place, value in own.items()
            if value is not None and not isinstance(value, _LISTS)
        }
        return {
            name: value
            for name, value in fields.items()
            if name not in names
            and name.lower() not in _ENVELOPE
            and (not self._score((name,)) or self._score((*names, name)) > self._score(names))
        }

    def _is_empty_page(self, own: dict[Place, Any], lists: list[_Collection], top: bool) -> bool:
        """True for a page, or a ship, whose list of records is empty."""
        names = tuple(map(header_of, own))
        if self._complete(names):
            return False
        empty = {place for place, value in own.items() if value in ([], {})}
        empty |= {each.place for each in lists if not any(self.records(each.sample))}
        if not empty or empty & self._opened:
            return bool(empty)
        # A record whose names are not known may have an empty list too. Its figures tell it.
        figure = _FRACTION if top else _FRACTION_OR_IDENTITY
        has_figures = any(figure.fullmatch(str(value)) for value in own.values())
        return not has_figures and self._score(names) <= 2

    def _note_unread(self, collection: _Collection, beside_records: bool) -> None:
        values = (value for item in collection.sample for _, value in leaves(item, ("",)))
        has_figures = any(re.fullmatch(r"-?\d+([.,]\d+)?", str(value)) for value in values)
        if has_figures and (beside_records or self._score(self._names(collection.sample))):
            self.unread[path_of(collection.place or ("(top)",))] += collection.size

    def _names(self, items: Iterable[Any], depth: int = 0) -> Names:
        """The names of the fields in `items`, and in the collections inside them."""
        names: dict[str, None] = {}
        for item in items if depth < MAX_DEPTH else ():
            if isinstance(item, _LISTS):
                rows = islice(self._list_items(item), _SAMPLED_ITEMS)
                names |= dict.fromkeys(self._names(rows, depth + 1))
            elif isinstance(item, dict):
                own, collections = self._split(item)
                names |= dict.fromkeys(map(header_of, own))
                for each in collections:
                    inner = self._names(each.sample, depth + 1)
                    names |= dict.fromkeys(inner)
                    if self._score(inner) > 1:
                        self._opened.add(each.place)
        return tuple(names)

    def _split(self, value: Record) -> tuple[dict[Place, Any], list[_Collection]]:
        """An object's own fields, with those of the objects inside it, and its collections."""
        own: dict[Place, Any] = {}
        collections: list[_Collection] = []
        self._walk(value, (), own, collections)
        columns: dict[int, dict[Place, Any]] = {}
        for place, inner in own.items():
            if isinstance(inner, _LISTS) and len(inner):
                columns.setdefault(len(inner), {})[place] = inner
        for size, lists in columns.items():
            if len(lists) > 1:
                collections.append(self._side_by_side(size, lists))
                own = {place: inner for place, inner in own.items() if place not in lists}
        return own, collections

    def _walk(
        self, value: Record, place: Place, own: dict[Place, Any], found: list[_Collection]
    ) -> None:
        if len(place) > MAX_DEPTH:
            raise RecursionError
        objects = {name: inner for name, inner in value.items() if isinstance(inner, dict)}
        keyed = {n: v for n, v in value.items() if isinstance(v, _NESTED) and _DATA_KEY.match(n)}
        if not keyed and len(objects) > 1 and _have_same_keys(list(objects.values())):
            inner_names = tuple(islice(next(iter(objects.values())), 100))
            if all(map(_DATA_KEY.match, inner_names)) or (
                self._score(tuple(objects)) > max(self._score(inner_names), 2)
            ):
                found.append(_transposed(place, objects))
                value = {name: inner for name, inner in value.items() if name not in objects}
            elif self._score(inner_names) > 1 or len(objects) > _SAMPLED_ITEMS:
                keyed |= objects
        if keyed:
            found.append(_keyed(place, keyed))
        for name, inner in value.items():
            here = (*place, name)
            if name in keyed:
                continue
            if isinstance(inner, dict) and inner:
                self._walk(inner, here, own, found)
            elif not isinstance(inner, _LISTS) or not len(inner):
                own[here] = inner
            elif name == "coordinates":
                own |= self._axes(here, inner)
            elif isinstance(first := self._first(inner), _NESTED):
                found.append(self._listed(here, inner, value, _column_names(value, first)))
            else:
                own[here] = inner

    def _axes(self, place: Place, coordinates: Any) -> dict[Place, Any]:
        """GeoJSON's longitude and latitude: two numbers for a point, two lists for a line."""
        items = list(self._items(coordinates))
        if all(isinstance(item, list) and len(item) > 1 for item in items):
            items = [[point[axis] for point in items] for axis in (0, 1)]
        return {(*place, axis): inner for axis, inner in enumerate(items[:2])}

    def _listed(
        self, place: Place, values: Any, parent: Record, names: list[str] | None
    ) -> _Collection:
        """A list of objects or rows. pandas' `split` form has the rows' keys in `index`."""
        index = parent.get("index") if names else None

        def items() -> Iterator[Any]:
            rows = self._list_items(values, names)
            if not isinstance(index, _LISTS) or len(index) != len(values):
                return rows
            keys = (_key_field(str(key)) for key in self._items(index))
            return (
                key | row if isinstance(row, dict) else row
                for key, row in zip(keys, rows, strict=True)
            )

        return _Collection(place, len(values), items)

    def _side_by_side(self, size: int, lists: dict[Place, Any]) -> _Collection:
        names = list(map(header_of, lists))

        def items() -> Iterator[Record]:
            for row in zip(*map(self._items, lists.values()), strict=True):
                yield dict(zip(names, row, strict=True))

        return _Collection(next(iter(lists)), size, items)

    def _list_items(self, values: Any, names: list[str] | None = None) -> Iterator[Any]:
        """A list's items. Rows of plain values become objects, by `names` or by their first row."""
        beside_lists = any(isinstance(v, _LISTS) for v in islice(self._items(values), 3))
        for index, item in enumerate(self._items(values)):
            if isinstance(item, list) and item and not isinstance(item[0], _NESTED):
                if not index and not names and all(map(_is_word, item)):
                    names = item
                    continue
                spare = (f"column {n + 1}" for n in range(len(names or ()), len(item)))
                yield dict(zip([*(names or ()), *spare], item, strict=False))
            elif not (beside_lists and self._is_status(item)):
                yield item

    def _is_status(self, item: Any) -> bool:
        """True for an object such as `{"ERROR": false}`, which may stand before the records."""
        return isinstance(item, dict) and _is_flat(item) and not self._score(tuple(item))

    def _items(self, values: Any) -> Iterator[Any]:
        return self.shelf.items(values) if self.shelf else iter(values)

    def _first(self, values: Any) -> Any:
        return next((item for item in self._items(values) if item is not None), None)


def _keyed(place: Place, values: Record) -> _Collection:
    """Objects or lists under keys. A key is a field of its own, such as the ship's MMSI."""

    def items() -> Iterator[Record]:
        for name, inner in values.items():
            if isinstance(inner, dict) and not any(map(_DATA_KEY.match, inner)):
                yield inner | {k: v for k, v in _key_field(name).items() if k not in inner}
            else:
                yield _key_field(name) | {"items": inner}

    return _Collection(place, len(values), items)


def _transposed(place: Place, columns: dict[str, Record]) -> _Collection:
    """pandas' default form: an object for each column, keyed by row."""
    rows = dict.fromkeys(chain.from_iterable(columns.values()))

    def items() -> Iterator[Record]:
        for row in rows:
            yield _key_field(row) | {name: cells.get(row) for name, cells in columns.items()}

    return _Collection(place, len(rows), items)


def _key_field(name: str) -> Record:
    """A key, under a name that says what it looks like."""
    name = name.strip()
    if ship := numbers_in_name(name, whole=True):
        return {f"{column} key": number for column, number in ship.items()}
    return {
        "time key" if len(name) > 9 and is_time(name) and has_time_of_day(name) else "key": name
    }


def numbers_in_name(name: str, *, whole: bool = False) -> dict[str, str]:
    """The one MMSI and the one IMO number that a name holds, or that are the `whole` of it."""
    if whole and not re.fullmatch(r"(?:imo|mmsi)?[ _:=-]?\d+", name, re.IGNORECASE):
        return {}
    found = set(re.findall(r"(?i)(?:(?<![a-z\d])|(?<=imo)|(?<=mmsi))\d{7,9}(?![a-z\d])", name))
    # A ship's MMSI starts with its country's digits, from 201 to 775 (ITU-R M.585).
    mmsis = [n for n in found if len(n) == 9 and "201" <= n[:3] <= "775"]
    imos = [n for n in found if len(n) == 7 and n >= "5" and numbers.has_valid_check_digit(int(n))]
    return {name: each[0] for name, each in (("mmsi", mmsis), ("imo", imos)) if len(each) == 1}


def _is_flat(value: Record) -> bool:
    return _NESTED_TYPES.isdisjoint(map(type, value.values()))


def _have_same_keys(objects: list[Record]) -> bool:
    first, *others = objects[:_SAMPLED_ITEMS]
    return all(2 * len(first.keys() & one.keys()) > max(len(first), len(one)) for one in others)


def _column_names(parent: Record, row: Any) -> list[str] | None:
    """The names of a row's cells, from a list of as many words, or of fields, beside the rows."""
    for names in parent.values() if isinstance(row, list) else ():
        if isinstance(names, list) and len(names) == len(row):
            words = [name.get("name") if isinstance(name, dict) else name for name in names]
            if all(map(_is_word, words)):
                return list(map(str, words))
    return None


def _is_word(value: Any) -> bool:
    return isinstance(value, str) and not value[:1].isdigit()
