"""The pair of figures, drawn off the screen's thread."""

import asyncio
import time
from dataclasses import replace

from textual.app import ComposeResult
from textual.containers import Horizontal

from acq.figures.canvas import Blank, Figure
from acq.figures.pages import figures
from acq.figures.scene import Scene
from tui.screens.frame import Frame, Lens, framed
from tui.screens.graphics import Graphics
from tui.screens.plot import Plot

_HURRIED_S = 1.0  # between drawings, while records pour in


class Pictures(Horizontal):
    def __init__(self, graphics: Graphics | None) -> None:
        super().__init__()
        self._cell = graphics.cell if graphics else None
        self.plots = Plot(graphics), Plot(graphics)
        self.active = self.plots[1]  # the one that the cursor and the zoom are on
        self.drawn: Scene | None = None
        self._wanted: Scene | None = None
        self._figures: list[Figure | Blank] = []
        self._redraw, self._not_before = asyncio.Event(), 0.0

    def compose(self) -> ComposeResult:
        yield from self.plots

    def on_mount(self) -> None:
        self.run_worker(self._draw())

    def show(self, scene: Scene | None = None, *, hurried: bool = False) -> None:
        """With no `scene`, the same again. A `hurried` one may wait, to leave the processor to the records."""
        self._wanted = scene or self._wanted
        if not hurried:
            self._not_before = 0.0
        self._redraw.set()

    def on_plot_changed(self, message: Plot.Changed) -> None:
        if message.clicked and message.clicked is not self.active:
            self.active.lens, self.active = replace(self.active.lens, pointing=False), message.clicked
        self.show()

    def other(self) -> None:
        before, self.active = self.active, self.plots[self.active is self.plots[0]]
        self.active.lens = replace(self.active.lens, pointing=before.lens.pointing)
        before.lens = replace(before.lens, pointing=False)
        before.display, self.active.display = self.active.display, True
        self.show()

    def alone(self) -> None:
        other = self.plots[self.active is self.plots[0]]
        other.display = not other.display

    def reset(self) -> None:
        for plot in self.plots:
            plot.lens = Lens()

    async def _draw(self) -> None:
        """Draws only the latest wish, so that a burst of records or keys builds no queue."""
        while await self._redraw.wait():
            while time.monotonic() < self._not_before:
                await asyncio.sleep(0.02)
            self._redraw.clear()
            self._not_before = time.monotonic() + _HURRIED_S
            if (scene := self._wanted) is None:
                continue
            if scene is not self.drawn:
                self._figures = await asyncio.to_thread(figures, scene)
            for plot, figure in zip(self.plots, self._figures, strict=True):
                if plot.display:
                    plot.show(await self._framed(figure, plot))
            self.drawn = scene

    async def _framed(self, figure: Figure | Blank, plot: Plot) -> Frame:
        room = (
            plot.size.width,
            plot.size.height,
            plot.rich_style,
            plot.lens,
            self._cell,
            self.app.console.color_system == "256",
        )
        try:
            return await asyncio.to_thread(framed, figure, *room)
        except Exception as error:
            return framed(Blank(figure.title, f"It cannot be drawn: {error}"), *room)
