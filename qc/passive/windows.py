"""A passive record cut into overlapping windows, and their spectra summed pair by pair."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, ndimage

from qc.arrays import Complexes, Floats, Mask
from qc.passive.sums import STEP_HZ, bins_in_step
from qc.signal.filters import hann

WINDOW_S = 1 / STEP_HZ
_USABLE_SHARE_OF_RATE = 0.45  # the anti-alias filter takes the rest, up to the Nyquist frequency
_LEVEL_HZ = 15.0  # levels are taken under this: higher up, sound phones differ widely with what stands near them
_HEADROOM = 1.1  # over the highest frequency, for the bins that are summed into it
_SMOOTHING_BINS = 7  # over which a level is taken for whitening
_TONE_SURROUND_BINS = 21  # whose median is the spectrum around a tone
_TONE_SKIRT_BINS = 5  # that a strong tone fills
_LOWEST_TONE_HZ = 8.0  # under this, narrow peaks are the ground's own resonance
_NEW_IN_NEXT_BIN = 0.55  # of a bin, under a Hann taper: the rest is shared with its neighbour
_TINY = 1e-30


@dataclass(frozen=True, eq=False)
class Windows:
    """`spectra` is channels x windows x bins `step_hz` apart. `levels` is channels x windows, as power."""

    spectra: Complexes
    step_hz: float
    levels: Floats

    @cached_property
    def power(self) -> Floats:
        """Of `spectra`."""
        return np.asarray(self.spectra.real**2 + self.spectra.imag**2)


def cut(traces: Floats, dt: float, highest_hz: float) -> Windows:
    """Hann windows that overlap by half or more, and reach both ends. The traces last one window at least."""
    length = round(WINDOW_S / dt)
    spare = traces.shape[1] - length
    starts = np.linspace(0, spare, round(2 * spare / length) + 1).astype(int)
    step_hz = 1 / (length * dt)
    top_hz = min(max(highest_hz * _HEADROOM, _LEVEL_HZ), _USABLE_SHARE_OF_RATE / dt)
    bins = int(top_hz / step_hz) + 1
    taper = hann(length)
    spectra = np.stack([fft.rfft(traces[:, start : start + length] * taper)[:, :bins] for start in starts], axis=1)
    low = spectra[:, :, : int(_LEVEL_HZ / step_hz) + 1]
    return Windows(spectra, step_hz, np.square(np.abs(low), dtype=np.float64).sum(axis=2) + _TINY)


def tones(windows: Windows, used: Mask, over_db: float) -> tuple[tuple[float, ...], Mask]:
    """The frequencies (Hz) of steady tones on most channels, and the bins that they fill."""
    by_channel = np.median(windows.power[used], axis=1)
    around = ndimage.median_filter(by_channel, (1, _TONE_SURROUND_BINS), mode="mirror")
    height = np.median(by_channel / (around + _TINY), axis=0)
    hertz = windows.step_hz * np.arange(len(height))
    standing = (height > 10 ** (over_db / 10)) & (hertz >= _LOWEST_TONE_HZ)
    peaks = standing & (height == ndimage.maximum_filter1d(height, _TONE_SKIRT_BINS))
    return tuple(hertz[peaks].tolist()), ndimage.maximum_filter1d(peaks, _TONE_SKIRT_BINS)


def cross_sums(windows: Windows, kept: Mask, humming: Mask, frequencies: Floats) -> tuple[Complexes, Floats, Floats]:
    """The `cross`, `power` and `looks` of NoiseSums, over the `kept` channels x windows and the bins free of hum."""
    spectra = _whitened(windows, kept, humming)
    count = len(kept)
    shape = (len(frequencies), count, count)
    cross, power, looks = np.zeros(shape, np.complex64), np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    used = kept.astype(np.float32)
    together = used @ used.T
    reaches = bins_in_step(frequencies) // 2
    for row, (frequency_hz, reach) in enumerate(zip(frequencies, reaches, strict=True)):
        centre = round(frequency_hz / windows.step_hz)
        if centre + reach >= len(humming):
            break
        band = slice(centre - reach, centre + reach + 1)
        if humming[band].any():
            continue
        block = spectra[:, :, band]
        flat = block.reshape(count, -1)
        cross[row] = flat @ flat.conj().T
        power[row] = np.square(np.abs(block)).sum(axis=2) @ used.T
        looks[row] = together * (1 + 2 * reach * _NEW_IN_NEXT_BIN)
    return cross, power, looks


def _whitened(windows: Windows, kept: Mask, humming: Mask) -> Complexes:
    """Every window, and then every channel, brought to one level at each frequency.

    Levels are taken over several bins. Keeping only the phase of each bin would lower the coherency unevenly.
    """
    power = windows.power * kept[:, :, None] * ~humming
    power = ndimage.convolve1d(power, np.ones(_SMOOTHING_BINS), axis=2, mode="mirror")
    of_channel = power.sum(axis=1, keepdims=True) / np.maximum(kept.sum(axis=1), 1)[:, None, None] + _TINY
    of_window = (power / of_channel).sum(axis=0) / np.maximum(kept.sum(axis=0), 1)[:, None]
    level = np.sqrt(of_channel * of_window)
    gain = np.divide(kept[:, :, None], level, out=np.zeros_like(level), where=level > 0)
    return np.asarray(windows.spectra * gain.astype(np.float32))
