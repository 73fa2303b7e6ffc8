"""Position jumps on random synthetic tracks: the wild fixes go, and no honest one does."""

import numpy as np
import pytest

from aisfuel.schemas.settings.track import TrackSettings
from aisfuel.verification.screen.jumps import choose_tracks
from aisfuel.verification.screen.senders import Span
from aisfuel.verification.screen.tracklets import Fixes, find_tracklets, summarise
from aisfuel.verification.sea.geodesy import NM_PER_DEG, wrap_deg
from aisfuel.verification.units import DAY_US, HOUR_US

SETTINGS, TOP_SPEED_KN = TrackSettings(), 19.0


def honest(rng, count=1500):
    """Up to 15 kn on a wandering course, with noise in time and place, heard now and then."""
    hours = rng.exponential(rng.choice([0.003, 0.1, 1.0]), count)
    hours[rng.random(count) < 0.005] += rng.uniform(3, 30)
    sailed_deg = np.repeat(rng.choice([0, 8, 15], count // 50), 50) * hours / NM_PER_DEG
    course = np.cumsum(rng.normal(0, 0.5, count))
    lat = np.cumsum(sailed_deg * np.cos(course)) + rng.normal(0, 0.0005, count)
    lon = 179 + np.cumsum(sailed_deg * np.sin(course))
    time_us = (np.cumsum(hours) * HOUR_US + rng.uniform(0, 30e6, count)).astype(np.int64)
    order = np.argsort(time_us)
    return 19_000 * DAY_US + time_us[order], lat[order], lon[order]


def kept(time_us, lat, lon):
    ones = np.ones(len(lat), dtype=np.int64)
    fixes = Fixes(ones, time_us, lat, wrap_deg(lon), 0 * lat, np.nan * lat, ones, ones.cumsum())
    tracklet = find_tracklets(fixes, np.full(len(lat), TOP_SPEED_KN), SETTINGS)
    tracklets = summarise(fixes, tracklet).assign(top_speed_kn=TOP_SPEED_KN)
    return choose_tracks(tracklets, Span(0, 99_999), SETTINGS)[0][tracklet]


@pytest.mark.parametrize("seed", range(12))
def test_runs_of_far_fixes_go_and_nothing_else(seed):
    rng = np.random.default_rng(seed)
    time_us, lat, lon = honest(rng)
    assert kept(time_us, lat, lon).all()
    wild = np.zeros(len(lat), dtype=bool)
    for start in (0, *rng.integers(0, len(lat), 8), len(lat) - 1):
        wild[start : start + rng.choice([1, 2, 5, 70])] = True
    assert (kept(time_us, lat, lon + wild * rng.uniform(100, 180)) == ~wild).all()


@pytest.mark.parametrize("seed", range(12))
def test_of_two_interleaved_ships_the_busier_stays(seed):
    rng = np.random.default_rng(seed)
    time_us, lat, lon = honest(rng)
    other = rng.random(len(lat)) < rng.uniform(0.05, 0.4)
    assert (kept(time_us, lat, lon + 120 * other) == ~other).all()


@pytest.mark.parametrize("seed", range(12))
def test_near_fixes_cost_at_most_a_neighbour_each(seed):
    rng = np.random.default_rng(seed)
    time_us, lat, lon = honest(rng)
    wild = rng.random(len(lat)) < 0.02
    found = kept(time_us, lat + wild * rng.lognormal(-2, 1.5, len(lat)).clip(0, 20), lon)
    assert (~found & ~wild).sum() <= (found & wild).sum()
