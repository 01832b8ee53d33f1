"""What one record says of polarity, from the phase between neighbours on a cable.

Each pair's cross-spectrum is compared with the wavenumber that the pairs around it agree on. A sound pair fits at
near +1 and a pair across a reversal at near -1. Zero-lag correlation cannot do this: a 2 m step is half a wavelength
at 50 Hz. A cell is one frequency in one short frame of time; there the waves come apart.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from qc.arrays import Complexes, Floats, Indices, Mask
from qc.checks.polarity import Evidence
from qc.checks.reversals import best_signs
from qc.gather import Gather
from qc.signal.filters import hann
from qc.signal.robust import median, running_median

_FEWEST_STATIONS = 5  # for a wavenumber that one reversed channel does not spoil
_BAND_HZ = (7.0, 112.0)  # of a hammer's surface waves
_FRAME_S = 0.25  # about two periods at the foot of the band
_LONGEST_S = 1.0  # by then the shot has passed
_EMPTY = 1e-6  # cells with this share of a pair's strongest power hold no shot
_SOIL_MPS = 200.0  # waves about this slow would alias where frequency x step nears it
_MOST_CYCLES = 1 / 3  # between a pair: with more, a small error in the wavenumber turns the phase
_REACH = 3  # each station is compared with this many after it
_MIRRORED = 4  # stations behind the source that are also compared with their like ahead of it
_NEARBY_STATIONS = 5  # either way: over these the ground is taken to be the same
_CYCLES = np.linspace(-0.2, 0.45, 14, dtype=np.float32)  # wavenumbers tried, in cycles a station
_LEAST_STEP = 0.2  # stations: two traces at about one distance say nothing of the wavenumber
_NEAR_FIELD = 1.5  # stations from the source, within which the motion is no travelling wave
_PLATE_STATIONS = 0.3  # no phone is truly nearer to the blow than about this
_AT_THE_SOURCE = 0.1  # the trust left to a phone beside the plate
_ACROSS_SOURCE = 0.4  # the trust in a pair on either side of the plate, which is seldom just where it is said to be
_SHARPNESS = 5  # cells are weighted by this power of the agreement in them
_FULL_WEIGHT = 0.3  # cells' worth of perfect agreement at which a pair's fit counts in full
_LOW_BAND_TOP_HZ = 25.0  # a phone whose coil sticks resonates well above this
_STUCK_DB = 14.0  # under its neighbours in the low band: such phones lose 20 dB or more, and sound ones a few
_UNLIKE_DB = 14.0  # a difference in level that halves a cell's evidence, for a reversal changes no level
_INTERLEAVED = 1.1  # beyond this the channels are several components of each station, not a row
_ROW_FIT = 0.68  # the median fit of adjacent stations: rows of phones give 0.8 or more, and mixed ones about 0.55
_COHERENT = (0.5, 0.7)  # the usual fit nearby, from where a pair counts for nothing to where it counts in full
_AS_GOOD = (0.55, 0.8)  # of the usual fit: a flip that fits worse than the first is no cure, and at the second it is
_REMEMBERED_LINES = 6  # of one record: three components, on two cables


@dataclass(frozen=True, eq=False)
class _Pairs:
    """The stations compared, by place in the line. `steps` is how much further out the second is, in stations."""

    first: Indices
    second: Indices
    steps: Floats
    trust: Floats

    @cached_property
    def adjacent(self) -> Indices:
        return self.by_lag[0]

    @cached_property
    def by_lag(self) -> list[Indices]:
        """The pairs that are 1, 2 ... `_REACH` stations apart."""
        return [np.flatnonzero(self.second - self.first == lag) for lag in range(1, _REACH + 1)]

    @cached_property
    def lag_shares(self) -> Complexes:
        """Lags x pairs: the weights that take a mean over each lag."""
        of_lag = self.second - self.first == np.arange(1, _REACH + 1)[:, None]
        return np.asarray(of_lag / of_lag.sum(axis=1, keepdims=True), np.complex64)

    @cached_property
    def undo(self) -> Complexes:
        """Pairs x `_CYCLES`: what undoes the turn in phase of a wave of each wavenumber."""
        return np.asarray(np.exp(2j * np.pi * np.outer(self.steps, _CYCLES)), np.complex64)

    @cached_property
    def tolerant(self) -> Floats:
        """Pairs x `_CYCLES`, from 0 to 1: how little a small error in each wavenumber would turn the phase."""
        return _roll_off(_CYCLES * self.steps[:, None].astype(np.float32) / _MOST_CYCLES)

    @cached_property
    def reaches(self) -> tuple[Floats, Floats]:
        """The weights of the adjacent pairs in a wavenumber: one row for the whole line, and one for each station."""
        count = len(self.adjacent) + 1
        telling = np.abs(self.steps[self.adjacent]) > _LEAST_STEP
        apart = np.arange(count)[:, None] - (np.arange(count - 1) + 0.5)
        local = np.exp(-0.5 * (apart / _NEARBY_STATIONS) ** 2)
        return np.ones((1, count - 1)) * telling, local * telling


def pair_evidence(gather: Gather, line: Indices, places: Floats) -> Evidence:
    """One record's evidence on channels in order along a cable. `places` is channels x 2, in m from the source."""
    if len(line) < _FEWEST_STATIONS:
        return {}
    cells, hertz, levels_db = _short_time_spectra(gather, line)
    if not cells.size:
        return {}
    free = ~stuck_phones(levels_db, hertz)
    line, places, cells, levels_db = line[free], places[free], cells[free], levels_db[free]
    if len(line) < _FEWEST_STATIONS:
        return {}
    spacing_m = median(np.hypot(*np.diff(places, axis=0).T))
    if spacing_m <= 0:
        return {}

    pairs = _pairs((places / spacing_m).tobytes())
    cross = _phase_differences(cells.reshape(len(line), -1), pairs)
    if _interleaving(cross, pairs) > _INTERLEAVED:
        return {}
    unaliased = _roll_off(np.outer(pairs.steps * spacing_m, hertz) / _SOIL_MPS)
    levels_db += _spreading_db(places / spacing_m)[:, None]
    alike = _roll_off((levels_db[pairs.second] - levels_db[pairs.first]) / _UNLIKE_DB)
    fits, signs = _fits(cross, pairs, unaliased, alike)
    if median(np.abs(fits[pairs.adjacent])) < _ROW_FIT:
        return {}
    scores = pairs.trust * fits * _credence(fits, signs, pairs)
    channels = np.sort([line[pairs.first], line[pairs.second]], axis=0).tolist()
    return dict(zip(zip(*channels, strict=True), np.round(scores, 3).tolist(), strict=True))


def stuck_phones(levels_db: Floats, hertz: Floats) -> Mask:
    """The traces that lack their neighbours' low frequencies. `levels_db` is traces x frequencies.

    A phone that leans or sticks resonates far too high. Below resonance its phase leads by half a cycle, just as if
    it were reversed, but it is also much weaker there.
    """
    low = hertz < _LOW_BAND_TOP_HZ
    if not low.any():
        return np.zeros(len(levels_db), bool)
    low_db = levels_db[:, low].mean(axis=1)
    usual_db = running_median(low_db, _REACH)
    return np.asarray(low_db < usual_db - _STUCK_DB)


def _spreading_db(places: Floats) -> Floats:
    """What each trace has lost by distance alone, as 1 / r: it matters only near the source. `places` in stations."""
    return np.asarray(20 * np.log10(np.maximum(np.hypot(*places.T), _PLATE_STATIONS)))


def _short_time_spectra(gather: Gather, line: Indices) -> tuple[Complexes, Floats, Floats]:
    """Traces x frames x frequencies at unit peak; the frequencies; and each trace's true level at each, in dB."""
    traces = gather.data[line, gather.index(-_FRAME_S / 2) : gather.index(_LONGEST_S)]
    if not traces.size:
        return np.zeros(0, np.complex64), np.zeros(0), np.zeros(0)
    half = max(round(_FRAME_S / 2 / gather.dt), 2)
    lead = max(half - gather.index(0.0), 0)
    peaks = np.abs(traces).max(axis=1, keepdims=True)
    padded = np.zeros((len(traces), lead + traces.shape[1] + 2 * half), np.float32)
    padded[:, lead : -2 * half] = traces / np.where(peaks > 0, peaks, 1)
    frames = sliding_window_view(padded, 2 * half, axis=1)[:, :-half:half]
    hertz = fft.rfftfreq(2 * half, gather.dt)
    band = (hertz > _BAND_HZ[0]) & (hertz < _BAND_HZ[1])
    cells = fft.rfft(frames * hann(2 * half))[..., band]
    power = (np.abs(cells) ** 2).sum(axis=1) * peaks.astype(np.float64) ** 2
    return cells, hertz[band], 10 * np.log10(power + 1e-300)


@lru_cache(_REMEMBERED_LINES)
def _pairs(stations: bytes) -> _Pairs:
    """Near neighbours, and stations at about one distance on either side of the source.

    Their places come as bytes, in units of the spacing, so that a point's later blows find the pairs made.
    """
    places = np.frombuffer(stations).reshape(-1, 2)
    count = len(places)
    distances = np.hypot(*places.T)
    chosen = {(a, b) for a in range(count) for b in range(a + 1, min(a + _REACH + 1, count))}
    ahead = np.flatnonzero(places @ places[0] < 0)
    if len(ahead):
        for behind in np.flatnonzero(distances[: ahead[0]] > 0)[-_MIRRORED:].tolist():
            misfits = np.abs(distances[ahead] - distances[behind])
            if misfits.min() <= 1:
                chosen.add((behind, int(ahead[misfits.argmin()])))
    first, second = np.array(sorted(chosen)).T
    steps = distances[second] - distances[first]

    trust = np.clip(np.minimum(distances[first], distances[second]) / _NEAR_FIELD, _AT_THE_SOURCE, 1)
    trust /= np.sqrt(np.maximum(np.abs(steps), 1))  # a long step passes through more of the ground
    across = (places[first] * places[second]).sum(axis=1) <= 0
    trust[across] *= _ACROSS_SOURCE
    return _Pairs(first, second, steps, trust)


def _fits(cross: Complexes, pairs: _Pairs, unaliased: Floats, alike: Floats) -> tuple[Floats, Floats]:
    """Each pair's mean cosine against the local wavenumber, and the signs of the stations that suit these best.

    `unaliased` and `alike` are pairs x frequencies, from 0 to 1.
    """
    count = len(pairs.adjacent) + 1
    frames = cross.shape[1] // alike.shape[1]
    unaliased, alike = np.tile(unaliased, frames), np.tile(alike, frames)
    trials = _cosines(cross[pairs.adjacent], pairs.undo[pairs.adjacent])
    starts = len(_CYCLES) * np.arange(len(cross))[:, None]  # of each pair's row in a table by wavenumber, taken flat

    signs: Floats = np.ones(count)
    for nearby in pairs.reaches:  # the second time with the reversals undone that the first has shown
        best, agreement = _wavenumbers(trials, nearby, signs)
        middle = np.minimum((pairs.first + pairs.second) // 2, len(nearby) - 1)
        chosen = starts + best[middle]
        weights = (agreement**_SHARPNESS)[middle] * unaliased * pairs.tolerant.take(chosen)
        cosines = (cross * pairs.undo.take(chosen)).real
        fits = (weights * alike * cosines).sum(axis=1) / np.maximum(weights.sum(axis=1), _FULL_WEIGHT)
        links = np.zeros((count, count))
        links[pairs.first, pairs.second] = pairs.trust * fits
        signs = best_signs(links + links.T)
    return fits.astype(np.float64), signs


def _cosines(cross: Complexes, undo: Complexes) -> Floats:
    """Pairs x cells x wavenumbers: the real part of `cross` times `undo`, as a product of real matrices."""
    return np.asarray(np.stack([cross.real, cross.imag], axis=2) @ np.stack([undo.real, -undo.imag], axis=1))


def _phase_differences(cells: Complexes, pairs: _Pairs) -> Complexes:
    """Pairs x cells: cross-spectra of unit size, or less where a cell is empty."""
    cross = cells[pairs.second] * cells[pairs.first].conj()
    size = np.abs(cross)
    scale = 1 / (size + _EMPTY * size.max(axis=1, keepdims=True) + 1e-30)
    return np.asarray(cross * scale)


def _interleaving(cross: Complexes, pairs: _Pairs) -> float:
    """How much steadier the phase is between every second or third channel than between adjacent ones.

    Along a true row it is less steady, so this is under 1. Phases are doubled, so that reversals do not matter.
    """
    doubled = cross * cross
    doubled.imag[pairs.steps < 0] *= -1  # so that every phase is taken outwards
    steadiness = (np.abs(pairs.lag_shares @ doubled) ** 2).mean(axis=1)
    return float(max(steadiness[1:]) / (steadiness[0] + 1e-30))


def _wavenumbers(trials: Floats, nearby: Floats, signs: Floats) -> tuple[Indices, Floats]:
    """For each row of `nearby` and each cell: which of `_CYCLES` suits best, and how well, from 0 to 1.

    `trials` is the cosine of each adjacent pair, in each cell, against each wavenumber. `nearby` weights those pairs.
    """
    weights = nearby * signs[1:] * signs[:-1] / (nearby.sum(axis=1, keepdims=True) + 1e-9)
    weights[np.abs(weights) < 1e-9] = 0  # denormal numbers are slow to multiply
    beams = (weights.astype(np.float32) @ trials.reshape(len(trials), -1)).reshape(len(nearby), -1, len(_CYCLES))
    best = beams.argmax(axis=2)
    starts = len(_CYCLES) * np.arange(best.size).reshape(best.shape)
    return best, np.maximum(beams.take(starts + best), 0)


def _credence(fits: Floats, signs: Floats, pairs: _Pairs) -> Floats:
    """From 0 to 1: the stations around a pair must fit each other, and a flip must make the pair fit about as well."""
    corrected = fits * signs[pairs.first] * signs[pairs.second]
    usual = np.ones(len(fits))
    for of_lag in pairs.by_lag:
        usual[of_lag] = running_median(corrected[of_lag], _NEARBY_STATIONS)
    coherent = np.interp(usual[pairs.adjacent][pairs.first], _COHERENT, (0, 1))
    as_good = np.interp(-fits / np.maximum(usual, _COHERENT[0]), _AS_GOOD, (0, 1))
    return np.asarray(coherent * np.where(fits < 0, as_good, 1))


def _roll_off(ratio: Floats) -> Floats:
    """1 / (1 + ratio^4): near 1 for small ratios, and a half at 1."""
    squared = np.square(ratio, dtype=np.float32)
    return np.asarray(1 / (1 + squared * squared))
