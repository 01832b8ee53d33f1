"""Picture the console on a project: `python docs/screenshots.py PROJECT OUT.png [COLUMNSxROWS] [KEY ...]`.

Cells are painted one by one with Pillow and the DejaVu fonts that come with Matplotlib, as a terminal would.
"""

import asyncio
import sys
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont
from rich.console import Console as RichConsole

from tui.screens.app import Console

WIDTH, HEIGHT = 9, 18
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
BLOCKS = {"▀": (0, 0.5), "▄": (0.5, 1), "█": (0, 1)}


def paint(app, path):
    lines = RichConsole(width=app.size.width, color_system="truecolor").render_lines(app.screen._compositor)
    picture = Image.new("RGB", (app.size.width * WIDTH, app.size.height * HEIGHT))
    draw = ImageDraw.Draw(picture)
    fonts = [ImageFont.truetype(FONTS / f"DejaVuSansMono{weight}.ttf", 15) for weight in ("", "-Bold")]
    for row, line in enumerate(lines):
        cells = [(letter, segment.style) for segment in line for letter in segment.text]
        for column, (letter, style) in enumerate(cells):
            ink, paper = (
                tuple(colour.get_truecolor()) if colour else "grey" for colour in (style.color, style.bgcolor)
            )
            ink, paper = (paper, ink) if style.reverse else (ink, paper)
            x, y = column * WIDTH, row * HEIGHT
            draw.rectangle((x, y, x + WIDTH, y + HEIGHT), paper)
            if letter in BLOCKS:
                top, bottom = BLOCKS[letter]
                draw.rectangle((x, y + top * HEIGHT, x + WIDTH, y + bottom * HEIGHT - 1), ink)
            else:
                draw.text((x, y), letter, ink, fonts[bool(style.bold)])
    picture.quantize(255).save(path, optimize=True)


async def main(project, out, size="120x40", *keys):
    app = Console(Path(project))
    async with app.run_test(size=tuple(map(int, size.split("x")))) as pilot:
        await pilot.press(*keys)
        await pilot.pause(1.5)
        paint(app, out)


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
