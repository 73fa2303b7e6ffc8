"""Read a ship's own log, of noon reports or sensor data, and its reference curves."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from aisfuel.schemas.onboard import REFERENCE_CURVES
from aisfuel.schemas.settings import Settings
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.onboard.bulk import read_large
from aisfuel.verification.ingest.onboard.columns import COLUMNS
from aisfuel.verification.ingest.parse.headers import (
    key,
    keyed,
    match_header,
    missing_columns,
    unit_factor,
)
from aisfuel.verification.ingest.tables import Column, read_table, refuse

_SECTORS = keyed({"1": "head|ahead|bow", "0": "beam|side", "-1": "tail|astern|following|stern"})

# Bounds that no ship passes; they catch the codes, such as −999, of a sensor that is off.
_POSSIBLE = {
    ("hours",): (0, 24 * 60),
    ("sog_kn", "stw_kn"): (-5, 60),
    ("draught_m", "draught_fore_m", "draught_aft_m"): (0.5, 35),
    ("trim_m", "current_kn"): (-12, 12),
    ("displacement_t",): (1, 800_000),
    ("rpm",): (-300, 3000),
    ("shaft_power_kw",): (-500, 150_000),
    ("cog_deg", "heading_deg", "rudder_deg"): (-360, 360),
    ("wind_from_deg", "wind_angle_deg", "relative_wind_from_deg"): (-360, 360),
    ("wind_speed_kn", "relative_wind_speed_kn"): (0, 150),
    ("wind_force_bft",): (0, 12),
    ("wave_height_m",): (0, 25),
    ("water_temp_c",): (-3, 110),
    ("depth_m",): (0.5, 12_000),
    ("distance_nm", "main_fuel_t", "fuel_t_per_day"): (0, 100_000),
}


@dataclass(frozen=True)
class Log:
    """A log as it was read."""

    path: Path
    frame: pd.DataFrame
    """Those columns of ONBOARD_LOG in which the file has a value."""
    headers: dict[str, str]
    """The header of each column that the file has."""
    all_headers: list[str]
    notes: list[str] = field(default_factory=list)
    """What was left out or assumed; the analyses add to it."""
    imo: int | None = None

    def lacks(self, *names: str) -> InputError:
        """The error for a log that has none of these columns."""
        if blank := [self.headers[name] for name in names if name in self.headers]:
            return InputError(
                f"{self.path}, column {blank[0]!r}: no usable value for {names[0]}. Fill it in."
            )
        return missing_columns(str(self.path), [" or ".join(names)], self.all_headers)

    def states_unit(self, name: str) -> bool:
        match = match_header(self.headers[name], 0, COLUMNS[name])
        return bool(match and any(unit_factor(word, match.column.unit) for word in match.stated))


def read_log(path: Path, settings: Settings, imo: int | None = None) -> Log:
    """One ship's rows, in order of time, each once."""
    log = read_rows(path, settings)
    frame = log.frame
    if "time" not in frame:
        raise log.lacks("time")
    if "imo" in frame:
        frame, imo = _of_one_ship(log, imo)
    if untimed := int(frame["time"].isna().sum()):
        log.notes.append(f"Rows left out for having no time: {untimed:,}.")
        frame = frame[frame["time"].notna()]
    if not frame["time"].is_monotonic_increasing:
        frame = frame.sort_values("time")
    if (tied := frame["time"].duplicated(keep=False)).any():
        # Rows with one time go in order of their values, whatever the order of the file.
        ties = frame[tied].sort_values(list(frame.columns)).drop_duplicates()
        if repeats := int(tied.sum()) - len(ties):
            log.notes.append(f"Rows left out for repeating another: {repeats:,}.")
        frame = pd.concat([frame[~tied], ties]).sort_values("time", kind="stable")
    if frame["time"].nunique() < 2:
        raise InputError(f"{path}: the log has fewer than two times. Give a longer one.")
    return Log(path, frame.reset_index(drop=True), log.headers, log.all_headers, log.notes, imo)


def read_rows(path: Path, settings: Settings) -> Log:
    """Every row, in the order of the file. An impossible value is blank, with a note."""
    columns = list(COLUMNS.values())
    table = read_large(path, columns, settings.input) or read_table(
        path, columns, settings.input, strict=False
    )
    frame, notes = table.frame[[name for name in COLUMNS if name in table.headers]], []
    if len({fault.row for fault in table.faults}) > settings.onboard.max_unreadable * len(frame):
        refuse(table.faults)
    if table.faults:
        notes.append(
            f"Cells or rows left out as unreadable: {len(table.faults):,}; "
            f"the first is {table.faults[0]}."
        )
    if "current_kn" in frame and _is_drift(table.headers["current_kn"], table.text.columns):
        notes.append(
            f"{table.headers['current_kn']!r} is not used: the current has its own direction, and "
            "`current_kn` is its part along the course."
        )
        frame = frame.drop(columns="current_kn")
    if table.unread:
        unread = dict.fromkeys(
            item.what.replace("column '", "'") or item.sheet for item in table.unread
        )
        notes.append(f"Figures that are not read: {', '.join(unread)}.")
    if "wind_sector" in frame:
        frame["wind_sector"] = _sectors(frame["wind_sector"], path, table.headers["wind_sector"])
    for names, (low, high) in _POSSIBLE.items():
        for name in (name for name in names if name in frame):
            if (wrong := (frame[name] < low) | (frame[name] > high)).any():
                notes.append(
                    f"Values of {table.headers[name]!r} left out for lying outside {low:,} to "
                    f"{high:,} {COLUMNS[name].unit}: {wrong.sum():,}, the first in row "
                    f"{wrong.idxmax()}."
                )
                frame[name] = frame[name].mask(wrong)
    filled = [name for name in frame if frame[name].notna().any()]
    return Log(path, frame[filled], table.headers, list(table.text.columns), notes)


def read_reference(path: Path, settings: Settings) -> pd.DataFrame:
    """The points of REFERENCE_CURVES, indexed by their row in the file."""
    speeds = ("stw", *COLUMNS["stw_kn"].synonyms, "ship speed")
    powers = ("shaft power", *COLUMNS["shaft_power_kw"].synonyms)
    columns = [
        Column("speed_kn", "number", speeds, "kn", required=True),
        Column("power_kw", "number", powers, "kW", required=True),
        *(COLUMNS[name] for name in REFERENCE_CURVES.columns if name in COLUMNS),
    ]
    table = read_table(path, columns, settings.input)
    points = table.frame.dropna(axis="columns", how="all")
    refuse(
        [
            f"{path}, row {row}, column {table.headers[name]!r}: needs a number above zero"
            for name in table.headers
            if name in ("speed_kn", "power_kw") or (name in points and name != "trim_m")
            for row in table.frame.index[~(table.frame[name] > 0)]
        ]
    )
    if points.empty:
        raise InputError(f"{path}: the file has no points. Give a speed and a power on each row.")
    return points


def _is_drift(header: str, headers: Iterable[str]) -> bool:
    directed = any(re.match("(sea)?current(dir|set)", key(other)) for other in headers)
    return directed and "speed" in key(header)


def _of_one_ship(log: Log, imo: int | None) -> tuple[pd.DataFrame, int]:
    ships = sorted(map(int, log.frame["imo"].dropna().unique()))
    listed = ", ".join(map(str, ships[:10]))
    if imo is None and len(ships) > 1:
        raise InputError(f"{log.path}: the log has several ships ({listed}). Pick one with --imo.")
    if imo is not None and imo not in ships:
        raise InputError(f"{log.path}: no row is of IMO {imo}; it has {listed}. Check --imo.")
    if len(ships) == 1:
        return log.frame, ships[0]
    return log.frame[log.frame["imo"].isin([imo])], imo or ships[0]


def _sectors(words: "pd.Series[str]", path: Path, header: str) -> "pd.Series[float]":
    numbers = {"1": 1.0, "0": 0.0, "-1": -1.0}

    def sector(word: str) -> float:
        named = _SECTORS.get(key(word).removesuffix("wind"), "") if word[0].isalpha() else word
        return numbers.get(named.removesuffix(".0"), np.nan)

    sectors = words.map(sector, na_action="ignore").astype(float)
    refuse(
        [
            f"{path}, row {row}, column {header!r}: {word!r} is not head, beam or tail"
            for row, word in words[words.notna() & sectors.isna()].items()
        ]
    )
    return sectors
