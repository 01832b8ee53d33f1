"""Real pixels, on terminals that have Sixel or Kitty graphics."""

import logging
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from acq.figures.colours import Pixels


@dataclass(frozen=True)
class Graphics:
    widget: Callable[[], Any]
    cell: tuple[int, int]  # in pixels

    @staticmethod
    def picture(pixels: Pixels) -> object:
        from PIL import Image

        return Image.fromarray(pixels)


def detect() -> Graphics | None:
    """Asks the terminal, which can only be done before the screens start. Multiplexers and SSH get half blocks."""
    wish = os.environ.get("SHOTQC_GRAPHICS", "").lower()
    indirect = any(map(os.environ.get, ("TMUX", "STY", "SSH_CONNECTION")))
    if wish == "blocks" or (indirect and wish != "pixels"):
        return None
    logging.getLogger("textual_image").setLevel(logging.CRITICAL)
    try:
        from textual_image import renderable, widget
        from textual_image._terminal import get_cell_size

        cell = get_cell_size()
    except Exception:  # a terminal that answers oddly is one without graphics
        return None
    if renderable.Image not in (renderable.SixelImage, renderable.TGPImage):
        return None
    return Graphics(widget.Image, (cell.width, cell.height))
