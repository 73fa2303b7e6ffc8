"""A chart as plain data, which uPlot draws in a page and matplotlib in a PDF."""

from typing import Any

import numpy as np
import numpy.typing as npt

from aisfuel.verification.report.render.blocks import COLOURS, Chart
from aisfuel.verification.units import Floats


def chart_data(chart: Chart) -> dict[str, Any]:
    """Times become Unix seconds, and bars get the `high` at which their part of the stack ends."""
    series = []
    stacked: Floats | float = 0.0
    bars = 0
    for one in chart.series:
        x, y = _numbers(one.x), _numbers(one.y)
        high = None if one.high is None else _numbers(one.high)
        if one.style == "bars":
            stacked = high = stacked + np.nan_to_num(y)
            bars += 1
        series.append(
            {
                "label": one.label,
                "style": one.style,
                "colour": COLOURS[one.colour],
                "hatched": one.style == "bars" and bars % 2 == 0,
                "x": _listed(x, 9),
                "y": _listed(y, 5),
                "high": None if high is None else _listed(high, 5),
                "names": list(one.names),
                "links": list(one.links),
            }
        )
    return {
        "series": series,
        "time": any(np.asarray(one.x).dtype.kind == "M" for one in chart.series),
        "xLabel": chart.x_label,
        "yLabel": chart.y_label,
        "categories": list(chart.categories),
        "log": chart.log,
        "fromZero": chart.from_zero,
        "height": chart.height_px,
    }


def _numbers(values: npt.ArrayLike) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind == "M":
        return np.asarray((array - np.datetime64(0, "s")) / np.timedelta64(1, "s"), float)
    return array.astype(float)


def _listed(values: Floats, digits: int) -> list[float | None]:
    """Rounded to `digits` significant digits of the smallest figure, with None for a blank."""
    known = np.isfinite(values)
    smallest = np.abs(values[known & (values != 0)]).min(initial=1e9)
    rounded = values.round(int(np.clip(digits - 1 - np.floor(np.log10(smallest)), 0, 9)))
    return [v if ok else None for v, ok in zip(rounded.tolist(), known.tolist(), strict=True)]
