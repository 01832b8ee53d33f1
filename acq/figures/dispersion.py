"""A dispersion image as a picture, with its picks."""

import numpy as np

from acq.figures.canvas import Axis, Canvas, Figure
from acq.figures.colours import AMBER, INTENSITY, RED, WHITE
from qc.dispersion.curve import Curve, trusted_fundamental
from qc.dispersion.image import Image
from qc.dispersion.picking import longest_wavelength
from qc.limits import Limits


def dispersion_figure(title: str, image: Image, curve: Curve, limits: Limits) -> Figure:
    """Trusted picks of the fundamental are red, its other picks white, and a higher mode amber.

    Darker dots mark the trusted picks' bounds, and dashed lines the shortest and longest trusted wavelengths.
    """
    f, v, trusted = image.frequencies, image.velocities, trusted_fundamental(curve)
    fastest = 2 * max(pick.velocity_mps for pick in trusted) if trusted else v[-1]
    top = float(np.clip(np.ceil(fastest / 100) * 100, 2 * v[0], v[-1]))

    def paint(canvas: Canvas) -> None:
        canvas.field(image.values, f, v, INTENSITY, 0, 1)
        for wavelength in (limits.shortest_wavelength * image.spacing, longest_wavelength(image, limits)):
            reach = np.array([0, min(f[-1], v[-1] / wavelength)])
            canvas.line(reach, reach * wavelength, WHITE, dashed=True)
        bounds = [[pick.low_mps for pick in trusted], [pick.high_mps for pick in trusted]]
        canvas.shade([pick.frequency_hz for pick in trusted], bounds)
        doubted = [pick for pick in curve if pick.mode == 0 and not pick.trusted]
        higher = [pick for pick in curve if pick.mode and pick.trusted]
        for picks, colour in ((doubted, WHITE), (higher, AMBER), (trusted, RED)):
            canvas.dots([pick.frequency_hz for pick in picks], [pick.velocity_mps for pick in picks], colour)

    def read(hertz: float, speed: float) -> str:
        value = image.values[np.abs(f - hertz).argmin(), np.abs(v - speed).argmin()]
        return f"{value:.2f}, wavelength {speed / hertz:.1f} m"

    return Figure(title, Axis("Hz", f[0], f[-1]), Axis("m/s", min(top, v[-1]), v[0]), paint, read)
