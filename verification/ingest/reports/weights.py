"""How much it matters that a column, a row or a sheet of a report was not read."""

import re
from collections.abc import Iterator
from functools import cache, partial

import pandas as pd

from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.fuel_words import Phrase, lexicon
from aisfuel.verification.ingest.parse.headers import match_columns
from aisfuel.verification.ingest.parse.vocabulary import is_row_number, tokens, words
from aisfuel.verification.ingest.register.reader import register_columns
from aisfuel.verification.ingest.reports.columns import TRAVEL
from aisfuel.verification.ingest.reports.masses import Masses
from aisfuel.verification.ingest.reports.sheet import ReportSheet, imos_named
from aisfuel.verification.ingest.reports.sums import total
from aisfuel.verification.ingest.reports.totals import AT_SEA
from aisfuel.verification.ingest.unread import (
    Unread,
    Weight,
    column_name,
    unread_columns,
    unread_lists,
    unread_rows,
)

NO_FUEL_NAMED = (
    'it does not say which fuel it is; `constants = { fuel = "hfo" }` says so for the whole file'
)
_UNKNOWN = "its header is not known, so it may be fuel, distance or hours"
_HARMLESS = Weight.NOT_NEEDED, ""
# Names too short or too common to mark a header as fuel by themselves.
_WEAK_NAME = re.compile(r"do|go|fo|others?|기타|\d+")
_NEGLIGIBLE = 0.01  # of the ship's fuel


def unread_in(sheet: ReportSheet, rows: pd.DataFrame, masses: Masses) -> Iterator[Unread]:
    """All that a sheet holds and that was not used. `rows` are what was read from it."""
    cells = sheet.cells
    for column, own, reason in masses.unread:
        weight = Weight.NOT_NEEDED if sheet.is_side_column(column) else Weight.NEEDED
        name = column_name(cells, column.position)
        yield Unread(cells.name, name, weight, reason, own, column.position)
    for item in unread_columns(cells, partial(weigh_column, sheet)):
        if item.reason == _UNKNOWN and item.position is not None:
            material = _material_rows(cells.figures(item.position), rows)
            kept = [row for row in item.rows if row in material]
            item = (
                item._replace(rows=kept)
                if kept
                else item._replace(weight=Weight.UNKNOWN, reason="")
            )
        yield item
    yield from unread_rows(cells, partial(_weigh_row, sheet))
    yield from unread_lists(cells, Weight.NEEDED)


def _material_rows(figures: "pd.Series[float]", rows: pd.DataFrame) -> set[int]:
    """Those of the ships whose fuel the figures could change, if they were tonnes."""
    own, fuel_t = (v.abs().groupby(rows["imo"]).transform("sum") for v in (figures, total(rows)))
    return set(rows.index[~((own > 0) & (own < _NEGLIGIBLE * fuel_t))])


@cache
def _pattern(group: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z0-9])(?:{words('other_words')[group]})(?![a-z])")


def _says(group: str, header: str) -> bool:
    return bool(_pattern(group).search(" ".join(tokens(header))))


def weigh_column(sheet: ReportSheet, position: int) -> tuple[Weight, str]:
    """A column matters unless its header shows that it is not fuel, distance or hours."""
    header = sheet.cells.sheet.headers[position]
    if is_row_number(header) or position in sheet.particulars:
        return Weight.LABEL, ""
    fuel = {**dict.fromkeys(sheet.fuel.untyped, NO_FUEL_NAMED), **sheet.fuel.doubts}
    if column := next((column for column in fuel if column.position == position), None):
        return _HARMLESS if sheet.is_side_column(column) else (Weight.NEEDED, fuel[column])
    if travel := next((c for c in sheet.travel if c.match.position == position), None):
        name = travel.match.column.name
        if sheet.has(name) or travel.share not in ("", *AT_SEA):
            return _HARMLESS
        return Weight.NEEDED, f"it is only a part of `{name}`"
    return _HARMLESS if position in sheet.taken else _weigh_by_words(sheet, position)


def _weigh_by_words(sheet: ReportSheet, position: int) -> tuple[Weight, str]:
    cells, header = sheet.cells, sheet.cells.sheet.headers[position]
    if _says("property", header) or re.search("[$€£¥]", header):
        return _HARMLESS
    phrase = lexicon(cells.settings.fuels).parse(header)
    is_content = "%" in header or _says("content", header)
    if is_content and not phrase.all("unit") and not cells.figures(position).max() > 100:
        return _HARMLESS
    if _is_fuel(phrase, header):
        if _is_held_elsewhere(sheet, header, phrase):
            return _HARMLESS
        return Weight.NEEDED, "it looks like fuel, but is not understood"
    if sheet.is_ovd or sheet.is_deliveries or _says("rate", header):
        return _HARMLESS
    if _says("travel", header):
        if _says("not_under_way", header):
            return _HARMLESS
        if sheet.has("hours_underway") and _says("other_time", header):
            return Weight.UNKNOWN, ""
        return Weight.NEEDED, "it may be distance or hours under way"
    return _HARMLESS if _says("other", header) else (Weight.NEEDED, _UNKNOWN)


def _is_fuel(phrase: Phrase, header: str) -> bool:
    """`Fuel` or `Bunker` alone may begin the name of anything, as in `Bunker delivery time`."""
    named = any(not _WEAK_NAME.fullmatch(name) for name in phrase.all("name"))
    if named or "burnt" in phrase.all("role"):
        return True
    is_else = not phrase.all("unit") and (_says("other", header) or "time" in tokens(header))
    return "fuel" in phrase.all("plain") and not is_else


def _is_held_elsewhere(sheet: ReportSheet, header: str, phrase: Phrase) -> bool:
    """True for stock, a rate or a portion, beside the fuel burnt that it goes with."""
    burnt = [column for column in sheet.fuel.masses if column.is_burnt]
    roles = set(phrase.all("role"))
    if burnt and not sheet.is_deliveries and "burnt" not in roles and roles - {"type"}:
        return True
    fuel = phrase.fuel and phrase.fuel.fuel
    own = [c for c in burnt if not fuel or not c.fuel or c.fuel.fuel == fuel]
    if _says("portion", header):
        return sheet.is_ovd or any(not c.share and c.consumer in ("", "aux", "boiler") for c in own)
    return bool(own) and (_says("rate", header) or "method" in tokens(header))


def _weigh_row(sheet: ReportSheet, texts: list[str]) -> Weight:
    """A row outside the table matters if it has a figure under, or after, a needed header."""
    amounts = [
        position
        for position, text in enumerate(texts)
        if numbers.is_figure(text) and not re.fullmatch(r"20\d\d|\d{7}|\d{9}", text)
    ]
    if not amounts:
        return Weight.LABEL
    label = next((text for text in reversed(texts[: amounts[0]]) if text), "")
    if found := match_columns([label], sheet.cells.columns, sheet.cells.settings):
        return Weight.NEEDED if found.keys() & TRAVEL and not sheet.travel else Weight.NOT_NEEDED
    if match_columns([label], register_columns(), sheet.cells.settings):
        return Weight.LABEL
    phrase = lexicon(sheet.cells.settings.fuels).parse(label)
    is_record = not label or label[-1].isdigit()
    if (is_record and set(amounts) & set(sheet.figure_positions)) or (phrase.whole and phrase.fuel):
        return Weight.UNKNOWN if "total" in phrase.all("plain") else Weight.NEEDED
    return Weight.UNKNOWN


def weigh_sheet(sheet: ReportSheet) -> Weight:
    """For a sheet that is no report."""
    cells = sheet.cells
    if sheet.is_register:
        return Weight.LABEL
    if any(cells.holds_figures(position) for position in sheet.figure_positions):
        return Weight.NEEDED
    if not sheet.ships_named:
        return Weight.NOT_NEEDED
    unread = unread_columns(cells, partial(weigh_column, sheet))
    needed = [item.position for item in unread if item.weight == Weight.NEEDED]
    amounts = [p for p in needed if p is not None and not imos_named(" ".join(cells.text[p][:20]))]
    return Weight.NEEDED if amounts else Weight.UNKNOWN
