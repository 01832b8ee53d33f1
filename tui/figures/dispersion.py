"""A dispersion image as a picture, with its picks."""

import numpy as np

from qc.dispersion.curve import Curve, trusted_fundamental
from qc.dispersion.image import Image
from tui.figures.canvas import Axis, Canvas, Figure
from tui.figures.colours import AMBER, INTENSITY, RED, WHITE


def dispersion_figure(title: str, image: Image, curve: Curve) -> Figure:
    """Trusted picks of the fundamental are red, its other picks white, and a higher mode amber."""
    f, v, trusted = image.frequencies, image.velocities, trusted_fundamental(curve)
    fastest = 2 * max(pick.velocity_mps for pick in trusted) if trusted else v[-1]
    top = float(np.clip(np.ceil(fastest / 100) * 100, 2 * v[0], v[-1]))

    def paint(canvas: Canvas) -> None:
        canvas.field(image.values, f, v, INTENSITY, 0, 1)
        doubted = [pick for pick in curve if pick.mode == 0 and not pick.trusted]
        higher = [pick for pick in curve if pick.mode and pick.trusted]
        for picks, colour in ((doubted, WHITE), (higher, AMBER), (trusted, RED)):
            canvas.dots([pick.frequency_hz for pick in picks], [pick.velocity_mps for pick in picks], colour)

    return Figure(title, Axis("Hz", f[0], f[-1]), Axis("m/s", min(top, v[-1]), v[0]), paint)
