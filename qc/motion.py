"""Particle motion: the vertical and inline components taken together."""

import numpy as np
from numpy.typing import ArrayLike

from qc.arrays import Floats


def pmt(vertical: ArrayLike, radial: ArrayLike) -> tuple[Floats, Floats]:
    """The particle motion transforms (Gribler 2015): sign(V) A and sign(H) A, with A = sqrt(V^2 + H^2).

    Zero counts as positive. Both components must keep their true relative amplitude.
    """
    v, h = np.asarray(vertical), np.asarray(radial)
    if v.shape != h.shape:
        raise ValueError(f"The components must have one shape, but vertical is {v.shape} and radial is {h.shape}.")
    amplitude = np.hypot(v, h)
    return np.where(v < 0, -amplitude, amplitude), np.where(h < 0, -amplitude, amplitude)
