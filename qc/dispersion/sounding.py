"""One image and one curve from all of a spread's source positions.

The points' images are added as powers, and their picks are counted in the image's cells. Both are running sums of
whole numbers, so a point costs the same however many there are, and can be taken out again exactly.
"""

from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from qc.arrays import Floats, Indices, Mask
from qc.dispersion import trust
from qc.dispersion.curve import Curve, Pick, trusted_fundamental, trusted_velocities, with_bounds
from qc.dispersion.image import Grid, Image
from qc.dispersion.modes import MODE_APART
from qc.dispersion.picking import pick_curve
from qc.dispersion.trust import Measured
from qc.limits import Limits
from qc.signal.robust import median

SOURCE = "sounding"  # of its picks
_FULL_SCALE = 255  # of an image in bytes
_ANY_RATE_S = 1e-6  # an interval so fine that the axis has every frequency of the grid
_AGREEING_POINTS = 3  # whose noisy picks, if they agree, are as good as a trusted one
_POINTS_A_CHANCE_PICK = 10  # among more points than this, one trusted pick may be chance
_SAME_MODE = 0.3  # in ln v: the points' picks this near the sounding's count in its scatter
_BOUND_DEVIATIONS = 2.0  # of the scatter between source positions
_LEAST_BOUND = 0.02  # of the velocity, either side
_FEWEST_SHARED = 5  # frequencies at which both ends must be trusted, to be compared

_Counts = NDArray[np.uint16]  # of points: up to 65,535, whose bytes squared and summed still fit in 32 bits


@dataclass(frozen=True, eq=False)
class Contribution:
    """What one point adds: its whitened image in bytes, frequencies x velocities, and its curve.

    `end` is 0 for a source before the imaged traces, and 1 for one beyond them. `reach_m` is the longest wavelength
    that its geometry allows.
    """

    values: NDArray[np.uint8]
    frequencies: Floats
    offsets: Floats
    end: int
    reach_m: float
    curve: Curve

    @classmethod
    def of(cls, image: Image, curve: Curve, end: int, limits: Limits) -> "Contribution":
        """From the image that the curve was picked on."""
        whitened = image.values if image.coherence is None else image.coherence
        values = np.rint(whitened.clip(0, 1) * _FULL_SCALE).astype(np.uint8)
        return cls(values, image.frequencies, image.offsets, end, trust.longest_wavelength(image, limits), curve)


@dataclass(frozen=True, eq=False)
class Sums:
    """`trusted` counts the trusted picks from each end, and `seen` those that at worst noise puts in doubt."""

    grid: Grid
    power: NDArray[np.uint32]
    images: _Counts  # by frequency
    trusted: _Counts
    seen: _Counts
    layouts: dict[int, tuple[float, Floats]] = field(default_factory=dict)  # by point: its reach and its offsets

    @classmethod
    def empty(cls, grid: Grid) -> "Sums":
        """Of no points."""
        shape = len(grid.frequencies(_ANY_RATE_S)), len(grid.velocities)
        images, trusted, seen = (np.zeros(size, np.uint16) for size in (shape[0], (2, *shape), shape))
        return cls(grid, np.zeros(shape, np.uint32), images, trusted, seen)

    @property
    def frequencies(self) -> Floats:
        """In Hz."""
        return self.grid.frequencies(_ANY_RATE_S)

    @property
    def furthest(self) -> tuple[float, Floats]:
        """The reach and the offsets, in m, of the point whose geometry allows the longest wavelength."""
        _, layout = max(self.layouts.items(), key=lambda each: (each[1][0], each[0]))
        return layout

    def plus(self, point: int, part: Contribution) -> "Sums":
        """With a point that is not yet in them."""
        return replace(self._changed(part, np.add), layouts=self.layouts | {point: (part.reach_m, part.offsets)})

    def minus(self, point: int, part: Contribution) -> "Sums":
        """Without a point, given as it was added."""
        others = {number: layout for number, layout in self.layouts.items() if number != point}
        return replace(self._changed(part, np.subtract), layouts=others)

    def _changed(self, part: Contribution, add_or_subtract: np.ufunc) -> "Sums":
        rows, own_rows = _shared_rows(self.frequencies, part.frequencies)
        own_power = np.zeros(self.power.shape, np.uint16)  # which holds the square of a byte
        own_power[rows] = part.values[own_rows]
        own_power *= own_power
        seen_picks = [pick for pick in part.curve if pick.mode == 0 and (pick.trusted or pick.doubt in trust.NOISE)]
        cells, trusted_cells = self._cells(seen_picks)

        images, trusted, seen = self.images.copy(), self.trusted.copy(), self.seen.copy()
        for counts, places in ((images, rows), (trusted[part.end].ravel(), trusted_cells), (seen.ravel(), cells)):
            counts[places] = add_or_subtract(counts[places], 1)
        return Sums(self.grid, add_or_subtract(self.power, own_power), images, trusted, seen)

    def _cells(self, picks: list[Pick]) -> tuple[Indices, Indices]:
        """Where they lie in a table that is taken flat; and where the trusted ones do."""
        rows, which = _shared_rows(self.frequencies, np.array([pick.frequency_hz for pick in picks]))
        speeds = np.array([pick.velocity_mps for pick in picks])[which]
        trusted = np.array([pick.trusted for pick in picks], bool)[which]
        velocities = self.grid.velocities
        columns = np.rint(np.interp(speeds, velocities, np.arange(len(velocities)))).astype(np.intp)
        cells = rows * len(velocities) + columns
        return cells, cells[trusted]

    def image(self) -> Image | None:
        """The root of the points' mean power, resolved as by the one that reaches furthest. None with no points."""
        if not self.layouts:
            return None
        _, offsets = self.furthest
        values = self.power.astype(np.float32)
        values /= np.maximum(self.images, 1).astype(np.float32)[:, None]  # in place, for speed
        np.sqrt(values, out=values)
        values /= _FULL_SCALE
        return Image(values, self.frequencies, self.grid.velocities, offsets, added=len(self.layouts))


def _shared_rows(axis: Floats, frequencies: Floats) -> tuple[Indices, Indices]:
    """Of those `frequencies` that lie on a rising `axis`: their rows on it, and their own places."""
    rows = np.searchsorted(axis, frequencies)
    on_axis = np.flatnonzero(axis.take(rows, mode="clip") == frequencies)
    return rows[on_axis], on_axis


@dataclass(frozen=True)
class Picked:
    """`ends_differ` is how much faster, as a share, the curve is from beyond the spread than from before it."""

    curve: Curve = ()
    ends_differ: float | None = None


def pick_sounding(sums: Sums, limits: Limits, before: Curve = ()) -> Picked:
    """The ridge of the summed image, trusted where the points bear it out. `before` is the curve as it last stood."""
    image = sums.image()
    if image is None:
        return Picked()
    curve = pick_curve(image, limits, SOURCE, before=before, doubts_of=partial(_doubts, sums))
    fundamental = [pick for pick in curve if pick.mode == 0]
    if not fundamental:
        return Picked()
    higher = curve[len(fundamental) :]
    fundamental = _with_earlier(fundamental, before, sums, limits)
    rows = np.searchsorted(image.frequencies, [pick.frequency_hz for pick in fundamental])
    velocities = np.array([pick.velocity_mps for pick in fundamental])
    ends = [_Votes.of(counts, rows, velocities, sums.grid).within(_SAME_MODE) for counts in sums.trusted]
    return Picked(_bounded(fundamental, ends) + higher, _ends_differ(*ends))


@dataclass(frozen=True, eq=False)
class _Votes:
    """The points' picks at the frequencies of some picks of the sounding, with one entry for each cell that has any.

    `counts` of them lie in the row of the pick numbered `which`, and are faster than it by `apart`, in ln v.
    """

    picks: int
    which: Indices
    counts: _Counts
    apart: Floats

    @classmethod
    def of(cls, table: _Counts, rows: Indices, velocities: Floats, grid: Grid) -> "_Votes":
        """From a table of counts, frequencies x velocities, for picks in these rows at these velocities."""
        own = table[rows]
        which, columns = np.divmod(np.flatnonzero(own > 0), own.shape[1])
        return cls(len(rows), which, own[which, columns], np.log(grid.velocities[columns] / velocities[which]))

    def within(self, most_apart: float) -> "_Votes":
        """Counting only those this near their pick."""
        return _Votes(self.picks, self.which, self.counts * (np.abs(self.apart) <= most_apart), self.apart)

    def total(self, of_each: Floats | float = 1.0) -> Floats:
        """By pick: the sum of a value over its votes, or how many they are."""
        return np.bincount(self.which, self.counts * of_each, self.picks).astype(np.float64)


def _support(sums: Sums, rows: Indices, velocities: Floats, limits: Limits) -> tuple[Mask, Mask, Mask]:
    """By pick: points trust one like it; enough noisy picks agree on it; most points trust another."""
    trusted = _Votes.of(np.add(*sums.trusted), rows, velocities, sums.grid)
    seen = _Votes.of(sums.seen, rows, velocities, sums.grid)
    trusting = trusted.within(limits.agreement).total()
    points = len(sums.layouts)
    vouched = trusting >= (1 if points <= _POINTS_A_CHANCE_PICK else 2)
    agreed = seen.within(limits.agreement).total() >= max(_AGREEING_POINTS, points / 2)
    return vouched, agreed, trusting < trusted.total() / 2


def _doubts(sums: Sums, picks: Measured, image: Image, limits: Limits) -> dict[str, Mask]:
    """Each point has judged its own geometry and noise, so their agreement takes the place of those doubts."""
    vouched, agreed, outvoted = _support(sums, picks.rows, picks.velocities, limits)
    borne_out = vouched | agreed
    doubts = trust.doubts(picks, image, limits)
    lifted = {name: doubts[name] & ~borne_out for name in trust.TOO_LONG}
    return doubts | lifted | {"snr": ~borne_out, "coherence": doubts["coherence"] & ~vouched, "disagreement": outvoted}


def _with_earlier(fundamental: list[Pick], before: Curve, sums: Sums, limits: Limits) -> list[Pick]:
    """A pick that was trusted stays while the points bear it out, if it is of the mode that is picked now."""
    now_mps = trusted_velocities(fundamental)
    open_hz = set(sums.frequencies.tolist()).difference(now_mps)
    lost = [pick for pick in trusted_fundamental(before) if pick.frequency_hz in open_hz]
    if not lost:
        return fundamental
    hertz, speeds = np.array([(pick.frequency_hz, pick.velocity_mps) for pick in lost]).T
    rows = np.asarray(np.searchsorted(sums.frequencies, hertz))
    vouched, agreed, outvoted = _support(sums, rows, speeds, limits)
    kept = compress(lost, (vouched | agreed) & ~outvoted & _of_same_mode(hertz, speeds, now_mps))
    picks = {pick.frequency_hz: pick for pick in (*fundamental, *kept)}
    return [picks[frequency] for frequency in sorted(picks)]


def _of_same_mode(hertz: Floats, speeds: Floats, curve_mps: dict[float, float]) -> Mask:
    """Whether picks could lie on a curve, given by frequency. An empty one speaks against none."""
    if not curve_mps:
        return np.ones(len(hertz), bool)
    on_curve_mps = np.interp(hertz, list(curve_mps), list(curve_mps.values()))
    return np.asarray(np.abs(np.log(speeds / on_curve_mps)) < MODE_APART)


def _bounded(picks: list[Pick], ends: list[_Votes]) -> Curve:
    """By the RMS distance of the points' picks from each. With too few for that, the peak's width stands as well."""
    points = np.add(*(votes.total() for votes in ends))
    squares = np.add(*(votes.total(votes.apart**2) for votes in ends))
    scatter = np.sqrt(squares / np.maximum(points, 1))
    margin = np.exp(np.maximum(_BOUND_DEVIATIONS * scatter, _LEAST_BOUND))
    speeds, peak_low, peak_high = np.array([(pick.velocity_mps, pick.low_mps, pick.high_mps) for pick in picks]).T
    low, high = (speeds / margin).round(1), (speeds * margin).round(1)
    few = points < _AGREEING_POINTS
    low = np.where(few, np.minimum(low, peak_low), low)
    high = np.where(few, np.maximum(high, peak_high), high)
    return tuple(map(with_bounds, picks, low.tolist(), high.tolist()))


def _ends_differ(before: _Votes, beyond: _Votes) -> float | None:
    shared = (before.total() > 0) & (beyond.total() > 0)
    if shared.sum() < _FEWEST_SHARED:
        return None
    from_before, from_beyond = (votes.total(votes.apart)[shared] / votes.total()[shared] for votes in (before, beyond))
    return round(float(np.expm1(median(from_beyond - from_before))), 3)
