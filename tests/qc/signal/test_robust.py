import numpy as np
import pytest
from scipy import ndimage

from qc.signal.robust import median, median_of_rows, quantile, quantile_of_rows, running_median


@pytest.mark.parametrize("count", [1, 2, 5, 24, 101])
@pytest.mark.parametrize("share", [0, 0.3, 0.5, 0.9, 1])
def test_quantiles_are_numpys(count, share):
    values = np.random.default_rng(count).normal(size=(3, count))
    assert quantile(values[0], share) == pytest.approx(np.quantile(values[0], share))
    assert quantile_of_rows(values, share) == pytest.approx(np.quantile(values, share, axis=1))
    assert median(values[0]) == np.median(values[0])
    assert median_of_rows(values) == pytest.approx(np.median(values, axis=1))


@pytest.mark.parametrize("count", [1, 2, 5, 24])
@pytest.mark.parametrize("each_side", [1, 3, 7])
def test_the_running_median_is_scipys(count, each_side):
    row = np.random.default_rng(count).normal(size=(1, count))
    expected = ndimage.median_filter(row, (1, 2 * each_side + 1), mode="mirror")[0]
    np.testing.assert_array_equal(running_median(row[0], each_side), expected)


def test_a_median_is_unknown_if_a_value_is_or_there_are_none():
    assert np.isnan(median(np.array([1, np.nan, 2, 3])))
    assert np.isnan(median(np.zeros(0)))


def test_infinite_values_count_in_a_median():
    assert median(np.array([1, 2, np.inf])) == 2
    assert median(np.array([1, np.inf, np.inf])) == np.inf
