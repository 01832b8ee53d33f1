"""Axes, and a block of pixels to paint on in their units."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from acq.figures.colours import WHITE, Colour, Pixels
from qc.arrays import Floats


@dataclass(frozen=True)
class Axis:
    """`start` is at the left, or at the top."""

    label: str
    start: float
    end: float

    @property
    def counts(self) -> bool:
        """Whether only whole numbers mean anything on it."""
        return self.label in ("ch", "record", "fold")

    def share(self, values: ArrayLike) -> Floats:
        return (np.asarray(values, np.float64) - self.start) / ((self.end - self.start) or 1.0)

    def at(self, share: float) -> float:
        return self.start + share * (self.end - self.start)

    def zoomed(self, times: float, share: float) -> "Axis":
        """The place at `share` stays where it is."""
        return Axis(self.label, self.at(share - share / times), self.at(share + (1 - share) / times))

    def edges(self, pixels: int) -> Floats:
        return np.linspace(self.start, self.end, pixels + 1)

    def ticks(self, most: int) -> list[float]:
        """Round numbers: multiples of 1, 2 or 5 times a power of ten."""
        low, high = sorted((self.start, self.end))
        rough = max((high - low or 1.0) / max(most, 2), float(self.counts))
        step = next(size for n in (1, 2, 5, 10) if (size := n * 10.0 ** math.floor(math.log10(rough))) >= rough)
        return [round(n * step, 10) for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


class Canvas:
    def __init__(self, x: Axis, y: Axis, width: int, height: int) -> None:
        self.x, self.y, self.width, self.height = x, y, width, height
        self.pixels: Pixels = np.full((height, width, 3), WHITE, np.uint8)
        self._pen = 1 + min(width, height) // 300
        self._field: tuple[Floats, Floats, Floats] | None = None

    def value_at(self, x: float, y: float) -> float | None:
        """Of the field that was painted."""
        if self._field is None:
            return None
        values, xs, ys = self._field
        value = float(values[np.abs(xs - x).argmin(), np.abs(ys - y).argmin()])
        return value if math.isfinite(value) else None

    def field(self, values: Floats, xs: Floats, ys: Floats, colours: Pixels, low: float, high: float) -> None:
        """`values` is xs x ys, both rising. Where many fall on one pixel the largest shows, so nothing thin is lost."""
        self._field = values, xs, ys
        picture = _resample(_resample(values, ys, self.y.edges(self.height)).T, xs, self.x.edges(self.width))
        shown = np.isfinite(picture)
        levels = np.clip((picture[shown] - low) / (high - low), 0, 1) * (len(colours) - 1)
        self.pixels[shown] = colours[np.rint(levels).astype(np.intp)]

    def wiggles(self, traces: Floats, xs: Floats, ys: Floats, reach: float, colour: Colour, *, fill: bool) -> None:
        """A value of 1 swings `reach` along x. Each row of pixels spans all the values that fall in it."""
        self._field, edges = (traces, xs, ys), self.y.edges(self.height)
        ends = np.array([np.interp(edges, ys, trace) for trace in traces])
        low, high = np.minimum(ends[:, :-1], ends[:, 1:]), np.maximum(ends[:, :-1], ends[:, 1:])
        starts = np.searchsorted(ys, edges)
        if (filled := np.flatnonzero(np.diff(starts) > 0)).size:
            for bound, extreme in ((low, np.minimum), (high, np.maximum)):
                bound[:, filled] = extreme(
                    bound[:, filled], extreme.reduceat(traces[:, : starts[-1]], starts[filled], 1)
                )
        left, right = (
            np.floor(self.x.share(xs[:, None] + reach * np.clip(values, -1.5, 1.5)) * self.width).astype(np.intp)
            for values in (np.minimum(low, 0) if fill else low, high)
        )
        marks, rows = np.zeros((self.height, self.width + 1), np.int16), np.arange(self.height)
        np.add.at(marks, (rows, left.clip(0, self.width)), 1)
        np.add.at(marks, (rows, (right + 1).clip(0, self.width)), -1)
        self.pixels[marks.cumsum(axis=1)[:, :-1] > 0] = colour

    def dots(self, xs: ArrayLike, ys: ArrayLike, colour: Colour) -> None:
        self._stamp(xs, ys, colour, self._pen + (self.height > 150) + (self._pen > 1))

    def shade(self, xs: ArrayLike, ys: ArrayLike) -> None:
        """Dots that only darken what is under them."""
        self._stamp(xs, ys, None, self._pen)

    def _stamp(self, xs: ArrayLike, ys: ArrayLike, colour: Colour | None, size: int) -> None:
        columns, rows = np.broadcast_arrays(self.x.share(xs) * self.width, self.y.share(ys) * self.height)
        inside = (columns >= 0) & (columns <= self.width) & (rows >= 0) & (rows <= self.height)
        around = np.arange(size) - size // 2
        rows = (rows[inside].astype(np.intp)[:, None, None] + around[:, None]).clip(0, self.height - 1)
        at = rows, (columns[inside].astype(np.intp)[:, None, None] + around).clip(0, self.width - 1)
        self.pixels[at] = self.pixels[at] * 0.55 if colour is None else colour

    def flag(self, x: float, half: float, colour: Colour) -> None:
        """A mark along the top edge, from x - half to x + half."""
        left, right = sorted(np.floor(self.x.share([x - half, x + half]) * self.width).astype(int).tolist())
        self.pixels[: max(self.height // 40, 2), max(left, 0) : max(right + 1, 0)] = colour

    def line(self, xs: ArrayLike, ys: ArrayLike, colour: Colour, *, dashed: bool = False) -> None:
        x, y = np.broadcast_arrays(np.asarray(xs, np.float64), np.asarray(ys, np.float64))
        if len(x) < 2:
            return self.dots(x, y, colour)
        lengths = np.maximum(
            np.abs(np.diff(self.x.share(x))) * self.width, np.abs(np.diff(self.y.share(y))) * self.height
        )
        along = np.r_[0, np.cumsum(np.minimum(lengths, 20 * (self.width + self.height)))]
        places = np.arange(0, along[-1] + 0.5, 0.5)
        places = places[places // max(self.height // 50, 1) % 2 == 0] if dashed else places
        return self._stamp(np.interp(places, along, x), np.interp(places, along, y), colour, self._pen)


@dataclass(frozen=True)
class Figure:
    title: str
    x: Axis
    y: Axis
    paint: Callable[[Canvas], None]
    read: Callable[[float, float], str] | None = (
        None  # what the cursor says, where the painted field's value will not do
    )


@dataclass(frozen=True)
class Blank:
    """Words in place of a figure: most often, why there is none."""

    title: str
    reason: str


def _resample(values: Floats, places: Floats, edges: Floats) -> Floats:
    """Along the last axis, onto the pixels between `edges`. Pixels beyond the data are NaN."""
    if edges[0] > edges[-1]:
        return _resample(values, places, edges[::-1])[..., ::-1]
    centres, half = (edges[:-1] + edges[1:]) / 2, float(np.diff(places).max()) / 2 if len(places) > 1 else np.inf
    picture = values[..., np.searchsorted((places[:-1] + places[1:]) / 2, centres)].astype(np.float32)
    starts = np.searchsorted(places, edges)
    if (filled := np.flatnonzero(np.diff(starts) > 0)).size:
        part = values[..., : starts[-1]]
        high, low = np.fmax.reduceat(part, starts[filled], axis=-1), np.fmin.reduceat(part, starts[filled], axis=-1)
        picture[..., filled] = np.where(high >= -low, high, low)
    picture[..., (centres < places[0] - half) | (centres > places[-1] + half)] = np.nan
    return picture
