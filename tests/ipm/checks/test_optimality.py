import numpy as np
import pytest

import ipm
from ipm.checks.optimality import assess

PROBLEM = ipm.LP([1, 2], [[1, 1], [1, 0]], [1, -np.inf], [np.inf, 1e15], upper=1e12)


def measure(x, y):
    return assess(PROBLEM, np.array(x, float), np.array(y, float), 1e-8)


def test_the_optimum_has_no_error():
    assert measure([1, 0], [1, 0]).error == 0


def test_each_measure_sees_its_own_fault():
    assert measure([0.5, 0], [0.5, 0]).residuals.primal == pytest.approx(0.5 / 1.5)
    # The objective is 2, and its unit is ½.
    assert measure([0, 1], [1, 0]).residuals == (0, 0, pytest.approx(1 / 2.5))
    free = ipm.LP([1.0], lower=-np.inf)
    assert assess(free, np.zeros(1), np.zeros(0), 1e-8).residuals == (0, 0.5, 0)


def test_duals_on_far_bounds_are_zero():
    answer = measure([1, 0], [1 + 1e-13, -1e-20])
    assert (answer.y[1], answer.z[0]) == (0, 0)
    assert answer.error < 1e-12


def test_rounding_in_huge_duals_is_not_charged_to_the_other_bound():
    problem = ipm.LP([0.0], [[1], [-1]], 0, np.inf, upper=1)
    answer = assess(problem, np.zeros(1), np.array([1e30 + 1e15, 1e30]), 1e-8)
    assert answer.error < 1e-14


def test_nan_is_never_near():
    assert measure([np.nan, 0], [1, 0]).error == np.inf
