"""EMSA's public workbooks of EU MRV reports."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from aisfuel.schemas.mrv import MRV
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.schemas.table import conform
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.parse.headers import key
from aisfuel.verification.ingest.tables import Column, read_table, refuse

COLUMNS = (
    # From 2024 the company's number follows the ship's, under the same header.
    Column(
        "imo",
        "imo",
        ("Ship IMO Number", "IMO Number", "IMO No"),
        required=True,
        first_of_twins=True,
    ),
    # A partial report's period reads `2024 (1/1 - 14/6)`.
    Column("year", "text", ("Reporting Period",), required=True),
    Column(
        "fuel_t",
        "number",
        ("Total fuel consumption", "Annual Total fuel consumption"),
        unit="t",
        required=True,
    ),
)


def is_mrv(headers: Sequence[str]) -> bool:
    """True for EMSA's headers, which name the fuel's unit as no other table does."""
    keys = [key(header) for header in headers]
    has_fuel = any(name.endswith("totalfuelconsumptionmtonnes") for name in keys)
    return has_fuel and any(name.endswith("reportingperiod") for name in keys)


def read_mrv(paths: Sequence[Path], settings: InputSettings) -> pd.DataFrame:
    """A table of `MRV`. Of a ship-year's full and partial reports, the largest is kept."""
    reports = pd.concat([_read(path, settings) for path in paths])
    return conform(reports.groupby(["imo", "year"]).max().reset_index(), MRV)


def _read(path: Path, settings: InputSettings) -> pd.DataFrame:
    table = read_table(path, COLUMNS, settings, strict=False)
    # EMSA writes `Division by zero!` for a blank, and a row with no IMO number matches no ship.
    refuse([f for f in table.faults if f.column != "imo" and "Division by" not in f.problem])
    years = table.frame["year"].str.extract(r"\b(20\d\d)\b", expand=False)
    reports = table.frame.assign(year=years.astype("Int64")).dropna()
    if reports.empty:
        raise InputError(
            f"{path}: no row has an IMO number, a reporting period and a total of fuel. "
            "Download EMSA's workbook again."
        )
    return reports
