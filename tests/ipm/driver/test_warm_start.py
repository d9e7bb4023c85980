import copy
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.checks.optimality import assess
from ipm.presolve.chain import simplify
from ipm.scaling.units import find_units
from tests.problems import (
    assert_optimal,
    assert_outcome,
    integer_lp,
    planted_lp,
    planted_qp,
    status_by_highs,
)


def moved(problem, part, seed):
    changed, rng = copy.deepcopy(problem), np.random.default_rng(seed)
    if part == "costs":
        changed.c[:] *= rng.uniform(0.99, 1.01, len(changed.c))
    elif part == "bounds":
        changed.row_upper[:] += rng.uniform(0, 0.03, len(changed.row_upper))
        changed.lower[:] -= rng.uniform(0, 0.03, len(changed.lower))
    else:
        changed.A.data[:] *= rng.uniform(0.999, 1.001, changed.A.nnz)
    return changed


@pytest.mark.parametrize("planted", [planted_lp, planted_qp])
@pytest.mark.parametrize("part", ["costs", "bounds", "coefficients"])
def test_a_small_change_takes_fewer_iterations(planted, part):
    warm_total = cold_total = 0
    for seed in range(8):
        problem, _ = planted(seed, 30, 45)
        changed = moved(problem, part, seed)
        warm, cold = ipm.solve(changed, start=ipm.solve(problem)), ipm.solve(changed)
        assert_outcome(changed, warm, cold.status, cold.objective)
        if cold.status == "optimal":
            warm_total, cold_total = warm_total + warm.iterations, cold_total + cold.iterations
    assert warm_total < 0.75 * cold_total


@pytest.mark.parametrize("maximize", [False, True])
def test_an_optimum_stays_one_through_mergers_and_dependent_rows(maximize):
    rng = np.random.default_rng(0)
    A, x = rng.normal(size=(6, 14)), rng.uniform(0.2, 0.8, 15)
    A = np.c_[A, -2 * A[:, 0]]
    A = np.r_[A, [-3 * A[0], A[1] + A[2] - A[3]]]
    y, b = rng.normal(size=8), A @ x
    z = np.r_[np.zeros(6), rng.uniform(1, 2, 8), 0]
    sense = -1 if maximize else 1
    problem = ipm.LP(sense * (A.T @ y + z), A, b, b, np.where(z, x, 0), 1, maximize=maximize)
    reduction = simplify(problem, find_units(problem), 1e-8, lambda: None).reduction
    assert reduction.problem.A.shape == (6, 14)
    assert assess(reduction.problem, *reduction.reduce(x, sense * y), 1e-8).error < 1e-10


def test_a_result_is_padded_for_new_rows_and_columns():
    p, _ = planted_lp(1, 30, 45)
    first = ipm.solve(p)
    A = sp.block_array([[p.A, p.A[:, [0]]], [np.ones((1, 45)), np.ones((1, 1))]])
    rows = np.r_[p.row_lower, -np.inf], np.r_[p.row_upper, first.x.sum() + 1]
    columns = np.r_[p.lower, 0.001], np.r_[p.upper, 0.002]
    grown = ipm.LP(np.r_[p.c, 1], A, *rows, *columns, maximize=p.maximize)
    warm, cold = ipm.solve(grown, start=first), ipm.solve(grown)
    assert_optimal(grown, warm, cold.objective)
    assert warm.iterations < cold.iterations
    with pytest.raises(ipm.InputError, match=r"start\.x has 46 entries, but the problem has only"):
        ipm.solve(p, start=warm)
    with pytest.raises(ipm.InputError, match=r"start\.x has 45 entries, but must have 46"):
        ipm.solve(grown, start={"x": first.x})


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("seed", range(25))
def test_no_start_changes_the_outcome(seed, presolve):
    problem, rng = integer_lp(seed), np.random.default_rng(seed)
    outcome, first = status_by_highs(problem), ipm.solve(problem)
    rows, columns = problem.A.shape
    starts = [first, replace(first, x=first.x * np.nan)] + [
        {"x": size * rng.normal(size=columns), "y": size * rng.normal(size=rows)}
        for size in (0, 1, 1e6, 1e11, 1e300)
    ]
    for start in starts:
        assert_outcome(problem, ipm.solve(problem, start=start, presolve=presolve), *outcome)


@pytest.mark.parametrize("size", [1e9, 1e11])
def test_a_huge_start_does_not_hide_a_conflict(size):
    problem = ipm.LP([0, 0], [[1, -1], [1, -1]], [1, -np.inf], [np.inf, 0])
    assert_outcome(problem, ipm.solve(problem, start=[size, size], presolve=False), "infeasible")


def test_only_the_automatic_limit_forgives_a_bad_start(monkeypatch):
    problem, objective = planted_lp(5, 30, 45)
    start, limit = np.full(45, 1e9), ipm.solve(problem).iterations
    monkeypatch.setattr("ipm.driver.monitor.ITERATION_LIMIT", limit)
    result = ipm.solve(problem, start=start)
    assert_optimal(problem, result, objective)
    assert result.iterations > limit
    result = ipm.solve(problem, start=start, max_iterations=limit)
    assert (result.status, result.iterations) == ("iteration_limit", limit)
