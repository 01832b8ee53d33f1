"""The peaks of a dispersion image, and the best ridge through them that a surface wave could make."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import csgraph, csr_array

from qc.arrays import Floats, Indices, Mask
from qc.dispersion.image import Image
from qc.signal.filters import vertex

_PEAKS = 5  # kept at each frequency
_LOWEST_PEAK = 1.3  # times the image's noise
_SHORTEST_WAVE = 1.05  # station spacings: shorter waves only repeat the longer ones
_OVER_SIDE_LOBE = 0.15  # of the strongest peak: how far another must stand over that one's side lobe

_LONGEST_GAP = 24  # rows that a ridge may pass over
_LONGEST_STEP = 2.5  # rows: a longer step is a gap
_STEEPEST_FALL = 5.0  # -d ln v / d ln f: group velocity is seldom under a sixth of phase velocity
_STEEPEST_FALL_IN_GAP = 1.0  # where nothing is seen, no leap is taken on trust
_STEEPEST_RISE = 0.15  # under a stiff top layer the fundamental gains a little with frequency
_LEAST_BLUR = 0.01  # of a pick, in ln v
_BLUR_A_LENGTH = 0.08  # and this much more for each spread length of its wavelength
_WILDEST_STEP = 4.0  # blurs beyond what a mode can do: a wilder step is never taken
_KINK_COST = 0.01  # for each such blur, squared. Rewards are in coherence times ln f.
_GAP_COST = 0.15  # for each unit of ln f that is passed over,
_GAP_CHANGE_COST = 20  # and this many times as much again for each unit of ln v


@dataclass(frozen=True, eq=False)
class Peaks:
    """Frequencies x peaks, strongest first. Where there is no peak its height is zero."""

    column: Indices
    velocity: Floats
    height: Floats


@dataclass(frozen=True, eq=False)
class Ridge:
    """Rows of the image, rising, and which of each row's peaks lies on the ridge."""

    rows: Indices
    which: Indices

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, part: slice | Mask | Indices) -> "Ridge":
        return Ridge(self.rows[part], self.which[part])

    def on(self, by_peak: Floats) -> Floats:
        """Its values in a table of frequencies x peaks."""
        return by_peak[self.rows, self.which]


def peaks_of(image: Image) -> Peaks:
    """Local maxima over velocity that stand above the noise and are not side lobes of the strongest."""
    values, velocities = image.values, image.velocities
    rows, columns = _crests(image)
    order = np.lexsort((-values[rows, columns], rows))
    rank = np.arange(len(rows)) - np.searchsorted(rows, rows)  # in its row, once they are in that order
    kept = rank < _PEAKS
    rows, columns, rank = rows[kept], columns[order[kept]], rank[kept]

    heights = values[rows, columns]
    places = columns + vertex(values[rows, columns - 1], heights, values[rows, columns + 1])
    speeds = np.interp(places, np.arange(len(velocities)), velocities)
    strongest = np.arange(len(rows)) - rank
    apart = image.frequencies[rows] * (1 / speeds - 1 / speeds[strongest])
    least = heights[strongest] * (_side_lobes(image.offsets, apart) + _OVER_SIDE_LOBE)

    shape = len(values), _PEAKS
    peaks = Peaks(np.ones(shape, np.intp), np.full(shape, velocities[1]), np.zeros(shape))
    peaks.column[rows, rank] = columns
    peaks.velocity[rows, rank] = speeds
    peaks.height[rows, rank] = heights * ((rank == 0) | (heights > least))
    return peaks


def _crests(image: Image) -> tuple[Indices, Indices]:
    """The rows and columns of the local maxima that stand above the noise and are not aliased, row by row."""
    cells = image.values.ravel()
    inner = cells[1:-1]
    crest = (inner > cells[:-2]) & (inner >= cells[2:]) & (inner > _LOWEST_PEAK * image.noise)
    rows, columns = np.divmod(np.flatnonzero(crest) + 1, len(image.velocities))
    inside = (columns > 0) & (columns < len(image.velocities) - 1)
    long_enough = image.velocities[columns] > _SHORTEST_WAVE * image.spacing * image.frequencies[rows]
    return rows[inside & long_enough], columns[inside & long_enough]


def _side_lobes(offsets: Floats, apart: Floats) -> Floats:
    """What the spread makes of a wave at wavenumbers so many cycles a metre `apart` from its own, as a share of it."""
    phase = np.outer(offsets.astype(np.float32), 2 * np.pi * apart.astype(np.float32))
    return np.asarray(np.hypot(np.cos(phase).sum(axis=0), np.sin(phase).sum(axis=0)) / len(offsets))


def best_ridge(image: Image, peaks: Peaks, reward: Floats, allowed: Mask) -> Ridge:
    """The path through the `allowed` peaks with the most `reward`, less what its gaps and kinks cost.

    It is found as a shortest path, down from above the highest frequency. A step's length is its cost, and the best
    rewards of the rows that it comes down through, less the reward that it lands on. So no length is negative.
    """
    candidates = Ridge(*np.nonzero(allowed))
    if len(candidates) < 2:
        return candidates
    steps = _steps_between(candidates.rows, candidates.on(peaks.velocity), image)
    best_of_row = np.zeros(len(reward))
    np.maximum.at(best_of_row, candidates.rows, candidates.on(reward))
    from_top = np.cumsum(best_of_row[::-1])[::-1][candidates.rows]
    entry = from_top - candidates.on(reward)  # the length straight from the top
    lengths = steps.cost + entry.take(steps.earlier) - from_top.take(steps.later)

    top = len(candidates)
    distances, came_from = csgraph.dijkstra(_graph(steps, lengths, entry), indices=top, return_predecessors=True)
    path = [int(np.argmax(from_top - distances[:top]))]
    next_up = came_from.tolist()
    while next_up[path[-1]] != top:
        path.append(next_up[path[-1]])
    return candidates[np.array(path)]


@dataclass(frozen=True, eq=False)
class _Steps:
    """Every step that a ridge may take from one peak to another, in the order of the `later`, and its cost."""

    earlier: Indices
    later: Indices
    cost: Floats


def _steps_between(rows: Indices, speeds: Floats, image: Image) -> _Steps:
    """Of peaks in these rising rows. A mode's velocity may fall steeply with frequency but hardly rise.

    That is what keeps a ridge off the air wave, higher modes and aliases, which are all faster than the one they
    would be entered from.
    """
    hertz = image.frequencies[rows]
    log_f, log_v = np.log(hertz), np.log(speeds)
    row_width = np.log(hertz / image.frequencies[np.maximum(rows - 1, 0)])
    blur = _LEAST_BLUR + _BLUR_A_LENGTH * speeds / (hertz * image.length)
    log_f, log_v, row_width, blur = np.array([log_f, log_v, row_width, blur], np.float32)
    earlier, later = _possible_steps(rows, log_f, log_v, row_width, _WILDEST_STEP * blur)

    span = log_f.take(later) - log_f.take(earlier)  # `take` is quicker than indexing
    change = log_v.take(later) - log_v.take(earlier)
    one_row = row_width.take(later)
    in_gap = span > _LONGEST_STEP * one_row
    steepest_fall = np.where(in_gap, np.float32(_STEEPEST_FALL_IN_GAP), np.float32(_STEEPEST_FALL))
    beyond = np.maximum(change - _STEEPEST_RISE * span, -change - steepest_fall * span)
    blurs = np.maximum(beyond, 0) / blur.take(earlier)
    cost = _KINK_COST * blurs**2 + _GAP_COST * (span - one_row) * (1 + _GAP_CHANGE_COST * np.abs(change))
    return _Steps(earlier, later, cost)


def _possible_steps(
    rows: Indices, log_f: Floats, log_v: Floats, row_width: Floats, leeway: Floats
) -> tuple[Indices, Indices]:
    """The earlier and the later peak of each step that is no wilder than the earlier one's `leeway`, in ln v."""
    rising = log_v - _STEEPEST_RISE * log_f  # each of these three is constant along the slope that it is named for
    falling = log_v + _STEEPEST_FALL * log_f
    falling_in_gap = log_v + _STEEPEST_FALL_IN_GAP * log_f
    row = rows.astype(np.float32)
    reach = max(int((np.arange(len(rows)) - np.searchsorted(rows, rows - _LONGEST_GAP)).max()), 1)  # in peaks
    limits = [row, log_f, rising + leeway, falling - leeway, falling_in_gap - leeway]
    earlier_row, earlier_log_f, highest, lowest, lowest_in_gap = _preceding(limits, reach)

    possible = (earlier_row < row[:, None]) & (earlier_row >= (row - _LONGEST_GAP)[:, None])
    possible &= (rising[:, None] <= highest) & (falling[:, None] >= lowest)
    no_gap = earlier_log_f >= (log_f - _LONGEST_STEP * row_width)[:, None]
    possible &= no_gap | (falling_in_gap[:, None] >= lowest_in_gap)
    cells = np.flatnonzero(possible)
    later = cells // reach
    back = reach * (later + 1) - cells
    return later - back, later


def _preceding(series: list[Floats], count: int) -> Floats:
    """Series x places x the `count` values before each place. Before the first they are NaN, which passes no test."""
    padded = np.full((len(series), count + len(series[0])), np.nan, np.float32)
    padded[:, count:] = series
    return sliding_window_view(padded[:, :-1], count, axis=1)


def _graph(steps: _Steps, lengths: Floats, entry: Floats) -> csr_array:
    """The steps, taken downwards, and one more node from which each peak lies at the length `entry`."""
    peaks = np.arange(len(entry))
    targets = np.concatenate([steps.earlier, peaks], dtype=np.int32)
    starts = np.concatenate([np.searchsorted(steps.later, peaks), [len(lengths), len(targets)]], dtype=np.int32)
    weights = np.maximum(np.concatenate([lengths, entry]), 0)  # rounding may leave one just under zero
    return csr_array((weights, targets, starts), shape=(len(peaks) + 1, len(peaks) + 1))
