"""The steps of ISO 19030-2, each with the number of records that it drops."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from aisfuel.schemas.onboard import FILTERS
from aisfuel.schemas.settings.onboard import OnboardSettings
from aisfuel.schemas.table import conform
from aisfuel.verification.onboard.blocks import Mask, chauvenet, deviations, run_labels
from aisfuel.verification.onboard.conditions import seconds, step_s, values
from aisfuel.verification.onboard.performance.reference import GivenCurves
from aisfuel.verification.sea.geodesy import wrap_deg
from aisfuel.verification.units import GRAVITY_M_S2, M_S_PER_KN, Floats

BLOCK_S = 600

_MEASURED = ("stw_kn", "sog_kn", "shaft_power_kw", "rpm", "relative_wind_speed_kn", "wind_speed_kn")
_ANGLES = ("heading_deg", "rudder_deg", "relative_wind_from_deg")


@dataclass
class Sieve:
    """The records that are left, and what became of the others."""

    kept: Mask
    steps: list[dict[str, object]] = field(default_factory=list)

    def drop(self, step: str, failing: Mask, note: str | None = None) -> None:
        dropped = int(np.count_nonzero(self.kept & failing))
        self.kept = self.kept & ~failing
        self.skip(step, note)
        self.steps[-1] |= {"dropped": dropped, "dropped_percent": 100 * dropped / len(self.kept)}

    def skip(self, step: str, why: str | None) -> None:
        self.steps.append({"step": step, "remaining": np.count_nonzero(self.kept), "note": why})

    def table(self) -> pd.DataFrame:
        return conform(pd.DataFrame(self.steps), FILTERS)


def filter_blocks(sieve: Sieve, logged: pd.DataFrame, settings: OnboardSettings) -> None:
    """Chauvenet's filter and the validation, in ten-minute blocks of the logged columns."""
    outliers, unsteady = "Outliers (Chauvenet)", "Unsteady blocks (validation)"
    if step_s(logged) > settings.block_max_step_s:
        for step in (outliers, unsteady):
            sieve.skip(step, "The records are too far apart for ten-minute blocks")
        return
    block = run_labels(seconds(logged) // BLOCK_S)
    outlier = np.zeros(len(logged), bool)
    for name in (name for name in (*_MEASURED, *_ANGLES) if name in logged):
        outlier |= chauvenet(values(logged, name), block, angle=name in _ANGLES)
    sieve.drop(outliers, outlier)
    limits = dict.fromkeys(("stw_kn", "sog_kn"), settings.block_speed_sd_kn)
    limits |= {"rpm": settings.block_rpm_sd, "rudder_deg": settings.block_rudder_sd_deg}
    invalid = np.zeros(block[-1] + 1, bool)
    for name in limits.keys() & set(logged):
        left = np.where(outlier, np.nan, values(logged, name))
        invalid |= deviations(left, block, angle=name in _ANGLES)[1] > limits[name]
    lacking = ", ".join(f"`{name}`" for name in limits if name not in logged)
    sieve.drop(unsteady, invalid[block], f"The log lacks {lacking}" if lacking else None)


def least_depth_m(beam_m: float, draught_m: Floats, speed_kn: Floats) -> Floats:
    """Water is deep above both 3 √(B T) and 2.75 V² / g."""
    by_speed = 2.75 * (speed_kn * M_S_PER_KN) ** 2 / GRAVITY_M_S2
    return np.asarray(np.fmax(3 * np.sqrt(beam_m * draught_m), by_speed))


def filter_conditions(
    sieve: Sieve, frame: pd.DataFrame, speed_kn: Floats, beam_m: float, settings: OnboardSettings
) -> None:
    """The reference conditions. A blank passes, but for the wind, which must be corrected for."""
    wind_m_s = values(frame, "wind_speed_kn") * M_S_PER_KN
    deep_m = least_depth_m(beam_m, values(frame, "draught_m"), speed_kn)
    conditions = {
        "water_temp_c": (
            f"Water at or below {settings.min_water_temp_c:g} °C",
            values(frame, "water_temp_c") <= settings.min_water_temp_c,
        ),
        "wind_speed_kn": (
            f"True wind above {settings.max_wind_m_s:g} m/s, or blank",
            ~(wind_m_s <= settings.max_wind_m_s),
        ),
        "depth_m": ("Shallow water", values(frame, "depth_m") <= deep_m),
        "rudder_deg": (
            f"Rudder beyond {settings.max_rudder_deg:g}°",
            np.abs(wrap_deg(values(frame, "rudder_deg"))) > settings.max_rudder_deg,
        ),
    }
    for name, (step, failing) in conditions.items():
        if name in frame:
            sieve.drop(step, failing)
        else:
            sieve.skip(step, f"The log lacks `{name}`")


def filter_to_curves(
    sieve: Sieve,
    curves: GivenCurves,
    power_kw: Floats,
    loading: Floats,
    trim_per_lpp: tuple[Floats, float],
    settings: OnboardSettings,
) -> None:
    """Keep the records for which the nearest reference curve holds."""
    spans = [(c.power_kw[0], c.power_kw[-1], c.loading, c.trim_m) for c in curves.curves]
    nearest = curves.nearest(loading)
    least_kw, most_kw, own_loading, own_trim_m = (column[nearest] for column in np.array(spans).T)
    sieve.drop("Power outside the reference curve", (power_kw < least_kw) | (power_kw > most_kw))
    step = f"Displacement over {settings.displacement_tolerance:.0%} from the curve's"
    if np.isnan(own_loading).all():
        sieve.skip(step, "Needs `displacement_t` or `draught_m` in both the log and the curve")
    else:
        sieve.drop(step, np.abs(loading / own_loading - 1) > settings.displacement_tolerance)
    trim_m, lpp_m = trim_per_lpp
    off_trim = np.abs(trim_m - own_trim_m) / lpp_m
    step = f"Trim over {settings.trim_tolerance:.1%} of Lpp from the curve's"
    if np.isnan(off_trim).all():
        sieve.skip(step, "Needs `trim_m` in both the log and the curve, and `lpp_m` from --ships")
    else:
        sieve.drop(step, off_trim > settings.trim_tolerance)


def speed_loss_percent(speed_kn: Floats, expected_kn: Floats) -> Floats:
    """Minus the standard's performance value, 100 (V − Ve) / Ve."""
    return 100 * (1 - speed_kn / expected_kn)
