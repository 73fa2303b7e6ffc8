"""Whether a voyage was laden or in ballast, and how much cargo its draught stands for."""

from pathlib import Path

import numpy as np
import pandas as pd

from aisfuel.verification.reference_tables import read_reference_table

_RULES = Path(__file__).with_name("cargo_2026.csv")
# Displacement grows as draught to the power of waterplane over block coefficient.
_DISPLACEMENT_EXPONENT = 1.1
# AIS draughts are typed by hand, and are often the deepest end of a trimmed ship.
_DRAUGHT_TOLERANCE = 0.05
# Full draught in metres over the cube root of the deadweight in tonnes. Fitted on the 1,295 bulk
# carriers of Peters et al. (alpeters/BulkShipDev), which scatter by 4% around it.
_DRAUGHT_PER_CUBE_ROOT_DWT = 0.326
_FULL_HULLS = ("bulk_carrier", "combination_carrier", "oil_tanker", "chemical_tanker")


def deadweight_share(draught_ratio: pd.Series, deadweight_ratio: pd.Series) -> pd.Series:
    """The share of its deadweight that a ship has on board at this share of its full draught."""
    lightship = 1 - deadweight_ratio
    return ((draught_ratio**_DISPLACEMENT_EXPONENT - lightship) / deadweight_ratio).clip(0, 1)


def estimate_cargo(draughts: pd.DataFrame, ships: pd.DataFrame) -> pd.DataFrame:
    """`loading`, `cargo_t`, `cargo_low_t` and `cargo_high_t` of each voyage.

    `draughts` has each voyage's `imo`, and its `least_m`, `median_m` and `most_m` under way.
    """
    ship = ships.set_index("imo").reindex(draughts["imo"]).set_axis(draughts.index)
    rules = pd.DataFrame(read_reference_table(_RULES)).set_index("ship_type")
    rule = rules.reindex(ship["ship_type"]).set_axis(draughts.index)
    dwt = ship["dwt"]

    by_size_m = _DRAUGHT_PER_CUBE_ROOT_DWT * dwt.where(ship["ship_type"].isin(_FULL_HULLS)) ** (
        1 / 3
    )
    registered_m = ship["design_draught_m"].fillna(by_size_m)
    # Deadweight is quoted at the summer draught, which may be deeper than the design draught.
    full_m = np.maximum(registered_m, draughts.groupby("imo")["median_m"].transform("max"))
    tolerance = _DRAUGHT_TOLERANCE * np.where(ship["design_draught_m"].isna(), 2, 1)

    def on_board(draught_m: pd.Series) -> pd.Series:
        return deadweight_share(draught_m / full_m, rule["deadweight_ratio"])

    margin = draughts["median_m"] / full_m - rule["ballast_below"]
    laden = (margin >= 0).astype(float).where(margin.notna())
    usual = on_board(draughts["median_m"]) - rule["usual_other"]
    least = on_board(draughts["least_m"] * (1 - tolerance)) - rule["most_other"]
    surely_laden = draughts["least_m"] / full_m * (1 - tolerance) >= rule["ballast_below"]
    return pd.DataFrame(
        {
            "loading": laden.map({1.0: "laden", 0.0: "ballast"}),
            "cargo_t": dwt * laden * usual.clip(lower=0),
            "cargo_low_t": dwt * surely_laden * least.clip(lower=0),
            # A part cargo can float at the ballast draught, so this is never zero.
            "cargo_high_t": dwt * on_board(draughts["most_m"] * (1 + tolerance)),
        }
    )
