"""The learned curves as a fuel model for AIS intervals."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aisfuel.verification.onboard.results import LearnedModel
from aisfuel.verification.sql import Connection, views_in


@dataclass(frozen=True)
class LearnedFuel:
    """The main engine at each interval's speed and draught, in the log's usual weather."""

    models: Mapping[int, LearnedModel]
    side_table: str = "learned_rates"

    @property
    def fingerprint(self) -> str:
        stored = [(imo, model.model_dump_json()) for imo, model in sorted(self.models.items())]
        return f"learned-{hashlib.sha256(repr(stored).encode()).hexdigest()}"

    def prepare(self, con: Connection, ships: pd.DataFrame) -> pd.DataFrame:
        # The network runs once for each speed and draught that occurs, not for each interval.
        occurring = views_in(__file__, "learned")["learned_states"]
        query = f"FROM ({occurring}) WHERE list_contains(?, imo) ORDER BY ALL"
        states = con.execute(query, [list(self.models)]).df()
        rate, outside = np.zeros(len(states)), np.zeros(len(states), bool)
        for _, rows in states.groupby("imo"):
            model = self.models[rows["imo"].iloc[0]]
            given = rows.where(rows >= 0)
            rate[rows.index] = model.usual_weather_factor * model.curves.predict(given) / 24
            outside[rows.index] = model.curves.outside(given).any(axis="columns")
        return states.assign(t_per_hour=rate, outside=outside)

    def query(self) -> str:
        return views_in(__file__, "learned")["learned_fuel"]
