"""The cube law of Yang 2019 (doi 10.7837/kosomes.2019.25.3.269): the main engine alone."""

from dataclasses import dataclass

import pandas as pd

from aisfuel.verification.sql import Connection, views_in


@dataclass(frozen=True)
class CubeModel:
    fingerprint: str = "cube"
    side_table: str = "cube_ships"

    def prepare(self, con: Connection, ships: pd.DataFrame) -> pd.DataFrame:
        speed_kn = ships["reference_speed_kn"].where(ships["estimable"])
        return ships[["imo", "main_engine_kw", "sfoc_g_kwh"]].assign(reference_speed_kn=speed_kn)

    def query(self) -> str:
        return views_in(__file__, "cube")["cube_fuel"]
