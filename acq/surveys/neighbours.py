"""A point's curve beside those of the points before it."""

from collections.abc import Sequence
from dataclasses import replace

from acq.model.results import PointResult
from qc.dispersion.combining import combine, difference
from qc.dispersion.curve import Curve
from qc.findings import Code, Finding, Verdict

NEIGHBOURS = 12  # earlier points that a surface point is compared with
_NEAREST = 4  # of those, where none shares its spread


def among_neighbours(point: PointResult, earlier: Sequence[PointResult], agreement: float) -> PointResult:
    """Combine the curve with the same spread's others, and flag it if it departs from them or from the line's."""
    here_m = point.middle_m
    if here_m is None or not point.curve:
        return point
    placed = [other for other in earlier if other.curve and other.middle_m is not None]
    same_spread = [other for other in placed if other.placement.receivers == point.placement.receivers]
    if same_spread:
        combined = combine([each.trusted_table for each in (*same_spread, point)], agreement / 2).curve()
        findings = _departure(point.curve, same_spread, "this spread's others", agreement)
        return replace(point, combined=combined, findings=findings)
    nearest = sorted(placed, key=lambda other: abs((other.middle_m or 0.0) - here_m))[:_NEAREST]
    findings = _departure(point.curve, nearest, "its neighbours'", agreement)
    return replace(point, findings=findings)


def _departure(curve: Curve, others: Sequence[PointResult], whose: str, agreement: float) -> tuple[Finding, ...]:
    if not others:
        return ()
    theirs = combine([other.trusted_table for other in others], agreement / 2)
    apart = difference(curve, theirs.trusted_velocities())
    if apart is None or abs(apart) <= agreement:
        return ()
    message = f"The curve is {abs(apart):.0%} {'faster' if apart > 0 else 'slower'} than {whose}."
    action = "Check the geometry; if it is right, the ground changes here."
    return (Finding(Code.OUTLIER, Verdict.WARN, message, action, value=round(apart, 3), limit=agreement),)
