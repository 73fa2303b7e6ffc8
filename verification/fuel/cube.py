"""The cube law of Yang 2019 (doi 10.7837/kosomes.2019.25.3.269): the main engine alone."""

from dataclasses import dataclass

import pandas as pd

from aisfuel.verification.sql import Connection, script


@dataclass(frozen=True)
class CubeModel:
    fingerprint: str = "cube"

    def extend(self, con: Connection, intervals: str, ships: pd.DataFrame) -> str:
        usable = {name: ships[name].to_numpy() for name in ("main_engine_kw", "sfoc_g_kwh")}
        usable["imo"] = ships["imo"].to_numpy("int64")
        usable["reference_speed_kn"] = (
            ships["reference_speed_kn"].where(ships["estimable"]).to_numpy()
        )
        con.register("cube_ships", usable)
        return script(__file__, "cube").format(intervals=intervals)
