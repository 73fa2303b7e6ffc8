"""The power of all of a ship's engines, where a register gives it engine by engine.

It may have a count beside one engine's power, a column for each engine, or a row for each.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

import pandas as pd

from aisfuel.schemas.findings import Finding
from aisfuel.verification.ingest.cells import Cells
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.headers import MAPPED, Column, Match, key, match_header
from aisfuel.verification.ingest.parse.power import states_engines
from aisfuel.verification.ingest.parse.units import stated_factor
from aisfuel.verification.ingest.parse.vocabulary import TOTAL, tokens, words

COUNTS = {"main_engine_kw": "main_engines", "aux_engine_kw": "aux_engines"}
"""Each column of power, with the column that counts its engines."""

_MOST_ENGINES = 12
_ONE_OF_SEVERAL = re.compile(
    r"(?:\bno\.? ?|#)?(?<![\d/])[1-9](?![\d%])(?:号|號|호)?"
    r"|(?<![a-z])(?:port|stbd|starboard|centre)(?![a-z])",
    re.IGNORECASE,
)
_POWER_WORDS = re.compile(
    r"total|all|of|the|main|engines?|eng|me|m|e|propulsion|power|output|mcr|rated|rating|installed"
    r"|max|maximum|in|each|per"
)
_ENGINE_LABEL = re.compile(
    r"(?:no\.? ?\d )?(?:(?:port|stbd|starboard) )?(?:main|propulsion|aux\w*|gen\w*|[madg]/?[eg])"
    r"(?: engine)?\W*(?:no\.? ?)?(?:\d|port|stbd|starboard)?",
    re.IGNORECASE,
)
_EACH = re.compile(r"each|perengine|perunit|unitpower|single|单机|單機|1대|대당")
_ALL = re.compile(
    r"total|installed|propulsion|^all|allengines|allmain|combined|engines|总|總|合計|총"
)
_AUXILIARY = re.compile(r"aux|gen|^[ad]/?[eg]\b|^[ad][eg]\d|보조|발전|辅|輔|副|補|発電|发电", re.I)


@lru_cache(maxsize=1 << 12)
def is_one_engine(name: str, header: str) -> bool:
    """True for a header such as `ME 2 power (kW)`, if `name` is `main_engine_kw`."""
    plain, numbered = _ONE_OF_SEVERAL.subn(" ", header)
    if numbered != 1 or re.search(r"\([1-9]\)", header):
        return False
    column = Column(name, "number", tuple(words("register_headers")[name].split("|")), "kW")
    match = match_header(plain, 0, column)
    says_power = re.search(r"power|mcr|output|kw|mw|hp|ps\b|功率|出力|출력", plain, re.IGNORECASE)
    return bool(match and says_power and not match.unknown_remark)


def choose_engine_columns(cells: Cells) -> None:
    """Find the power, and the label of each engine's row, under headers that are not listed."""
    columns = {column.name: column for column in cells.columns}
    repeats = "imo" in cells.matches and not cells.text[cells.matches["imo"].position].is_unique
    for position, header in enumerate(cells.sheet.headers[: cells.width]):
        if cells.settings.ignores(header, position) or cells.settings.column_of(header, position):
            continue
        said = tokens(header)
        units = tuple(word for word in said if stated_factor(word, "kW"))
        is_power = bool(units) and all(map(_POWER_WORDS.fullmatch, set(said) - set(units)))
        if is_power and "main_engine_kw" not in cells.matches:
            power = Match(columns["main_engine_kw"], position, header, 1, units)
            cells.set_candidates(power.column.name, [power])
        labels = [text for text in cells.text[position].unique() if text] if repeats else []
        if len(labels) > 1 and all(map(_ENGINE_LABEL.fullmatch, labels)):
            numbered = any(re.search(r"\d|port|st", label, re.IGNORECASE) for label in labels)
            name = "engine" if numbered else "engine_use"
            for other, matches in list(cells.candidates.items()):
                cells.set_candidates(other, [m for m in matches if m.position != position])
            cells.set_candidates(name, [Match(columns[name], position, header, 1, ())])


def read_count(text: str) -> int:
    named = {"one": 1, "single": 1, "two": 2, "twin": 2, "three": 3, "four": 4, "six": 6}
    found = re.fullmatch(r"x? ?(\d\d?)(?:[.,]0+)? ?\D{0,8}", text, re.IGNORECASE)
    count = int(found[1]) if found else named.get(key(text), -1)
    if not 0 <= count <= _MOST_ENGINES:
        raise ValueError("is not a number of engines")
    return count


def fill_engine_rows(cells: Cells) -> None:
    """A ship's further engines may stand under a blank for its number, as merged cells leave."""
    text, imo = cells.text, cells.matches["imo"].position
    own = [cells.matches[n].position for n in ("name", "mmsi", "gt", "dwt") if n in cells.matches]
    nameless = (text[[imo, *own]] == "").all(axis="columns")
    if not nameless.any():
        return
    powered = text[cells.matches["main_engine_kw"].position].map(numbers.is_figure).astype(bool)
    labelled = (text.iloc[:, : cells.width] != "").sum(axis="columns") > 1
    totals = [row for row in text.index[nameless] if any(map(TOTAL.fullmatch, text.loc[row]))]
    further = (
        nameless
        & ~text.index.isin(totals)
        & powered
        & labelled
        & ("engine" in cells.matches or bool(own))
    )
    if further.any():
        cells.set_text(imo, text[imo].mask(further).ffill().fillna(""))
        if "engine" not in cells.matches:
            cells.add_constant("engine", "1", "the rows")
            place = further.groupby((~further).cumsum()).cumsum() + 1
            cells.set_text(cells.matches["engine"].position, place.astype("str"))


def with_all_engines(cells: Cells, ships: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """`ships`, a row for each of the sheet's, with the power of all engines on each row."""
    ships = ships.copy()
    findings: list[Finding] = []
    if "engine" in ships and "main_engines" not in ships and _is_count(ships):
        ships["main_engines"] = ships.pop("engine").map(read_count, na_action="ignore")
    by_row = _several(ships) if "engine" in ships else pd.Series(False, ships.index)
    for power, count in COUNTS.items():
        if power in ships and count in ships:
            findings += _multiply(cells, ships, power, ships[count].mask(by_row))
    if by_row.any() or "engine_use" in ships:
        _add_rows(cells, ships)
    return ships, findings


def _several(ships: pd.DataFrame) -> "pd.Series[bool]":
    """True for the rows of a ship that has rows for several engines."""
    return ships.groupby("imo")["engine"].transform("nunique").fillna(0).astype(int) > 1


def _is_count(ships: pd.DataFrame) -> bool:
    """`Engine no` counts the engines if no ship has a row for each."""
    return (
        not _several(ships).any() and ships["engine"].dropna().str.fullmatch("[1-9]").all().item()
    )


def _multiply(
    cells: Cells, ships: pd.DataFrame, power: str, counts: "pd.Series[int]"
) -> Iterator[Finding]:
    match = cells.matches[power]
    each = bool(_EACH.search(key(match.header)))
    if not each and _is_of_all(cells, match):
        if (counts > 1).any() and COUNTS[power] in cells.matches:  # so that it is named
            cells.used.pop(cells.matches[COUNTS[power]].position, None)
        return
    several = counts.fillna(1).astype(int) > 1
    text = cells.text[match.position]
    several &= ~text.isin(list(filter(states_engines, text[several].unique())))
    several &= ships[power].notna() & ships["imo"].notna()
    for row in ships.index[several] if power == "main_engine_kw" and not each else ():
        one_kw, count = ships[power][row], counts[row]
        message = (
            f"{cells.name}, row {row}: {match.header!r} is taken as the power of one of {count} "
            f"engines, which makes {count * one_kw:,.0f} kW. If it is that of them all, head it "
            "`main_engine_kw`, or map it so."
        )
        yield Finding(int(ships["imo"][row]), "power_per_engine", "note", message)
    ships[power] = ships[power].mask(several, ships[power] * counts.astype(float))


def _is_of_all(cells: Cells, match: Match) -> bool:
    """The column's own name, and so the user's mapping, means all the engines."""
    is_own = match.rank == MAPPED or match.header == match.column.name
    return is_own or len(cells.parts_of(match)) > 1 or bool(_ALL.search(key(match.header)))


def _add_rows(cells: Cells, ships: pd.DataFrame) -> None:
    """Add up each ship's engines. One that stands again, as for another MMSI, counts once."""
    labels = ships.reindex(columns=["engine_use", "engine"]).astype("str").fillna("")
    engine = (labels["engine_use"] + " " + labels["engine"]).str.strip()
    if "engine" not in ships:
        engine += ships.groupby(["imo", "mmsi"], dropna=False).cumcount().astype(str)
    auxiliary = engine.map(lambda label: bool(_AUXILIARY.search(label))).astype(bool)
    rows = (
        ships[["imo", "main_engine_kw"]]
        .assign(engine=engine, auxiliary=auxiliary)
        .dropna(subset="imo")
    )
    rows = rows.drop_duplicates(["imo", "engine", "main_engine_kw"])
    header = key(cells.matches["main_engine_kw"].header)
    for name, own in (("main_engine_kw", ~rows["auxiliary"]), ("aux_engine_kw", rows["auxiliary"])):
        engines = rows[own].groupby("imo")["main_engine_kw"]
        total_kw = engines.max() if "total" in header else engines.sum(skipna=False)
        disputed = rows[own].duplicated(["imo", "engine"]).groupby(rows["imo"]).any()
        summed = ships["imo"].map(total_kw[~disputed]).astype(float)
        given = ships.get(name, summed)
        ships[name] = summed.fillna(given.mask(ships["imo"].isin(total_kw.index[~disputed])))
    # These describe the main engine, and the largest of several.
    largest = rows["main_engine_kw"].mask(rows["auxiliary"]).groupby(rows["imo"]).transform("max")
    lesser = rows.index[rows["auxiliary"] | (rows["main_engine_kw"] < largest)]
    described = ships.columns.intersection(
        ["engine_type", "main_engine_rpm", "sfoc_g_kwh", "main_fuel"]
    )
    ships.loc[lesser, described] = None
    no_main = ships["imo"].isin(rows["imo"]) & ~ships["imo"].isin(rows["imo"][~rows["auxiliary"]])
    ships["main_engine_kw"] = ships["main_engine_kw"].mask(no_main)
