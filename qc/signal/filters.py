"""Filters and windows along the last axis."""

from functools import lru_cache

import numpy as np
from scipy import fft

from qc.arrays import Floats, Indices

_REMEMBERED_WINDOWS = 32  # more than one record needs; the next has the same lengths


def band_gain(frequencies: Floats, low: float, high: float) -> Floats:
    """The response of a zero-phase, fourth-order Butterworth band-pass. Frequencies and corners are in Hz."""
    f4 = np.square(np.square(np.maximum(frequencies, 1e-3), dtype=np.float64))
    return np.asarray(1 / ((1 + low**4 / f4) * (1 + f4 / high**4)), np.float32)


def band_pass(traces: Floats, dt: float, low: float, high: float) -> Floats:
    """The traces through `band_gain`. `dt` is in seconds, and the corners in Hz."""
    samples = traces.shape[-1]
    padding = samples // 8  # so that the filter's tail does not wrap round
    length = fft.next_fast_len(samples + padding, real=True)
    spectra = fft.rfft(traces, length) * band_gain(fft.rfftfreq(length, dt), low, high)
    return np.asarray(fft.irfft(spectra, length)[..., :samples])


def running_mean(values: Floats, width: int) -> Floats:
    """A centred mean of `width` values, and of fewer at the ends."""
    count = values.shape[-1]
    width = max(width, 1)
    before = width // 2 + 1
    total = np.zeros((*values.shape[:-1], count + width))  # the cumulative sum, held flat beyond both ends
    total[..., before : before + count] = values
    np.add.accumulate(total, axis=-1, out=total)
    means = total[..., width:] - total[..., :count]
    means /= _in_window(count, width)
    return means


@lru_cache(_REMEMBERED_WINDOWS)
def _in_window(count: int, width: int) -> Floats:
    start = np.arange(count, dtype=np.float64) - width // 2
    return np.asarray(np.minimum(start + width, count) - np.maximum(start, 0))


def block_sums(values: Floats, width: int) -> Floats:
    """Sums of consecutive blocks of `width` values. What is left over is dropped."""
    width = min(max(width, 1), values.shape[-1])
    blocks = values.shape[-1] // width
    in_blocks = values[..., : blocks * width].reshape(*values.shape[:-1], blocks, width)
    return np.asarray(np.einsum("...j->...", in_blocks))


@lru_cache(_REMEMBERED_WINDOWS)
def hann(samples: int) -> Floats:
    """The Hann window, which is zero at both ends."""
    window = np.hanning(samples).astype(np.float32)
    window.flags.writeable = False  # every caller shares it
    return window


def ramp(x: Floats) -> Floats:
    """0 below 0, 1 above 1, and a smooth step between."""
    x = np.minimum(np.maximum(x, 0), 1)
    return np.asarray(x * x * (3 - 2 * x))


def decibels(power: Floats) -> Floats:
    """10 log10 of a power, finite even at zero."""
    return np.asarray(10 * np.log10(np.maximum(power, 1e-300, dtype=np.float64)))


def unit_peak(traces: Floats) -> Floats:
    """Each trace over its largest value. Squares of these neither overflow nor vanish in float32."""
    peak = np.abs(traces).max(axis=-1, keepdims=True, initial=0)
    return np.asarray(traces / np.where(peak > 0, peak, 1))


def vertex(before: Floats, at: Floats, after: Floats) -> Floats:
    """Where the parabola through three evenly spaced values peaks, in steps from the middle one."""
    bend = before - 2 * at + after
    steps = 0.5 * (before - after) / np.where(bend < 0, bend, -np.inf)  # 0 where there is no peak
    return np.asarray(np.clip(steps, -0.5, 0.5))


def with_neighbours(values: Floats, at: Indices) -> tuple[Floats, Floats, Floats]:
    """The values before, at and after one index in each row of the last axis, in float64: what `vertex` takes."""
    three = np.take_along_axis(values, at[..., None] + np.arange(-1, 2), axis=-1).astype(np.float64)
    return three[..., 0], three[..., 1], three[..., 2]
