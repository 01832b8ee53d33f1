"""Whether a record holds ambient noise, as against a blow, a false trigger or a vibrator's sweep."""

import numpy as np
from scipy import fft

from qc.arrays import Floats, Mask
from qc.gather import Gather
from qc.signal.filters import hann

_SHORTEST_S = 7.5  # no crew records a blow for so long, and a false trigger is as short as a blow
_BLOCK_S = 0.1  # about as long as a blow shakes the nearest phones
_BLOW_S = (-0.3, 1.5)  # when a blow peaks, with a late trigger or a far source
_AFTER_BLOCKS = (5, 12)  # after its peak: a blow has died away by then, and a lorry has not
_BLOW_OVER_REST = 5.0  # in amplitude; the loudest block of steady noise reaches about 3
_FEWEST_STRUCK = 3  # channels: a kick to one phone is no blow
_FRAME_S = 0.5  # a sweep stays within a few Hz for so long
_SWEEP_CHANNELS = 12  # enough to show a sweep
_SWEEP_OVER_REST = 10.0  # in power, over what is usual at that frequency
_SWEEP_WIDTH = 0.15  # of its frequency, either side
_FRAME_BLUR_BINS = 3  # a frame's taper spreads a tone over this many, either side
_FEWEST_SWEPT = 6  # frames
_STEADY = 0.9  # the least correlation of a sweep's frequency with time


def is_ambient(gather: Gather, in_use: Mask) -> bool:
    """A long record with no blow near time zero, and no sweep."""
    if gather.data.shape[1] * gather.dt < _SHORTEST_S:
        return False
    traces = gather.data[in_use]
    with np.errstate(invalid="ignore", over="ignore"):
        swings = np.ptp(traces, axis=1)
    live = np.isfinite(swings) & (swings > 0)
    if not live.any():
        return True
    traces = traces[live] / swings[live, None]
    traces -= traces.mean(axis=1, keepdims=True)
    scaled = gather.with_data(traces)
    return not (_starts_with_blow(scaled) or _holds_sweep(scaled))


def _in_blocks(traces: Floats, length: int) -> Floats:
    count = traces.shape[1] // length
    return traces[:, : count * length].reshape(len(traces), count, length)


def _starts_with_blow(gather: Gather) -> bool:
    """Several channels peak soon after time zero, far over their usual level, and are soon quiet again."""
    length = max(round(_BLOCK_S / gather.dt), 2)
    levels = _in_blocks(gather.data, length).std(axis=2)
    first, last = (gather.index(time) // length for time in _BLOW_S)
    early = levels[:, first:last]
    if not early.size:
        return False
    after = first + early.argmax(axis=1)[:, None] + np.arange(*_AFTER_BLOCKS)
    tail = np.take_along_axis(levels, np.minimum(after, levels.shape[1] - 1), axis=1)
    rest = np.maximum(np.median(tail, axis=1), np.median(levels, axis=1))
    struck = early.max(axis=1) > _BLOW_OVER_REST * rest
    return bool(struck.sum() >= min(_FEWEST_STRUCK, len(levels)))


def _holds_sweep(gather: Gather) -> bool:
    """A narrow tone stands out of frame after frame, and its frequency moves steadily one way."""
    length = max(round(_FRAME_S / gather.dt), 2)
    every = -(-len(gather.data) // _SWEEP_CHANNELS)
    frames = _in_blocks(gather.data[::every], length) * hann(length)
    power = np.square(np.abs(fft.rfft(frames))).mean(axis=0)
    usual = np.median(power, axis=0)
    excess = np.maximum(power - usual, 0)
    peaks = excess.argmax(axis=1)
    near_peak = np.abs(np.arange(len(usual)) - peaks[:, None]) <= _FRAME_BLUR_BINS + _SWEEP_WIDTH * peaks[:, None]
    narrow = (excess * near_peak).sum(axis=1) > (excess * ~near_peak).sum(axis=1)
    swept = np.flatnonzero(narrow & (excess.max(axis=1) > _SWEEP_OVER_REST * usual[peaks]))
    if len(swept) < _FEWEST_SWEPT or np.ptp(peaks[swept]) <= 2 * _FRAME_BLUR_BINS:
        return False
    steps = np.sign(np.diff(peaks[swept]))
    one_way = abs(steps.sum()) >= np.abs(steps).sum() / 2
    return bool(one_way and abs(np.corrcoef(swept, peaks[swept])[0, 1]) > _STEADY)
