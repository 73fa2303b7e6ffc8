"""The one interface of the fuel models."""

from typing import Protocol

import pandas as pd

from aisfuel.verification.sql import Connection


class FuelModel(Protocol):
    """Adds its columns of `schemas.track.FUEL` to intervals, in DuckDB.

    A model is a picklable value that holds its settings and the paths of its files, because
    it travels to wherever the shard runs.
    """

    @property
    def fingerprint(self) -> str:
        """Changes whenever the model would give other figures for the same ship and interval."""

    def extend(self, con: Connection, intervals: str, ships: pd.DataFrame) -> str:
        """A SELECT of every row and column of the relation `intervals`, plus this model's.

        The view `track` holds the same intervals before any model, and is cheap to scan. Both
        have the columns of `schemas.track.INTERVALS` up to `filled`, and may be empty. `ships`
        has the rows of `schemas.ships.SHIPS` for them. The model is called once a window, and
        may create tables under its own prefix, with CREATE OR REPLACE. Its columns are NULL
        for a ship that it does not cover.
        """
