"""Synthetic onboard logs whose truth is known."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

STEP_S = 10
GAINS = {"current": 0.9, "waves": -0.25, "wind": -0.02}  # kn for a knot, or a metre
DELAYS_S = {"current": 7.0, "waves": 40.0, "wind": 0.0}  # the MISO paper's Figure 14
# Power = B × speed^A, as (B, A) for each draught: the MISO paper's equation 11.
CURVES = {7.95: (0.764, 3.492), 18.25: (2.725, 3.16)}


def wander(rng, rows, seconds):
    """Noise of unit spread that remembers for about `seconds`."""
    keep = np.exp(-STEP_S / seconds)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(rows))


def delayed(values, delay_s, lag_s=0.0):
    """Through exp(−iωτ) / (1 + iωT), which is exact for a delay of part of a step too."""
    omega = 2 * np.pi * np.fft.rfftfreq(len(values), STEP_S)
    response = np.exp(-1j * omega * delay_s) / (1 + 1j * omega * lag_s)
    return np.fft.irfft(np.fft.rfft(values) * response, len(values))


def sensor_log(voyages=8, rows=12_500, apart_days=45.0, fouling=(1.0, 7.0), seed=1, lag_s=0.0):
    """A bulk carrier's voyages, in ballast and laden by turns, in a head wind and head sea.

    Its speed loss by fouling rises evenly from the first to the second percentage of `fouling`.
    """
    rng = np.random.default_rng(seed)
    span_s = (voyages - 1) * apart_days * 86400 + rows * STEP_S
    parts = []
    for voyage in range(voyages):
        time_s = voyage * apart_days * 86400 + STEP_S * np.arange(rows)
        draught_m, (b, a) = list(CURVES.items())[voyage % 2]
        gusts = wander(rng, rows, 150)
        inputs = {
            "wind": (rng.uniform(8, 11) + 2.5 * gusts).clip(0),
            "waves": rng.uniform(1.4, 1.7) + 0.3 * (0.6 * gusts + 0.8 * wander(rng, rows, 200)),
            "current": rng.uniform(-0.4, 0.2) + 0.2 * (0.9 * wander(rng, rows, 300) - 0.4 * gusts),
        }
        effect = {n: GAINS[n] * delayed(x, DELAYS_S[n], lag_s) for n, x in inputs.items()}
        ordered_kw = rng.uniform(8500, 10_500) * (1 + 0.1 * np.sin(time_s / 30_000 + voyage))
        loss = np.interp(time_s, [0, span_s], fouling) / 100
        water_kn = (ordered_kw / b) ** (1 / a) * (1 - loss) + effect["waves"] + effect["wind"]
        noise = rng.standard_normal((6, rows))
        parts.append(
            {
                "time": pd.to_datetime(time_s, unit="s", origin="2023-01-01"),
                "sog_kn": water_kn + effect["current"] + 0.03 * noise[0],
                "stw_kn": water_kn + 0.05 * noise[1],
                "heading_deg": (noise[2] + 90 * voyage) % 360,
                "draught_m": draught_m,
                "rpm": 70 * (ordered_kw / 9500) ** (1 / 3) + 0.2 * noise[3],
                "shaft_power_kw": ordered_kw * (1 + 0.005 * noise[4]),
                "rudder_deg": 0.6 * noise[5],
                "wind_speed_kn": inputs["wind"],
                "wind_from_deg": 90 * voyage % 360,
                "wave_height_m": inputs["waves"],
                "current_kn": inputs["current"],
            }
        )
    log = pd.concat(map(pd.DataFrame, parts), ignore_index=True)
    return log.round(dict.fromkeys(log.columns[1:], 3))


def reference_curves():
    speeds = np.arange(10.0, 18.0)
    return pd.concat(
        pd.DataFrame({"speed_kn": speeds, "power_kw": b * speeds**a, "draught_m": draught_m})
        for draught_m, (b, a) in CURVES.items()
    )


def true_fuel(speed_kn, draught_m, wave_height_m=1.5):
    """Tonnes a day of the ship of `noon_log`."""
    return 20 * (speed_kn / 12) ** 2.8 * (draught_m / 10) ** 0.5 * (1 + 0.02 * wave_height_m**2)


def noon_log(days=240, start="2023-01-01", seed=1, noise=0.02):
    """Noon reports of voyages of 12 days, each followed by a day in port."""
    rng = np.random.default_rng(seed)
    day = np.arange(days)
    in_port = day % 13 == 12
    log = pd.DataFrame(
        {
            "time": pd.Timestamp(start) + pd.to_timedelta(day + 1.5, unit="D"),
            "hours": 24.0,
            "sog_kn": np.where(in_port, 0, rng.uniform(9, 15, days)),
            "cog_deg": rng.uniform(0, 360, days),
            "draught_m": np.where(day // 13 % 2, 12.0, 7.0),
            "wind_speed_kn": rng.uniform(2, 25, days),
            "wind_from_deg": rng.uniform(0, 360, days),
            "wave_height_m": rng.uniform(0.3, 3.5, days),
            "current_kn": rng.normal(0, 0.3, days),
        }
    )
    fuel = true_fuel(log["sog_kn"], log["draught_m"], log["wave_height_m"])
    log["main_fuel_t"] = fuel * (1 + noise * rng.standard_normal(days))
    log["shaft_power_kw"] = fuel * 1e6 / 24 / 180
    return log.round(dict.fromkeys(log.columns[1:], 2))


def save(frame, path):
    frame.to_csv(path, index=False)
    return path
