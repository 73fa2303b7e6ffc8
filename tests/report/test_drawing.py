import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aisfuel.verification.report.render.blocks import Gauge, Line, Map
from aisfuel.verification.report.render.gauge import lay_out_gauge
from aisfuel.verification.report.render.maps import WIDTH, lay_out_map
from aisfuel.verification.report.render.words import amount, at_least, percent
from aisfuel.verification.report.ship.track import spread_over
from aisfuel.verification.report.tracks import Track


@given(st.floats(-180, 180), st.floats(-720, 720), st.floats(-80, 80))
def test_no_track_streaks_across_the_map_or_leaves_it(start_lon, span_deg, lat):
    lon = (np.linspace(start_lon, start_lon + span_deg, 200) + 180) % 360 - 180
    layout = lay_out_map(Map("", [Line("", np.full(200, lat), lon)]))
    (path,) = layout.lines
    for stroke in re.findall(r"l([^m]*)", path):
        assert np.abs(np.array(stroke.split(), int)).max() < WIDTH / 50
    points = np.array(re.findall(r"-?\d+", path), int).reshape(-1, 2).cumsum(axis=0)
    assert (points >= 0).all() and (points <= [WIDTH, layout.height]).all()


def track_of(start_h, hours):
    none = np.zeros(len(hours))
    return Track(3600 * np.array(start_h, float), np.array(hours, float), *[none] * 7, None)


def test_a_long_interval_is_spread_over_the_days_that_it_spans():
    track = track_of([18, 72], [36, 6])
    assert spread_over(86400 * np.arange(5), track, track.hours) == pytest.approx([6, 24, 6, 6])


@given(st.lists(st.tuples(st.floats(0.01, 50), st.floats(0, 50)), min_size=1, max_size=30))
def test_spreading_keeps_the_sum_and_never_overfills_a_day(steps):
    hours, pauses = np.array(steps).T
    track = track_of(np.cumsum(hours + pauses) - hours, hours)
    days = spread_over(86400 * np.arange(130), track, hours)
    assert days.sum() == pytest.approx(hours.sum()) and days.max() <= 24 + 1e-6


def test_the_gauge_is_to_scale_from_zero():
    at = lay_out_gauge(Gauge(500, 1000, 800, 1200, "red"))
    places = np.array([at.reported.x, at.low, at.expected.x, at.high])
    assert places / at.expected.x == pytest.approx([0.5, 0.8, 1, 1.2], abs=1e-3)


def test_a_blank_is_never_zero_and_a_small_figure_never_rounds_to_it():
    figures = [amount(value) for value in (None, float("nan"), 0, 0.412, -12.34, 1234.4)]
    assert figures == ["–", "–", "0", "0.412", "−12.3", "1,234"]
    assert percent(-0.0001, sign=True) == "0%"
    assert [at_least(share, 1) for share in (0.4999, 0.57, 1)] == ["49.9%", "57.0%", "100.0%"]
