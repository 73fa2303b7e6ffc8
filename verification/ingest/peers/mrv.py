"""EMSA's public workbooks of EU MRV reports."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from aisfuel.schemas.findings import Problem
from aisfuel.schemas.mrv import MRV
from aisfuel.schemas.settings.reading import InputSettings
from aisfuel.schemas.table import conform
from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.parse.headers import key
from aisfuel.verification.ingest.tables import Column, Table, read_table, refuse
from aisfuel.verification.ingest.unread import problems_of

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
    return read_mrv_and_problems(paths, settings)[0]


def read_mrv_and_problems(
    paths: Sequence[Path], settings: InputSettings
) -> tuple[pd.DataFrame, list[Problem]]:
    """`read_mrv`, and the sheets that were not read. EMSA's other columns are not needed."""
    tables = [read_table(path, COLUMNS, settings, strict=False) for path in paths]
    reports = pd.concat(map(_reports, paths, tables))
    problems = problems_of(item for table in tables for item in table.unread if not item.what)
    return conform(reports.groupby(["imo", "year"]).max().reset_index(), MRV), problems


def _reports(path: Path, table: Table) -> pd.DataFrame:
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
