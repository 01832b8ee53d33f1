"""Flat layers over a half-space."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Layer:
    """The last layer is the half-space, whatever its thickness."""

    thickness_m: float
    vp_mps: float
    vs_mps: float
    density_kgm3: float


EARTH = (Layer(3, 380, 160, 1750), Layer(7, 600, 250, 1850), Layer(math.inf, 1000, 430, 2000))
