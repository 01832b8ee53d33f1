"""The track that a streamer was towed along, in map metres."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from qc.arrays import Floats

Place = tuple[float, float]  # east, north

_STEP_M = 4.0  # over shorter steps, a fix's jitter would pass for distance and for turns


def extended(track: Sequence[Place], places: Iterable[Place]) -> list[Place]:
    longer = list(track)
    for place in places:
        if not longer or math.dist(place, longer[-1]) >= _STEP_M:
            longer.append(place)
    return longer


def ending_at(track: Sequence[Place], end: Place) -> Floats:
    """The track as a line that ends at `end`. Its first place is always kept."""
    places = list(track)
    while len(places) > 1 and math.dist(places[-1], end) < _STEP_M:
        places.pop()
    return np.array([*places, end])


def steps(line: Floats) -> Floats:
    return np.asarray(np.hypot(*np.diff(line, axis=0).T))


def behind(line: Floats, distances: Floats, left_m: float = 0.0) -> Floats | None:
    """The places that lie these distances back along a line from its end, and `left_m` to its left.

    Beyond either end the line runs straight on. None where it is too short to have a direction.
    """
    if steps(line).sum() < _STEP_M / 4:
        return None
    line = line[np.r_[steps(line) > 0, True]][::-1]
    along = np.r_[0, np.cumsum(steps(line))]
    leg = np.clip(np.searchsorted(along, distances) - 1, 0, len(line) - 2)
    back = (line[leg + 1] - line[leg]) / steps(line)[leg, None]
    return np.asarray(line[leg] + back * (distances - along[leg])[:, None] + left_m * back[:, ::-1] * [1, -1])


def last_metres(track: Sequence[Place], length: float) -> tuple[Place, ...]:
    back = np.cumsum(steps(np.array(track[::-1]).reshape(-1, 2)))
    return tuple(track[-int(np.searchsorted(back, length)) - 2 :])
