"""A figure laid out in cells: two pixels to a cell or real ones, with its axes in text."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from textwrap import wrap

import numpy as np
from rich.color import Color
from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region
from textual.strip import Strip

from acq.figures.canvas import Axis, Blank, Canvas, Figure
from acq.figures.colours import INTENSITY, SIGNED, Pixels
from tui.plain import plain

_CURSOR = (255, 0, 255)


@dataclass(frozen=True)
class Lens:
    """How closely a figure is looked at. `cursor` is in shares of its whole axes, and what zooming closes in on."""

    zoom: float = 1.0
    cursor: tuple[float, float] = (0.5, 0.5)
    pointing: bool = False


@dataclass(frozen=True, eq=False)
class Frame:
    """`area` is where the picture lies. `pixels` are for a terminal that has real ones."""

    lines: list[Strip]
    area: Region | None = None
    pixels: Pixels | None = None
    place: dict[str, float] | None = None  # the cursor's, by axis label


def _onto(colours: Pixels, numbers: tuple[int, ...]) -> dict[int, Color]:
    places = np.linspace(0, len(numbers) - 1, len(colours)).round().astype(int)
    return {
        int.from_bytes(colour.tobytes()): Color.from_triplet(Color.from_ansi(numbers[place]).get_truecolor())
        for colour, place in zip(colours, places, strict=True)
    }


# The nearest of 256 colours make a ramp muddy, so each has steps of its own there, evenly rising in lightness.
_OF_256 = _onto(INTENSITY, (17, 18, 19, 25, 31, 37, 43, 78, 113, 149, 185, 226)) | _onto(
    SIGNED, (17, 19, 26, 69, 111, 153, 231, 231, 224, 217, 210, 167, 124, 52)
)


@lru_cache(maxsize=8192)
def _cell(upper: int, lower: int, few_colours: bool) -> Style:
    known = _OF_256 if few_colours else {}
    return Style.from_color(*(known.get(colour) or Color.from_rgb(*colour.to_bytes(3)) for colour in (upper, lower)))


def framed(
    figure: Figure | Blank,
    width: int,
    height: int,
    style: Style,
    lens: Lens,
    cell: tuple[int, int] | None,
    few_colours: bool,
) -> Frame:
    """`cell` is a cell's size in real pixels, if the terminal has them."""
    bold = style + Style(bold=True)
    if isinstance(figure, Blank) or height < 5 or width < 14:
        paragraphs = figure.reason.split("\n") if isinstance(figure, Blank) else []
        words = [
            line for text in paragraphs for line in wrap(plain(text), max(width - 2, 8), subsequent_indent=" ") or [""]
        ]
        return Frame(
            [Strip([Segment(f" {plain(figure.title)}", bold)]), *(Strip([Segment(f" {w}", style)]) for w in words)]
        )
    x, y = figure.x.zoomed(lens.zoom, lens.cursor[0]), figure.y.zoomed(lens.zoom, lens.cursor[1])
    ticks = y.ticks(min(height // 2 - 1, 9))
    margin = max(map(len, [y.label, *(f"{tick:g}" for tick in ticks)])) + 1
    titles = wrap(plain(figure.title), width - margin, max_lines=3 if height > 13 else 2, placeholder="…") or [""]
    area = Region(margin, len(titles), width - margin, height - len(titles) - 1 - lens.pointing)
    across, down = cell or (1, 2)
    canvas = Canvas(x, y, area.width * across, area.height * down)
    figure.paint(canvas)
    lines = [
        Strip([Segment((y.label if n == len(titles) else "").rjust(margin - 1) + " ", style), Segment(title, bold)])
        for n, title in enumerate(titles, 1)
    ]
    place, readout = None, []
    if lens.pointing:
        at_x, at_y = figure.x.at(lens.cursor[0]), figure.y.at(lens.cursor[1])
        at_x, at_y = (round(at) if axis.counts else at for at, axis in ((at_x, x), (at_y, y)))
        canvas.line([x.start, x.end], at_y, _CURSOR, dashed=True)
        canvas.line(at_x, [y.start, y.end], _CURSOR, dashed=True)
        value = canvas.value_at(at_x, at_y)
        reading = figure.read(at_x, at_y) if figure.read else "" if value is None else f"{value:.3g}"
        words = [f"{_with_unit(at_x, x)}, {_with_unit(at_y, y)}", *filter(None, [reading])]
        place = {y.label: at_y, x.label: at_x}
        readout = [Strip([Segment(plain(": ".join(words)).ljust(width), bold + Style(reverse=True))])]
    labels = {min(int(y.share(tick) * area.height), area.height - 1): f"{tick:g}" for tick in ticks}
    for row, cells in enumerate([[]] * area.height if cell else _half_blocks(canvas.pixels, few_colours)):
        lines.append(Strip([Segment((f"{labels[row]}┤" if row in labels else "│").rjust(margin), style), *cells]))
    lines.append(Strip([Segment(" " * margin + _ruler(x, area.width), style)]))
    return Frame(lines + readout, area, canvas.pixels if cell else None, place)


def _with_unit(value: float, axis: Axis) -> str:
    return f"{axis.label} {value:g}" if axis.counts else f"{float(f'{value:.4g}'):g} {axis.label}"


def _half_blocks(pixels: Pixels, few_colours: bool) -> list[list[Segment]]:
    colours = (pixels.astype(np.int64) @ [1 << 16, 1 << 8, 1]).tolist()
    return [
        [
            Segment("▀" * len(list(run)), _cell(*pair, few_colours))
            for pair, run in groupby(zip(upper, lower, strict=True))
        ]
        for upper, lower in zip(colours[::2], colours[1::2], strict=True)
    ]


def _ruler(axis: Axis, width: int) -> str:
    """Each number starts with a tick at its place."""
    text, room = "", width - len(axis.label) - 1
    for tick in sorted(axis.ticks(max(width // 5, 3)), key=lambda tick: float(axis.share(tick))):
        label, column = f"╵{tick:g}", int(axis.share(tick) * width)
        if column >= len(text) and column + len(label) <= room:
            text = text.ljust(column) + label
    return text.ljust(room + 1) + axis.label
