"""Picked dispersion curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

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


def joint(main: Curve, others: Sequence[Curve], agreement: float) -> Curve:
    """Each frequency of the fundamental from whichever curve is most coherent there, without losing the ridge.

    A trusted pick of `main` gives way only to one within the share `agreement` of it. Elsewhere another curve's pick
    must lie on the ridge that `main` follows, or that curve must agree with `main` where both are trusted.
    """
    best = {pick.frequency_hz: pick for pick in main if pick.mode == 0}
    ridge = dict(best)
    for other in others:
        apart = difference(other, main)
        same_ridge = abs(apart) <= agreement / 2 if apart is not None else not trusted_fundamental(main)
        for pick in trusted_fundamental(other):
            guide, held = ridge.get(pick.frequency_hz), best.get(pick.frequency_hz)
            off = abs(pick.velocity_mps / guide.velocity_mps - 1) if guide else 0.0
            fits = off <= agreement and (same_ridge or (guide is not None and guide.trusted))
            if fits and (held is None or not held.trusted or _merit(pick) > _merit(held)):
                best[pick.frequency_hz] = pick
    return (*(best[frequency] for frequency in sorted(best)), *(pick for pick in main if pick.mode))


def _merit(pick: Pick) -> float:
    """Near the source the vertical reads slow and the inline fast. The retrograde part, being both, wins a tie."""
    return pick.coherence + (0.02 if pick.source == "retrograde" else 0.0)


def with_pick(curve: Curve, frequency_hz: float, velocity_mps: float) -> Curve:
    """The operator's pick, in place of the fundamental's at that frequency. Its bounds are 5%."""
    low, high = round(0.95 * velocity_mps, 1), round(1.05 * velocity_mps, 1)
    own = Pick(frequency_hz, velocity_mps, low, high, 0, True, source="operator")
    others = [pick for pick in curve if pick.mode or pick.frequency_hz != frequency_hz]
    return tuple(sorted([*others, own], key=lambda pick: (pick.mode, pick.frequency_hz)))


def trimmed(curve: Curve, low_hz: float, high_hz: float) -> Curve:
    return tuple(
        replace(p, trusted=False, doubt="trimmed") if p.trusted and not low_hz <= p.frequency_hz <= high_hz else p
        for p in curve
    )
