"""Straight rays from a source to the levels in a vertical well."""

import math
from dataclasses import dataclass

Position = tuple[float, float, float]  # east, north, elevation


@dataclass(frozen=True)
class Tool:
    """`depths` are below the wellhead, by level, and None where the tool's depth is unknown."""

    depths: tuple[float, ...] | None
    wellhead: Position = (0.0, 0.0, 0.0)
    source: Position = (0.0, 0.0, 0.0)
    zero_phase: bool = False  # of the source's wavelet

    @property
    def offset_m(self) -> float:
        return math.dist(self.wellhead[:2], self.source[:2])

    @property
    def azimuth_deg(self) -> float | None:
        """From the source to the well, clockwise from north."""
        east, north = self.wellhead[0] - self.source[0], self.wellhead[1] - self.source[1]
        return math.degrees(math.atan2(east, north)) % 360 if self.offset_m else None

    def below_source_m(self, depth: float) -> float:
        return depth + self.source[2] - self.wellhead[2]

    def distance_m(self, depth: float) -> float:
        return math.hypot(self.offset_m, self.below_source_m(depth))
