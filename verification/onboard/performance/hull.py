"""What ISO 19030 needs to know of the ship itself, and its correction for wind."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aisfuel.schemas.settings.onboard import OnboardSettings
from aisfuel.verification.fuel.iso.coefficients import of_family
from aisfuel.verification.fuel.iso.design import FAMILIES
from aisfuel.verification.fuel.iso.resistance.wind import transverse_area_m2, wind_resistance_n
from aisfuel.verification.onboard.conditions import add_head_wind, ship_speed_kn, values
from aisfuel.verification.sea.geodesy import wrap_deg
from aisfuel.verification.units import M_S_PER_KN, Floats


class Hull(NamedTuple):
    """Each figure is blank where neither the register nor the log gives a way to it."""

    wind_set: str
    """The name of its wind coefficients."""
    lpp_m: float
    beam_m: float
    draught_m: float
    area_m2: float
    """Frontal area above water at `draught_m`."""
    assumed: list[str]


def hull_of(particulars: Mapping[Any, Any], frame: pd.DataFrame, settings: OnboardSettings) -> Hull:
    """From the ship's row of the register, which may be empty, and else by rules of thumb."""
    lpp_m, loa_m, beam_m, draught_m, area_m2 = (
        value if (value := particulars.get(name, np.nan)) > 0 else np.nan
        for name in ("lpp_m", "loa_m", "beam_m", "design_draught_m", "transverse_area_m2")
    )
    family, assumed = FAMILIES.get(particulars.get("ship_type"), "general"), []
    deepest_m = float(frame["draught_m"].quantile(0.98)) if "draught_m" in frame else np.nan
    draught_m = deepest_m if np.isnan(draught_m) else draught_m
    if np.isnan(beam_m) and draught_m > 0:
        beam_m = settings.beam_per_draught * draught_m
        assumed.append(f"a beam of {beam_m:.0f} m")
    if np.isnan(area_m2) and beam_m > 0:
        area_m2 = settings.area_per_beam_squared * beam_m**2
        if (length_m := np.fmax(loa_m, lpp_m)) > 0:
            area_m2 = transverse_area_m2(family, length_m, beam_m)
        assumed.append(f"a frontal area of {area_m2:,.0f} m² when laden")
    wind_set = of_family("families", family)["wind_laden"]
    return Hull(wind_set, lpp_m, beam_m, draught_m, area_m2, assumed)


def wind_power_kw(hull: Hull, frame: pd.DataFrame, settings: OnboardSettings) -> tuple[Floats, str]:
    """ISO 19030-2's ΔP = R_AA × V_G / η_D0, zero where the wind is unknown, and how it was found.

    The standard's second term vanishes, since one efficiency serves for calm water and service.
    """
    speed_kn = ship_speed_kn(frame)
    assumed = [*hull.assumed, f"the wind coefficients {hull.wind_set}"]
    if "wind_speed_kn" in frame and "wind_angle_deg" in frame:
        true_wind = values(frame, "wind_speed_kn"), values(frame, "wind_angle_deg")
        felt_kn, angle_deg = add_head_wind(*true_wind, speed_kn)
    elif "relative_wind_speed_kn" in frame:
        felt_kn, angle_deg = values(frame, "relative_wind_speed_kn"), np.zeros(len(frame))
        assumed.append("a relative wind from ahead, for want of `relative_wind_from_deg`")
    else:
        return np.zeros(len(frame)), (
            "No correction for wind: it needs `relative_wind_speed_kn`, or `wind_speed_kn` with "
            "`wind_from_deg` and `heading_deg` or `cog_deg`."
        )
    if np.isnan(hull.area_m2):
        return np.zeros(len(frame)), "No correction for wind: it needs `draught_m`, or --ships."
    risen_m2 = np.nan_to_num(hull.beam_m * (hull.draught_m - values(frame, "draught_m")))
    ground_m_s = speed_kn * M_S_PER_KN
    resistance_n = wind_resistance_n(
        hull.wind_set,
        np.maximum(hull.area_m2 + risen_m2, 0),
        ground_m_s,
        felt_kn * M_S_PER_KN,
        np.abs(wrap_deg(angle_deg)),
    )
    power_kw = np.nan_to_num(resistance_n * ground_m_s / settings.propulsive_efficiency / 1000)
    remedy = (
        " A register with the ship's own figures (--ships) replaces them." if hull.assumed else ""
    )
    return power_kw, f"The correction for wind assumes: {'; '.join(assumed)}.{remedy}"
