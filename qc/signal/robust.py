"""Comparisons that one wild value cannot spoil."""

import math
from functools import lru_cache

import numpy as np

from qc.arrays import Floats, Indices

_MOST_POINTS = 100  # whose pairs are taken: the cost grows as the square
_REMEMBERED_ROWS = 32  # lengths of row: more than one record needs, and the next has much the same


@lru_cache(_REMEMBERED_ROWS)
def neighbours(count: int, each_side: int) -> Indices:
    """For each of `count` places in a row, the nearest others: `each_side` on both sides where the row allows."""
    width = min(2 * each_side + 1, count)
    places = np.arange(count)
    starts = np.clip(places - each_side, 0, count - width)
    window = starts[:, None] + np.arange(width)
    others: Indices = window[window != places[:, None]].reshape(count, width - 1)
    others.flags.writeable = False  # every caller shares it
    return others


def running_median(values: Floats, each_side: int) -> Floats:
    """Of each value and so many on both sides of it. Beyond its ends the row is taken to be mirrored."""
    return np.sort(values[_mirrored_windows(len(values), each_side)], axis=1)[:, each_side]


@lru_cache(_REMEMBERED_ROWS)
def _mirrored_windows(count: int, each_side: int) -> Indices:
    places = np.arange(count)
    there_and_back = np.concatenate([places, places[-2:0:-1]])
    return np.asarray(there_and_back.take(places[:, None] + np.arange(-each_side, each_side + 1), mode="wrap"))


def robust_line(x: Floats, y: Floats) -> tuple[float, float]:
    """Slope and intercept of y against x, by the median of pairwise slopes (Theil-Sen)."""
    every = math.ceil(len(x) / _MOST_POINTS)
    run = np.subtract.outer(x[::every], x[::every])
    rise = np.subtract.outer(y[::every], y[::every])
    apart = run > 0
    slope = median(rise[apart] / run[apart]) if apart.any() else 0.0
    return slope, median(y - slope * x)


def median(values: Floats) -> float:
    """As `np.median` of a row, whose overhead is ten times the work on a spread's few values."""
    return quantile(values, 0.5)


def quantile(values: Floats, share: float) -> float:
    """As `np.quantile` of a row, without its overhead. NaN if the row is empty or holds a NaN."""
    ordered = np.sort(values)
    if not len(ordered) or math.isnan(ordered[-1]):
        return math.nan
    below, above, weight = _ranks(len(ordered), share)
    lower, upper = float(ordered[below]), float(ordered[above])
    return lower if lower == upper else (1 - weight) * lower + weight * upper


def median_of_rows(values: Floats) -> Floats:
    """As `np.median(values, axis=1)` of finite values, without its overhead."""
    ordered = np.sort(values, axis=1)
    width = values.shape[1]
    return np.asarray((ordered[:, (width - 1) // 2] + ordered[:, width // 2]) / 2)


def quantile_of_rows(values: Floats, share: float) -> Floats:
    """As `np.quantile(values, share, axis=1)` of finite values, without its overhead."""
    ordered = np.sort(values, axis=1)
    below, above, weight = _ranks(values.shape[1], share)
    return np.asarray(ordered[:, below] + weight * (ordered[:, above] - ordered[:, below]))


def _ranks(count: int, share: float) -> tuple[int, int, float]:
    """The two of `count` sorted values that a quantile lies between, and the weight of the upper."""
    rank = share * (count - 1)
    return math.floor(rank), math.ceil(rank), rank % 1
