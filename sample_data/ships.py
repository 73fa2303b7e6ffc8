"""The sample's ships: what the register says of each, and how each really burns fuel.

The true model is deliberately none of the estimators'. Its exponents, hull condition, fouling
and hotel loads differ from ship to ship, and the register shows none of them.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from aisfuel.schemas.fuels import FUELS
from aisfuel.verification.units import M_S_PER_KN, Floats

HOURS = 8760
# Ships' IMO numbers start with 1 or with 5 to 9, and no country has the MMSI prefix 299.
_FIRST_IMO_STEM, _FIRST_MMSI = 300_001, 299_000_010


def read_fleet(rng: np.random.Generator) -> list[dict[Any, Any]]:
    """Each ship of `trades.csv` as a variation on its class in `designs.csv`."""
    here = Path(__file__).parent
    fleet = pd.read_csv(here / "trades.csv").merge(pd.read_csv(here / "designs.csv"), how="left")
    stems = _FIRST_IMO_STEM + fleet.index
    fleet["imo"] = [
        10 * s + sum(int(d) * (7 - i) for i, d in enumerate(str(s))) % 10 for s in stems
    ]
    fleet["mmsi"] = _FIRST_MMSI + 10 * fleet.index
    fleet["story"] = fleet["story"].fillna("honest")
    scale = rng.uniform(0.97, 1.03, len(fleet))
    for name in ("lpp_m", "beam_m", "design_draught_m"):
        fleet[name] = (fleet[name] * scale).round(1)
    for name in ("gt", "dwt", "teu", "capacity_m3"):
        fleet[name] = (fleet[name] * scale**3).round(-1).astype("Int64")
    margin = rng.uniform(0.92, 1.08, len(fleet))
    fleet["main_engine_kw"] = (fleet["main_engine_kw"] * scale**2 * margin).round(-1).astype(int)
    fleet["max_speed_kn"] = (fleet["max_speed_kn"] * margin**0.3).round(1)
    sfoc_g_kwh = np.where(fleet["main_engine_rpm"] > 300, 184, 172) - 0.4 * (fleet["built"] - 2010)
    fleet["sfoc_g_kwh"] = (sfoc_g_kwh * np.where(fleet["main_fuel"] == "lng", 0.88, 1)).round()
    return fleet.to_dict("records")


@dataclass(frozen=True)
class TrueShip:
    particulars: dict[Any, Any]
    speed_exponent: float
    draught_exponent: float
    hull_factor: float
    """Power in calm water with a clean hull, over what the register implies."""
    fouling_per_year: float
    cleaned_hour: float
    """The hull is cleaned every two years, and once at this hour."""
    hotel_factor: float

    @classmethod
    def draw(cls, particulars: dict[Any, Any], rng: np.random.Generator) -> "TrueShip":
        return cls(
            particulars,
            speed_exponent=rng.uniform(2.6, 3.4),
            draught_exponent=rng.uniform(0.4, 0.7),
            hull_factor=rng.lognormal(0, 0.08),
            fouling_per_year=rng.uniform(0.04, 0.14),
            cleaned_hour=rng.uniform(0, 2 * HOURS),
            hotel_factor=rng.lognormal(0, 0.2),
        )

    def load(
        self, hour: Floats, speed_kn: Floats, draught_m: float, wind_m_s: Floats, wave_m: Floats
    ) -> Floats:
        """Share of MCR at a speed through the water, against a head wind and a head sea."""
        ship = self.particulars
        speed_ratio, speed_m_s = speed_kn / ship["max_speed_kn"], speed_kn * M_S_PER_KN
        fouling = 1 + self.fouling_per_year * ((hour - self.cleaned_hour) / HOURS % 2)
        calm = speed_ratio**self.speed_exponent * self.hull_factor * fouling
        calm *= (draught_m / ship["design_draught_m"]) ** self.draught_exponent
        relative_m_s = speed_m_s + wind_m_s
        wind_kn = (
            4e-4 * 0.7 * ship["beam_m"] ** 2 * (relative_m_s * abs(relative_m_s) - speed_m_s**2)
        )
        wave_kn = 0.5 * ship["beam_m"] * wave_m**1.8
        weather_kw = (wind_kn + wave_kn) * speed_m_s / 0.65
        return np.asarray(np.clip(calm + weather_kw / ship["main_engine_kw"], 0.02, 1))

    def main_t_per_hour(self, load: Floats) -> Floats:
        """In service an engine burns more than on the test bed, and more again at low load."""
        ship = self.particulars
        tested_on = "lng" if ship["main_fuel"] == "lng" else "mdo"
        energy = FUELS[tested_on].lcv_mj_per_kg / FUELS[ship["main_fuel"]].lcv_mj_per_kg
        sfoc_g_kwh = ship["sfoc_g_kwh"] * energy * (1.02 + 0.25 * abs(load - 0.72) ** 1.5)
        return np.asarray(load * ship["main_engine_kw"] * sfoc_g_kwh / 1e6)

    def hotel_t_per_hour(
        self, speed_kn: Floats, moored: npt.NDArray[np.bool]
    ) -> tuple[Floats, Floats]:
        """The auxiliaries and the boiler, which works cargo at berth and is hardly lit at sea."""
        ship, slow = self.particulars, speed_kn < 8
        aux_kw = ship["aux_kw"] * np.select([speed_kn == 0, slow], [0.9, 1.6], 1.0)
        boiler_load = np.select([moored, slow], [0.6, 0.25], 0.03)
        boiler_t = ship["boiler_kg_per_hour"] / 1e3 * boiler_load
        return self.hotel_factor * aux_kw * 215 / 1e6, self.hotel_factor * boiler_t
