"""The widget that shows one figure."""

from dataclasses import replace

from textual.app import ComposeResult
from textual.events import Click
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from tui.screens.frame import Frame, Lens
from tui.screens.graphics import Graphics

_MOST_ZOOM = 64


class Plot(Widget):
    class Changed(Message):
        """It has to be drawn again. `clicked` is the plot that a click put the cursor on."""

        def __init__(self, clicked: "Plot | None" = None) -> None:
            super().__init__()
            self.clicked = clicked

    def __init__(self, graphics: Graphics | None) -> None:
        super().__init__()
        self.frame, self.lens = Frame([]), Lens()
        self._image = graphics.widget() if graphics else None

    def compose(self) -> ComposeResult:
        if self._image is not None:
            self._image.display = False
            yield self._image

    def show(self, frame: Frame) -> None:
        self.frame = frame
        if (image := self._image) is not None:
            image.display = frame.pixels is not None
            if frame.area and frame.pixels is not None:
                image.styles.offset, (image.styles.width, image.styles.height) = frame.area.offset, frame.area.size
                image.image = Graphics.picture(frame.pixels)
        self.refresh()

    def move_cursor(self, right: int, down: int) -> None:
        """By a cell across or half a cell down, of the picture as it is zoomed."""
        if area := self.frame.area:
            (x, y), zoom = self.lens.cursor, self.lens.zoom
            self._point_at(x + right / area.width / zoom, y + down / area.height / 2 / zoom)

    def zoom(self, times: float) -> None:
        self.lens = replace(self.lens, zoom=min(max(self.lens.zoom * times, 1), _MOST_ZOOM))

    def _point_at(self, x: float, y: float) -> None:
        self.lens = replace(self.lens, cursor=(min(max(x, 0.001), 0.999), min(max(y, 0.001), 0.999)), pointing=True)

    def on_click(self, event: Click) -> None:
        at = event.screen_offset - self.region.offset
        if (area := self.frame.area) and area.contains_point(at):
            shares = (at.x - area.x + 0.5) / area.width, (at.y - area.y + 0.5) / area.height
            self._point_at(
                *(now + (share - now) / self.lens.zoom for now, share in zip(self.lens.cursor, shares, strict=True))
            )
            self.post_message(self.Changed(self))

    def on_resize(self) -> None:
        self.post_message(self.Changed())

    def render_line(self, y: int) -> Strip:
        line = self.frame.lines[y] if y < len(self.frame.lines) else Strip([])
        return line.adjust_cell_length(self.size.width, self.rich_style)
