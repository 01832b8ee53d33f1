"""Spectra at exactly the frequencies asked for."""

from functools import lru_cache

import numpy as np
from scipy import fft

from qc.arrays import Complexes, Floats, Indices

_USUAL_STEP_HZ = 0.5  # what a record of two seconds resolves
_FEWEST_FREQUENCIES = 16  # for a ridge to be followed
_MOST_FREQUENCIES = 400  # bounds the cost of an image
_LONGEST_FFT = 32  # in record lengths: beyond this a matrix product is cheaper
_LONGEST_AT_ALL = 1 << 31  # samples
_ON_BIN = 1e-6  # of a bin: rounding, not another frequency
_USABLE_SHARE_OF_RATE = 0.45  # the anti-alias filter takes the rest, up to the Nyquist frequency


@lru_cache(maxsize=8)
def round_frequencies(lowest_hz: float, highest_hz: float, dt: float) -> Floats:
    """Round numbers at even steps, up to most of the Nyquist frequency of a record with interval `dt`, in seconds."""
    top = min(highest_hz, _USABLE_SHARE_OF_RATE / dt)
    low = min(lowest_hz, top / 2)
    step = _USUAL_STEP_HZ
    while (top - low) / step > _MOST_FREQUENCIES:
        step *= 2
    while (top - low) / step < _FEWEST_FREQUENCIES:
        step /= 2
    frequencies = step * np.arange(np.ceil(low / step), np.floor(top / step) + 1)
    frequencies.flags.writeable = False  # every caller shares them
    return frequencies


def spectra_at(traces: Floats, dt: float, frequencies: Floats) -> Complexes:
    """U(f) = sum_t u(t) exp(-i 2 pi f t) along the last axis, with t counted from the first sample.

    Frequencies on a regular grid come from one FFT of the padded or folded traces; others from a matrix product.
    `dt` is in seconds, and `frequencies` in Hz.
    """
    samples = traces.shape[-1]
    axis = np.asarray(frequencies, np.float64).tobytes()  # an array cannot be the key of a cache
    length, bins = _fft_bins(dt, axis)
    if not 0 < length <= _LONGEST_FFT * samples:
        table = _fourier_table(samples, dt, axis)
        product = traces @ table.astype(traces.dtype, copy=False)
        return product.view(np.result_type(traces.dtype, np.complex64))
    if samples > length:
        traces = _folded(traces, length)
    return np.asarray(fft.rfft(traces, length).take(bins, axis=-1))


def _folded(traces: Floats, length: int) -> Floats:
    """Pieces of `length` samples, summed: the transform at multiples of 1 / T cannot tell t from t + T."""
    folded = traces[..., :length].copy()
    for start in range(length, traces.shape[-1], length):
        piece = traces[..., start : start + length]
        folded[..., : piece.shape[-1]] += piece
    return folded


@lru_cache(maxsize=4)
def _fft_bins(dt: float, axis: bytes) -> tuple[int, Indices]:
    """The length of an FFT that has a bin at every frequency, or 0 if there is none; and those bins."""
    frequencies = np.frombuffer(axis)
    step = float(np.abs(np.diff(frequencies)).min()) if len(frequencies) > 1 else 0.0
    length = round(1 / (step * dt)) if step * dt * _LONGEST_AT_ALL > 1 else 0
    places = frequencies * dt * length
    bins = np.rint(places)
    on_bins = np.abs(places - bins).max(initial=0) < _ON_BIN
    within_nyquist = ((places >= 0) & (places <= length / 2)).all()
    return (length, bins.astype(np.intp)) if on_bins and within_nyquist else (0, np.zeros(0, np.intp))


@lru_cache(maxsize=2)
def _fourier_table(samples: int, dt: float, frequencies: bytes) -> Floats:
    """Samples x (cos, -sin) pairs."""
    phase = np.outer(-2 * np.pi * dt * np.arange(samples), np.frombuffer(frequencies))
    return np.stack([np.cos(phase), np.sin(phase)], axis=-1).reshape(samples, -1)
