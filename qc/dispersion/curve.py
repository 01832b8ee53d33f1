"""Picked dispersion curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Pick:
    """`low_mps` and `high_mps` are where the image falls to 85% of the pick. `doubt` says why it is not trusted."""

    frequency_hz: float
    velocity_mps: float
    low_mps: float
    high_mps: float
    mode: int
    trusted: bool
    coherence: float = 1.0
    source: str = "vertical"  # the component or transform that it was picked on
    doubt: str | None = None

    @property
    def wavelength_m(self) -> float:
        return self.velocity_mps / self.frequency_hz


Curve = tuple[Pick, ...]


def trusted_fundamental(curve: Sequence[Pick]) -> Curve:
    return tuple(pick for pick in curve if pick.trusted and pick.mode == 0)


def usable_band(curve: Sequence[Pick]) -> tuple[float, float] | None:
    picks = trusted_fundamental(curve)
    return (picks[0].frequency_hz, picks[-1].frequency_hz) if picks else None


def depth_reached(curve: Sequence[Pick]) -> float | None:
    """Half the longest trusted wavelength."""
    picks = trusted_fundamental(curve)
    return round(max(pick.wavelength_m for pick in picks) / 2, 1) if picks else None


def difference(curve: Sequence[Pick], other: Sequence[Pick]) -> float | None:
    """The median of velocity / other velocity - 1 where both are trusted, if that is at five frequencies or more."""
    theirs = {pick.frequency_hz: pick.velocity_mps for pick in trusted_fundamental(other)}
    ratios = [p.velocity_mps / theirs[p.frequency_hz] for p in trusted_fundamental(curve) if p.frequency_hz in theirs]
    return float(np.median(ratios)) - 1 if len(ratios) >= 5 else None


def combine(curves: Sequence[Sequence[Pick]], agreement: float) -> Curve:
    """The median of the trusted fundamentals at each frequency, bounded by their extremes.

    It is trusted where most of them lie within the share `agreement` of it.
    """
    by_frequency: dict[float, list[Pick]] = {}
    for curve in curves:
        for pick in trusted_fundamental(curve):
            by_frequency.setdefault(pick.frequency_hz, []).append(pick)
    combined = []
    for frequency, picks in sorted(by_frequency.items()):
        speeds = sorted(pick.velocity_mps for pick in picks)
        middle = (speeds[(len(speeds) - 1) // 2] + speeds[len(speeds) // 2]) / 2
        agreed = 2 * sum(abs(speed / middle - 1) <= agreement for speed in speeds) > len(speeds)
        low, high = min(pick.low_mps for pick in picks), max(pick.high_mps for pick in picks)
        best = max(pick.coherence for pick in picks)
        combined.append(
            Pick(
                frequency, round(middle, 1), low, high, 0, agreed, best, "combined", None if agreed else "disagreement"
            )
        )
    return tuple(combined)
