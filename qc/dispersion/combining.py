"""Several curves of the same ground: their median, and how far one lies from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from qc.arrays import Floats, Mask
from qc.dispersion.curve import Curve, Pick, trusted_fundamental, trusted_velocities
from qc.signal.robust import median

_FEWEST_SHARED = 5  # frequencies at which two curves must both be trusted: fewer do not show how they differ
_COLUMNS = 5  # of a table of picks


def table_of(curve: Curve) -> Floats:
    """A row for each trusted pick of the fundamental: its frequency, its velocity, its two bounds and its coherence."""
    picks = trusted_fundamental(curve)
    rows = [(pick.frequency_hz, pick.velocity_mps, pick.low_mps, pick.high_mps, pick.coherence) for pick in picks]
    return np.array(rows, np.float64).reshape(-1, _COLUMNS)


@dataclass(frozen=True, eq=False)
class Combined:
    """By rising frequency (Hz): the median of some curves' velocities, and the extremes of their bounds (m/s)."""

    frequencies: Floats
    velocities: Floats
    lows: Floats
    highs: Floats
    coherences: Floats
    most_agree: Mask

    def curve(self) -> Curve:
        """It is trusted where most of the curves agree."""
        columns = (self.frequencies, self.velocities, self.lows, self.highs, self.most_agree, self.coherences)
        rows = zip(*(each.tolist() for each in columns), strict=True)
        return tuple(
            Pick(frequency, speed, low, high, 0, trusted, coherence, "combined", None if trusted else "disagreement")
            for frequency, speed, low, high, trusted, coherence in rows
        )

    def trusted_velocities(self) -> dict[float, float]:
        """In m/s, by the frequency in Hz."""
        every = zip(self.frequencies.tolist(), self.velocities.tolist(), strict=True)
        return dict(compress(every, self.most_agree.tolist()))


def combine(tables: Sequence[Floats], agreement: float) -> Combined:
    """From the `table_of` one curve or more. Picks agree if they lie within the share `agreement` of their median."""
    picks = np.concatenate(tables)
    hertz, speeds, lows, highs, coherences = picks[np.lexsort((picks[:, 1], picks[:, 0]))].T

    # The picks at one frequency are now a run, from the slowest to the fastest.
    frequencies, starts, counts = np.unique(hertz, return_index=True, return_counts=True)
    lower_middle = speeds[starts + (counts - 1) // 2]
    upper_middle = speeds[starts + counts // 2]
    medians = (lower_middle + upper_middle) / 2
    agrees = np.abs(speeds / medians.repeat(counts) - 1) <= agreement
    return Combined(
        frequencies,
        medians.round(1),
        lows=np.minimum.reduceat(lows, starts),
        highs=np.maximum.reduceat(highs, starts),
        coherences=np.maximum.reduceat(coherences, starts),
        most_agree=np.add.reduceat(agrees, starts, dtype=np.intp) > counts / 2,
    )


def difference(curve: Curve, other_mps: dict[float, float]) -> float | None:
    """The median of velocity / other velocity - 1 where both are trusted, if that is at five frequencies or more."""
    own_mps = trusted_velocities(curve)
    ratios = [speed / other_mps[frequency] for frequency, speed in own_mps.items() if frequency in other_mps]
    return median(np.array(ratios)) - 1 if len(ratios) >= _FEWEST_SHARED else None
