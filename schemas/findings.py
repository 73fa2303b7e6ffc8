"""Reasons, assumptions and data problems: what any stage may have to say."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import pandas as pd

from aisfuel.schemas.table import IMO, Table, conform, table, text

MISSING_AIS_CODES = ("ais_period_missing", "ais_file_gone")
"""The problems that weaken every ship's check, and so are shown first."""


class Finding(NamedTuple):
    imo: int
    code: str
    severity: Literal["review", "note"]
    message: str
    request: str | None = None


class Assumption(NamedTuple):
    imo: int
    field: str
    value: str
    basis: str


class Problem(NamedTuple):
    code: str
    message: str


FINDINGS = table(
    "findings",
    "a reason",
    IMO
    | {
        "code": text("Stable name of the check", required=True),
        "severity": text("Only `review` changes a verdict", ("review", "note"), required=True),
        "message": text("What was found, with the numbers", required=True),
        "request": text("What to ask the company for"),
    },
)

ASSUMPTIONS = table(
    "assumptions",
    "a value that the inputs did not give",
    IMO
    | {
        "field": text("The particular, by its column name", required=True),
        "value": text("The value used", required=True),
        "basis": text("Where it comes from", required=True),
    },
)

PROBLEMS = table(
    "problems",
    "a data problem that belongs to no one ship",
    {
        "code": text("Stable name of the problem", required=True),
        "message": text("What is wrong, and the remedy", required=True),
    },
)


def as_frame(rows: Iterable[Finding | Assumption | Problem], schema: Table) -> pd.DataFrame:
    """Findings, assumptions or problems as their table."""
    return conform(pd.DataFrame(list(rows), columns=list(schema.columns)), schema)
