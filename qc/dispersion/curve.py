"""Picked dispersion curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Final

WAVELENGTHS_PER_DEPTH = 2  # a surface wave feels the ground down to about half its wavelength
_OPERATOR_BOUND = 0.05  # of the velocity, either side: a pick by hand has no peak to take its width from


# Its fields are final, but it is not frozen: each blow makes hundreds, and frozen ones take eight times as long.
@dataclass(unsafe_hash=True)
class Pick:
    """`low_mps` and `high_mps` are where the image falls to 85% of the pick. `doubt` says why it is not trusted."""

    frequency_hz: Final[float]
    velocity_mps: Final[float]
    low_mps: Final[float]
    high_mps: Final[float]
    mode: Final[int]
    trusted: Final[bool]
    coherence: Final[float] = 1.0
    source: Final[str] = "vertical"  # the component or transform that it was picked on
    doubt: Final[str | None] = None
    error: Final[float | None] = None  # the standard error that noise gives the velocity, as a share of it

    @property
    def wavelength_m(self) -> float:
        """Phase velocity over frequency."""
        return self.velocity_mps / self.frequency_hz


Curve = tuple[Pick, ...]


def trusted_fundamental(curve: Sequence[Pick]) -> Curve:
    """The trusted picks of mode 0, in the curve's order."""
    return tuple([pick for pick in curve if pick.trusted and pick.mode == 0])


def trusted_velocities(curve: Sequence[Pick]) -> dict[float, float]:
    """Of the same picks: the velocity in m/s by the frequency in Hz."""
    return {pick.frequency_hz: pick.velocity_mps for pick in curve if pick.trusted and pick.mode == 0}


def usable_band(curve: Sequence[Pick]) -> tuple[float, float] | None:
    """The lowest and highest trusted frequencies of the fundamental, in Hz."""
    picks = trusted_fundamental(curve)
    return (picks[0].frequency_hz, picks[-1].frequency_hz) if picks else None


def depth_reached(curve: Sequence[Pick]) -> float | None:
    """In m: half the longest trusted wavelength."""
    wavelengths_m = [speed / frequency for frequency, speed in trusted_velocities(curve).items()]
    return round(max(wavelengths_m) / WAVELENGTHS_PER_DEPTH, 1) if wavelengths_m else None


def with_pick(curve: Curve, frequency_hz: float, velocity_mps: float) -> Curve:
    """The operator's pick, in place of the fundamental's at that frequency. Its bounds are 5%."""
    low_mps = round((1 - _OPERATOR_BOUND) * velocity_mps, 1)
    high_mps = round((1 + _OPERATOR_BOUND) * velocity_mps, 1)
    own = Pick(frequency_hz, velocity_mps, low_mps, high_mps, mode=0, trusted=True, source="operator")
    others = [pick for pick in curve if pick.mode or pick.frequency_hz != frequency_hz]
    return tuple(sorted([*others, own], key=lambda pick: (pick.mode, pick.frequency_hz)))


def trimmed(curve: Curve, low_hz: float, high_hz: float) -> Curve:
    """The curve with no pick trusted outside the band."""
    return tuple(pick if low_hz <= pick.frequency_hz <= high_hz else doubted(pick, "trimmed") for pick in curve)


def with_bounds(pick: Pick, low_mps: float, high_mps: float) -> Pick:
    """As `replace` gives it, at a third of the cost."""
    judged = pick.mode, pick.trusted, pick.coherence, pick.source, pick.doubt, pick.error
    return Pick(pick.frequency_hz, pick.velocity_mps, low_mps, high_mps, *judged)


def doubted(pick: Pick, doubt: str) -> Pick:
    """The pick, no longer trusted. One that was already in doubt keeps its first reason."""
    return replace(pick, trusted=False, doubt=doubt) if pick.trusted else pick
