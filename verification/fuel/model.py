"""The one interface of the fuel models."""

import re
from collections.abc import Sequence
from typing import Protocol

import pandas as pd

from aisfuel.verification.sql import Connection, with_relations


class FuelModel(Protocol):
    """A query that adds the model's columns of `schemas.track.FUEL` to `intervals`.

    The query joins one side table, which Python prepares. A run stores both, so that its
    intervals can be derived again. A model must be picklable, to travel to a worker.
    """

    @property
    def fingerprint(self) -> str:
        """Changes whenever the model would give other figures for the same ship and interval."""

    @property
    def side_table(self) -> str:
        """The name by which the query joins the rows of `prepare`."""

    def prepare(self, con: Connection, ships: pd.DataFrame) -> pd.DataFrame:
        """The side table: a row for each of `ships`, or rows for the `intervals` in `con`.

        Rows that depend on the intervals must have their `batch` as a column.
        """

    def query(self) -> str:
        """Every row and column of `intervals`, and the model's: blank for a ship not covered."""


def fuel_query(models: Sequence[FuelModel]) -> str:
    """The relation `fuel`. Each model reads the rows of the one before it."""
    relations, previous = {}, "intervals"
    for number, model in enumerate(models):
        relations[f"fuel_{number}"] = re.sub(r"FROM intervals\b", f"FROM {previous}", model.query())
        previous = f"fuel_{number}"
    return with_relations(relations, f"FROM {previous}")
