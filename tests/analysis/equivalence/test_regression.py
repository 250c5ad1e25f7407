import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.equivalence.regression import orthogonal
from analysis.equivalence.uncertainty import Budget, assess
from analysis.errors import DataError
from analysis.grubbs import grubbs_critical

X, Y = np.array([1.0, 2, 3, 4]), np.array([1.0, 3, 2, 4])


def test_annex_b_by_hand():
    """Sxx = Syy = 5 and Sxy = 4; about the origin they are 30, 30 and 29."""
    line, origin = orthogonal(X, Y), orthogonal(X, Y, through_origin=True)
    assert (line.slope, line.intercept, line.rss) == pytest.approx((1, 0, 2))
    assert (line.u_slope**2, line.u_intercept**2) == pytest.approx((0.18, 0.18 * 7.5))
    assert (origin.slope, origin.u_slope**2) == pytest.approx((1, (30 - 29**2 / 30) / 90))


@given(st.integers(0, 2**32), st.floats(0.2, 5), st.floats(-20, 20), st.booleans())
def test_it_is_symmetric_in_x_and_y(seed, slope, intercept, through_origin):
    random = np.random.default_rng(seed)
    x = random.uniform(50, 200, 30)
    y = intercept + slope * x + random.normal(0, 2, 30)
    forth, back = orthogonal(x, y, through_origin), orthogonal(y, x, through_origin)
    assert back.slope == pytest.approx(1 / forth.slope)
    assert back.intercept == pytest.approx(-forth.intercept / forth.slope, abs=1e-6)


@pytest.mark.parametrize("y", [np.full(4, 0.1), np.array([1.0, 9, 9, 1])])
def test_no_line_without_covariance(y):
    with pytest.raises(DataError):
        orthogonal(X, y)


def test_grubbs_critical_values_of_iso_5725_2():
    found = [grubbs_critical(n, alpha) for n, alpha in ((10, 0.01), (40, 0.01), (10, 0.05))]
    assert found == pytest.approx([2.482, 3.381, 2.290], abs=0.001)


def test_a_negative_random_term_is_zero():
    dataset = assess("m", "all", X, Y, Budget(u_rm=1.5), 50)
    assert dataset.random_set_to_zero
    assert dataset.W_percent == pytest.approx(0, abs=1e-6)


def test_the_interval_of_W_covers_the_planted_value():
    """With a slope of 0.9 and a scatter of 1, W = 2·√(1 + 5²)/50."""
    random, covered = np.random.default_rng(1), 0
    for _ in range(60):
        true = random.uniform(5, 80, 100)
        x, y = true + random.normal(0, 1, 100), 0.9 * true + random.normal(0, 1, 100)
        d = assess("m", "all", x, y, Budget(u_rm=0.9), 50)
        covered += d.W_low_percent <= 4 * 26**0.5 <= d.W_high_percent
    assert 52 <= covered < 60
