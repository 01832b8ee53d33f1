import pytest

from qc.dispersion.combining import combine, difference, table_of
from qc.dispersion.curve import Pick


def curve(*speeds_mps, trusted=True, mode=0):
    return tuple(Pick(10.0 + n, speed, speed - 5, speed + 5, mode, trusted) for n, speed in enumerate(speeds_mps))


def test_the_median_is_trusted_where_most_curves_agree_and_spans_them_all():
    curves = curve(200, 200, 180), curve(202, 250), curve(300, 150), curve(90, trusted=False), curve(400, mode=1)
    combined = combine([table_of(each) for each in curves], 0.05)
    found = [(pick.frequency_hz, pick.velocity_mps, pick.low_mps, pick.high_mps) for pick in combined.curve()]
    assert found == [(10, 202, 195, 305), (11, 200, 145, 255), (12, 180, 175, 185)]
    assert [pick.doubt for pick in combined.curve()] == [None, "disagreement", None]
    assert combined.trusted_velocities() == {10: 202, 12: 180}


def test_curves_with_nothing_trusted_combine_to_none():
    combined = combine([table_of(curve(200, trusted=False)), table_of(())], 0.05)
    assert (combined.curve(), combined.trusted_velocities()) == ((), {})


def test_a_difference_takes_five_shared_frequencies():
    other_mps = dict.fromkeys([10.0, 11.0, 12.0, 13.0, 14.0], 200.0)
    assert difference(curve(220, 220, 220, 220, 500), other_mps) == pytest.approx(0.1)
    assert difference(curve(220, 220, 220, 220), other_mps) is None
