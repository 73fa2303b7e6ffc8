"""The MISO model: how a ship's speed follows current, waves and wind, and what each one costs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aisfuel.schemas.onboard import RESPONSES
from aisfuel.schemas.settings.onboard import OnboardSettings
from aisfuel.schemas.table import conform
from aisfuel.verification.onboard.blocks import Labels
from aisfuel.verification.onboard.conditions import seconds, ship_speed_kn, step_s, values
from aisfuel.verification.onboard.performance import spectra
from aisfuel.verification.units import Floats

INPUTS = ("current", "waves", "wind")

_NEEDS = {
    "current": "`sog_kn` with `current_kn` or `stw_kn`",
    "waves": "`wave_height_m`",
    "wind": "`wind_speed_kn` or `relative_wind_speed_kn`",
}
_DERIVED_CURRENT = "speed over ground less speed through water"
_CLEARLY_MORE = 1.05


class Refused(Exception):
    """The log cannot carry this analysis; the message says why."""


@dataclass(frozen=True)
class Signal:
    """One way to take an input from the log."""

    input: str
    meaning: str
    values: Floats
    still: Floats | float = 0.0
    """Its value in calm water and still air."""


@dataclass(frozen=True)
class Miso:
    signals: list[Signal]
    responses: pd.DataFrame
    frequency_hz: Floats
    coherence: Floats
    """Over the whole log: [frequency, signal]."""
    notes: list[str]

    def loss_kn(self, signal: Signal, voyage: Labels, settings: OnboardSettings) -> Floats:
        """The speed that an input costs each record: −gain × (input − its value in a calm).

        The paper removes each block's mean, so that its own parts would all average zero. Here
        the gain of the fluctuations is taken to hold for the steady level too.
        """
        own = self.responses[self.responses["input"] == signal.input]
        whole = own[own["voyage"].isna()].iloc[0]
        gain = np.full(voyage.max() + 1, whole["gain"] if whole["resolved"] else np.nan)
        sure = own["gain_error"] <= settings.miso_voyage_gain_error * own["gain"].abs()
        by_voyage = own[sure & own["resolved"] & own["voyage"].notna() & whole["resolved"]]
        gain[by_voyage["voyage"].to_numpy(int)] = by_voyage["gain"]
        if signal.meaning == _DERIVED_CURRENT:
            gain[:] = 1  # by definition; the measured gain holds the speed sensors' noise
        return np.asarray(-gain[voyage] * (signal.values - signal.still))


def analyse(frame: pd.DataFrame, voyage: Labels, settings: OnboardSettings) -> Miso:
    """The responses over the whole log, and of each voyage that is long enough."""
    model = _analyse(frame, voyage, settings)
    if "current" in _unresolved(model.responses) and {"current_kn", "stw_kn"} <= set(frame):
        # A current that the log misses would pass for the wind and waves that come with it.
        model = _analyse(frame.drop(columns="current_kn"), voyage, settings)
        model.notes.append("MISO sets `current_kn` aside: the speed does not follow it.")
    return model


def _analyse(frame: pd.DataFrame, voyage: Labels, settings: OnboardSettings) -> Miso:
    step = step_s(frame)
    if step > settings.miso_max_step_s:
        apart = f"{step:g} s" if step < 3600 else f"{step / 3600:.3g} h"
        raise Refused(
            f"the log is too coarse. Its records are {apart} apart, and delays of seconds need "
            f"{settings.miso_max_step_s:g} s or less"
        )
    time_s, speed_kn, signals = seconds(frame), ship_speed_kn(frame), _signals(frame)
    if not signals:
        raise Refused(f"the log has no varying input. It needs {'; or '.join(_NEEDS.values())}")
    channels = [*(signal.values for signal in signals), speed_kn]
    usable = np.flatnonzero(np.logical_and.reduce([voyage > 0, *map(np.isfinite, channels)]))
    matrices, counts = {}, {}
    for rows in np.split(usable, np.flatnonzero(np.diff(voyage[usable])) + 1):
        blocks = _blocks(time_s[rows], [channel[rows] for channel in channels], step, settings)
        if len(blocks):
            number = int(voyage[rows[0]])
            matrices[number], counts[number] = spectra.spectral_matrix(blocks, step), len(blocks)
    total = sum(counts.values())
    if total < settings.miso_min_blocks:
        raise Refused(
            f"the log has {total} unbroken, steady blocks of {settings.miso_block_samples:,} "
            f"records, and {settings.miso_min_blocks} are needed"
        )
    frequency_hz = np.fft.rfftfreq(settings.miso_block_samples, step).astype(float)
    # The window spreads a block's mean and drift over the first two frequencies.
    band = np.flatnonzero(frequency_hz <= 1 / settings.miso_shortest_period_s)[2:]
    if len(band) < 8:
        raise Refused(f"a block of records {step:g} s apart is too short: raise miso_block_samples")
    whole = sum(counts[number] / total * g for number, g in matrices.items())
    kept = _most_coherent(signals, np.asarray(whole)[band])
    if not kept:
        raise Refused("the speed, or every input, is constant within the blocks")
    signals, places = [signals[place] for place in kept], np.array([*kept, -1])
    cut = np.ix_(band, places, places)
    whole = np.asarray(whole)[cut]
    spans: list[tuple[int | None, int, spectra.Spectra]] = [(None, total, whole)]
    spans += [(n, counts[n], g[cut]) for n, g in matrices.items()]
    responses = [
        row | {"voyage": number, "blocks": count}
        for number, count, g in spans
        if count >= settings.miso_min_blocks and _varying(g).all()
        for row in _responses(signals, g, frequency_hz[band], step, settings)
    ]
    table = conform(pd.DataFrame(responses), RESPONSES)
    return Miso(
        signals,
        table,
        frequency_hz[band],
        spectra.coherence(whole),
        _notes(signals, table),
    )


def _signals(frame: pd.DataFrame) -> list[Signal]:
    """Every way in which the log gives each input, the plainest first."""

    def logged(name: str) -> Floats:
        return values(frame, name)

    def ahead(speed: str, angle: str) -> Floats:
        return np.asarray(logged(speed) * np.cos(np.radians(logged(angle))))

    speed_kn, relative = ship_speed_kn(frame), "relative_wind_speed_kn"
    signals = [Signal("waves", "wave height", logged("wave_height_m"))]
    if "sog_kn" in frame:
        current = Signal("current", "logged current", logged("current_kn"))
        if not _is_usable(current):
            current = Signal("current", _DERIVED_CURRENT, speed_kn - logged("stw_kn"))
        signals.insert(0, current)
    if relative in frame:
        along = ahead(relative, "relative_wind_from_deg")
        signals.append(Signal("wind", "relative wind speed", logged(relative), speed_kn))
        signals.append(Signal("wind", "relative wind from ahead", along, speed_kn))
    else:
        along = ahead("wind_speed_kn", "wind_angle_deg")
        signals.append(Signal("wind", "true wind speed", logged("wind_speed_kn")))
        signals.append(Signal("wind", "true wind from ahead", along))
    return list(filter(_is_usable, signals))


def _is_usable(signal: Signal) -> bool:
    """It varies, and is not so patchy that it would cost the other inputs most of their blocks."""
    known = signal.values[np.isfinite(signal.values)]
    return bool(2 * len(known) > len(signal.values) and np.ptp(known) > 1e-6)


def _blocks(
    time_s: Floats, channels: list[Floats], step: float, settings: OnboardSettings
) -> Floats:
    """[block, channel, sample] on an even clock, without the manoeuvres."""
    size = settings.miso_block_samples
    firsts = time_s[np.diff(time_s, prepend=-np.inf) > settings.miso_max_gap_s]
    lasts = time_s[np.diff(time_s, append=np.inf) > settings.miso_max_gap_s]
    counts = (np.round((lasts - firsts) / step) + 1) // size
    clocks = [t + step * np.arange(n * size) for t, n in zip(firsts, counts, strict=True) if n]
    if not clocks:
        return np.zeros((0, len(channels), size))
    clock = np.concatenate(clocks).reshape(-1, size)
    blocks = np.stack([np.interp(clock, time_s, channel) for channel in channels], axis=1)
    return np.asarray(blocks[blocks[:, -1].std(axis=1) <= settings.miso_speed_sd_kn])


def _varying(g: spectra.Spectra) -> Floats:
    return np.asarray((np.einsum("fii->fi", g).real > 1e-20).all(axis=0))


def _most_coherent(signals: list[Signal], g: spectra.Spectra) -> list[int]:
    """For each input, the place of the signal that best explains the speed."""
    varying = _varying(g)
    best: dict[str, tuple[float, int]] = {}
    for place in map(int, np.flatnonzero(varying[:-1] & varying[-1])):
        pair = g[:, [place, -1]][:, :, [place, -1]]
        coherence, name = float(spectra.coherence(pair).mean()), signals[place].input
        if name not in best or coherence > _CLEARLY_MORE * best[name][0]:
            best[name] = (coherence, place)
    return [place for _, place in best.values()]


def _responses(
    signals: list[Signal],
    g: spectra.Spectra,
    frequency_hz: Floats,
    step: float,
    settings: OnboardSettings,
) -> list[dict[str, object]]:
    """Condition the inputs in order of falling coherence (section 4.3), and fit each response."""
    coherence = spectra.coherence(g).mean(axis=0)
    order = [*np.argsort(-coherence, kind="stable"), -1]
    g = g[:, order][:, :, order]
    shares, (transfer, variance) = spectra.output_shares(g), spectra.transfer_functions(g)
    rows, separable = [], spectra.separable(g)
    for rank, place in enumerate(order[:-1]):
        fit = spectra.fit_response(
            frequency_hz, transfer[:, rank], variance[:, rank], settings.miso_max_delay_s
        )
        resolved = separable[rank] and fit.gain_error <= settings.miso_gain_error * abs(fit.gain)
        if not resolved or fit.delay_error_s > step:
            fit = fit._replace(delay_s=np.nan, delay_error_s=np.nan)
        rows.append(
            fit._asdict()
            | {
                "input": signals[place].input,
                "order": rank + 1,
                "coherence": coherence[place],
                "variance_percent": 100 * shares[rank],
                "resolved": resolved,
            }
        )
    return rows


def _notes(signals: list[Signal], responses: pd.DataFrame) -> list[str]:
    used = {signal.input for signal in signals}
    notes = [
        f"MISO does without {name}: the log has no varying {_NEEDS[name]}."
        for name in INPUTS
        if name not in used
    ]
    unresolved = _unresolved(responses)
    if any(signal.meaning == _DERIVED_CURRENT for signal in signals):
        unresolved = [name for name in unresolved if name != "current"]
        notes.append(
            f"MISO's current is {_DERIVED_CURRENT}. It contains the output, so its coherence is "
            "inflated, and its gain is taken as 1 in the speed loss."
        )
    return notes + [
        f"MISO cannot resolve the effect of {name}, which stays in the rest." for name in unresolved
    ]


def _unresolved(responses: pd.DataFrame) -> list[str]:
    return list(responses[responses["voyage"].isna() & ~responses["resolved"]]["input"])
