"""textual-image's Sixel widget, mended for xterm. Importing it asks the terminal, so only `graphics` does."""

import re
from typing import Any

from textual.app import ComposeResult
from textual_image.widget import sixel


class _Selecting(sixel._ImageSixelImpl):
    def _image_to_sixels(self, *arguments: Any, **options: Any) -> str:
        """xterm does not take up a colour just because it has been defined."""
        return re.sub(r"(#\d+);2;\d+;\d+;\d+", r"\g<0>\1", super()._image_to_sixels(*arguments, **options))


class SixelImage(sixel.Image, Renderable=sixel._NoopRenderable):
    def compose(self) -> ComposeResult:
        yield _Selecting(self.image)
