"""Does a record hold an earlier one? Two blows can be alike, but only a stack has the earlier record's noise too.

A recorder whose memory was not cleared saves C = a P + N: a share a of the earlier record P, and new blows N. The
share is the slope of C on P, at the times and frequencies at which there is only noise.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from qc.arrays import Floats
from qc.gather import Gather
from qc.signal.filters import hann

_GLANCE_CHANNELS = 12  # nearly every record is cleared by a glance at so many channels,
_GLANCE_SAMPLES = 128  # and so many samples at each end
_END_SHARE = 0.25  # of a record: its two ends, before the shot and after it, for a full measurement
_FEWEST_SAMPLES = 16  # at each end, for a spectrum
_HIGHEST_SHARE = 0.8  # of the Nyquist frequency: above it a recorder's filter leaves only rounding
_QUIET_SHARE = 0.4  # of the frequencies at the two ends: the rest may hold the shot, or hum
_AS_QUIET = 2.0  # in power: a frequency within this of the quiet ones is noise too
_SHARED_COHERENCE = 0.2  # one blow in a stack of two gives 0.6, and one in a stack of twelve 0.23
_LEAST_COHERENCE = 0.12  # where the headers tell of a larger stack; real repeat blows reach 0.07
_GLANCE_ALLOWANCE = 0.5  # of the coherence that is asked of the full measurement
_BEYOND_CHANCE = 6.0  # standard deviations


@dataclass(frozen=True)
class SharedNoise:
    """`share` of the earlier record is in the later, give or take `error`. Unrelated noise has a `coherence` of 0."""

    coherence: float
    chance: float  # the standard deviation of the coherence of unrelated noise
    share: float
    error: float


def shared_noise(earlier: Gather, later: Gather, stacked_share: float = 1.0) -> SharedNoise | None:
    """None unless `later` holds the noise of `earlier`, which by the headers is `stacked_share` of its blows."""
    if (earlier.data.shape, earlier.dt) != (later.data.shape, later.dt):
        return None
    channels, samples = later.data.shape
    end = int(samples * _END_SHARE)
    if end < _FEWEST_SAMPLES:
        return None
    least = min(max(stacked_share**0.5 / 2, _LEAST_COHERENCE), _SHARED_COHERENCE)
    some = slice(None, None, max(channels // _GLANCE_CHANNELS, 1))
    glance = measure(earlier.data[some], later.data[some], min(end, _GLANCE_SAMPLES))
    if glance is None or glance.coherence < least * _GLANCE_ALLOWANCE:
        return None
    found = measure(earlier.data, later.data, end)
    if found is None or found.coherence < max(least, _BEYOND_CHANCE * found.chance):
        return None
    return found


def measure(earlier: Floats, later: Floats, end: int) -> SharedNoise | None:
    """On the first and last `end` samples of traces x samples. None if no channel is live in both.

    The coherence is the mean cosine of the difference in phase, so that no loud channel or tone can carry it.
    """
    with np.errstate(all="ignore"):
        before, now = _spectra_of_ends(earlier, end), _spectra_of_ends(later, end)
        size = np.abs(before) * np.abs(now)
        live = np.isfinite(size).all(axis=1) & (np.count_nonzero(size, axis=1) > size.shape[1] * (1 - _QUIET_SHARE))
    if not live.any():
        return None
    size = size[live] + np.finfo(np.float32).tiny
    loudness = np.log(size).mean(axis=0)
    limit = np.sort(loudness)[int(len(loudness) * _QUIET_SHARE)]
    agreement = (now[live] * before[live].conj()).real
    cosines = (agreement / size)[:, loudness <= limit]
    coherence = float(cosines.mean())

    noise = loudness <= limit + np.log(_AS_QUIET)  # the very quietest are so by chance, and would bias the slope
    power = np.abs(before[live][:, noise]).astype(np.float64) ** 2 + np.finfo(np.float32).tiny
    shares = agreement[:, noise].sum(axis=1) / power.sum(axis=1)
    share = float(np.median(shares))
    scatter = float(np.median(np.abs(shares - share))) * 2 / len(shares) ** 0.5  # about that of a median
    expected = abs(share) * (max(1 - coherence**2, 0) / power.size) ** 0.5 / max(coherence, _LEAST_COHERENCE)
    return SharedNoise(coherence, cosines.size**-0.5, share, max(scatter, expected))


def _spectra_of_ends(traces: Floats, end: int) -> Floats:
    """Traces x frequencies, those of the start and then those of the end."""
    ends = np.stack([traces[:, :end], traces[:, -end:]], axis=1)
    ends = ends - ends.mean(axis=2, keepdims=True)
    spectra = fft.rfft(ends * hann(end))
    highest = int(spectra.shape[2] * _HIGHEST_SHARE)
    return np.asarray(spectra[:, :, 1:highest].reshape(len(traces), -1))
