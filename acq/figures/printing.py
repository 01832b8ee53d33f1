"""A figure as a PNG, with its axes."""

import io
from textwrap import fill

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Sheet
from PIL import Image

from acq.figures.canvas import Canvas, Figure

_DPI = 100
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 18, 40, 42  # pixels


def png(figure: Figure, width: int = 480, height: int = 340) -> bytes:
    """`width` and `height` are those of the picture within the axes."""
    canvas = Canvas(figure.x, figure.y, width, height)
    figure.paint(canvas)
    across, down = width + _LEFT + _RIGHT, height + _TOP + _BOTTOM
    sheet = Sheet((across / _DPI, down / _DPI), _DPI)
    axes = sheet.add_axes((_LEFT / across, _BOTTOM / down, width / across, height / down))
    ends = figure.x.start, figure.x.end, figure.y.end, figure.y.start
    axes.imshow(canvas.pixels, extent=ends, aspect="auto", interpolation="nearest")
    title = "".join(letter if letter.isprintable() and ord(letter) < 0x500 else "?" for letter in figure.title)
    axes.set_title(fill(title, width // 8), fontsize=10, loc="left", parse_math=False)
    axes.set(xlabel=figure.x.label, ylabel=figure.y.label)
    drawn, stream = FigureCanvasAgg(sheet), io.BytesIO()
    drawn.draw()  # type: ignore[no-untyped-call]
    picture = Image.frombuffer("RGBA", drawn.get_width_height(), drawn.buffer_rgba())  # type: ignore[no-untyped-call]
    picture.convert("RGB").quantize(96, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(stream, "PNG")
    return stream.getvalue()
