"""What the particle motion transform adds to a curve, and how any one view is held to the others."""

from dataclasses import replace

from qc.dispersion.curve import Curve, Pick, doubted, trusted_fundamental, trusted_velocities
from qc.dispersion.trust import TOO_LONG

_BORNE_OUT = 0.02  # of the joint curve's pick, which may itself be 3% off: a pick this near it is right within 5%
# The PMT bears a long pick out where it is this much faster. The two then lie on either side of the truth, within 5% of
# their mean. Closer together, they are as likely to err the same way.
_BRACKET = (0.04, 0.11)
_PMT_REACH = 1.6  # times the longest wavelength that two components reach alone


def borne_out(curve: Curve, joint: Curve) -> Curve:
    """One view's curve, with its fundamental trusted only where the joint curve is trusted and agrees."""
    joint_mps = trusted_velocities(joint)

    def agrees(pick: Pick) -> bool:
        return abs(pick.velocity_mps / joint_mps.get(pick.frequency_hz, float("inf")) - 1) <= _BORNE_OUT

    return tuple(pick if pick.mode or agrees(pick) else doubted(pick, "disagreement") for pick in curve)


def too_long(joint: Curve) -> list[Pick]:
    """The picks just under the trusted band that only their wavelength puts in doubt, the shortest first."""
    trusted = trusted_fundamental(joint)
    below = [pick for pick in joint if trusted and pick.mode == 0 and pick.frequency_hz < trusted[0].frequency_hz]
    found = []
    for pick in reversed(below):
        if pick.doubt not in TOO_LONG:
            break
        found.append(pick)
    return found


def extended(joint: Curve, pmt_mps: dict[float, float], reach_m: float, pick_error: float) -> Curve:
    """The curve, trusted on downwards for as long as the PMT's velocities, by frequency, bear it out."""
    better = {}
    for pick in too_long(joint):
        other_mps = pmt_mps.get(pick.frequency_hz, 0.0)
        mean_mps = (pick.velocity_mps + other_mps) / 2
        brackets = _BRACKET[0] <= (other_mps - pick.velocity_mps) / mean_mps <= _BRACKET[1]
        within_reach = mean_mps / pick.frequency_hz <= _PMT_REACH * reach_m
        if not (brackets and within_reach) or (pick.error or 0) > pick_error:
            break
        better[pick] = replace(pick, velocity_mps=round(mean_mps, 1), trusted=True, doubt=None, source="horizontal_pmt")
    return tuple(better.get(pick, pick) for pick in joint)
