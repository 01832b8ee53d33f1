"""Whether a point's curve needs another blow, and what would take a sounding deeper."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qc.advice import Advice, Next
from qc.arrays import Floats
from qc.dispersion.curve import (
    WAVELENGTHS_PER_DEPTH,
    Curve,
    Pick,
    depth_reached,
    trusted_fundamental,
    trusted_velocities,
    usable_band,
)
from qc.dispersion.image import Image
from qc.dispersion.trust import NOISE, longest_wavelength
from qc.limits import Limits
from qc.signal.robust import quantile
from qc.vs.quick import vs30

_BLOWS_TO_BE_SURE = 3  # before a missing ridge is blamed on the spread
_USUAL_BLOWS = 5  # the most that are asked for where no target depth calls for more
_WORTH_A_BLOW = 1.2  # times the sounding's longest wavelength: a smaller gain is not worth the swing
_LEAST_GAIN = 2.0  # times the blows, that a pick lost in the noise is taken to need at the least
_ENDS_DIFFER = 0.75  # of `limits.agreement`: both ends shoot through the same ground, so they differ less than points
_VS30_DEPTH_M = 18.0  # from which a curve nearly always gives a Vs30: the aim where no target is set
_MOVED_QUANTILE = 0.9  # of the picks' changes: a few wild ones are no movement of the curve


@dataclass(frozen=True)
class Reach:
    """The longest wavelength that a layout allows with all of its components, and its offsets. All are in m."""

    wavelength_m: float
    nearest_m: float
    mean_m: float
    spread_m: float

    @classmethod
    def of(cls, wavelength_m: float, offsets: Floats) -> "Reach":
        """From rising offsets."""
        return cls(float(wavelength_m), float(offsets[0]), float(offsets.mean()), float(np.ptp(offsets)))


@dataclass(frozen=True)
class Evidence:
    """A point so far, whatever depth is aimed at. `depth_m` and `band_hz` are its sounding's, with this point in it."""

    blows: int
    reach: Reach | None  # None with no image
    depth_m: float
    band_hz: tuple[float, float] | None
    alone: bool  # the sounding's curve is this point's
    moved: float  # the curve, by the last blow, as a share of its velocities
    gains: tuple[tuple[float, float], ...]  # longer wavelengths in m, and how many times the blows each would take

    @classmethod
    def of(
        cls, curve: Curve, image: Image | None, blows: int, sounding: Curve, before: Curve, limits: Limits
    ) -> "Evidence":
        """`before` is the point's curve one blow earlier, and `sounding` the curve of its whole spread."""
        return cls(
            blows=blows,
            reach=Reach.of(longest_wavelength(image, limits), image.offsets) if image else None,
            depth_m=depth_reached(sounding) or 0.0,
            band_hz=usable_band(sounding),
            alone=sounding == curve,
            moved=_movement(curve, before),
            gains=tuple(_gains(curve, limits)),
        )


def curve_advice(point: Evidence, advised: Next | None, target_m: float | None, limits: Limits) -> Next:
    """`advised` is the advice one blow earlier. Blows only count down, and a finished point stays finished."""
    if point.reach is None:
        return Next(Advice.FIX_SPREAD, "Too few sound channels lie on one side of the source for an image.")
    if target_m is None:
        return _without_target(point, point.reach, advised, limits)
    if point.depth_m >= target_m:
        return Next(Advice.MOVE_ON, f"{_trusted_over(point)}; the target of {target_m:g} m is reached.")
    return _short_of_target(point, point.reach, advised, target_m, limits)


def _short_of_target(point: Evidence, reach: Reach, advised: Next | None, target_m: float, limits: Limits) -> Next:
    wavelength_m = WAVELENGTHS_PER_DEPTH * target_m
    if wavelength_m > reach.wavelength_m:
        way = _way_to(wavelength_m, reach, limits)
        return Next(Advice.FIX_SPREAD, f"More blows cannot reach {target_m:g} m: {way}.")
    needed = _blows_to_reach(point, wavelength_m)
    if point.blows < _BLOWS_TO_BE_SURE:  # one blow's noise says little
        needed = min(needed, limits.most_blows)
    given_up = advised is not None and advised.advice is Advice.FIX_SPREAD
    if needed <= limits.most_blows and point.blows < limits.most_blows and not given_up:
        return _hit_again(point, advised, f"The curve reaches {point.depth_m:g} m of {target_m:g} m.", needed)
    remedy = "use a heavier source, or record ambient noise"
    return Next(Advice.FIX_SPREAD, f"Noise stops the curve at {point.depth_m:g} m of {target_m:g} m: {remedy}.")


def _without_target(point: Evidence, reach: Reach, advised: Next | None, limits: Limits) -> Next:
    if _octaves(point.band_hz) < limits.snr_octaves / 2:
        if point.blows < min(_BLOWS_TO_BE_SURE, limits.most_blows):
            return _hit_again(point, advised, "Too little of the curve can be trusted yet.", _BLOWS_TO_BE_SURE)
        return Next(Advice.FIX_SPREAD, "No ridge can be trusted: try a nearer or heavier source, or closer phones.")

    finished = Next(Advice.MOVE_ON, f"{_trusted_over(point)}.")
    most = min(_USUAL_BLOWS, limits.most_blows)
    plan_done = advised is not None and (advised.advice is Advice.MOVE_ON or advised.more_blows == 1)
    if point.blows >= most or plan_done:
        return finished
    longest_m = WAVELENGTHS_PER_DEPTH * point.depth_m
    vs30_within_reach = point.depth_m < _VS30_DEPTH_M <= reach.wavelength_m / WAVELENGTHS_PER_DEPTH
    if longest_m < limits.coverage * reach.wavelength_m or vs30_within_reach:
        needed = _blows_to_reach(point, min(_WORTH_A_BLOW * longest_m, reach.wavelength_m))
        if needed <= limits.most_blows:
            planned = min(max(needed, _BLOWS_TO_BE_SURE), most)
            return _hit_again(point, advised, f"Noise still stops the curve at {point.depth_m:g} m.", planned)
    if point.moved > limits.convergence and point.alone:
        needed = point.blows * point.moved / limits.convergence  # one blow in n moves a mean by 1 / n
        return _hit_again(point, advised, f"The last blow moved the curve by {point.moved:.0%}.", min(needed, most))
    return finished


def _hit_again(point: Evidence, advised: Next | None, reason: str, blows_in_all: float) -> Next:
    more = math.ceil(blows_in_all) - point.blows
    if advised is not None and advised.more_blows:
        more = min(more, advised.more_blows - 1)
    return Next(Advice.HIT_AGAIN, reason, max(more, 1))


def _blows_to_reach(point: Evidence, wavelength_m: float) -> float:
    """In all, for the point's ridge to be trusted out to a wavelength. Infinite where no number would do."""
    return next((gain * point.blows for reached_m, gain in point.gains if reached_m >= wavelength_m), math.inf)


def _gains(curve: Curve, limits: Limits) -> Iterator[tuple[float, float]]:
    """Down the ridge from its trusted part, while only noise is in the way. Noise falls as the root of the blows."""
    trusted = trusted_fundamental(curve)
    lowest_hz = trusted[0].frequency_hz if trusted else math.inf
    lower = [pick for pick in curve if pick.mode == 0 and pick.frequency_hz < lowest_hz]
    gain = _LEAST_GAIN
    for pick in reversed(lower):
        if trusted and not _lost_in_noise(pick, limits):
            return
        gain = max(gain, ((pick.error or 0.0) / limits.pick_error) ** 2)
        yield pick.wavelength_m, gain


def _lost_in_noise(pick: Pick, limits: Limits) -> bool:
    """A faint pick with little noise on it is the ground's doing, and no stack brings it out."""
    faint_but_quiet = pick.doubt == "coherence" and (pick.error or 0.0) < limits.pick_error / 2
    return pick.doubt in NOISE and not faint_but_quiet


def _octaves(band_hz: tuple[float, float] | None) -> float:
    return math.log2(band_hz[1] / band_hz[0]) if band_hz else 0.0


def _trusted_over(point: Evidence) -> str:
    low_hz, high_hz = point.band_hz or (0.0, 0.0)
    whose = "The curve" if point.alone else "The spread's curve"
    return f"{whose} is trusted over {low_hz:g}-{high_hz:g} Hz, to {point.depth_m:g} m"


def _movement(curve: Curve, before: Curve) -> float:
    """The change that nine in ten picks trusted both times stayed under, as a share of their velocity."""
    earlier_mps, now_mps = trusted_velocities(before), trusted_velocities(curve)
    changes = [abs(speed / earlier_mps[hertz] - 1) for hertz, speed in now_mps.items() if hertz in earlier_mps]
    return quantile(np.array(changes), _MOVED_QUANTILE) if changes else 0.0


def sounding_state(curve: Curve, positions: int, noise_s: float, ends_differ: float | None, limits: Limits) -> str:
    """In a sentence or two: how deep a sounding of so many source positions is, and whether its ends agree."""
    band, depth_m = usable_band(curve), depth_reached(curve)
    if band is None or depth_m is None:
        return "No part of its curve can be trusted yet."
    made_of = [f"{positions} source position{'s' * (positions > 1)}"] if positions else []
    made_of += [f"{noise_s / 60:.1f} minutes of noise"] if noise_s else []
    sentences = [f"It is trusted over {band[0]:g}-{band[1]:g} Hz, to {depth_m:g} m, from {' and '.join(made_of)}."]
    if ends_differ is not None and abs(ends_differ) > _ENDS_DIFFER * limits.agreement:
        faster = "far" if ends_differ > 0 else "near"
        sentences.append(
            f"The ground varies along the line: it is {abs(ends_differ):.0%} faster shot from the {faster} end."
        )
    return " ".join(sentences)


def how_to_go_deeper(
    curve: Curve, wave: str, reach: Reach | None, target_m: float | None, limits: Limits
) -> str | None:
    """A sentence, if a sounding falls short. `reach` is that of its best layout, or None if it has ambient noise."""
    depth_m = depth_reached(curve)
    aim_m = target_m or _VS30_DEPTH_M
    if depth_m is None or usable_band(curve) is None or depth_m >= aim_m:
        return None
    if not (target_m or _lacks_vs30(curve, wave)):
        return None
    aim = f"{aim_m:g} m" if target_m else "a Vs30"
    return f"To reach {aim}, {_way_deeper(WAVELENGTHS_PER_DEPTH * aim_m, reach, limits)}."


def _lacks_vs30(curve: Curve, wave: str) -> bool:
    """A Love curve gives none at any depth, so it lacks nothing."""
    return wave == "rayleigh" and isinstance(vs30(curve, wave), str)


def _way_deeper(wavelength_m: float, reach: Reach | None, limits: Limits) -> str:
    if reach is None:
        return "record ambient noise for longer, or on a wider array"
    if wavelength_m <= reach.wavelength_m:
        return "use a heavier source, or record ambient noise"
    return _way_to(wavelength_m, reach, limits)


def _way_to(wavelength_m: float, reach: Reach, limits: Limits) -> str:
    """As a clause: which of a further source, a longer spread and ambient noise would reach a wavelength."""
    nearest_m, mean_m, spread_m = reach.nearest_m, reach.mean_m, reach.spread_m
    one_component_reach_m = min(limits.longest_wavelength * spread_m, mean_m / limits.near_field)
    wanted_m = wavelength_m * one_component_reach_m / reach.wavelength_m
    length_m = wanted_m / limits.longest_wavelength
    mean_offset_m = wanted_m * limits.near_field
    if length_m <= spread_m:
        return f"move the source to {math.ceil(mean_offset_m - (mean_m - nearest_m))} m off the end of the spread"
    offset_m = math.ceil(max(mean_offset_m - length_m / 2, nearest_m))
    longer = f"a spread {math.ceil(length_m)} m long, with the source {offset_m} m off its end"
    return f"make passive records of ambient noise, or lay {longer}"
