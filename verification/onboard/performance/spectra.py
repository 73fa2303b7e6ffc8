"""Conditioned spectra of a multi-input, single-output (MISO) linear system.

Equation numbers are those of J. Mar. Sci. Eng. 2024, 12, 1816 (doi:10.3390/jmse12101816). A
spectral matrix is indexed [frequency, channel, channel]; the last channel is the output.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt
from scipy.optimize import least_squares
from scipy.signal import get_window

from aisfuel.verification.units import Floats

Spectra: TypeAlias = npt.NDArray[np.complex128]

# Added to each auto-spectrum, as a share of it, so that inputs in lockstep stay invertible.
_LOADING = 1e-9
# A Hann window makes neighbouring frequencies correlated: 1 + 2 (2/3)² + 2 (1/6)².
_HANN_VARIANCE_FACTOR = 35 / 18


class Response(NamedTuple):
    """How the output follows one input, with standard errors."""

    gain: float
    gain_error: float
    delay_s: float
    delay_error_s: float


def spectral_matrix(blocks: Floats, step_s: float) -> Spectra:
    """G_ij = (2/T) E[X_i* X_j] (equations 2 and 3), from blocks [block, channel, sample].

    Each block loses its mean and is tapered by a Hann window.
    """
    window = get_window("hann", blocks.shape[-1])
    x = np.fft.rfft((blocks - blocks.mean(axis=-1, keepdims=True)) * window).transpose(2, 1, 0)
    return np.asarray(x.conj() @ x.mT * (2 * step_s / (len(blocks) * np.sum(window**2))))


def coherence(g: Spectra) -> Floats:
    """Ordinary coherence of each input with the output (equation 9): [frequency, input]."""
    auto = np.einsum("fii->fi", g).real
    return np.asarray(np.abs(g[:, :-1, -1]) ** 2 / (auto[:, :-1] * auto[:, -1:]))


def condition(g: Spectra) -> tuple[Spectra, Floats]:
    """Remove each input in turn from all the channels after it (equations 4 to 8).

    Gives the optimal systems L_rj = G_rj·(r−1)! / G_rr·(r−1)!, as [frequency, r, j] and zero
    below the diagonal, and each channel's conditioned auto-spectrum: the last is the noise's.
    """
    channels = g.shape[1]
    g = g * (1 + _LOADING * np.eye(channels))
    systems = np.zeros_like(g)
    auto = np.zeros(g.shape[:2])
    for r in range(channels):
        auto[:, r] = g[:, r, r].real
        systems[:, r, r:] = g[:, r, r:] / auto[:, r, None]
        g = g - g[:, :, r, None] * systems[:, None, r, :]
    return systems, auto


def output_shares(g: Spectra) -> Floats:
    """Share of the output's variance from each conditioned input, and last from the noise."""
    systems, auto = condition(g)
    parts = (np.abs(systems[:, :, -1]) ** 2 * auto).sum(axis=0)
    return np.asarray(parts / parts.sum())


def separable(g: Spectra) -> npt.NDArray[np.bool_]:
    """False for an input in lockstep with others, whose effect cannot be told from theirs."""
    inputs = g[:, :-1, :-1] * (1 + _LOADING * np.eye(g.shape[1] - 1))
    inflation = np.einsum("fii,fii->fi", inputs, np.linalg.inv(inputs)).real
    return np.asarray(np.median(inflation, axis=0) < 1e-3 / _LOADING)


def transfer_functions(g: Spectra) -> tuple[Spectra, Floats]:
    """Each input's own transfer function H_iy, and its variance when estimated from one block.

    L_iy also holds the effect of the later inputs that move with input i; L_iy = Σ_j L_ij H_jy
    takes that out, so that H does not depend on the order. Both are [frequency, input].
    """
    systems, auto = condition(g)
    inverse = np.linalg.inv(systems[:, :-1, :-1])
    transfer = (inverse @ systems[:, :-1, -1:])[:, :, 0]
    variance = auto[:, -1:] * (np.abs(inverse) ** 2 / auto[:, None, :-1]).sum(axis=2)
    return transfer, variance


def fit_response(
    frequency_hz: Floats, transfer: Spectra, variance: Floats, max_delay_s: float
) -> Response:
    """Weighted least squares for H = gain × exp(−iωτ) / (1 + iωT); the delay is τ + T.

    The paper's Figure 5 has the pure delay τ. A hull also answers gradually, and without its
    time constant T the gain of a steady input would come out too small.
    """
    omega = 2 * np.pi * frequency_hz
    weight = 1 / np.sqrt(variance)
    scale = float(np.sqrt(np.average(np.abs(transfer) ** 2, weights=weight**2)))

    def misfit(guess: Floats) -> Floats:
        gain, delay, lag_squared = guess  # T², because the effect of T itself is flat at zero
        lag = np.sqrt(lag_squared)
        model = gain * scale * np.exp(-1j * omega * (delay - lag)) / (1 + 1j * omega * lag)
        return np.asarray(((transfer - model) * weight).view(np.float64))

    # The phase wraps, so start from the best pure delay on a grid.
    delays = np.arange(-max_delay_s, max_delay_s, 0.25 / omega.max())
    gains = (np.exp(1j * np.outer(delays, omega)) @ (transfer * weight**2)).real / np.sum(weight**2)
    best = np.abs(gains).argmax()
    fit = least_squares(
        misfit,
        [gains[best] / scale, delays[best], 1.0],
        bounds=([-np.inf, -np.inf, 0], [np.inf, np.inf, max_delay_s**2]),
        x_scale=[1, 10, 100],
    )
    scatter = _HANN_VARIANCE_FACTOR * 2 * fit.cost / (len(fit.fun) - len(fit.x))
    errors = np.sqrt(scatter * np.sum(np.linalg.pinv(fit.jac) ** 2, axis=1))
    return Response(fit.x[0] * scale, errors[0] * scale, fit.x[1], errors[1])
