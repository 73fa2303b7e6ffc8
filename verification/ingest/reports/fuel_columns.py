"""Which of a sheet's columns hold fuel, and whose, and of what kind."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.fuel_words import Phrase, lexicon, name_the_fuel
from aisfuel.verification.ingest.parse.headers import Column, Match, key
from aisfuel.verification.ingest.parse.vocabulary import FuelName
from aisfuel.verification.ingest.tables import Cells

_ROLES = ("type", "burnt", "opening", "closing", "offloaded", "delivery", "stock", "note")
# Names too short or too common to mark a header as fuel by themselves.
_WEAK_NAME = re.compile(r"do|go|fo|others?|기타|\d+")
_OTHER_CONSUMER = re.compile(r"inert|igg|incinerator|gcu|dpp|소각기")
_REMEDY = (
    "Name it as in `hfo_t` or `main_hfo_t`; or, under [input] in aisfuel.toml, give its fuel in "
    "`fuels`, its column in `columns`, or list it in `ignore_columns`"
)
_NOT_UNDERSTOOD = f"looks like fuel, but is not understood. {_REMEDY}"
_NAMING = ("type", "note")


@dataclass(frozen=True)
class FuelColumn:
    position: int
    header: str
    phrase: Phrase
    role: str
    """A role of `fuel_words.toml`; empty for a bare quantity."""
    consumer: str
    index: str
    """The number in `ME 2` or `Fuel type 2`."""
    share: str
    fuel: FuelName | None
    named_by: "FuelColumn | None" = None
    """The column that gives each row's fuel, or its delivery note."""

    @property
    def name(self) -> str:
        """As in `main_hfo_t` or `opening_fuel_t`."""
        role = "" if self.role == "burnt" else self.role
        fuel = self.fuel.fuel if self.fuel else "fuel"
        return "_".join(filter(None, (role, self.consumer, fuel, "t")))

    @property
    def match(self) -> Match:
        if self.role in _NAMING:
            return Match(Column("fuel", "text"), self.position, self.header, -1, ())
        unit = tuple(self.phrase.all("unit")[:1])
        return Match(Column(self.name, unit="t"), self.position, self.header, -1, unit)

    @property
    def slot(self) -> tuple[str, str, str | None]:
        """Columns with the same slot are the same figure, or add up to it."""
        return self.role or "burnt", self.consumer, self.fuel and self.fuel.fuel


@dataclass(frozen=True)
class FuelColumns:
    masses: list[FuelColumn]
    """Quantities whose fuel is known, from the header or row by row."""
    untyped: list[FuelColumn]
    """Quantities of no stated fuel."""
    errors: list[str]
    explained: set[int]
    """The positions of the columns that were understood, whether or not they are read."""


def find_fuel_columns(cells: Cells, taken: Collection[int]) -> FuelColumns:
    """Among the columns not `taken`. One that looks like fuel and is not understood is an error."""
    columns = [
        _column(cells, position, header, phrase)
        for position, header, phrase in _phrases(cells, taken)
        if phrase.all("other") or _is_about_fuel(phrase)
    ]
    asides = [column for column in columns if column.phrase.all("other")]
    doubtful = [(c, problem) for c in columns if c not in asides and (problem := _problem(c))]
    clear = [c for c in columns if c not in asides and not _problem(c)]
    if "grade" in cells.matches and not any(column.role == "type" for column in clear):
        grade = cells.matches["grade"]
        clear.append(_column(cells, grade.position, grade.header, lexicon({}).parse("fuel type")))
    figures = [_paired(column, clear) for column in clear if column.role not in _NAMING]
    masses, clashes = _without_portions(cells, [c for c in figures if c.fuel or c.named_by])
    if {column.consumer for column in masses} == {"", "other"}:  # `Other (VLSFO)` may be a fuel
        doubtful += [(c, _NOT_UNDERSTOOD) for c in masses if c.consumer and c.header[-1] == ")"]
    read = {column.fuel for column in masses}
    unexplained = [
        c for c in asides if not _is_property(c) or (_names_fuel(c.phrase) and c.fuel not in read)
    ]
    doubtful += [
        (c, _NOT_UNDERSTOOD)
        for c in unexplained
        if _names_fuel(c.phrase)
        and not _is_property(c)
        and (c.fuel not in read or c.role or c.phrase.all("unit"))
    ]
    slots = {column.slot for column in masses}
    errors = [
        f"{cells.name}, column {column.header!r} {problem}."
        for column, problem in doubtful + clashes
        if holds_figures(cells, column.position)
        and not (column.phrase.one("unit") == "volume" and column.slot in slots)
    ]
    untyped = [column for column in figures if not (column.fuel or column.named_by)]
    explained = {column.position for column in columns if column not in unexplained}
    return FuelColumns(masses, untyped, errors, explained)


def _phrases(cells: Cells, taken: Collection[int]) -> Iterator[tuple[int, str, Phrase]]:
    """What each header says, or the name that the user maps to it, in the header's unit."""
    known = lexicon(cells.settings.fuels)
    ignored = {key(header) for header in cells.settings.ignore_columns}
    for position, header in enumerate(cells.sheet.headers):
        if position not in taken and key(header) not in ignored:
            phrase = known.parse(header)
            if name := cells.settings.column_of(header, position):
                unit = tuple(word for word in phrase.words if word[0] == "unit")
                phrase = replace(known.parse(name), words=unit + known.parse(name).words)
            yield position, header, phrase


def _is_property(column: FuelColumn) -> bool:
    return "property" in column.phrase.all("other")


def _names_fuel(phrase: Phrase) -> bool:
    strong = (name for name in phrase.all("name") if not _WEAK_NAME.fullmatch(name))
    return any(strong) or bool(phrase.all("unlisted"))


def holds_figures(cells: Cells, position: int) -> bool:
    """True if a cell of the column starts as a number other than zero."""
    return any(re.match(r"[-+ 0.,]*[1-9]", text) for text in cells.text[position].unique())


def _is_about_fuel(phrase: Phrase) -> bool:
    if phrase.whole and (phrase.fuel or phrase.all("consumer") or phrase.all("role")):
        return True
    plain = set(phrase.all("plain"))
    return bool(
        plain & ({"fuel", "amount", "total"} if phrase.whole else {"fuel"})
        or "burnt" in phrase.all("role")
        or {"t", "kg"}.intersection(phrase.all("unit"))
        or _names_fuel(phrase)
    )


def _column(cells: Cells, position: int, header: str, phrase: Phrase) -> FuelColumn:
    roles = phrase.all("role")
    role = next((role for role in _ROLES if role in roles), "")
    if role == "type" and "amount" in phrase.all("plain"):  # `Fuel oil type/mass`, over each fuel
        role = ""
    if role == "note" and (phrase.fuel or phrase.all("unit") or "amount" in phrase.all("plain")):
        role = "delivery"
    if role == "stock" and "note" in roles and "fuel" in phrase.all("plain"):
        role = "note"
    if not role and not phrase.fuel and not phrase.all("unit") and "fuel" in phrase.all("plain"):
        # A bare `Fuel` holds names or tonnes.
        texts = [text for text in cells.text[position].unique() if not numbers.is_blank(text)]
        names = sum(text[0].isalpha() for text in texts)
        role = "type" if 2 * names >= len(texts) and "amount" not in phrase.all("plain") else ""
    consumer, index, share = (phrase.one(group) for group in ("consumer", "index", "share"))
    return FuelColumn(position, header, phrase, role, consumer, index, share, phrase.fuel)


def _problem(column: FuelColumn) -> str:
    phrase = column.phrase
    if not phrase.whole or len(set(phrase.all("consumer"))) > 1 or len(phrase.all("index")) > 1:
        return _NOT_UNDERSTOOD
    if phrase.all("unlisted"):
        return name_the_fuel(column.header)
    if phrase.one("unit") == "volume":
        return "is a volume. Give the fuel in tonnes"
    if column.fuel and not column.fuel.fuel:
        return name_the_fuel(phrase.one("name").upper(), "may be one of several fuels")
    return ""


def _paired(column: FuelColumn, columns: list[FuelColumn]) -> FuelColumn:
    """A quantity takes its fuel from the nearest column that is its own, or is everyone's."""
    namers = [other for other in columns if other.role in _NAMING]
    roles = column.phrase.all("role")
    if column.fuel:  # `ME_Consumption_O` has its `ME_Consumption_O_type`
        own = [n for n in namers if (n.fuel, n.consumer) == (column.fuel, column.consumer)]
        own = [n for n in own if n.phrase.all("role")[:-1] == roles]
    else:
        namers = [n for n in namers if not n.fuel and "stock" not in n.phrase.all("role")]
        if any(other.fuel and other.slot[0] == column.slot[0] for other in columns):
            # Beside a column for each fuel, a `Fuel type` is the ship's, and this is their sum.
            namers = [n for n in namers if n.role == "note" or n.index]
        if column.slot[0] != "burnt" or (column.index and "note" not in roles):
            namers = [n for n in namers if n.role == "type"]
        namers = [n for n in namers if "fuel" in n.phrase.all("plain")] or namers
        own = [n for n in namers if (n.consumer, n.index) == (column.consumer, column.index)]
        own = own or [n for n in namers if n.role == "type" and not n.consumer and not n.index]
    before = [n for n in own if n.position < column.position]
    return replace(column, named_by=before[-1] if before else next(iter(own), None))


def _without_portions(
    cells: Cells, columns: list[FuelColumn]
) -> tuple[list[FuelColumn], list[tuple[FuelColumn, str]]]:
    """The columns that add up without counting anything twice, and those that clash.

    MGO and MDO add up. `HFO at sea` and `ME 1` add up to their like, unless the whole is there.
    """
    kept, clashes = [], []
    for column in columns:
        alike = [c for c in columns if c.slot == column.slot and c.named_by == column.named_by]
        wholes = [c for c in alike if _rank(c) < _rank(column) and holds_figures(cells, c.position)]
        idle = column.share == "port" and not any(c.share == "sea" for c in alike)
        if wholes or (idle and any(c.fuel == column.fuel and not c.share for c in columns)):
            continue
        twin = next(c for c in alike if _identity(c) == _identity(column))
        if twin is column or not holds_figures(cells, twin.position):
            kept.append(column)
        elif not cells.text[twin.position].equals(cells.text[column.position]):
            clashes.append(
                (column, f"says the same as {twin.header!r}, with other figures. {_REMEDY}")
            )
    return kept, clashes


def _rank(column: FuelColumn) -> tuple[bool, bool, bool]:
    """Lower for a column that holds more: `Total HFO` holds HSFO and VLSFO."""
    family = "total" in column.phrase.all("plain") and column.phrase.one("name") in ("", *FUELS)
    return bool(column.share), bool(column.index), not family


def _identity(column: FuelColumn) -> tuple[object, ...]:
    """`Inert gas` and `Incinerator` are both other consumers, but not the same one."""
    who = _OTHER_CONSUMER.findall(key(column.header)) if column.consumer == "other" else []
    return column.phrase.all("name"), column.index, column.share, who
