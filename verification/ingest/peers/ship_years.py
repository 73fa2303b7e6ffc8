"""A user's file of ship-years: peers for a run, or the rows of a backtest."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.schemas.ship_years import PEER_YEARS
from aisfuel.schemas.table import conform, sql_types, units
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.parse.headers import Kind, missing_columns
from aisfuel.verification.ingest.register.types import read_type
from aisfuel.verification.ingest.tables import Column, Table, read_table, refuse

_SYNONYMS = {
    "ship_id": ("imo", "IMO number", "ship", "id"),
    "service_speed_kn": ("reference_speed_kn", "max_speed_kn"),
}
_KINDS: dict[str, Kind] = {"DOUBLE": "number", "BIGINT": "integer"}
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_HULL = ["ship_type", "dwt", "gt", "built", "lpp_m", "beam_m", "main_engine_kw"]


def read_ship_years(path: Path, settings: InputSettings) -> pd.DataFrame:
    """A table of `PEER_YEARS`, whose fuel is known."""
    return read_ship_year_table(path, settings, with_fuel=True).frame


def read_ship_year_table(path: Path, settings: InputSettings, *, with_fuel: bool) -> Table:
    """The file's rows in order, as `PEER_YEARS` and as text."""
    required = {"reported_fuel_t"} if with_fuel else set()
    columns = [
        Column(name, _KINDS.get(sql, "text"), _SYNONYMS.get(name, ()), unit, name in required)
        for (name, sql), unit in zip(
            sql_types(PEER_YEARS).items(), units(PEER_YEARS).values(), strict=True
        )
    ]
    table = read_table(path, columns, settings)
    rows = table.frame
    if len(table.headers.keys() & {"sea_hours", "distance_nm", "mean_sea_speed_kn"}) < 2:
        lacking = [name for name in ("sea_hours", "distance_nm") if name not in table.headers]
        raise missing_columns(str(path), lacking, list(table.text.columns))
    if rows.empty or (with_fuel and not (rows["reported_fuel_t"] > 0).any()):
        what = "a `reported_fuel_t` above zero" if len(rows) else "any figure"
        raise InputError(f"{path}: no row has {what}. Add a row for each ship-year.")
    flags = rows["usable_as_peer"].str.casefold()
    refuse(
        [
            f"{path}, row {row}, column 'usable_as_peer': {text!r} is not true or false"
            for row, text in flags[flags.notna() & ~flags.isin(list(_FLAGS))].items()
        ]
    )
    is_total = rows["ship_id"].str.fullmatch(r"(grand |sub)?totals?|sum", case=False)
    types = rows["ship_type"].dropna().unique()
    rows = rows.assign(
        usable_as_peer=flags.map(_FLAGS).mask(is_total, False),
        ship_type=rows["ship_type"].map({text: _ship_type(text) for text in types}),
    )
    return replace(table, frame=conform(rows.assign(ship_id=_ids(rows)), PEER_YEARS))


def _ship_type(text: str) -> str | None:
    try:
        return read_type("ship_type", text)
    except ValueError:
        return None


def _ids(rows: pd.DataFrame) -> "pd.Series[str]":
    """IMO numbers as plain digits. Rows with no id are one ship where the hull is the same."""
    ids = rows["ship_id"].str.replace(r"(?i)^(?:IMO ?)?(\d{7})(?:\.0)?$", r"\1", regex=True)
    hulls = pd.util.hash_pandas_object(rows[_HULL], index=False).map("hull {:016x}".format)
    return ids.where(ids.notna(), hulls)
