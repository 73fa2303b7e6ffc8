"""Read the ship register.

A particular that cannot be read is left blank, with a finding for its ship. A row that cannot be
tied to a ship is left out, with a problem. Neither stops the run.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from aisfuel.schemas.findings import Finding, Problem
from aisfuel.schemas.register import MMSIS, REGISTER
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.schemas.table import conform, sql_types, units
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.parse import numbers
from aisfuel.verification.ingest.parse.fuel_words import lexicon
from aisfuel.verification.ingest.parse.headers import Column, Kind, Match, missing_columns
from aisfuel.verification.ingest.parse.units import UNITS
from aisfuel.verification.ingest.parse.vocabulary import TOTAL, is_row_number, tokens, words
from aisfuel.verification.ingest.reading import Reading, describe
from aisfuel.verification.ingest.register import engines
from aisfuel.verification.ingest.register.types import implied_cii_type, read_type
from aisfuel.verification.ingest.tables import Cells, open_sheets, refuse
from aisfuel.verification.ingest.unread import (
    Unread,
    Weight,
    file_problems,
    finding_of,
    problems_of,
    ships_concerned,
    unread_columns,
    unread_lists,
    unread_rows,
    unread_sheet,
)

_SPEEDS = ("max_speed_kn", "service_speed_kn")
_WHOLE_NUMBERS = ("imo", "built", *engines.COUNTS.values())
_LARGE = ("gt", "dwt", "main_engine_kw")
# These change with an MMSI, so a ship's rows may differ in them. The latest row counts.
_LABELS = ("name", "company", "call_sign", "port_of_registry")
_GARBLED = re.compile("\ufffd|[À-ÿ]{4}")  # as text in another code page comes out
_LEAST_KW = 20
_ABOUT_ENGINES = re.compile(
    r"\b(power\w*|s?mcr|kw|mw|[bs]?hp|ps|kilowatts?|horsepower|engines?|me|m e"
    r"|mot[oe]\w*|mas(ki|chi)n\w*)\b|功率|主机|主機|出力|출력|주기관"
)
_NOT_THE_RATING = re.compile(
    r"\b(aux\w*|ae|a e|gen\w*|thrusters?|bow|stern|boilers?|pumps?|cranes?|shore|emergency|battery"
    r"|reefer|shaft|ncr|csr|normal|\w*service|epl|lim\w*|rpm|speed|bore|stroke|cyl\w*|sfo?c|year"
    r"|built|date|model|type|code|serial|tier|nox|consumption|fuel|hours|load|weight|frequency"
    r"|voltage|builder|designer|maker|of all engines)\b|辅|副|補|发电|発電|보조|발전"
)
_REQUEST = "The ship's particulars, to correct the register"


@dataclass(frozen=True)
class Register:
    ships: pd.DataFrame
    mmsis: pd.DataFrame
    findings: list[Finding]
    problems: list[Problem]
    readings: list[Reading] = field(default_factory=list)
    unread: list[Unread] = field(default_factory=list)


@cache
def register_columns() -> tuple[Column, ...]:
    kinds: dict[str, Kind] = {"DOUBLE": "number", "BIGINT": "integer", "DATE": "date"}
    own: dict[str, Kind] = {"imo": "imo", "mmsi": "mmsi", "built": "text"}
    headers, unit = words("register_headers"), units(REGISTER) | {"gt": "t", "nt": "t"}
    types = sql_types(MMSIS) | sql_types(REGISTER)
    return tuple(
        Column(
            name,
            own.get(name) or kinds.get(types.get(name, ""), "text"),
            tuple(headers[name].split("|")) if name in headers else (),
            unit.get(name, ""),
            large=name in _LARGE,
            footnoted=True,
            values=("none", "not applicable") if name == "cii_type" else (),
            is_part=partial(engines.is_one_engine, name) if name in engines.COUNTS else None,
        )
        for name in types | headers
    )


def read_register(path: Path, settings: InputSettings) -> Register:
    """The ships in `path`: in a workbook, those of every sheet that has a register's columns."""
    sheets, others = _sheets(path, settings)
    frames, findings = [], []
    problems = [problem for cells in sheets for problem in _drop_rows_without_ship(cells)]
    unread: list[Unread] = []
    for cells in sheets:
        frame, notes = engines.with_all_engines(cells, _typed(cells))
        frames.append(frame)
        imos = frame["imo"].dropna().to_dict() if cells.faults else {}
        findings += [
            Finding(
                imos[f.row], "unreadable_particular", "note", f"{f}. It was not used.", _REQUEST
            )
            for f in cells.faults
            if f.row in imos
        ]
        findings += [*_mistyped(cells, frame["imo"].dropna()), *notes]
        found = [*unread_columns(cells, partial(weigh_column, cells))]
        for item in (item for item in found if item.weight == Weight.NEEDED):
            findings += [finding_of(item, i) for i in ships_concerned(item, frame[["imo"]])["imo"]]
        unread += [*found, *unread_rows(cells, _weigh_row), *unread_lists(cells, Weight.UNKNOWN)]
    faults = [fault for cells in sheets for fault in cells.faults]
    problems += [
        Problem("ship_without_imo", f"{fault}. The ship is not checked.")
        for fault in faults
        if fault.column == "imo"
    ]
    rows = pd.concat(frames, ignore_index=True).dropna(subset="imo")
    if rows.empty:
        refuse(faults)
        raise InputError(f"{path}: the register has no ships. Add a row for each ship.")
    unread += [item for cells in others for item in _other_sheet(cells, set(rows["imo"]))]
    ships, conflicts = _one_row_a_ship(rows)
    mmsis = rows[rows["mmsi"].notna()].filter(list(MMSIS.columns)).drop_duplicates()
    return Register(
        conform(ships, REGISTER),
        conform(mmsis.sort_values(list(MMSIS.columns)), MMSIS),
        findings + conflicts,
        [*file_problems(sheets), *problems, *problems_of(unread)],
        [describe(cells, "register") for cells in sheets],
        unread,
    )


def _sheets(path: Path, settings: InputSettings) -> tuple[list[Cells], list[Cells]]:
    """The sheets that have a register's columns, and the others."""
    found = open_sheets(path, register_columns(), settings)
    for cells in found:
        choose_by_content(cells)
    if usable := [cells for cells in found if not missing_in(cells)]:
        return usable, [cells for cells in found if missing_in(cells)]
    best = max(found, key=lambda cells: len(cells.matches))
    raise missing_columns(best.name, missing_in(best), best.sheet.headers)


def choose_by_content(cells: Cells) -> None:
    """`Main engine` may hold the maker's name or the number of engines, and `kW` the power."""
    engines.choose_engine_columns(cells)
    for name, matches in list(cells.candidates.items()):
        if len(matches) > 1 and matches[0].column.kind == "number" and matches[0].rank > 0:
            least = _LEAST_KW * (name in engines.COUNTS)
            sizes = {match: _largest(cells, match) for match in matches}
            cells.set_candidates(name, sorted(matches, key=lambda match: not sizes[match] > least))
            counts = [m for m in matches if 0 < sizes[m] < least and not m.stated]
            if counts and counts[0] is not cells.matches[name]:
                count = next(c for c in cells.columns if c.name == engines.COUNTS[name])
                cells.set_candidates(name, [m for m in cells.candidates[name] if m not in counts])
                if count.name not in cells.matches:
                    cells.set_candidates(count.name, [replace(counts[0], column=count)])


def _largest(cells: Cells, match: Match) -> float:
    try:
        return float(cells.peek(match).max())
    except InputError:
        return float("nan")


def weigh_column(cells: Cells, position: int) -> tuple[Weight, str]:
    """A column that is not read matters if it may be the main engines' power, or their number."""
    header = cells.sheet.headers[position]
    spaced = " ".join(tokens(header))
    if is_row_number(header):
        return Weight.LABEL, ""
    if any(match.position == position for found in cells.candidates.values() for match in found):
        return Weight.NOT_NEEDED, ""
    if not _ABOUT_ENGINES.search(spaced) or _NOT_THE_RATING.search(spaced):
        return Weight.UNKNOWN, ""
    power = cells.matches["main_engine_kw"]
    if "total" in tokens(power.header) and cells.figures(position).max() < _LEAST_KW:
        return Weight.NOT_NEEDED, ""
    own, read_kw = cells.figures(position), cells.peek(power)
    ratio = (own / read_kw).dropna()
    again = any(((ratio * size - 1).abs() < 0.02).all() for size in UNITS["kW"].values())
    if len(ratio) == own.count() and (again or own.max() == 1):
        return Weight.NOT_NEEDED, ""
    return Weight.NEEDED, "it may be the power or the number of the main engines"


def _weigh_row(texts: list[str]) -> Weight:
    figures = [text for text in texts if numbers.is_figure(text)]
    is_heading = all(re.fullmatch(r"\d\d?\D*|20\d\d\D*", figure) for figure in figures)
    return Weight.LABEL if is_heading else Weight.UNKNOWN


def missing_in(cells: Cells) -> list[str]:
    missing = [name for name in ("imo", "main_engine_kw") if name not in cells.matches]
    return missing + [" or ".join(_SPEEDS)] * cells.matches.keys().isdisjoint(_SPEEDS)


def _mistyped(cells: Cells, imos: "pd.Series[int]") -> Iterator[Finding]:
    """Such a ship stays, under the number as typed, so that the fleet's list is whole."""
    for row, imo in imos.drop_duplicates().items():
        if cells.settings.imo_check_digit and not numbers.has_valid_check_digit(imo):
            message = (
                f"{cells.name}, row {row}: {imo} fails the check digit of an IMO number. Correct "
                "the mistyped digit; the ship's report and AIS may stand under its true number."
            )
            yield Finding(imo, "imo_mistyped", "note", message)


def _other_sheet(cells: Cells, imos: set[int]) -> Iterator[Unread]:
    reason = f"it has no {', '.join(missing_in(cells))}"
    if others := set(cells.column("imo").dropna()) - imos:
        reason += f", and its ships, such as {min(others)}, are in no other sheet"
    matters = others or "main_engine_kw" in cells.matches
    return unread_sheet(cells, Weight.UNKNOWN if matters else Weight.NOT_NEEDED, reason)


def _drop_rows_without_ship(cells: Cells) -> Iterator[Problem]:
    """Totals and footnotes are no ships; a ship without an IMO number is a problem."""
    engines.fill_engine_rows(cells)
    imo = cells.text[cells.matches["imo"].position]
    suspects = cells.text[~imo.str.contains(r"\d{3}") | (imo.str.len() > 20)]
    dropped, unnumbered = [], []
    for row, texts in zip(suspects.index, suspects.to_numpy().tolist(), strict=True):
        filled = [text for text in texts if text]
        if len(filled) == 1 or any(map(TOTAL.fullmatch, filled[:2])):
            dropped.append(row)
            cells.used_rows.update([row] * (len(filled) > 1))
        elif numbers.is_blank(imo[row]) or imo[row] == "0":
            unnumbered.append(row)
    cells.keep_rows(~cells.text.index.isin(dropped + unnumbered))
    cells.used_rows.update(unnumbered)
    if unnumbered:
        rows = ", ".join(map(str, unnumbered[:20])) + " and more" * (len(unnumbered) > 20)
        message = f"{cells.name}: no IMO number in row {rows}. Such a ship is not checked."
        yield Problem("ship_without_imo", message)


def _typed(cells: Cells) -> pd.DataFrame:
    """The columns that the sheet has, with what cannot be trusted left blank."""
    shifted = [fault.row for fault in cells.faults]
    parsers: dict[str, Callable[[str], Any]] = {
        "imo": numbers.read_imo,
        "built": _read_year,
        "ship_type": partial(read_type, "ship_type"),
        "engine_type": partial(read_type, "engine_type"),
        "cii_type": partial(read_type, "cii_type"),
        **dict.fromkeys(engines.COUNTS.values(), engines.read_count),
        "main_fuel": partial(_read_fuel, cells),
        "aux_fuel": partial(_read_fuel, cells),
    }
    columns = {
        name: cells.read(match, parsers[name], "Int64" if name in _WHOLE_NUMBERS else "str")
        if name in parsers
        else cells.column(name)
        for name, match in cells.matches.items()
    }
    columns |= {name: cells.column(name) for name in MMSIS.columns if name not in columns}
    frame = pd.DataFrame(columns)
    if match := cells.matches.get("ship_type"):
        implied = cells.read(match, implied_cii_type, "str")
        frame["cii_type"] = frame["cii_type"].fillna(implied) if "cii_type" in frame else implied
    if match := cells.matches.get("name"):
        problem = "{} looks garbled; set `encoding` under [input] in aisfuel.toml"
        cells.refuse_cells(match, lambda name: bool(_GARBLED.search(name)), problem)
        frame.loc[[fault.row for fault in cells.faults if fault.column == "name"], "name"] = None
    if "flag_from" in frame and "flag_to" in frame:
        for row in frame.index[frame["flag_from"] > frame["flag_to"]]:
            cells.fault(row, cells.matches["flag_to"], "is before the first day under the flag")
            frame.loc[row, ["flag_from", "flag_to"]] = None
    for row in frame.index[frame["mmsi_from"] > frame["mmsi_to"]]:
        cells.fault(row, cells.matches["mmsi_to"], "is before the MMSI's first day")
    # Without its dates, an MMSI would claim another ship's records.
    undated = [fault.row for fault in cells.faults if fault.column in ("mmsi_from", "mmsi_to")]
    frame["mmsi"] = frame["mmsi"].mask(frame.index.isin(undated))
    if shifted:  # no cell of a row with too many can be trusted to stand under its header
        frame.loc[shifted, frame.columns != "imo"] = None
    cells.faults.sort(key=lambda fault: fault.row)
    return frame


def _read_year(text: str) -> int:
    """From a year, or a date of build in any order."""
    if year := re.search(r"(?<!\d)(1\W?[89]\d\d|2\W?0\d\d)(?:\d\d){0,2}(?!\d)", text):
        return int(re.sub(r"\D", "", year[1]))
    raise ValueError("is not a year such as 2010")


def _read_fuel(cells: Cells, text: str) -> str | None:
    """Blank for a choice such as HFO/MGO, which the ship's report then settles."""
    known = lexicon(cells.settings.fuels)
    phrase = known.parse(text)
    if phrase.whole and len(phrase.all("name")) > 1 and phrase.fuel and not phrase.fuel.fuel:
        return None
    return known.fuel(text).fuel


def _one_row_a_ship(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """A ship has a row for each MMSI. A particular on which they disagree is left blank."""
    names = [name for name in REGISTER.columns if name in rows and name != "imo"]
    if rows["imo"].is_unique:
        return rows.sort_values("imo"), []
    labels = [name for name in _LABELS if name in rows]
    by_ship = rows.sort_values(["mmsi_from", *labels], na_position="first").groupby("imo")[names]
    ships, findings = by_ship.last(), []
    disputed = by_ship.nunique().drop(columns=labels) > 1
    for name in disputed.columns[disputed.any()]:
        given = rows[rows["imo"].isin(disputed.index[disputed[name]])].groupby("imo")[name]
        for imo, values in given:
            listed = " and ".join(map(str, sorted(values.dropna().unique())))
            message = f"The register's rows give `{name}` as {listed}. None was used."
            finding = Finding(int(str(imo)), "conflicting_particulars", "note", message, _REQUEST)
            findings.append(finding)
        ships[name] = ships[name].mask(disputed[name])
    return ships.reset_index(), findings
