"""Which ridge of an image is the fundamental mode. It is the slowest that is truly there, and it has no break."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from qc.arrays import Floats, Indices, Mask
from qc.dispersion.curve import Curve, trusted_velocities
from qc.dispersion.image import Image
from qc.dispersion.ridges import Peaks, Ridge, best_ridge, peaks_of
from qc.signal.robust import median_of_rows, running_median

SHORTEST_RIDGE = 4  # picks: fewer in a row may be chance

_SHORTEST_HIGHER = 2 * SHORTEST_RIDGE  # picks of a higher mode
_UNRESOLVED_WEIGHT = 0.3  # of a peak whose wave is longer than the spread
_ALIASED_WEIGHT = 0.5  # of one shorter than two spacings
_LONGEST_WAVE = 3.0  # spread lengths
_CLEAR = 2.0  # times the image's noise: a peak that is surely a wave

# The spread tells two waves apart when their wavenumbers differ by a lobe: one cycle over its length.
_RESOLVED_LOBES = 0.7
_RESOLVED = 2  # wavelengths within the spread: with fewer, any noise makes a coherent peak
_WELL_RESOLVED = 4
_ALIAS_LOBES = 1.5
_BREAK_ROWS = 3  # a break is looked for across this many picks, since a ridge slips through side lobes on its way
_TREND_ROWS = 6  # on either side of it give the slope that the ridge would have kept
_TREND_WIDTH = 2 * _TREND_ROWS + _BREAK_ROWS
_SMALLEST_BREAK = 0.08  # in ln v: lateral change along the spread makes smaller steps in one mode
MODE_APART = 0.18  # in ln v: a ridge this much slower than another is a lower mode, not a side lobe
_REAL_OCTAVES = 0.3  # over which a ridge is the strongest peak, for it to be more than a patch of noise,
_REAL_STRENGTH_HZ = 2.5  # and its height over the noise, summed over that band
_STEP_UP = 0.05  # a lasting rise this large between neighbouring bands is the next mode
_TRACED_SHARE = 0.3  # of a guide's band in which the image must have a peak on it, for it to be the same ground
_GUIDE_WEIGHT = 0.1  # of a peak that is a mode apart from where the ground nearby has its fundamental

_Break = tuple[int, int, float]  # the picks on either side of it, and the fall in ln v beyond the ridge's trend


@dataclass(frozen=True, eq=False)
class Modes:
    """`unbroken` marks the picks of the fundamental that can be named so with confidence."""

    peaks: Peaks
    fundamental: Ridge
    unbroken: Mask
    higher: Ridge


def name_modes(image: Image, guide: Curve = (), *, higher: bool = True) -> Modes:
    """`guide` is a curve of the same ground, from other source positions or the neighbouring point."""
    search = _Search(image, guide)
    ridge = search.fundamental()
    unbroken = search.strongest_branch(ridge) & ~search.off_guide[ridge.rows, ridge.which]
    above = search.above(ridge) if higher and len(ridge) else ridge[:0]
    return Modes(search.peaks, ridge, unbroken, above)


@dataclass(frozen=True, eq=False)
class _Search:
    image: Image
    guide: Curve
    _known_breaks: dict[Ridge, list[_Break]] = field(default_factory=dict)

    @cached_property
    def peaks(self) -> Peaks:
        return peaks_of(self.image)

    @cached_property
    def _wavenumber(self) -> Floats:
        return np.asarray(self.image.frequencies[:, None] / self.peaks.velocity)

    @cached_property
    def _waves_in_spread(self) -> Floats:
        return self._wavenumber * self.image.length

    @cached_property
    def _real(self) -> Mask:
        return (self.peaks.height > 0) & (self._waves_in_spread > 1 / _LONGEST_WAVE)

    @cached_property
    def _clear(self) -> Mask:
        return self.peaks.height > _CLEAR * self.image.noise

    @cached_property
    def _row_hz(self) -> Floats:
        """The width of each row."""
        return np.asarray(np.gradient(self.image.frequencies))

    @cached_property
    def _row_octaves(self) -> Floats:
        return np.asarray(np.gradient(np.log2(self.image.frequencies)))

    @cached_property
    def _reward(self) -> Floats:
        """Each octave counts alike, and peaks that the spread cannot resolve count little."""
        image = self.image
        reward = (self.peaks.height - image.noise) * (np.log(2) * self._row_octaves)[:, None]
        reward *= np.where(self._waves_in_spread < 1, _UNRESOLVED_WEIGHT, 1)
        reward *= np.where(self._wavenumber * image.spacing > 0.5, _ALIASED_WEIGHT, 1)
        return np.asarray(reward)

    @cached_property
    def off_guide(self) -> Mask:
        """The peaks that are a mode faster than the guide. With no trace of the guide here, the ground has changed."""
        guide_mps = trusted_velocities(self.guide)
        if not guide_mps:
            return np.zeros_like(self._real)
        hertz, speeds = list(guide_mps), list(guide_mps.values())
        expected = np.interp(self.image.frequencies, hertz, speeds, left=np.inf, right=np.inf)
        faster = np.log(self.peaks.velocity) - np.log(expected)[:, None]
        traced = (self._real & (np.abs(faster) < MODE_APART / 2)).any(axis=1)
        same_ground = traced.sum() >= max(_TRACED_SHARE * np.isfinite(expected).sum(), SHORTEST_RIDGE)
        return np.asarray((faster > MODE_APART) & same_ground)

    def fundamental(self) -> Ridge:
        """The strongest ridge, unless a slower one is truly there: beyond a break in it, or beneath it."""
        reward = self._reward * np.where(self.off_guide, _GUIDE_WEIGHT, 1)
        ridge = self._until_step_up(best_ridge(self.image, self.peaks, reward, self._real))
        if len(ridge) < SHORTEST_RIDGE:
            return ridge[:0]
        faster = self._before_mode_jump(ridge)
        beneath = self._beneath(faster if len(faster) else ridge)
        if not len(faster) and not self._is_real(Ridge(*np.nonzero(beneath))):  # then no ridge among them can be
            return ridge
        slower = best_ridge(self.image, self.peaks, reward, beneath)
        if len(faster) or self._is_real(slower):
            return self._until_step_up(slower)
        return ridge

    def _beneath(self, ridge: Ridge) -> Mask:
        """The peaks that are a mode slower than this ridge is, or than its nearer end."""
        f = self.image.frequencies
        ceiling = np.interp(f, f[ridge.rows], ridge.on(self.peaks.velocity))[:, None]
        apart = self.peaks.velocity < ceiling * np.exp(-MODE_APART)
        lobes = (self._wavenumber - f[:, None] / ceiling) * self.image.length
        return np.asarray(self._real & apart & (lobes > _RESOLVED_LOBES))

    def _before_mode_jump(self, ridge: Ridge) -> Ridge:
        """The part of a ridge before it drops by a whole mode onto a branch that is truly there."""
        for start, stop, fall in reversed(self._breaks(ridge)):
            if fall > MODE_APART and self._is_real(ridge[stop:]) and self._is_real(ridge[: start + 1]):
                return ridge[: start + 1]
        return ridge[:0]

    def _is_real(self, ridge: Ridge) -> bool:
        """Whether it is the strongest peak, and a clear one, over a fair band that the spread resolves."""
        resolved = ridge.on(self._waves_in_spread) > _RESOLVED
        leading = ridge[(ridge.which == 0) & self._clear[ridge.rows, ridge.which] & resolved]
        octaves = self._row_octaves[leading.rows].sum()
        strength_hz = (leading.on(self.peaks.height) - self.image.noise) @ self._row_hz[leading.rows]
        return bool(octaves >= _REAL_OCTAVES and strength_hz >= _REAL_STRENGTH_HZ)

    def _breaks(self, ridge: Ridge) -> list[_Break]:
        """Each ridge is searched once."""
        if ridge not in self._known_breaks:
            self._known_breaks[ridge] = self._found_breaks(ridge)
        return self._known_breaks[ridge]

    def _found_breaks(self, ridge: Ridge) -> list[_Break]:
        count = len(ridge)
        if count < 2 * SHORTEST_RIDGE:
            return []
        f, k = self.image.frequencies[ridge.rows], ridge.on(self._wavenumber)
        steps_hz = np.diff(f)
        slopes = np.diff(k) / steps_hz
        steps = (slopes - running_median(slopes, _TREND_WIDTH // 2)) * steps_hz
        jumps = np.convolve(steps, np.ones(_BREAK_ROWS), "same")
        broken = (jumps * self.image.length > _RESOLVED_LOBES) & (jumps / k[:-1] > _SMALLEST_BREAK)
        found = []
        for run in _runs(broken):
            around = np.arange(max(run[0] - 1, 0), min(run[-1] + 2, count - 1))
            leaping = around[steps[around] > steps[around].max() / 4]
            start, stop = int(leaping[0]), int(leaping[-1]) + 1
            found.append((start, stop, float(np.log1p(steps[start:stop].sum() / k[start]))))
        return found

    def strongest_branch(self, ridge: Ridge) -> Mask:
        """The picks of the strongest stretch between the ridge's breaks."""
        edges = [(-1, 0), *((start, stop) for start, stop, _ in self._breaks(ridge)), (len(ridge) - 1, 0)]
        branches = [slice(begin, end + 1) for (_, begin), (end, _) in pairwise(edges)]
        reward = ridge.on(self._reward)
        strongest = np.zeros(len(ridge), bool)
        strongest[max(branches, key=lambda branch: reward[branch].sum())] = True
        return strongest

    def _until_step_up(self, ridge: Ridge) -> Ridge:
        """The picks before the ridge steps up to another mode, as it does under a stiff top layer.

        What lies before a step may instead be a patch of noise that led onto the ridge, and is then dropped.
        """
        step = self._first_step_up(ridge)
        if step is None:
            return ridge
        if self._is_real(ridge[:step]) or not self._is_real(ridge[step:]):
            return ridge[:step]
        return self._until_step_up(ridge[step:])

    def _first_step_up(self, ridge: Ridge) -> int | None:
        velocities = ridge.on(self.peaks.velocity)
        width = 2 * SHORTEST_RIDGE
        if len(ridge) < 2 * width:
            return None
        bands = _median_of_stretches(velocities, width)
        rise = bands[width:] / bands[:-width] - 1
        well_resolved = ridge.on(self._waves_in_spread) > _WELL_RESOLVED
        steps = np.flatnonzero((rise > _STEP_UP) & well_resolved[width : len(ridge) - width + 1])
        if not steps.size:
            return None
        start = int(steps[0]) + width // 2
        return start + int(np.diff(velocities[start : start + 3 * width // 2]).argmax()) + 1

    def above(self, fundamental: Ridge) -> Ridge:
        """The clearest ridge that is faster than the fundamental, and is not its alias."""
        image, f = self.image, self.image.frequencies
        slowest = np.interp(f, f[fundamental.rows], fundamental.on(self.peaks.velocity))
        below = (f / slowest)[:, None] - self._wavenumber
        wraps = below * image.spacing
        alias = (np.abs(wraps - np.rint(wraps)) < _ALIAS_LOBES * image.spacing / image.length) & (wraps > 0.5)
        within_spread = (self._waves_in_spread > 1) & (self._wavenumber * image.spacing < 0.5)
        apart = below * image.length > _RESOLVED_LOBES
        allowed = self._clear & within_spread & apart & ~alias
        if np.count_nonzero(allowed) < _SHORTEST_HIGHER:
            return fundamental[:0]
        ridge = self._until_step_up(best_ridge(self.image, self.peaks, self._reward, allowed))
        return ridge if len(ridge) >= _SHORTEST_HIGHER else ridge[:0]


def _median_of_stretches(values: Floats, width: int) -> Floats:
    """Of every `width` values in a row."""
    starts = np.arange(len(values) - width + 1)
    return median_of_rows(values[starts[:, None] + np.arange(width)])


def _runs(mask: Mask) -> list[Indices]:
    """The stretches in which a mask is set."""
    places = np.flatnonzero(mask)
    return np.split(places, np.flatnonzero(np.diff(places) > 1) + 1) if places.size else []
