"""The steps of ISO 19030-2 and of the MISO model, against their closed forms."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import csd
from scipy.special import erfc

from aisfuel.schemas.settings.onboard import OnboardSettings
from aisfuel.verification.onboard.blocks import chauvenet
from aisfuel.verification.onboard.performance import iso19030, spectra
from aisfuel.verification.onboard.performance.hull import Hull, wind_power_kw
from aisfuel.verification.onboard.performance.indicators import indicators
from aisfuel.verification.onboard.performance.losses import shift_kn
from aisfuel.verification.onboard.performance.reference import FittedCurve, given_curves

SETTINGS = OnboardSettings()
SEEDS = st.integers(0, 10**6)


def dropped(sieve):
    return sieve.table()["dropped"].fillna(-1).tolist()


@given(SEEDS)
def test_chauvenet_is_the_standards_inequality(seed):
    blocks = np.random.default_rng(seed).standard_t(3, (4, 60))
    distance = np.abs(blocks - blocks.mean(axis=1, keepdims=True))
    expected = 60 * erfc(distance / (blocks.std(axis=1, keepdims=True) * np.sqrt(2))) < 0.5
    assert (chauvenet(blocks.ravel(), np.repeat(range(4), 60)) == expected.ravel()).all()


def test_chauvenet_keeps_constants_and_wraps_angles():
    block = np.zeros(60, int)
    assert not chauvenet(np.full(60, 0.1), block).any()
    heading = np.array([1.0, 0.0] * 29 + [359, 20])
    assert np.flatnonzero(chauvenet(heading, block, angle=True)).tolist() == [59]


def test_validation_drops_whole_blocks():
    swing = np.tile([-1.0, 1.0], 150)
    block = np.repeat(range(5), 60)
    log = pd.DataFrame(
        {
            "time": pd.date_range("2024-01-01", periods=300, freq="10s", tz="UTC"),
            "rpm": 80 + swing * np.where(block == 1, 3.1, 2.9),
            "stw_kn": 12 + swing * np.where(block == 2, 0.51, 0.49),
            "rudder_deg": swing * np.where(block == 3, 1.1, 0.9) % 360,
        }
    )
    sieve = iso19030.Sieve(np.ones(300, bool))
    iso19030.filter_blocks(sieve, log, SETTINGS)
    assert (sieve.kept == np.isin(block, [0, 4])).all()
    assert sieve.table()["dropped_percent"].tolist() == [0, 60]


def test_each_reference_condition_drops_its_record():
    calm = {"water_temp_c": 2.1, "wind_speed_kn": 15.3, "depth_m": 55, "rudder_deg": 355.5}
    # 7.9 m/s is 15.36 kn; 3 √(32 × 10) is 53.7 m; 2.75 V² / g is 58.2 m at 28 kn.
    faults = [{"water_temp_c": 2}, {"wind_speed_kn": 15.4}, {"depth_m": 53}, {"rudder_deg": 5.1}]
    log = pd.DataFrame([calm | fault for fault in [*faults, {}, {}]]).assign(draught_m=10)
    sieve = iso19030.Sieve(np.ones(6, bool))
    iso19030.filter_conditions(sieve, log, np.array([12.0] * 4 + [28, 12]), 32, SETTINGS)
    assert (dropped(sieve), sieve.kept.tolist()) == ([1, 1, 2, 1], [False] * 5 + [True])


def test_wind_power_is_resistance_times_speed_over_efficiency():
    hull = Hull("tanker_280kdwt/laden", 300, 50, 20, 1000, [])
    log = pd.DataFrame({"sog_kn": 12.0, "wind_speed_kn": [0, 15, 15], "wind_angle_deg": 0.0})
    power_kw, _ = wind_power_kw(hull, log.assign(draught_m=[20, 20, 10]), SETTINGS)
    m_s = 1852 / 3600
    expected = 0.5 * 1.225 * 1000 * 0.96 * (27**2 - 12**2) * m_s**2 * 12 * m_s / 0.7 / 1000
    assert power_kw == pytest.approx([0, expected, 1.5 * expected])


def test_a_given_curve_is_corrected_for_displacement_and_holds_only_near_it():
    points = pd.DataFrame({"speed_kn": [10, 16], "power_kw": [3000, 3 * 16**3], "trim_m": 0.0})
    curves = given_curves(points.assign(displacement_t=100_000.0), "displacement_t", "")
    power_kw, loading = np.array([3 * 12**3] * 3 + [2999.0]), np.array([1.04, 1.06, 1, 1]) * 1e5
    speed_kn = curves.speed_kn(power_kw, loading)
    assert speed_kn[0] == pytest.approx(12 * (1 / 1.04) ** (2 / 9))
    assert curves.power_kw(speed_kn, loading) == pytest.approx(power_kw)
    sieve, trim = iso19030.Sieve(np.ones(4, bool)), (np.array([0.39, 0, 0.41, 0]), 200)
    iso19030.filter_to_curves(sieve, curves, power_kw, loading, trim, SETTINGS)
    assert (dropped(sieve), sieve.kept.tolist()) == ([1, 1, 1], [True, False, False, False])


def test_the_four_indicators_are_differences_of_period_means():
    day = pd.date_range("2018-01-01", "2022-12-31")
    second, cleaned = pd.Timestamp("2020-01-01"), pd.Timestamp("2022-01-01")
    since = np.where(day < second, day - day[0], day - second) / np.timedelta64(1, "D")
    loss = since / 100 + 1 * (day >= second) - 3 * (day >= cleaned)
    daily = pd.DataFrame({"day": day, "iso_records": 100, "iso_loss_percent": loss})
    table = indicators(daily, [day[0], second], [cleaned], SETTINGS)
    # The middles of the periods, in days since the docking: 182, 730; 45, 1050; and 91 apart.
    expected = [-1, -(7.30 - 1.82 - 3 * 365 / 731), -(10.50 - 0.45 - 3), 3 - 0.91]
    assert table["indicator_percent"].tolist() == pytest.approx(expected)


def test_a_single_docking_shows_its_gain():
    day = pd.date_range("2024-01-01", periods=200)
    daily = pd.DataFrame({"day": day, "iso_records": 9, "iso_loss_percent": np.repeat([7, 1], 100)})
    table = indicators(daily, [day[100]], [], SETTINGS).set_index("indicator")
    assert table["indicator_percent"]["maintenance_effect"] == pytest.approx(6)


def test_a_speed_loss_makes_the_shift_negative():
    laden = FittedCurve(14, 2.725 * 14**3.16, 1, (1 / 3.16, 0, 0))  # the paper's equation 11
    speed_kn, ones = np.linspace(11, 14, 20), np.ones(20)
    assert laden.power_kw(speed_kn, ones)[-1] == pytest.approx(11_406, abs=1)
    assert shift_kn(laden, speed_kn - 0.7, 2.725 * speed_kn**3.16, ones) == pytest.approx(-0.7)


def test_spectra_agree_with_welchs_method():
    blocks = np.random.default_rng(1).standard_normal((6, 2, 128))
    x, y = blocks[:, 0].ravel(), blocks[:, 1].ravel()
    expected = csd(x, y, fs=0.1, nperseg=128, noverlap=0)[1]
    assert spectra.spectral_matrix(blocks, 10)[1:-1, 0, 1] == pytest.approx(expected[1:-1])


@given(SEEDS, st.permutations([0, 1, 2]))
def test_conditioning_finds_each_inputs_own_gain_in_any_order(seed, order):
    rng = np.random.default_rng(seed)
    inputs = (np.eye(3) + 0.4) @ rng.standard_normal((12, 3, 64))
    gains = rng.uniform(-2, 2, 3)
    blocks = np.concatenate([inputs[:, order], gains[None] @ inputs], axis=1)
    g = spectra.spectral_matrix(blocks, 10)[2:]
    assert np.abs(spectra.transfer_functions(g)[0] - gains[order]).max() < 1e-5
    shares = spectra.output_shares(g)
    explained = (spectra.coherence(g)[:, 0] * g[:, -1, -1].real).sum() / g[:, -1, -1].real.sum()
    assert (shares[0], shares[-1]) == pytest.approx((explained, 0), abs=1e-6)
