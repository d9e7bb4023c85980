"""No status and no relative accuracy of an LP or QP depends on its units."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from tests.problems import (
    assert_outcome,
    integer_lp,
    planted_lp,
    planted_qp,
    quadratic,
    status_by_highs,
)

A = np.array([[1, 2, 1], [3, 1, 2], [1, 1, 3]])
b, c = np.array([10, 15, 12]), np.array([4, 3, 5])
Q = np.array([[4, 1, 0], [1, 2, 0.5], [0, 0.5, 1]])
both_ways = pytest.mark.parametrize("presolve", [True, False])


@both_ways
@pytest.mark.parametrize(("cost", "size"), [(1e-5, 1e-5), (1e-10, 1)])
def test_a_tiny_profit(cost, size, presolve):
    result = ipm.solve(ipm.LP(cost * c, A, row_upper=size * b, maximize=True), presolve=presolve)
    assert result.status == "optimal"
    assert result.objective / (cost * size) == pytest.approx(325 / 11, rel=1e-7)
    assert result.x / size == pytest.approx(np.array([29, 28, 25]) / 11, rel=1e-6)


@both_ways
def test_a_tiny_variance(presolve):
    result = ipm.solve(ipm.QP(1e-8 * Q, np.zeros(3), np.ones((1, 3)), 1, 1), presolve=presolve)
    assert result.status == "optimal"
    assert result.x == pytest.approx(np.array([5, 4, 22]) / 31, abs=1e-6)


def test_a_portfolio_in_daily_variances():
    returns = np.random.default_rng(0).normal(size=(60, 20))
    large, small = (
        ipm.solve(ipm.QP(unit * np.cov(returns.T), np.zeros(20), np.ones((1, 20)), 1, 1))
        for unit in (1, 1e-6)
    )
    assert small.objective * 1e6 == pytest.approx(large.objective, rel=1e-6)


@both_ways
def test_a_tiny_gain_is_unbounded(presolve):
    problem = ipm.LP([-1e-9, -1e-9], [[1, -1]], row_upper=1)
    assert ipm.solve(problem, presolve=presolve).status == "unbounded"


@both_ways
def test_a_tiny_conflict_is_infeasible(presolve):
    problem = ipm.LP([0, 0], [[1, 1], [1, 1]], [2e-9, -np.inf], [np.inf, 1e-9])
    assert ipm.solve(problem, presolve=presolve).status == "infeasible"


@both_ways
def test_a_huge_solution_is_not_infeasible(presolve):
    growth = sp.eye_array(10, 11, k=1) - 10 * sp.eye_array(10, 11)
    problem = ipm.LP(np.eye(11)[10], growth, 0, lower=np.eye(11)[0])
    result = ipm.solve(problem, presolve=presolve)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(1e10, rel=1e-7)


def solved_in_other_units(problem, seed, presolve):
    """The result for the problem in random units, mapped back to its own."""
    rng = np.random.default_rng(seed)
    R, C, (w,) = (10 ** rng.uniform(-10, 10, size) for size in (*problem.A.shape, 1))
    if seed % 2:  # all rows alike and all columns alike, as when a model changes its currency
        R[:], C[:] = R[:1], C[:1]
    bounds = problem.row_lower * R, problem.row_upper * R, problem.lower / C, problem.upper / C
    sense = {"offset": w * problem.offset, "maximize": problem.maximize}
    other = ipm.LP(w * problem.c * C, problem.A * R[:, None] * C, *bounds, **sense)
    if problem.Q is not None:
        other = quadratic(w * problem.Q.toarray() * np.outer(C, C), other)
    result = ipm.solve(other, presolve=presolve)
    ray = result.ray
    if ray is not None:
        ray = ray * (R if result.status == "infeasible" else C)
        ray /= abs(ray).max()
    back = {"x": result.x * C, "y": result.y * R / w, "z": result.z / C / w, "ray": ray}
    return SimpleNamespace(**vars(result) | back | {"objective": result.objective / w})


def any_status_qp(seed):
    """An LP with curvature in a new free column only, so that the LP tells its status and value."""
    linear = integer_lp(seed)
    status, objective = status_by_highs(linear)
    columns, sense = len(linear.c), -1 if linear.maximize else 1
    curvature = sp.diags_array(sense * np.eye(columns + 1)[-1])
    wider = ipm.LP(
        np.r_[linear.c, -sense],
        sp.hstack([linear.A, sp.csc_array((linear.A.shape[0], 1))]),
        linear.row_lower,
        linear.row_upper,
        np.r_[linear.lower, -np.inf],
        np.r_[linear.upper, np.inf],
        maximize=linear.maximize,
    )
    return quadratic(curvature, wider), status, objective and objective - sense / 2


def case(kind, seed):
    if kind == "planted LP":
        problem, objective = planted_lp(seed)
        return problem, "optimal", objective
    if kind == "planted QP":
        problem, objective = planted_qp(seed)
        return problem, "optimal", objective
    if kind == "integer LP":
        problem = integer_lp(seed)
        return problem, *status_by_highs(problem)
    problem, status, objective = any_status_qp(seed)
    return problem, status, objective or (0.5 if problem.maximize else -0.5)


@both_ways
@pytest.mark.parametrize("kind", ["planted LP", "planted QP", "integer LP", "integer QP"])
def test_any_units_give_the_same_answer(kind, presolve):
    for seed in range(60):
        problem, status, objective = case(kind, seed)
        result = solved_in_other_units(problem, seed, presolve)
        assert_outcome(problem, result, status, objective, tolerance=1e-6)
