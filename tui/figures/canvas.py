"""Axes, and a block of pixels to paint on in their units."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qc.arrays import Floats
from tui.figures.colours import WHITE, Colour, Pixels


@dataclass(frozen=True)
class Axis:
    """`start` is at the left, or at the top."""

    label: str
    start: float
    end: float

    def share(self, values: ArrayLike) -> Floats:
        return (np.asarray(values, np.float64) - self.start) / ((self.end - self.start) or 1.0)

    def edges(self, pixels: int) -> Floats:
        return np.linspace(self.start, self.end, pixels + 1)

    def ticks(self, most: int) -> list[float]:
        """Round numbers: multiples of 1, 2 or 5 times a power of ten."""
        low, high = sorted((self.start, self.end))
        rough = (high - low or 1.0) / max(most, 2)
        step = next(size for n in (1, 2, 5, 10) if (size := n * 10.0 ** math.floor(math.log10(rough))) >= rough)
        return [round(n * step, 10) for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


class Canvas:
    def __init__(self, x: Axis, y: Axis, width: int, height: int) -> None:
        self.x, self.y, self.width, self.height = x, y, width, height
        self.pixels: Pixels = np.full((height, width, 3), WHITE, np.uint8)

    def field(self, values: Floats, xs: Floats, ys: Floats, colours: Pixels, low: float, high: float) -> None:
        """`values` is xs x ys, both rising. Where many fall on one pixel the largest shows, so nothing thin is lost."""
        picture = _resample(_resample(values, ys, self.y.edges(self.height)).T, xs, self.x.edges(self.width))
        shown = np.isfinite(picture)
        levels = np.clip((picture[shown] - low) / (high - low), 0, 1) * (len(colours) - 1)
        self.pixels[shown] = colours[np.rint(levels).astype(np.intp)]

    def dots(self, xs: ArrayLike, ys: ArrayLike, colour: Colour) -> None:
        columns, rows = np.broadcast_arrays(self.x.share(xs) * self.width, self.y.share(ys) * self.height)
        inside = (columns >= 0) & (columns <= self.width) & (rows >= 0) & (rows <= self.height)
        columns, rows = np.minimum(columns[inside], self.width - 1), np.minimum(rows[inside], self.height - 1)
        self.pixels[rows.astype(np.intp), columns.astype(np.intp)] = colour

    def line(self, xs: ArrayLike, ys: ArrayLike, colour: Colour) -> None:
        x, y = np.broadcast_arrays(np.asarray(xs, np.float64), np.asarray(ys, np.float64))
        if len(x) < 2:
            return self.dots(x, y, colour)
        lengths = np.maximum(
            np.abs(np.diff(self.x.share(x))) * self.width, np.abs(np.diff(self.y.share(y))) * self.height
        )
        along = np.r_[0, np.cumsum(np.minimum(lengths, 20 * (self.width + self.height)))]
        places = np.arange(0, along[-1] + 0.5, 0.5)
        return self.dots(np.interp(places, along, x), np.interp(places, along, y), colour)


@dataclass(frozen=True)
class Figure:
    title: str
    x: Axis
    y: Axis
    paint: Callable[[Canvas], None]


@dataclass(frozen=True)
class Blank:
    """In place of a figure: why there is none."""

    title: str
    reason: str


def _resample(values: Floats, places: Floats, edges: Floats) -> Floats:
    """Along the last axis, onto the pixels between `edges`. Pixels beyond the data are NaN."""
    if edges[0] > edges[-1]:
        return _resample(values, places, edges[::-1])[..., ::-1]
    centres, half = (edges[:-1] + edges[1:]) / 2, float(np.diff(places).max()) / 2 if len(places) > 1 else 0.5
    picture = values[..., np.searchsorted((places[:-1] + places[1:]) / 2, centres)].astype(np.float32)
    starts = np.searchsorted(places, edges)
    if (filled := np.flatnonzero(np.diff(starts) > 0)).size:
        part = values[..., : starts[-1]]
        high, low = np.fmax.reduceat(part, starts[filled], axis=-1), np.fmin.reduceat(part, starts[filled], axis=-1)
        picture[..., filled] = np.where(high >= -low, high, low)
    picture[..., (centres < places[0] - half) | (centres > places[-1] + half)] = np.nan
    return picture
