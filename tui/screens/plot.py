"""A figure in the terminal: two pixels to a cell, with its axes in text."""

from functools import lru_cache
from itertools import groupby
from textwrap import wrap

import numpy as np
from rich.color import Color
from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip
from textual.widget import Widget

from tui.figures.canvas import Axis, Blank, Canvas, Figure
from tui.plain import plain


@lru_cache(maxsize=8192)
def _cell(upper: int, lower: int) -> Style:
    return Style.from_color(Color.from_rgb(*upper.to_bytes(3)), Color.from_rgb(*lower.to_bytes(3)))


class Plot(Widget):
    def __init__(self) -> None:
        super().__init__()
        self.figure: Figure | Blank = Blank("", "")
        self._lines: list[Strip] | None = None

    def show(self, figure: Figure | Blank) -> None:
        self.figure, self._lines = figure, None
        self.refresh()

    def on_resize(self) -> None:
        self._lines = None

    def render_line(self, y: int) -> Strip:
        if self._lines is None:
            self._lines = self._draw(self.size.width, self.size.height)
        line = self._lines[y] if y < len(self._lines) else Strip([])
        return line.adjust_cell_length(self.size.width, self.rich_style)

    def _text(self, text: str, *, bold: bool = False) -> Segment:
        return Segment(text, self.rich_style + Style(bold=bold))

    def _draw(self, width: int, height: int) -> list[Strip]:
        figure, rows = self.figure, height - 2
        if isinstance(figure, Blank) or rows < 2 or width < 12:
            paragraphs = figure.reason.split("\n") if isinstance(figure, Blank) else []
            reason = [line for text in paragraphs for line in wrap(plain(text), max(width - 4, 8)) or [""]]
            return [
                Strip([self._text(f" {plain(figure.title)}", bold=True)]),
                Strip([]),
                *(Strip([self._text(f" {line}")]) for line in reason),
            ]
        labels = {
            min(int(figure.y.share(tick) * rows), rows - 1): f"{tick:g}" for tick in figure.y.ticks(min(rows // 2, 9))
        }
        margin = max(map(len, [figure.y.label, *labels.values()])) + 1
        canvas = Canvas(figure.x, figure.y, width - margin, 2 * rows)
        figure.paint(canvas)
        colours = (canvas.pixels.astype(np.int64) @ [1 << 16, 1 << 8, 1]).tolist()
        lines = [
            Strip([self._text(figure.y.label.rjust(margin - 1) + " "), self._text(plain(figure.title), bold=True)])
        ]
        for row in range(rows):
            label = f"{labels[row]}┤" if row in labels else "│"
            runs = groupby(zip(colours[2 * row], colours[2 * row + 1], strict=True))
            lines.append(
                Strip(
                    [
                        self._text(label.rjust(margin)),
                        *(Segment("▀" * len(list(run)), _cell(*pair)) for pair, run in runs),
                    ],
                    width,
                )
            )
        return [*lines, Strip([self._text(" " * margin + _ruler(figure.x, canvas.width))])]


def _ruler(axis: Axis, width: int) -> str:
    """Each number starts with a tick at its place."""
    text, room = "", width - len(axis.label) - 1
    for tick in sorted(axis.ticks(max(width // 5, 3)), key=lambda tick: float(axis.share(tick))):
        label, column = f"╵{tick:g}", int(axis.share(tick) * width)
        if column >= len(text) and column + len(label) <= room:
            text = text.ljust(column) + label
    return text.ljust(room + 1) + axis.label
