"""What each header of a table is, or may be, for `aisfuel inspect --mapping`.

A guess comes from the header's stems and the column's values. It counts only once it is pasted.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Literal

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.onboard.columns import COLUMNS as ONBOARD_COLUMNS
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.fuel_words import lexicon
from aisfuel.verification.ingest.parse.headers import Column, key, match_columns, split_header
from aisfuel.verification.ingest.parse.times import Clock
from aisfuel.verification.ingest.parse.units import stated_factor
from aisfuel.verification.ingest.parse.vocabulary import tokens, words
from aisfuel.verification.ingest.peers.mrv import COLUMNS as MRV_COLUMNS
from aisfuel.verification.ingest.register import reader as register
from aisfuel.verification.ingest.register.types import read_type
from aisfuel.verification.ingest.reports import weights
from aisfuel.verification.ingest.reports.columns import recognise, report_columns
from aisfuel.verification.ingest.reports.rows import read_rows
from aisfuel.verification.ingest.reports.sheet import Remarks, ReportSheet
from aisfuel.verification.ingest.suggestion import HeaderGuess, SheetGuess
from aisfuel.verification.ingest.tables import Cells, open_sheets
from aisfuel.verification.ingest.unread import Weight, unread_columns

TableKind = Literal["ships", "reported", "mrv", "onboard"]

_SAMPLED = 50
_SPEED_KN, _POWER_KW = (6, 45), (100, 100_000)


def guess_sheets(kind: TableKind, path: Path, settings: InputSettings) -> list[SheetGuess]:
    """A guess for each table in the file, with the settings that it has already."""
    if kind == "reported":
        found = open_sheets(
            path, report_columns(), settings, partial(recognise, settings.for_file(path))
        )
        return [_report(cells) for cells in found]
    if kind == "ships":
        return list(map(_register, open_sheets(path, register.register_columns(), settings)))
    columns = MRV_COLUMNS if kind == "mrv" else tuple(ONBOARD_COLUMNS.values())
    needed = [c.name for c in columns if c.required] or ["time", "sog_kn", "main_fuel_t"]
    return [_plain(cells, needed) for cells in open_sheets(path, columns, settings)]


class _Guesses:
    """One sheet's columns, by position, as they are settled one after another."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        parts = (part for match in cells.matches.values() for part in cells.parts_of(match))
        self.read = {match.position: match.column.name for match in parts}
        self.guessed: dict[int, str] = {}
        self.unread: dict[int, str] = {}
        """The columns that matter and are not read, each with a weak guess or none."""
        self.constants: dict[str, str] = {}
        self.complaints = ""
        """What reading the sheet as it stands has to say."""

    def has(self, *names: str) -> bool:
        return not {*self.read.values(), *self.guessed.values()}.isdisjoint(names)

    def free(self) -> list[int]:
        cells = self.cells
        return [
            position
            for position, header in enumerate(cells.sheet.headers[: cells.width])
            if position not in self.read | self.guessed
            and not cells.settings.ignores(header, position)
            and self.values(position)
        ]

    def values(self, position: int) -> list[str]:
        texts = self.cells.text[position].head(20 * _SAMPLED).unique().tolist()
        return [text for text in texts if not numbers.is_blank(text)][:_SAMPLED]

    def holding(self, read: Callable[[str], object]) -> list[int]:
        """The free columns in which most cells can be read so."""
        return [
            position
            for position in self.free()
            if sum(_reads(read, text) for text in self.values(position))
            > 0.6 * len(self.values(position))
        ]

    def guess(self, name: str, positions: Sequence[int]) -> None:
        if positions and not self.has(name):
            self.guessed[positions[0]] = name

    def between(self, low: float, high: float) -> list[int]:
        return [p for p in self.free() if low <= self.cells.figures(p).median() <= high]

    def by_likeness(self) -> None:
        """For headers that are nearly a known one, as with a slip in typing."""
        names = {key(n): c.name for c in self.cells.columns for n in (*c.synonyms, c.name)}
        for position in self.free():
            header = key(split_header(self.cells.sheet.headers[position])[0])
            for close in get_close_matches(header, names, 1, 0.88) if len(header) > 4 else ():
                self.guess(names[close], [position])

    def result(self, missing: Sequence[str]) -> SheetGuess:
        cells = self.cells
        self.read |= {p: name for p, (name, _) in cells.used.items() if p not in self.guessed}
        self.complaints += " ".join(map(str, cells.faults))
        defaults = {"date_order": "dmy", "decimal": ",", "time_zone": ""}
        return SheetGuess(
            cells.name,
            cells.sheet.tab,
            [row for row, _ in cells.sheet.header_rows] or cells.settings.header_rows,
            [self._header(position) for position in range(cells.width)],
            list(missing),
            self.constants,
            {name: value for name, value in defaults.items() if f"`{name}`" in self.complaints},
        )

    def _header(self, position: int) -> HeaderGuess:
        header = self.cells.header(position)
        texts = self.values(position)
        guess = HeaderGuess(header, next(filter(numbers.is_figure, texts), next(iter(texts), "")))
        if name := self.guessed.get(position):
            return replace(guess, column=name, unit=self._unit(position, name), state="guessed")
        if position in self.unread:
            return replace(guess, column=self.unread[position], state="unread")
        if name := self.read.get(position):
            return replace(
                guess, column=name.split(",")[0] * (" " not in name.split(",")[0]), state="read"
            )
        return guess

    def _unit(self, position: int, name: str) -> str:
        """One that the header has outside brackets, which a mapping would not see."""
        own = next((column.unit for column in self.cells.columns if column.name == name), "t")
        found = tokens(split_header(self.cells.sheet.headers[position])[0])[1:]
        return next((word for word in found if stated_factor(word, own) not in (None, 1)), "")


def _reads(read: Callable[[str], object], text: str) -> bool:
    try:
        return bool(read(text))
    except (ValueError, InputError):
        return False


def _is_date(text: str) -> bool:
    written = re.search(r"\d\D.*\d\D.*\d|\d\W*[^\W\d]{3}", text) and not numbers.is_figure(text)
    return bool(written) and any(_reads(Clock(order).read, text) for order in ("dmy", "mdy"))


def _is_year(text: str) -> bool:
    return bool(re.fullmatch(r"20[1-4]\d", text))


def _hinted(group: str, header: str) -> str:
    plain = unicodedata.normalize(
        "NFKD", header.casefold().translate(str.maketrans("ıøł_", "iol "))
    )
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return next(
        (name for name, stems in words("hints")[group].items() if re.search(stems, plain)), ""
    )


def _try(guesses: _Guesses, read: Callable[[], object]) -> None:
    try:
        read()
    except InputError as error:
        guesses.complaints += str(error)


def _copy(cells: Cells, settings: InputSettings, columns: Sequence[Column]) -> Cells:
    """The sheet as it was opened, to try a reading on."""
    rows = zip(cells.all_rows.index, cells.all_rows.to_numpy().tolist(), strict=True)
    headers = cells.sheet.headers[: cells.width]
    return Cells(
        cells.part, replace(cells.sheet, headers=headers, rows=rows, settings=settings), columns
    )


def _try_guesses(guesses: _Guesses) -> None:
    """Read the guessed columns too, to learn whether they need `date_order` or `decimal`."""
    cells = guesses.cells
    columns = {name: f"column {position + 1}" for position, name in guesses.guessed.items()}
    settings = cells.settings.model_copy(update={"columns": cells.settings.columns | columns})
    fuels = [Column(name, unit="t") for name in columns if name.endswith("_t")]
    own = [column for column in cells.columns if column.name in columns.keys() | cells.matches]
    mapped = _copy(cells, settings, [*own, *fuels])
    for name in mapped.matches:
        _try(guesses, partial(mapped.column, name))
    guesses.complaints += " ".join(map(str, mapped.faults))


def _plain(cells: Cells, needed: Sequence[str]) -> SheetGuess:
    guesses = _Guesses(cells)
    guesses.guess("imo", guesses.holding(numbers.read_checked_imo))
    if "time" in needed:
        guesses.guess("time", guesses.holding(_is_date))
    else:
        guesses.guess("year", guesses.holding(_is_year))
    guesses.by_likeness()
    stand_ins = {"sog_kn": ("stw_kn", "distance_nm"), "main_fuel_t": ("fuel_t_per_day",)}
    for position in guesses.free():
        header = cells.sheet.headers[position]
        is_fuel = _hinted("reported", header).endswith("_t")
        is_speed = _hinted("ships", header) == "service_speed_kn"
        name = needed[-1] if is_fuel else "sog_kn" if is_speed and "sog_kn" in needed else ""
        if name and cells.holds_figures(position) and not guesses.has(*stand_ins.get(name, ())):
            guesses.guess(name, [position])
    _try(guesses, cells.typed)
    _try_guesses(guesses)
    return guesses.result([n for n in needed if not guesses.has(n, *stand_ins.get(n, ()))])


def _register(cells: Cells) -> SheetGuess:
    register.choose_by_content(cells)
    guesses = _Guesses(cells)
    guesses.guess("imo", guesses.holding(numbers.read_checked_imo))
    guesses.guess("mmsi", guesses.holding(numbers.read_mmsi))
    guesses.guess("ship_type", guesses.holding(partial(read_type, "ship_type")))
    guesses.by_likeness()
    speeds = ("service_speed_kn", "max_speed_kn")
    for position in guesses.free():
        name = _hinted("ships", cells.sheet.headers[position])
        fits = (name == "name") != cells.holds_figures(position)
        if name and fits and not (name in speeds and guesses.has(*speeds)):
            guesses.guess(name, [position])
    # By size alone, only where one column can be meant.
    for names, (low, high) in ((speeds, _SPEED_KN), (("main_engine_kw",), _POWER_KW)):
        if not guesses.has(*names) and len(fitting := guesses.between(low, high)) == 1:
            guesses.guess(names[0], fitting)
    for position in guesses.free() if "main_engine_kw" in cells.matches else ():
        with suppress(InputError):
            if (
                cells.holds_figures(position)
                and register.weigh_column(cells, position)[0] == Weight.NEEDED
            ):
                guesses.unread[position] = "main_engine_kw"
    _try_guesses(guesses)
    missing = [name for name in ("imo", "main_engine_kw") if not guesses.has(name)]
    return guesses.result(missing + [speeds[0]] * (not guesses.has(*speeds)))


def _report(cells: Cells) -> SheetGuess:
    sheet, remarks = ReportSheet(cells), Remarks()
    guesses = _Guesses(cells)
    guesses.read |= {column.match.position: column.match.column.name for column in sheet.travel}
    for column in sheet.fuel.masses:
        guesses.read[column.position] = column.name
        if column.named_by:
            guesses.read[column.named_by.position] = f"fuel_{column.named_by.role}"
    if not sheet.is_deliveries:
        trial = ReportSheet(_copy(cells, cells.settings, cells.columns))
        _try(guesses, lambda: read_rows(trial, {}, remarks))
        guesses.complaints += " ".join(map(str, trial.cells.faults))
        cells.used |= trial.cells.used
    _guess_ship_and_period(sheet, guesses)
    _keep_onboard_columns(sheet, guesses)
    known = lexicon(cells.settings.fuels)
    if not sheet.fuel.masses:
        guesses.guess(
            "fuel_type", [p for p in guesses.holding(known.fuel) if not cells.holds_figures(p)]
        )
        guesses.guess("consumer", guesses.holding(known.consumer))
    unread = [*remarks.unread, *unread_columns(cells, partial(weights.weigh_column, sheet))]
    needed = {item.position for item in unread if item.weight == Weight.NEEDED}
    for position in sorted(p for p in needed if p is not None):
        if position not in guesses.guessed and (
            position in guesses.free() or position in cells.used
        ):
            _guess_figure(sheet, guesses, position)
    fuels = [n for n in (*guesses.read.values(), *guesses.guessed.values()) if n.endswith("_t")]
    if not (fuels or "fuel" in guesses.constants) and len(guesses.unread) == 1:
        guesses.guessed[guesses.unread.popitem()[0]] = "fuel_t"
        fuels = ["fuel_t"]
    if any(name.endswith("fuel_t") for name in guesses.guessed.values()) and not guesses.has(
        "fuel_type"
    ):
        guesses.constants["fuel"] = "hfo"
    if "`constants = { fuel" in guesses.complaints:
        guesses.constants["fuel"] = "hfo"
    _try_guesses(guesses)
    return guesses.result([] if fuels or "fuel" in guesses.constants else ["hfo_t or another fuel"])


def _keep_onboard_columns(sheet: ReportSheet, guesses: _Guesses) -> None:
    """A log may serve `curves` too, so its speed and weather must not be ignored."""
    headers = sheet.cells.sheet.headers if sheet.calendar.has("date") else []
    for match, *_ in match_columns(
        headers, ONBOARD_COLUMNS.values(), sheet.cells.settings
    ).values():
        if weights.weigh_column(sheet, match.position)[0] != Weight.NEEDED:
            guesses.read.setdefault(match.position, match.column.name)


def _guess_ship_and_period(sheet: ReportSheet, guesses: _Guesses) -> None:
    guesses.guess("imo", guesses.holding(numbers.read_checked_imo))
    if not (guesses.has("imo") or sheet.ships_named):
        guesses.constants["imo"] = ""
    dates = guesses.holding(_is_date)
    ends = [end for end in ("start", "end") if not sheet.calendar.has(f"{end}_date", f"{end}_time")]
    own = [position for position in sheet.calendar.positions() if position < sheet.cells.width]
    if len(ends) == 1 or (not own and len(dates) > 1):
        guesses.guessed |= {p: f"{end}_date" for p, end in zip(dates, ends, strict=False)}
    elif not own:
        guesses.guess("date" if dates else "year", dates or guesses.holding(_is_year))
        if not (sheet.calendar.found or guesses.has("date", "year")):
            guesses.constants["year"] = ""


def _guess_figure(sheet: ReportSheet, guesses: _Guesses, position: int) -> None:
    """For a column that may be fuel, distance or hours, and is not read."""
    header = sheet.cells.sheet.headers[position]
    untyped = next((c for c in sheet.fuel.untyped if c.position == position), None)
    name = _hinted("reported", header)
    if untyped and not guesses.has("fuel_type"):
        guesses.read[position], guesses.constants["fuel"] = untyped.name, "hfo"
        return
    if name.endswith("_t") and (consumer := _hinted("consumers", header)):
        name = f"{consumer}_{name}"
    is_doubt = any(column.position == position for column in sheet.fuel.doubts)
    has_fuel = bool(sheet.fuel.masses)
    # Beside fuel that is read, a header that was looked at and not understood may be a part of it.
    unsure = (
        is_doubt
        or position in guesses.read
        or (has_fuel and (name.endswith("fuel_t") or guesses.has(name)))
    )
    is_sure = not unsure and (name.endswith("_t") or not guesses.has(name))
    if name and (is_sure or (is_doubt and not has_fuel)):
        guesses.guessed[position] = name
    else:
        guesses.unread[position] = name
