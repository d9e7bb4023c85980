"""The tests that spare a dense matrix the reductions and the change of basis."""

import numpy as np
import pytest

import ipm
from ipm.presolve import presolve
from ipm.presolve.chain import may_reduce
from ipm.presolve.collinear import orthonormalised
from ipm.scaling.units import find_units

inf = np.inf


def dense_lp(change=None):
    rng = np.random.default_rng(0)
    A, c = rng.normal(size=(30, 40)), rng.uniform(1, 2, 40)
    row_lower, row_upper, lower, upper = -np.ones(30), np.ones(30), np.zeros(40), np.full(40, inf)
    match change:
        case "fixed column":
            upper[3] = 0
        case "empty column":
            A[:, 3] = 0
        case "dominated column":
            row_lower[:], A[:, 3] = -inf, abs(A[:, 3])
        case "parallel column":
            A[:, 3], c[3] = 0.3 * A[:, 9], 0.3 * c[9]
        case "opposite columns":
            A[:, 3], c[3] = -A[:, 9], -c[9]
        case "implied free column":
            A[:, 3], A[5], row_lower[5] = 0, -abs(A[5]), 1
            A[5, 3] = 1
        case "singleton row":
            A[5, 1:] = 0
        case "doubleton equation":
            A[5, 2:], A[5, :2], row_lower[5] = 0, [1, 1], 1
        case "forcing row":
            A[5], row_upper[5] = abs(A[5]), 0
        case "redundant row":
            A[5], row_upper[5] = abs(A[5]), inf
        case "parallel row":
            A[5] = -0.3 * A[7]
    return ipm.LP(c, A, row_lower, row_upper, lower, upper)


@pytest.mark.parametrize(
    "reduction",
    [
        *(f"{kind} column" for kind in ("fixed", "empty", "dominated", "parallel", "implied free")),
        *(f"{kind} row" for kind in ("singleton", "forcing", "redundant", "parallel")),
        "opposite columns",
        "doubleton equation",
    ],
)
def test_a_line_that_can_go_is_noticed(reduction):
    problem = dense_lp(reduction)
    assert reduction in presolve(problem, 1e-8, lambda: None).counts
    assert may_reduce(problem)


def test_a_matrix_with_nothing_to_remove_is_neither_loaded_nor_copied():
    problem = dense_lp()
    assert not may_reduce(problem)
    assert presolve(problem, 1e-8, lambda: None).problem.A is problem.A


def test_basis_pursuit_and_least_absolute_deviations_are_not_loaded():
    A, one = np.random.default_rng(0).normal(size=(60, 60)), np.eye(60)
    assert not may_reduce(ipm.LP(np.ones(120), np.c_[A, -A], 1, 1))
    c, lower = np.repeat([0, 1, 1], 60), np.repeat([-inf, 0, 0], 60)
    assert not may_reduce(ipm.LP(c, np.c_[A, one, -one], 1, 1, lower))


@pytest.mark.parametrize("of_rows", [False, True])
@pytest.mark.parametrize(("degree", "replaced"), [(2, False), (6, False), (11, True)])
def test_only_collinear_lines_are_replaced(of_rows, degree, replaced):
    powers = np.vander(np.linspace(0.01, 1, 500), degree + 1)
    if of_rows:
        problem = ipm.LP(np.ones(500), powers.T, 1, 1)
    else:
        problem = ipm.LP(np.ones(degree + 1), powers, -1, 1, -inf)
    assert (orthonormalised(problem, find_units(problem)) is not None) == replaced
