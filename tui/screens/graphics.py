"""Real pixels, on terminals that have Sixel or Kitty graphics."""

import logging
import os
import re
import sys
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
        if renderable.Image is renderable.TGPImage and _old_kitty():
            return None
    except Exception:  # a terminal that answers oddly is one without graphics
        return None
    if renderable.Image is renderable.SixelImage:
        from tui.screens.sixel import SixelImage

        return Graphics(SixelImage, (cell.width, cell.height))
    return Graphics(widget.TGPImage, (cell.width, cell.height)) if renderable.Image is renderable.TGPImage else None


def _old_kitty() -> bool:
    """Before 0.28 it says that it has graphics, but cannot place them among text."""
    from textual_image._terminal import capture_terminal_response

    with capture_terminal_response("\x1bP>|", "\x1b\\", 0.2) as response:
        print("\x1b[>q", end="", file=sys.__stdout__, flush=True)
    version = re.search(r"kitty\(0\.(\d+)", response.sequence)
    return version is not None and int(version[1]) < 28
