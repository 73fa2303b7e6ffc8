"""A chart as SVG for a PDF, by matplotlib. `templates/charts.js` draws the same data in a page."""

import io
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from aisfuel.verification.report.render.blocks import Chart
from aisfuel.verification.report.render.charts import chart_data
from aisfuel.verification.units import DAY_S

_MARKERS = {"dots": "o", "triangles": "^", "squares": "s"}
_WIDTH_IN, _PX_PER_IN = 7.0, 150
_SOFT = "#566370"
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",  # typst sets the text, and knows more fonts
    "text.parse_math": False,
    "timezone": "UTC",
    "font.size": 7.5,
    "font.sans-serif": ["Liberation Sans", "Arial", "DejaVu Sans"],
    "hatch.linewidth": 0.5,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8ecef",
    "legend.frameon": False,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.color", "ytick.color"), _SOFT),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size", "axes.linewidth"), 0),
}


def chart_svg(chart: Chart) -> str:
    data = chart_data(chart)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        height_in = chart.height_px / _PX_PER_IN + 0.1
        figure = Figure((_WIDTH_IN, height_in), layout="constrained")
        axes = figure.subplots()
        for series in data["series"]:
            _draw(axes, series, data["time"])
        axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
        axes.margins(x=0.01)
        if chart.log:
            axes.loglog()
        elif chart.from_zero and axes.dataLim.ymin >= 0:
            axes.set_ylim(0, 1.06 * axes.dataLim.ymax or 1)
        if data["time"]:
            locator = AutoDateLocator(minticks=4, maxticks=14)  # type: ignore[no-untyped-call]
            axes.xaxis.set_major_locator(locator)
            axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))  # type: ignore[no-untyped-call]
        if chart.categories:
            axes.set_xticks(range(len(chart.categories)), chart.categories)
            axes.grid(False, axis="x")
        if len(chart.series) > 1:
            figure.legend(loc="outside lower left", ncols=4, borderpad=0)
        text = io.StringIO()
        figure.savefig(text, format="svg")
    return text.getvalue()


def _draw(axes: Axes, series: dict[str, Any], is_time: bool) -> None:
    x, y, high = (np.array(series[key] or [], float) for key in ("x", "y", "high"))
    if is_time:
        x = x / DAY_S  # matplotlib counts days from 1970
    style, look = series["style"], {"color": series["colour"], "label": series["label"]}
    if style == "bars":
        low, step = high - np.nan_to_num(y), np.ptp(x) / (len(x) - 1) if len(x) > 1 else 1 / 24
        look |= {"linewidth": 0, "hatch": "/////" if series["hatched"] else None, "hatchcolor": "w"}
        if len(x) > 60:  # one shape is far quicker than hundreds of bars
            edges = np.append(x - step / 2, x[-1] + step / 2)
            axes.stairs(high, edges, baseline=low, fill=True, **look)
        else:
            axes.bar(x, high - low, 0.7 * step, low, **look)
    elif style == "band":
        axes.fill_between(x, y, high, alpha=0.2, linewidth=0, **look)
    elif style in _MARKERS:
        axes.plot(x, y, _MARKERS[style], markersize=2.5, markeredgewidth=0, **look)
    else:
        axes.plot(x, y, "--" if style == "dashed" else "-", linewidth=1, **look)
