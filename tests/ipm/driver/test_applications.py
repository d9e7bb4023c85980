"""Models from applications, whose faults the benchmark sets hide."""

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from tests.applications import MODELS, bond_dedication, polynomial_fit
from tests.problems import assert_optimal, status_by_highs


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(3))
def test_a_model_in_its_own_units(model, seed):
    problem = model(np.random.default_rng(seed), 20)
    result = ipm.solve(problem)
    # The residuals and the gap are the proof. Peers are unreliable in these units.
    assert_optimal(problem, result, result.objective)
    assert result.iterations <= 50


def test_a_polynomial_fit_has_the_optimum_of_its_chebyshev_form():
    problem = polynomial_fit(np.random.default_rng(0), 40)
    t = problem.A[:400, [11]].toarray().ravel()
    V, ones = np.polynomial.chebyshev.chebvander(2 * t - 1, 12), np.ones((400, 1))
    tame = ipm.LP(
        problem.c, np.block([[V, -ones], [-V, -ones]]), -np.inf, problem.row_upper, -np.inf
    )
    result = ipm.solve(problem)
    assert result.objective == pytest.approx(status_by_highs(tame)[1], rel=1e-6)
    assert result.iterations <= 20
    assert_optimal(problem, ipm.solve(problem, start=result), result.objective)


@pytest.mark.parametrize(("cost", "status"), [(0, "optimal"), (1, "unbounded")])
def test_dependent_free_columns(cost, status):
    X = np.random.default_rng(0).normal(size=(30, 3))
    X = np.c_[X, X @ [1, 2, 3]]
    problem = ipm.LP([0, 0, 0, cost, 1], np.c_[np.r_[X, -X], np.ones(60)], 1, lower=-np.inf)
    assert ipm.solve(problem).status == status


def test_a_value_function_far_larger_than_its_rewards():
    rng, states = np.random.default_rng(0), 200
    moves = rng.dirichlet(np.full(states, 0.02), 4 * states)
    A = sp.kron(sp.eye_array(states), np.ones((4, 1))) - 0.9999 * moves
    problem = ipm.LP(np.full(states, 1 / states), A, rng.random(4 * states), lower=-np.inf)
    result = ipm.solve(problem)
    assert_optimal(problem, result, result.objective)
    assert result.iterations <= 45


def test_huge_duals_are_pointed_out():
    """Each x may be three times the one before, and the first is 0."""
    A = sp.eye_array(50, 51, k=1) - 3 * sp.eye_array(50, 51)
    problem = ipm.LP(-np.ones(51), A, row_upper=0, upper=np.r_[0, np.ones(50)])
    result = ipm.solve(problem)
    assert (result.status, result.objective) == ("optimal", 0)
    assert "a tiny change in the data" in result.message


def test_a_stalled_run_names_its_measure():
    problem = polynomial_fit(np.random.default_rng(0), 10, degree=3)
    whole = ipm.solve(problem, tolerance=1e-19)
    cut = ipm.solve(problem, tolerance=1e-19, max_iterations=whole.iterations - 2)
    for result, status in ((whole, "inaccurate"), (cut, "iteration_limit")):
        assert result.status == status
        assert "stalled" in result.message
        measure = max(("primal", "dual", "gap"), key=result.residuals._asdict().get)
        assert f"best point's {measure}" in result.message
        assert "max_iterations" not in result.message


@pytest.mark.parametrize("scaling", ["none", "geometric", "norm", "least-squares"])
def test_each_scaling_gives_the_answer(scaling):
    problem = bond_dedication(np.random.default_rng(0), 20)
    assert_optimal(problem, ipm.solve(problem, scaling=scaling), status_by_highs(problem)[1])
