"""Where the marks of a gauge fall, in percent of its width."""

from typing import NamedTuple

from aisfuel.verification.report.render.blocks import Gauge
from aisfuel.verification.report.render.words import amount


class Mark(NamedTuple):
    x: float
    anchor: str
    text: str


class GaugeLayout(NamedTuple):
    low: float
    high: float
    expected: Mark
    range: Mark
    reported: Mark | None


def lay_out_gauge(gauge: Gauge) -> GaugeLayout:
    """The scale starts at zero, so that a difference looks as large as it is."""
    full_t = 1.08 * max(gauge.high_t, gauge.expected_t, gauge.reported_t or 0) or 1.0

    def place(fuel_t: float) -> float:
        return round(100 * max(fuel_t, 0) / full_t, 2)

    def mark(fuel_t: float, text: str) -> Mark:
        x = place(fuel_t)
        return Mark(x, "start" if x < 20 else "end" if x > 80 else "middle", text)

    reported_t = gauge.reported_t
    return GaugeLayout(
        place(gauge.low_t),
        place(gauge.high_t),
        mark(gauge.expected_t, f"Expected {amount(gauge.expected_t, 't')}"),
        mark(gauge.expected_t, f"range {amount(gauge.low_t)} to {amount(gauge.high_t, 't')}"),
        None if reported_t is None else mark(reported_t, f"Reported {amount(reported_t, 't')}"),
    )
