"""Mains and generator hum: found at any frequency, and subtracted as sinusoids rather than notched out."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from qc.arrays import Complexes, Floats, Indices, Mask
from qc.gather import Gather
from qc.signal.filters import block_sums, ramp, running_mean, unit_peak, vertex, with_neighbours
from qc.signal.robust import median, quantile_of_rows

# A resolution cell is 1 / the record's length. The search pads its spectrum, so a cell there is two bins.
_LOWEST_HZ = 12.0  # under the slowest supply, a railway's 16.7 Hz
_HIGHEST_HZ = 2000.0  # far over any ground motion
_FAINTEST = 0.02  # RMS against the trace's: a weaker tone changes nothing
_FEWEST_CYCLES = 10  # in the record, for a tone to be told from a wavelet
_MOST_TONES = 12  # bounds the cost of the fit
_MOST_PEAKS = 2 * _MOST_TONES  # that are tried, since some prove unsteady
_FLOOR_BINS = 48  # the spectrum "around" a tone: 24 resolution cells
_SHORTEST = 4 * _FLOOR_BINS  # samples of a record, or bins of a spectrum, that give a floor to stand over
_TAPER_SHARE = 0.1  # of the record, at each end: keeps a tone's side lobes low
_LOBE_BINS = 4  # on each side of a peak: its main lobe
_SIDE_LOBE_MARGIN = 4  # in power, over the side lobes of a tone, for a peak to be another tone
_POOLED_BINS = 3  # over which the traces' frequencies may differ
_POOLED_GAIN = 3  # times sqrt(traces): at 15 dB, this asks for seven standard errors over the noise
_CLEAREST_TRACES = 6  # on which a tone is measured
_CLEAREST_SHARE = 0.25  # of the best trace's excess, which those must reach
_TINY = 1e-30  # keeps a ratio of silences finite

# How far a steady tone may stray from its mean in any quarter of the record, as a share of that mean.
_STEADY_WITHIN = 0.5  # any tone; enough for one on many channels at once, which is electrical
_LOCAL_WITHIN = 0.3  # on a few channels: what noise does to a faint tone
_MACHINE_WITHIN = 0.18  # through the ground, where only its steadiness tells a fixed machine from a vehicle
_MOST_DECAY = 1.3  # from the first half to the second: more is ringing
_SHOWS_OVER = 6.0  # times the spectrum around it, for a tone's phase on a trace to mean something
_WIDESPREAD_TRACES = 6  # the phases of fewer tell nothing of how the tone came
_WIDESPREAD_SHARE = 0.25  # of the traces: far more than show a tone by chance
_AT_ONCE = 0.7  # of simultaneity: a scatter in phase of about 25 degrees

_FIT_PASSES = 3  # tones are nearly orthogonal, so fitting each to what is left converges at once
_REWEIGHTED_PASSES = 2  # strong hum hides where the shot is, until most of it is gone
_BESIDE_CELLS = np.array([-4, -3, -2, 2, 3, 4])  # where the noise beside a tone is measured, clear of its main lobe
_PRESENT = 6.0  # power of a fitted tone over what noise would give it, for it to be subtracted from a trace
_TRIAL_CELLS = np.linspace(-0.75, 0.75, 13)  # where a trace's own frequency is sought, around the shared one

_BLOCK_S = 0.01  # the step of the weights
_WEIGHT_BLOCKS = 9  # over which power is averaged: longer than a cycle of the lowest tone
_QUIET_QUANTILE = 0.3  # of a trace's power through time: its background
_QUIET_MARGIN = 2  # times that background, up to which a sample has full weight


def find_tones(gather: Gather, tone_db: float, *, apart: bool = False) -> tuple[float, ...]:
    """The frequencies, in Hz and strongest first, of steady tones that stand `tone_db` over the spectrum around them.

    Samples are weighted by the inverse of the power around them, so that the quiet part of the record speaks and
    the shot does not. A tone counts as steady when all four quarters of that weight give it one amplitude and phase:
    the tone of a passing vehicle, or of ringing ground, is not hum.
    With `apart` the traces may differ a little in frequency, so they are pooled by power, and only amplitude counts.
    """
    samples = gather.data.shape[1]
    if samples < _SHORTEST:
        return ()
    traces = unit_peak(gather.data)
    weights = _quiet_weights(traces, gather.dt) * _end_taper(samples)
    weighted = traces * weights
    power, step_hz = _power_spectra(weighted, gather.dt)

    excess = power / _floor(power)
    if not apart:
        excess[power < _faintest_power(traces, weights)[:, None]] = 0
    lowest_hz = max(_LOWEST_HZ, _FEWEST_CYCLES / (samples * gather.dt))
    excess[:, : int(lowest_hz / step_hz)] = 0
    excess[:, -_LOBE_BINS:] = 0
    strongest = excess.max(axis=0)
    if apart:
        strongest = np.maximum(strongest, _pooled(excess))

    tones_hz: list[float] = []
    for _ in range(_MOST_PEAKS):
        peak = int(strongest.argmax())
        if strongest[peak] < 10 ** (tone_db / 10) or len(tones_hz) == _MOST_TONES:
            break
        rows = _clearest_traces(excess[:, peak])
        frequency = _refine(weighted[rows], gather.dt, peak * step_hz, step_hz)
        phasor = _phasors(samples, gather.dt, np.array([frequency]))[:, 0]
        quarters = _quarters(weighted[rows], weights[rows], phasor)
        amplitudes = _project(weighted[excess[:, peak] > _SHOWS_OVER], phasor[:, None])[:, 0]
        steady = _steady_in_size(quarters) if apart else _is_hum(quarters, amplitudes, len(traces))
        if steady:
            tones_hz.append(frequency)
            strongest[_under_side_lobes(strongest, peak)] = 0
        strongest[max(peak - _LOBE_BINS, 0) : peak + _LOBE_BINS + 1] = 0
    return tuple(tones_hz)


def fit_tones(gather: Gather, tones_hz: tuple[float, ...], *, apart: bool = False) -> Floats:
    """The hum, traces x samples: a weighted least-squares sinusoid at each frequency, where the trace has one."""
    if apart:
        return _fit_apart(gather, tones_hz)
    traces = unit_peak(gather.data)
    phasors = _phasors(traces.shape[1], gather.dt, np.array(tones_hz))
    amplitudes = np.zeros((len(traces), len(tones_hz)), np.complex64)
    rest = traces
    for fit_pass in range(_FIT_PASSES):
        if fit_pass < _REWEIGHTED_PASSES:
            weights = _quiet_weights(rest, gather.dt)
            weights *= 2 / weights.sum(axis=1, keepdims=True)  # so that a projection is an amplitude
        amplitudes += _project(rest * weights, phasors)
        rest = traces - _sinusoids(amplitudes, phasors)
    present = np.abs(amplitudes) ** 2 > _PRESENT * _noise_beside(rest * weights, gather.dt, tones_hz)
    amplitudes *= present
    amplitudes *= np.abs(gather.data).max(axis=1, keepdims=True)
    return _sinusoids(amplitudes, phasors)


def _fit_apart(gather: Gather, tones_hz: tuple[float, ...]) -> Floats:
    """Each trace at its own frequencies, within a resolution cell of those given."""
    hum = np.zeros_like(gather.data)
    live = np.flatnonzero(np.ptp(gather.data, axis=1) > 0)
    own_hz = _own_frequencies(unit_peak(gather.data[live]), gather.dt, tones_hz)
    for row, frequencies in zip(live.tolist(), own_hz, strict=True):
        hum[row] = fit_tones(gather.select([row]), tuple(frequencies))[0]
    return hum


def _own_frequencies(traces: Floats, dt: float, tones_hz: tuple[float, ...]) -> Floats:
    """Traces x tones: the frequency near each tone at which the trace is strongest."""
    samples = traces.shape[1]
    weighted = traces * _quiet_weights(traces, dt)
    trials_hz = np.add.outer(tones_hz, _TRIAL_CELLS / (samples * dt))
    amplitudes = np.abs(_project(weighted, _phasors(samples, dt, trials_hz.ravel())))
    amplitudes = amplitudes.reshape(len(traces), *trials_hz.shape)
    best = amplitudes[..., 1:-1].argmax(axis=2) + 1
    step_hz = trials_hz[0, 1] - trials_hz[0, 0]
    return np.asarray(trials_hz[:, 0] + (best + vertex(*with_neighbours(amplitudes, best))) * step_hz)


def _noise_beside(weighted: Floats, dt: float, tones_hz: tuple[float, ...]) -> Floats:
    """Traces x tones: the mean power of sinusoids fitted just beside each tone."""
    count, samples = weighted.shape
    beside_hz = np.array(tones_hz)[:, None] + _BESIDE_CELLS / (samples * dt)
    power = np.abs(_project(weighted, _phasors(samples, dt, beside_hz.ravel()))) ** 2
    return np.asarray(power.reshape(count, len(tones_hz), -1).mean(axis=2))


def _quiet_weights(traces: Floats, dt: float) -> Floats:
    """1 where a trace is at its background, and the inverse of its power where it is louder."""
    samples = traces.shape[1]
    width = min(max(round(_BLOCK_S / dt), 1), samples)
    power = running_mean(block_sums(traces * traces, width), _WEIGHT_BLOCKS)
    usual = quantile_of_rows(power, _QUIET_QUANTILE)[:, None] * _QUIET_MARGIN + 1e-9
    by_block = (usual / np.maximum(power, usual)).astype(np.float32)
    widths = np.full(by_block.shape[1], width)
    widths[-1] += samples % width
    return np.repeat(by_block, widths, axis=1)


def _end_taper(samples: int) -> Floats:
    from_an_end = np.minimum(np.arange(samples), np.arange(samples)[::-1])
    return ramp(from_an_end / (_TAPER_SHARE * samples)).astype(np.float32)


def _power_spectra(traces: Floats, dt: float) -> tuple[Floats, float]:
    """Of the traces padded to twice their length, up to the highest tone; and the step between bins, in Hz."""
    length = fft.next_fast_len(2 * traces.shape[1], real=True)
    step_hz = 1 / (length * dt)
    bins = max(int(_HIGHEST_HZ / step_hz), _SHORTEST)
    return np.abs(fft.rfft(traces, length)[:, :bins]) ** 2, step_hz


def _faintest_power(traces: Floats, weights: Floats) -> Floats:
    """What the faintest tone that matters would put in its bin, on each trace."""
    rms = np.sqrt(np.einsum("ij,ij->i", traces, traces) / traces.shape[1])
    return np.asarray((_FAINTEST * rms * weights.sum(axis=1)) ** 2 / 2)


def _floor(power: Floats) -> Floats:
    """The median power around each bin: the higher of two staggered blocks, so that a slope makes no tone."""
    half = _FLOOR_BINS // 2
    bins = power.shape[1]
    medians = np.sort(power.take(_floor_blocks(bins), axis=1), axis=2)[..., half // 2]
    higher = np.maximum(medians[:, :-1], medians[:, 1:])
    return np.asarray(np.repeat(higher, half, axis=1)[:, :bins] + 1e-7)


@lru_cache(maxsize=2)
def _floor_blocks(bins: int) -> Indices:
    """Blocks x the bins in each, one to a resolution cell. They overlap by half, and are mirrored at both ends."""
    half = _FLOOR_BINS // 2
    to_whole_blocks = -bins % half
    cells = np.pad(np.arange(bins), (half, half + to_whole_blocks), "reflect")[::2]
    return sliding_window_view(cells, half)[:: half // 2].copy()


def _pooled(excess: Floats) -> Floats:
    """The excess of all traces together, on the scale of one trace's. Noise has a mean of 1 / ln 2 over its median."""
    over_noise = running_mean(excess.mean(axis=0), _POOLED_BINS) - 1 / np.log(2)
    return np.asarray(_POOLED_GAIN * np.sqrt(len(excess)) * over_noise)


def _clearest_traces(excess: Floats) -> Indices:
    """The few traces on which one bin stands highest."""
    rows = np.argsort(-excess)[:_CLEAREST_TRACES]
    return np.asarray(rows[excess[rows] > excess[rows[0]] * _CLEAREST_SHARE])


def _under_side_lobes(excess: Floats, peak: int) -> Mask:
    """The bins that the side lobes of the tone at `peak` could account for. They fall as 1 / (pi x cells)^2."""
    skirt = np.pi / 2 * np.abs(np.arange(len(excess)) - peak) + 1e-3
    return np.asarray(excess < _SIDE_LOBE_MARGIN * excess[peak] / skirt**2)


def _phasors(samples: int, dt: float, frequencies: Floats) -> Complexes:
    """exp(-i 2 pi f t), samples x frequencies. Whole cycles are dropped first, so that float32 keeps the phase."""
    cycles = np.outer(dt * np.arange(samples), frequencies)
    phase = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    return np.asarray(np.cos(phase) - 1j * np.sin(phase))


def _project(traces: Floats, phasors: Complexes) -> Complexes:
    """traces @ phasors, as a product of real matrices."""
    return (traces @ phasors.view(np.float32)).view(np.complex64)


def _sinusoids(amplitudes: Complexes, phasors: Complexes) -> Floats:
    """The way back from `_project`: on each trace, the sum of the tones at these complex amplitudes."""
    return np.asarray(amplitudes.view(np.float32) @ phasors.view(np.float32).T)


def _refine(weighted: Floats, dt: float, frequency: float, step_hz: float) -> float:
    """The frequency of most power near a bin's: from five trials around it, then five closer ones."""
    for spacing_hz in (step_hz / 2, step_hz / 8):
        phasors = _phasors(weighted.shape[1], dt, frequency + spacing_hz * np.arange(-2.0, 3.0))
        power = (np.abs(_project(weighted, phasors)).astype(np.float64) ** 2).sum(axis=0)
        best = int(power[1:-1].argmax()) + 1
        between = float(vertex(*power[best - 1 : best + 2]))
        frequency += spacing_hz * (best - 2 + between)
    return round(frequency, 5)


def _quarters(weighted: Floats, weights: Floats, phasor: Complexes) -> Complexes:
    """Traces x 4: the tone's amplitude and phase in each quarter of a trace's weight."""
    total = np.cumsum(weights, axis=1)
    running = np.cumsum(weighted * phasor, axis=1)
    cuts = np.array([np.searchsorted(row, row[-1] * np.array([0.25, 0.5, 0.75, 1])) for row in total])
    return np.diff(np.take_along_axis(running, cuts, axis=1), prepend=0)


def _steady_in_size(quarters: Complexes) -> bool:
    """Whether the traces together give the tone one amplitude, whatever its phase."""
    evened = quarters / (np.linalg.norm(quarters, axis=1, keepdims=True) + _TINY)
    return bool(_stray(np.linalg.norm(evened, axis=0)) < _STEADY_WITHIN)


def _is_hum(quarters: Complexes, amplitudes: Complexes, traces: int) -> bool:
    """Pick-up comes at once, a vehicle drifts, and ringing dies away. `amplitudes` are where the tone shows."""
    if median(_stray(quarters)) >= _STEADY_WITHIN:
        return False
    widespread = len(amplitudes) >= max(_WIDESPREAD_TRACES, _WIDESPREAD_SHARE * traces)
    if widespread and _simultaneity(amplitudes) > _AT_ONCE:
        return True
    course = _shared_course(quarters)
    steady = _stray(course) < (_MACHINE_WITHIN if widespread else _LOCAL_WITHIN)
    return bool(steady and _dying_away(course) < _MOST_DECAY)


def _shared_course(quarters: Complexes) -> Complexes:
    """The tone in each quarter, with the traces brought to one size and phase and averaged."""
    evened = quarters / (np.linalg.norm(quarters, axis=1, keepdims=True) + _TINY)
    return np.asarray((evened * evened.mean(axis=1, keepdims=True).conj()).mean(axis=0))


def _stray(quarters: Complexes) -> Floats:
    """The furthest that a tone gets from its mean in any quarter, as a share of that mean."""
    mean = quarters.mean(axis=-1, keepdims=True)
    return np.asarray((np.abs(quarters - mean) / (np.abs(mean) + _TINY)).max(axis=-1))


def _dying_away(course: Complexes) -> float:
    """The tone's amplitude in the first half over that in the second."""
    return float(np.abs(course[:2]).sum() / (np.abs(course[2:]).sum() + _TINY))


def _simultaneity(amplitudes: Complexes) -> float:
    """1 for a tone that reaches all these traces at once, with either sign; near 0 for a wave that crosses them."""
    return float(np.abs(np.exp(2j * np.angle(amplitudes)).mean()))
