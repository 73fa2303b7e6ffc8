"""The formulas' ranges as one ship's draughts and speeds, for its report."""

import numpy as np

from aisfuel.verification.fuel.iso.curves import DRAUGHT_RANGE, Curves
from aisfuel.verification.fuel.iso.hull import Real
from aisfuel.verification.fuel.iso.resistance import waves
from aisfuel.verification.units import M_S_PER_KN


def describe_ranges(curves: Curves) -> str:
    design, method = curves.design, curves.settings.waves
    draughts_m = np.arange(*np.rint(np.multiply(DRAUGHT_RANGE, 10 * design.draught_m))) / 10
    loading = curves.loading(draughts_m)
    if design.trial:
        calm = f"trial curve: {design.trial[0][0]:g} to {design.trial[-1][0]:g} kn"
    else:
        calm = f"Holtrop and Mennen: {_span(draughts_m, loading.holtrop_in_range, 'm', 'draught')}"
    if method == "stawave1":
        heights_m = np.arange(100) / 10
        inside = waves.stawave1_in_range(heights_m, design.lpp_m)
        return f"{calm}; STAWAVE-1: {_span(heights_m, inside, 'm', 'wave height')}"
    form = _span(draughts_m, loading.stawave2_in_range, "m", "draught")
    if method == "snnm":
        return f"{calm}; SNNM: {form}"
    speeds_kn = np.arange(600) / 10
    inside = waves.stawave2_speed_in_range(speeds_kn * M_S_PER_KN, design.lpp_m)
    return f"{calm}; STAWAVE-2: {form}, {_span(speeds_kn, inside, 'kn', 'speed')}"


def _span(values: Real, inside: Real, unit: str, name: str) -> str:
    if not inside.any():
        return f"no {name} of this hull"
    return f"{name} {values[inside][0]:g} to {values[inside][-1]:g} {unit}"
