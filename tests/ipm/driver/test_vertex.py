import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.vertex import simplex
from tests.problems import assert_optimal, assert_outcome, integer_lp, planted_lp, status_by_highs


def assert_vertex(problem, result):
    states = np.r_[result.basis.columns, result.basis.rows]
    rows, columns = problem.A.shape
    whole = sp.hstack([problem.A, -sp.eye_array(rows)]).toarray()
    assert (states == "basic").sum() == rows
    assert not rows or np.linalg.matrix_rank(whole[:, states == "basic"]) == rows
    assert not np.r_[result.z, result.y][states == "basic"].any()
    lower, upper = np.r_[problem.lower, problem.row_lower], np.r_[problem.upper, problem.row_upper]
    values = np.r_[result.x, problem.A @ result.x]
    wanted = np.select(
        [states == "lower", states == "upper", states == "zero"], [lower, upper, 0], values
    )
    assert (values[:columns] == wanted[:columns]).all()
    assert values == pytest.approx(wanted, abs=1e-10)


@pytest.mark.parametrize("seed", range(40))
def test_crossover_ends_at_an_optimal_vertex(seed):
    problem, objective = planted_lp(seed, 20, 30)
    result = ipm.solve(problem, crossover=True)
    assert_optimal(problem, result, objective, 1e-11)
    assert_vertex(problem, result)


@pytest.mark.parametrize("seed", range(200))
def test_every_status_from_any_basis(seed):
    problem, rng = integer_lp(seed), np.random.default_rng(seed)
    states = (rng.choice(["basic", "lower", "upper", "zero"], size) for size in problem.A.shape)
    for result in ipm.solve(problem, start=ipm.Basis(*states)), ipm.solve(problem, crossover=True):
        assert_outcome(problem, result, *status_by_highs(problem))
        if result.status == "optimal":
            assert_vertex(problem, result)


def test_the_middle_of_a_face_moves_to_a_corner():
    size = 8
    sums = (
        sp.kron(sp.eye_array(size), np.ones((1, size))),
        sp.kron(np.ones((1, size)), sp.eye_array(size)),
    )
    problem = ipm.LP(np.ones(size**2), sp.vstack(sums), 1, 1)
    assert ipm.solve(problem).x.max() < 0.9
    assert set(ipm.solve(problem, crossover=True).x) == {0, 1}


@pytest.mark.parametrize("seed", range(10))
def test_a_changed_problem_is_solved_by_pivots_alone(seed):
    rng = np.random.default_rng(seed)
    A, c = rng.random((12, 16)), rng.random(16)
    first = ipm.solve(ipm.LP(c[:-2], A[:-2, :-2], row_upper=1, maximize=True), crossover=True)
    changed = ipm.LP(
        c + 0.2 * rng.random(16), A, row_upper=rng.uniform(0.7, 1.2, 12), maximize=True
    )
    result = ipm.solve(changed, start=first)
    assert_optimal(changed, result, ipm.solve(changed).objective)
    assert result.iterations == 0 < result.pivots
    again = ipm.solve(changed, start=result.basis)
    assert (again.pivots, again.basis) == (0, result.basis)
    assert again.basis != first.basis


def test_too_many_pivots_fall_back_to_interior_points(monkeypatch):
    monkeypatch.setattr("ipm.constants.EXTRA_PIVOTS", -18)  # two pivots for the 20 rows
    problem, objective = planted_lp(3, 20, 30)
    result = ipm.solve(problem, start=ipm.Basis([], []))
    assert_optimal(problem, result, objective)
    assert_vertex(problem, result)
    assert result.iterations > 0


def test_a_failed_crossover_keeps_the_interior_answer(monkeypatch):
    def stuck(*_):
        raise simplex.Stuck("it went wrong")

    monkeypatch.setattr(simplex, "optimise", stuck)
    problem, objective = planted_lp(1)
    result = ipm.solve(problem, crossover=True)
    assert_optimal(problem, result, objective)
    assert result.basis is None
    assert "crossover failed, as it went wrong" in result.message


def test_a_bad_basis_is_refused():
    with pytest.raises(ipm.InputError, match=r"basis.columns\[1\] is 'basically'"):
        ipm.Basis([], ["lower", "basically"])
    with pytest.raises(ipm.InputError, match="basis has 0 rows and 2 columns"):
        ipm.solve(ipm.LP([1]), start=ipm.Basis([], ["lower", "lower"]))
