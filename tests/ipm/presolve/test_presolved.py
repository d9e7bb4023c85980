"""Answers and rays of reduced problems, restored and judged on the original."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp

import ipm
from ipm.checks.optimality import assess
from ipm.checks.rays import improvement_proof, infeasibility_proof
from ipm.presolve import presolve
from tests.problems import planted_lp, planted_qp, quadratic

inf = np.inf


def reduce(problem):
    return presolve(problem, 1e-8, lambda: None)


def solvable(reduced):
    """A QP with nothing left of Q is not one that a user could state."""
    if isinstance(reduced, ipm.QP) and reduced.Q is None:
        return quadratic(sp.csc_array((len(reduced.c),) * 2), reduced)
    return reduced


def checked_status(problem, objective=None):
    """Solve through presolve. Whatever comes back must be a proof for the original."""
    presolved = reduce(problem)
    weights, direction = presolved.weights, presolved.direction
    if weights is None and direction is None:
        result = ipm.solve(solvable(presolved.problem), presolve=False, threads=1, tolerance=1e-9)
        if result.status == "infeasible":
            weights = presolved.restore_weights(result.ray)
        elif result.status == "unbounded":
            direction = presolved.restore_direction(result.ray)
        else:
            answer = assess(problem, *presolved.restore(result.x, result.y), 1e-8)
            assert answer.error <= 1e-8
            assert answer.objective == pytest.approx(result.objective, rel=1e-7, abs=1e-7)
            if objective is not None:
                assert answer.objective == pytest.approx(objective, rel=1e-7, abs=1e-7)
            return "optimal"
    if weights is not None:
        assert infeasibility_proof(problem, weights, 1e-8) is not None
        return "infeasible"
    assert improvement_proof(problem, direction, 1e-8) is not None
    return "improving ray"


def lp_with_ties(seed):
    """Small and sparse, with parallel lines and ties, and of any status."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 10, 2)
    A = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < rng.uniform(0.2, 0.8))
    c = rng.integers(-3, 4, n) * (rng.random(n) < 0.7)
    for _ in range(rng.integers(3)):
        (i, k), (j, twin), factor = rng.integers(m, size=2), rng.integers(n, size=2), [-2, -1, 1, 2]
        A[i] = A[k] * rng.choice(factor)
        scale = rng.choice(factor)
        A[:, j], c[j] = A[:, twin] * scale, c[twin] * scale + rng.choice([0, 0, 1])

    def around(values, absent):
        gaps = rng.choice([0, 0, 1, 3], (2, len(values)))
        gaps = np.where(rng.random(gaps.shape) < absent, inf, gaps)
        return values - gaps[0], values + gaps[1]

    x = rng.integers(-2, 3, n)
    activity = A @ x + rng.integers(-4, 5, m) * (rng.random() < 0.3)
    bounds = *around(activity, 0.3), *around(x, rng.uniform(0.1, 0.7))
    return ipm.LP(c, A, *bounds, offset=1, maximize=bool(rng.integers(2)))


def integer_qp(seed):
    """The same, with some of the columns curved, alone or together."""
    linear, rng = lp_with_ties(seed), np.random.default_rng([seed, 1])
    n = len(linear.c)
    root = rng.integers(-2, 3, (n, 2)) * (rng.random((n, 2)) < rng.uniform(0, 0.6))
    Q = root @ root.T + np.diag(rng.integers(1, 4, n) * (rng.random(n) < 0.25))
    return quadratic(-Q if linear.maximize else Q, linear)


def clipped_to(problem, size):
    bounds = problem.row_lower, problem.row_upper, problem.lower, problem.upper
    boxed = (np.clip(bound, -size, size) for bound in bounds)
    return ipm.LP(problem.c, problem.A, *boxed, offset=problem.offset, maximize=problem.maximize)


@pytest.mark.parametrize("generate", [lp_with_ties, integer_qp])
def test_random_problems_of_every_status(generate):
    statuses = {checked_status(generate(seed)) for seed in range(600)}
    assert statuses == {"optimal", "infeasible", "improving ray"}


@pytest.mark.parametrize(
    ("generate", "own"), [(lp_with_ties, set()), (integer_qp, {"separable column"})]
)
def test_the_random_problems_meet_every_reduction(generate, own):
    met = set().union(*(reduce(generate(seed)).counts for seed in range(600)))
    rows = {f"{kind} row" for kind in ("empty", "singleton", "forcing", "redundant", "tight")}
    kinds = "empty", "fixed", "dominated", "implied free", "slack", "parallel"
    others = {"doubleton equation", "parallel row", "opposite columns", "implied row bound"}
    assert met == rows | {f"{kind} column" for kind in kinds} | others | own


@pytest.mark.parametrize("seed", range(40))
def test_planted_optimum(seed):
    assert checked_status(*planted_lp(seed, 20, 30, 0.1)) == "optimal"


@pytest.mark.parametrize("diagonal", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_planted_quadratic_optimum(seed, diagonal):
    assert checked_status(*planted_qp(seed, rank=2, diagonal=diagonal)) == "optimal"


@pytest.mark.parametrize("sense", [1, -1])
def test_fixing_a_column_leaves_its_neighbours_to_be_solved_in_closed_form(sense):
    Q = sense * np.array([[4, 1, 1], [1, 2, 0], [1, 0, 2]])
    c = sense * np.array([0, -8, -8])
    problem = ipm.QP(Q, c, [[2, 0, 0]], 4, 4, upper=[inf, inf, 1], maximize=sense < 0)
    presolved = reduce(problem)
    assert presolved.problem.Q is None
    assert presolved.problem.offset == sense * -6
    x, y = presolved.restore(np.zeros(0), np.zeros(0))
    assert (x.tolist(), y.tolist()) == ([2, 3, 1], [sense * 6])


def test_what_is_left_of_q_is_a_principal_submatrix():
    Q = np.array([[4, 1, 2], [1, 5, 3], [2, 3, 6]])
    reduced = reduce(ipm.QP(Q, [0, 0, 0], lower=[-9, 2, -9], upper=[9, 2, 9])).problem
    assert reduced.Q.toarray().tolist() == [[4, 2], [2, 6]]
    assert (reduced.c.tolist(), reduced.offset) == ([2, 6], 10)


@pytest.mark.parametrize("size", [1e9, 1e14, 1e19])
def test_idle_bounds_cost_no_accuracy(size):
    for seed in range(30):
        problem, objective = planted_lp(seed, density=0.15)
        assert checked_status(clipped_to(problem, size), objective) == "optimal"


def test_a_column_without_cost_or_rows_takes_the_value_nearest_zero():
    presolved = reduce(ipm.LP([0, 0, 0], lower=[-1e15, 2, -inf], upper=[1e15, 1e12, -3]))
    assert presolved.restore(np.zeros(0), np.zeros(0))[0].tolist() == [0, 2, -3]


def test_an_opposite_pair_becomes_one_free_column():
    rng = np.random.default_rng(0)
    A = rng.uniform(1, 2, (4, 8))
    A[:, 1] = -A[:, 0]
    presolved = reduce(ipm.LP([1, -1, *[9] * 6], A, -1, 1))
    assert presolved.counts == {"opposite columns": 1}
    x, _ = presolved.restore(np.array([-0.5, *[0] * 6]), np.zeros(4))
    assert x[:2].tolist() == [0, 0.5]


@pytest.mark.parametrize(("conflict", "status"), [(1e-10, "optimal"), (1e-6, "infeasible")])
@pytest.mark.parametrize("scale", [1, 1e9])
def test_only_a_conflict_that_is_a_proof_is_infeasible(conflict, status, scale):
    # The fixed column takes the large terms away before the conflict shows.
    problem = ipm.LP([1, 1], [[1, 1]], scale * (1 + conflict), inf, [scale, 0], [scale, 0])
    assert checked_status(problem) == status


def test_the_problem_is_not_changed():
    problem = quadratic(np.zeros((30, 30)), planted_lp(3, 20, 30, 0.1)[0])
    problem.Q = sp.csc_array(np.pad(np.ones((9, 9)), (0, 21)))
    before = pickle.dumps(problem)
    assert reduce(problem).problem.A.nnz < problem.A.nnz
    assert pickle.dumps(problem) == before


def test_copies_of_a_variable_are_not_merged_into_a_dense_column():
    n = 500
    chain = sp.eye_array(n - 1, n) - sp.eye_array(n - 1, n, k=1)
    A = sp.block_array([[chain, None, None], [sp.eye_array(n)] * 3])
    A = sp.vstack([A, sp.hstack([sp.csr_array((n - 1, n)), chain, 2 * chain])])
    row_upper = np.r_[np.zeros(n - 1), np.ones(2 * n - 1)]
    reduced = reduce(ipm.LP(-np.ones(3 * n), A, -row_upper, row_upper, -1, 1)).problem
    assert 5 < np.diff(reduced.A.indptr).max() <= 24


def test_work_is_linear_when_a_chain_of_reductions_crosses_a_long_row_and_column():
    def looks_at_the_clock(n):
        chain = sp.eye_array(n) + sp.eye_array(n, k=-1)
        A = sp.block_array([[chain, None], [np.ones((1, n)), np.ones((1, 1))]])
        A = sp.vstack([A, sp.hstack([sp.eye_array(n), np.ones((n, 1))])])
        row_lower = np.r_[np.ones(n), np.full(n + 1, -inf)]
        problem = ipm.LP(-np.ones(n + 1), A, row_lower, np.r_[np.ones(n), n, 5 + np.arange(n)])
        looks = []
        assert presolve(problem, 1e-8, lambda: looks.append(1)).problem.A.nnz == 0
        return len(looks)

    assert 0 < looks_at_the_clock(80_000) <= 6 * looks_at_the_clock(20_000)


def test_check_time_stops_it():
    def stop():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        presolve(ipm.LP(np.ones(100_000)), 1e-8, stop)
