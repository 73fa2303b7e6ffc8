"""What a ship can do: the limits against which its records are screened."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from aisfuel.schemas.settings import Settings
from aisfuel.verification.sea.geodesy import Ints

_FASTEST_KN = 60.0  # stands in for a maximum speed that the register lacks
_TANKERS = (
    "chemical_tanker",
    "liquefied_gas_tanker",
    "lng_carrier",
    "oil_tanker",
    "other_liquids_tanker",
)


def ship_limits(ships: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The table `limits`, in order of IMO number."""
    speed_kn, design_m = ships["reference_speed_kn"], ships["design_draught_m"]
    limits = {
        "imo": ships["imo"].astype(np.int64),
        "reference_speed_kn": speed_kn,
        "top_speed_kn": speed_kn.fillna(_FASTEST_KN) + settings.track.overspeed_margin_kn,
        "min_draught_m": (design_m * settings.fuel.min_draught_ratio).fillna(0.5),
        "max_draught_m": (design_m * settings.fuel.max_draught_ratio).fillna(25.4),
        "tanker": ships["ship_type"].isin(_TANKERS),
    }
    return pd.DataFrame(limits).sort_values("imo", ignore_index=True)


def limit_of(limits: pd.DataFrame, name: str, imo: Ints) -> NDArray[Any]:
    """The ship's limit for each entry of `imo`, which must be in order."""
    counts = np.diff(imo.searchsorted(limits["imo"].to_numpy()), append=len(imo))
    return np.repeat(limits[name].to_numpy(), counts)
