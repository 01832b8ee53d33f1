"""From an image to a curve: its modes' picks, their bounds, and how far to trust each."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qc.arrays import Floats, Indices, Mask
from qc.dispersion import trust
from qc.dispersion.beam import quality
from qc.dispersion.curve import Curve, Pick, trusted_velocities
from qc.dispersion.image import Image
from qc.dispersion.modes import SHORTEST_RIDGE, name_modes
from qc.dispersion.ridges import Peaks, Ridge
from qc.dispersion.trust import Measured
from qc.limits import Limits

_BOUND = 0.85  # of a peak's height: its bounds lie where the image has fallen to this
_NEAR_FIELD_BOUND = 0.15  # of the velocity, either side: what the near field can cost a pick that is too long
_HELD = 0.03  # a pick that one more blow has moved by less than this share is borne out by it

Doubts = Callable[[Measured, Image, Limits], dict[str, Mask]]


def pick_curve(
    image: Image,
    limits: Limits,
    source: str,
    *,
    guide: Curve = (),
    before: Curve = (),
    higher: bool = True,
    doubts_of: Doubts = trust.doubts,
) -> Curve:
    """The fundamental, then the clearest ridge above it as mode 1, each by rising frequency.

    `guide` is a curve of the same ground from elsewhere. `before` is this one as it stood with fewer blows.
    `doubts_of` judges the fundamental's picks.
    """
    if image.coherence is not None:  # other transforms have no scale of their own on which noise has a place
        scale = image.coherence.max(axis=1) / np.maximum(image.values.max(axis=1), 1e-30)
        image = replace(image, values=image.values * scale[:, None])
    modes = name_modes(image, guide, higher=higher)
    if len(modes.fundamental) < SHORTEST_RIDGE:
        return ()

    measured = _measured(image, modes.peaks, modes.fundamental)
    doubts = {"mode_jump": ~modes.unbroken, **doubts_of(measured, image, limits)}
    held = _held(measured, before)
    doubts |= {name: doubts[name] & ~held for name in trust.NOISE if name in doubts}
    curve = _picks(image, modes.peaks, modes.fundamental, measured, doubts, 0, source)
    if not len(modes.higher):
        return curve

    measured = _measured(image, modes.peaks, modes.higher)
    if trust.is_air(measured.frequencies, measured.velocities):
        return curve
    doubts = {**trust.doubts(measured, image, limits), "outshone": modes.higher.which > 0}
    return curve + _picks(image, modes.peaks, modes.higher, measured, doubts, 1, source)


def _measured(image: Image, peaks: Peaks, ridge: Ridge) -> Measured:
    frequencies, velocities = image.frequencies[ridge.rows], ridge.on(peaks.velocity)
    heights = ridge.on(peaks.height)
    if image.coherence is not None:
        heights = image.coherence[ridge.rows, peaks.column[ridge.rows, ridge.which]].astype(np.float64)
    components = tuple(quality(beam, ridge.rows, frequencies / velocities) for beam in image.beams)
    return Measured(ridge.rows, frequencies, velocities, heights, components)


def _held(picks: Measured, before: Curve) -> Mask:
    """The picks that were trusted with fewer blows, and have stayed where they were."""
    earlier_mps = trusted_velocities(before)
    earlier = np.array([earlier_mps.get(frequency, np.inf) for frequency in picks.frequencies.tolist()])
    return np.asarray(np.abs(picks.velocities / earlier - 1) < _HELD)


def _picks(
    image: Image, peaks: Peaks, ridge: Ridge, measured: Measured, doubts: dict[str, Mask], mode: int, source: str
) -> Curve:
    sound = ~np.any(list(doubts.values()), axis=0)
    doubts = doubts | {"isolated": trust.isolated(measured.frequencies, ridge.rows, sound)}
    table, names = np.array(list(doubts.values())), list(doubts)
    firsts = np.where(table.any(axis=0), table.argmax(axis=0), -1).tolist()
    reasons = [names[first] if first >= 0 else None for first in firsts]

    velocities = measured.velocities
    low, high = _bounds(image, ridge.rows, peaks.column[ridge.rows, ridge.which])
    margin = np.where(doubts["long_wavelength"] | doubts["near_field"], _NEAR_FIELD_BOUND, 0)
    speeds = np.round(
        [velocities, np.minimum(low, velocities * (1 - margin)), np.maximum(high, velocities * (1 + margin))], 1
    )
    errors = measured.errors.round(4).tolist()
    columns = (measured.frequencies.tolist(), *speeds.tolist(), measured.heights.round(3).tolist(), reasons, errors)
    return tuple(
        Pick(frequency, speed, slow, fast, mode, doubt is None, coherence, source, doubt, error or None)
        for frequency, speed, slow, fast, coherence, doubt, error in zip(*columns, strict=True)
    )


def _bounds(image: Image, rows: Indices, columns: Indices) -> tuple[Floats, Floats]:
    """The velocities either side of each pick at which the image has fallen to 85% of it."""
    values, each = image.values[rows], np.arange(len(rows))
    edge = _BOUND * values[each, columns]
    places = np.arange(values.shape[1])
    fallen = values < edge[:, None]
    fallen[:, 0] = fallen[:, -1] = True  # the image's edges stand in where it does not fall so far
    cells = fallen.ravel()
    last_alike = np.flatnonzero(cells[:-1] != cells[1:])  # the last cell of each stretch, fallen or not
    row_starts = each * len(places)
    own_stretch = np.searchsorted(last_alike, row_starts + columns)
    below = last_alike[own_stretch - 1] - row_starts
    above = last_alike[own_stretch] + 1 - row_starts

    def crossing(outer: Indices, inward: int) -> Floats:
        far, near = values[each, outer], values[each, outer + inward]
        share = np.where(far < edge, (edge - far) / np.maximum(near - far, 1e-9), 0)
        return np.asarray(np.interp(outer + inward * share, places, image.velocities))

    return crossing(below, 1), crossing(above, -1)
