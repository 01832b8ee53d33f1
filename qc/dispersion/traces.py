"""Which traces of a stack go into its image, and which of their samples hold only noise."""

import numpy as np

from qc.arrays import Complexes, Floats, Mask
from qc.gather import Gather
from qc.layout import is_straight
from qc.signal.moveout import background
from qc.signal.snr import noise_in_window
from qc.spread import Spread

_FEWEST_IN_LINE = 12  # receivers of an arm, for it to be imaged without the others
_TAIL_SHARE = 0.25  # of the record: its end stands in for noise where the window never closes
_SHORTEST_TAIL_S = 0.12  # less holds no cycle of the lowest frequencies
_PASSED_SHARE = 0.8  # of the traces must have peaked well before the tail, or the shot is still passing in it


def imaged_offsets(spread: Spread, sound: Mask) -> Floats:
    """By channel, in m: the distance from the source of those that are imaged, and zero for the others.

    A split spread is imaged on the side that reaches further. Of crossing lines, only the one that the source is on
    is imaged, since the others lie on other ground. Scattered receivers are all imaged.
    """
    if spread.offsets is None:
        return np.zeros(len(sound))
    along = spread.along if spread.places is None else _along_source_line(spread)
    reach_up_m = along[sound].max(initial=0)
    reach_down_m = -along[sound].min(initial=0)
    return np.maximum(along if reach_up_m >= reach_down_m else -along, 0)


def _along_source_line(spread: Spread) -> Floats:
    """Signed distances of the receivers whose arms point at the source; or, where none does, of all of them."""
    distances_m = np.abs(spread.along)
    along = np.zeros(len(distances_m))
    direction = None
    for arm in spread.cables:
        places = spread.ground[arm]
        if len(arm) >= _FEWEST_IN_LINE and is_straight(np.vstack([places, [0.0, 0.0]])):
            own = places[-1] - places[0]
            direction = own if direction is None else direction
            if is_straight(np.array([[0.0, 0.0], own, direction, -direction])):
                along[arm] = distances_m[arm] * np.sign(places @ direction)
    return along if along.any() else distances_m


def quiet_spectra(gather: Gather, window: Floats, frequencies: Floats) -> Complexes | None:
    """What noise alone would put into the window, from the pre-trigger or the record's end. None if there is none."""
    stretch = background(gather, window) or _tail(gather)
    if stretch is None:
        return None
    noise = gather.data[:, stretch]
    if not noise.any():  # a mute has emptied it
        return None
    return noise_in_window(noise, window, gather.dt, frequencies)


def _tail(gather: Gather) -> slice | None:
    """For traces at unit peak. Coda makes it louder than the noise, which errs on the safe side."""
    samples = gather.data.shape[1]
    length = round(_TAIL_SHARE * samples)
    if length * gather.dt < _SHORTEST_TAIL_S:
        return None
    peaks_before = np.abs(gather.data).argmax(axis=1) < samples - 2 * length
    return slice(samples - length, samples) if peaks_before.mean() > _PASSED_SHARE else None
