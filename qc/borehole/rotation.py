"""Turning a level's two horizontal phones to face the source."""

import numpy as np

from qc.arrays import Floats


def rotate(h1: Floats, h2: Floats, degrees: float) -> tuple[Floats, Floats]:
    """radial = H1 cos a + H2 sin a; transverse = -H1 sin a + H2 cos a."""
    cos, sin = float(np.cos(np.radians(degrees))), float(np.sin(np.radians(degrees)))
    return h1 * cos + h2 * sin, h2 * cos - h1 * sin


def principal_axis(h1: Floats, h2: Floats) -> tuple[float, float]:
    """The angle, 0 to 180 degrees, that takes the most energy; and the linearity, 1 - minor / major energy."""
    motion = np.array([h1, h2], np.float64)
    (minor, major), axes = np.linalg.eigh(motion @ motion.T)
    return float(np.degrees(np.arctan2(axes[1, 1], axes[0, 1])) % 180), float(1 - minor / major) if major > 0 else 0.0


def facing(h1: Floats, h2: Floats, guide: Floats) -> tuple[float, float]:
    """The principal axis, the way round on which the motion has the sign of `guide`: P moves down and away at once."""
    degrees, linearity = principal_axis(h1, h2)
    return degrees + 180 * bool(rotate(h1, h2, degrees)[0].astype(np.float64) @ guide < 0), linearity
