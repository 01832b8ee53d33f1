"""Signal to noise by frequency."""

import numpy as np

from qc.arrays import Complexes, Floats
from qc.signal.filters import decibels, hann, running_mean
from qc.signal.robust import median_of_rows
from qc.signal.spectra import spectra_at

_SMOOTH_HZ = 3.0  # over which both spectra are averaged, since a short stretch of noise has a ragged one
_LEAST_NOISE = 1e-8  # of the shot's peak power (-80 dB): computed records have no noise at all
_LOWEST_RATIO = 1e-3  # in power (-30 dB): lower says nothing more


def noise_in_window(noise: Floats, window: Floats, dt: float, frequencies: Floats) -> Complexes:
    """The spectra of a stretch of `noise`, scaled to what it would put into each trace's `window`."""
    taper = hann(noise.shape[1] + 2)[1:-1]
    gain = np.sqrt(np.einsum("ij,ij->i", window, window) / (taper @ taper))
    centred = noise - noise.mean(axis=1, keepdims=True)
    return np.asarray(spectra_at(centred * taper, dt, frequencies) * gain[:, None])


def signal_to_noise(signal: Complexes, window: Floats, noise: Floats, dt: float, frequencies: Floats) -> Floats:
    """The median over traces, in dB, of the windowed shot's power over what noise alone would put in that window.

    `signal` holds the spectra of the traces under `window`, and `noise` a stretch of the same traces with no shot.
    `dt` is in seconds, and `frequencies` in Hz at even steps.
    """
    quiet = noise_in_window(noise, window, dt, frequencies)
    width = round(_SMOOTH_HZ / (frequencies[1] - frequencies[0])) | 1
    expected = running_mean(np.abs(quiet).astype(np.float64) ** 2, width)
    power = running_mean(np.abs(signal).astype(np.float64) ** 2, width)
    noise_power = np.maximum(expected, 0) + _LEAST_NOISE * power.max(axis=1, keepdims=True) + 1e-300
    ratio = np.maximum(power / noise_power, _LOWEST_RATIO)
    return median_of_rows(decibels(ratio).T)


def octaves_above(snr_db: Floats, frequencies: Floats, limit_db: float) -> float:
    """How wide the band that reaches the limit is, in octaves. It need not be in one piece."""
    octaves = np.gradient(np.log2(frequencies))
    return float(octaves[snr_db >= limit_db].sum())
