"""Which of a sheet's columns hold fuel, and whose, and of what kind."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.fuel_words import Phrase, lexicon, name_the_fuel
from aisfuel.verification.ingest.parse.headers import MAPPED, Column, Match, key
from aisfuel.verification.ingest.parse.vocabulary import FuelName
from aisfuel.verification.ingest.tables import Cells

_ROLES = ("type", "burnt", "opening", "closing", "offloaded", "delivery", "stock", "note")
_NAMING = ("type", "note")
_OTHER_CONSUMER = re.compile(
    r"inert|ig[gs]|inc|gcu|dpp|tankcl|tkcln|deba?l|emergency|소각기|焚烧炉|焼却炉"
)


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
    mapped: bool = False
    assumed: bool = False
    """The header names no fuel; `fuel` is from the mapping or the sheet's name."""

    @property
    def name(self) -> str:
        """As in `main_hfo_t` or `opening_fuel_t`."""
        role = "" if self.role == "burnt" else self.role
        share = "not_underway" * (self.share == "stopped")
        fuel = self.fuel.fuel if self.fuel else "fuel"
        return "_".join(filter(None, (role, share, self.consumer, fuel, "t")))

    @property
    def match(self) -> Match:
        if self.role in _NAMING:
            return Match(Column("fuel", "text"), self.position, self.header, MAPPED, ())
        column = Column(self.name, unit="m³" if self.is_volume else "t")
        return Match(column, self.position, self.header, MAPPED, tuple(self.phrase.all("unit")[:1]))

    @property
    def is_volume(self) -> bool:
        return self.phrase.one("unit") not in ("", "t", "kg")

    @property
    def is_burnt(self) -> bool:
        return self.role in ("", "burnt")

    @property
    def by_note(self) -> bool:
        """True for OVD's fuel from one delivery, as in `ME_Consumption_BDN_2`."""
        named = self.named_by is not None and self.named_by.role == "note"
        return named or (self.role == "burnt" and "note" in self.phrase.all("role"))

    @property
    def grade(self) -> tuple[object, ...]:
        """Columns of one fuel and consumer add up if they differ in this.

        MGO and MDO do, as do two delivery notes, and `Inert gas` and `Incinerator`.
        """
        who = _OTHER_CONSUMER.findall(key(self.header)) if self.consumer == "other" else []
        source = self.position if self.mapped else self.named_by and self.named_by.position
        words = (*self.phrase.all("name"), *self.phrase.all("grade"), *who)
        return words, source, self.index * self.by_note, self.assumed

    @property
    def identity(self) -> tuple[object, ...]:
        """Columns with the same identity give the same figure, perhaps as mass and as volume."""
        role = self.role or "burnt"
        return role, self.consumer, self.grade, self.index, self.share


@dataclass(frozen=True)
class FuelColumns:
    masses: list[FuelColumn]
    """Quantities whose fuel is known, from the header or row by row."""
    untyped: list[FuelColumn]
    """Quantities of no stated fuel."""
    doubts: dict[FuelColumn, str]
    """Quantities of fuel that cannot be read, each with the reason."""


def find_fuel_columns(cells: Cells, taken: Collection[int]) -> FuelColumns:
    """Among the columns not `taken`, those whose header is understood in every word."""
    columns = [column for column in _columns(cells, taken) if _is_about_fuel(column.phrase)]
    doubts = {column: problem for column in columns if (problem := _problem(column))}
    clear = [column for column in columns if column not in doubts]
    if "grade" in cells.matches and not any(column.role == "type" for column in clear):
        grade = cells.matches["grade"]
        clear.append(_column(cells, grade.position, grade.header, lexicon({}).parse("fuel type")))
    figures = [_paired(column, clear) for column in clear if column.role not in _NAMING]
    # `In port` or `Ballast (t)` is fuel only beside a column that names the fuel.
    figures = [c for c in figures if c.named_by or not _is_only_a_share(c.phrase)]
    figures = [_with_assumed_fuel(cells, column, figures) for column in figures]
    if {"sea", "laden"} & {column.share for column in figures if not column.consumer}:
        figures = list(map(_as_activity, figures))
    masses = [column for column in figures if column.fuel or column.named_by]
    if {column.consumer for column in masses} == {"", "other"}:
        unclear = (c for c in masses if c.consumer and re.match(r"(?i)others? *\(", c.header))
        doubts |= dict.fromkeys(unclear, "it may be another fuel, or the fuel of other consumers")
    doubts |= _twins(cells, masses)
    return FuelColumns(
        [column for column in masses if column not in doubts],
        [column for column in figures if column not in masses],
        {column: doubt for column, doubt in doubts.items() if cells.holds_figures(column.position)},
    )


def _columns(cells: Cells, taken: Collection[int]) -> Iterator[FuelColumn]:
    """What each header says, or the name that the user maps it to, in the header's unit."""
    settings, known = cells.settings, lexicon(cells.settings.fuels)
    for position, header in enumerate(cells.sheet.headers[: cells.width]):
        if position in taken or settings.ignores(header, position):
            continue
        own, name = known.parse(header), settings.column_of(header, position) or ""
        mapped = known.parse(name).whole
        phrase = known.parse(name) if mapped else own
        if not phrase.whole:
            continue
        # A mapping's unit may be a scale, such as the density of a volume.
        given = settings.unit_of(name or header, header, position)
        units = own.all("unit")[:1] or known.parse(given or "").all("unit")[:1]
        if given and not known.parse(given).whole:
            units = []
        if mapped or given:
            rest = tuple(word for word in phrase.words if word[0] != "unit")
            phrase = replace(phrase, words=(*(("unit", unit) for unit in units), *rest))
        yield replace(_column(cells, position, header, phrase), mapped=mapped)


def _is_about_fuel(phrase: Phrase) -> bool:
    if phrase.fuel or phrase.all("consumer") or phrase.all("role") or phrase.all("unlisted"):
        return True
    amounts = {"fuel", "amount", "volume", "total"}.intersection(phrase.all("plain"))
    return bool(amounts or phrase.all("unit") or phrase.share)


def _is_only_a_share(phrase: Phrase) -> bool:
    said = {group for group, meaning in phrase.words if meaning != "filler"}
    return "share" in said and said <= {"share", "unit"}


def _as_activity(column: FuelColumn) -> FuelColumn:
    """Where the ship's fuel is split by activity, tank cleaning is one more, and no consumer."""
    work = re.search("tankcl|tkcln|deba?l", key(column.header))
    return replace(column, consumer="", share=work[0]) if work else column


def _column(cells: Cells, position: int, header: str, phrase: Phrase) -> FuelColumn:
    roles, plain = phrase.all("role"), phrase.all("plain")
    role = next((role for role in _ROLES if role in roles), "")
    if role == "type" and ("amount" in plain or "burnt" in roles):
        # `Fuel oil type/mass` or `Consumption by fuel type`, over each fuel
        role = "" if "amount" in plain or cells.holds_figures(position) else role
    if role == "note" and (phrase.fuel or phrase.all("unit") or "amount" in plain):
        role = "delivery"
    if role == "stock" and "note" in roles and "fuel" in plain:
        role = "note"
    if not role and not phrase.fuel and not phrase.all("unit") and "fuel" in plain:
        # A bare `Fuel` holds names or tonnes.
        texts = [text for text in cells.text[position].unique() if not numbers.is_blank(text)]
        names = sum(text[0].isalpha() for text in texts)
        role = "type" if 2 * names >= len(texts) and "amount" not in plain else ""
    consumer, index = phrase.one("consumer"), phrase.one("index")
    return FuelColumn(position, header, phrase, role, consumer, index, phrase.share, phrase.fuel)


def _problem(column: FuelColumn) -> str:
    phrase = column.phrase
    if len(set(phrase.all("consumer"))) > 1 or len(phrase.all("index")) > 1:
        return "it looks like fuel, but is not understood"
    if phrase.all("unlisted"):
        return "it " + name_the_fuel(column.header)
    if phrase.one("unit") == "gallons":
        return "a gallon has two sizes; write `US gal`, or give the tonnes in one under `units`"
    if column.fuel and not column.fuel.fuel:
        return "it " + name_the_fuel(phrase.one("name").upper(), "may be one of several fuels")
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
        role = column.role or "burnt"
        if any(other.fuel and (other.role or "burnt") == role for other in columns):
            # Beside a column for each fuel, a `Fuel type` is the ship's, and this is their sum.
            namers = [n for n in namers if n.role == "note" or n.index]
        if not column.is_burnt or (column.index and "note" not in roles):
            namers = [n for n in namers if n.role == "type"]
        namers = [n for n in namers if "fuel" in n.phrase.all("plain")] or namers
        own = [n for n in namers if (n.consumer, n.index) == (column.consumer, column.index)]
        own = own or [n for n in namers if n.role == "type" and not n.consumer and not n.index]
    before = [n for n in own if n.position < column.position]
    return replace(column, named_by=before[-1] if before else next(iter(own), None))


def _with_assumed_fuel(cells: Cells, column: FuelColumn, columns: list[FuelColumn]) -> FuelColumn:
    """A column that names no fuel has the mapping's, or that of its consumer's first note."""
    if column.fuel or column.named_by:
        return column
    if fuel := constant_fuel(cells):
        return replace(column, fuel=fuel, assumed=True)
    mapped = [c.fuel for c in columns if c.mapped and c.is_burnt and c.consumer == column.consumer]
    if column.by_note and len(mapped) == 1 and mapped[0]:
        return replace(column, fuel=FuelName(mapped[0].fuel, in_doubt=True))
    return column


def constant_fuel(cells: Cells) -> FuelName | None:
    """The fuel of every column and row that names none: the mapping's, or the sheet's name."""
    name = cells.settings.constants.get("fuel")
    tab = lexicon(cells.settings.fuels).parse(re.sub(r"20\d\d", "", cells.sheet.tab))
    if not name and tab.whole and tab.fuel and tab.fuel.fuel not in ("", "other"):
        return tab.fuel
    try:
        return lexicon(cells.settings.fuels).fuel(name) if name else None
    except ValueError as error:
        raise InputError(
            f"{cells.name}: the `fuel` under `constants`, {name!r}, {error}."
        ) from None


def _twins(cells: Cells, columns: list[FuelColumn]) -> dict[FuelColumn, str]:
    """The columns that say the same as an earlier one, with other figures."""
    first: dict[object, FuelColumn] = {}
    doubts = {}
    for column in (column for column in columns if cells.holds_figures(column.position)):
        kind = {"total", "running"}.intersection(column.phrase.all("plain"))
        form = column.phrase.one("unit") == "kg", column.is_volume, *sorted(kind)
        twin = first.setdefault((column.identity, form), column)
        if not cells.text[twin.position].equals(cells.text[column.position]):
            doubts[column] = f"it says the same as {twin.header!r}, with other figures"
    return doubts
